"""The compiled engine's start-up and its end."""

import errno
import os
import signal
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import numba
import pytest
from numba.core import caching

import twin

RUN = "import twin; print(twin.run('symmetric', 'uniform', engine='compiled').legs)"


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )


def test_a_second_process_loads_the_kernel_from_disk():
    legs = twin.run("symmetric", "uniform", engine="compiled").legs
    report = "; from twin.engines.compiled import jit; print(len(jit.execute.stats.cache_misses))"
    assert python(RUN + report).stdout.split() == [str(legs), "0"]


@pytest.fixture
def compile_small(monkeypatch):
    """Compiles a small function as the kernel is compiled, with a cache of its own."""
    from twin.engines.compiled.caching import compile_cached

    Path("small.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.delitem(sys.modules, "small", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Path("cache").absolute()))
    return lambda: compile_cached(import_module("small").double, "float64(float64)")


def test_it_runs_where_no_cache_can_be_written(compile_small, monkeypatch):
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    with pytest.warns(twin.TwinWarning, match="cannot be written"):
        assert compile_small()(4) == 8


def test_it_runs_where_the_cache_is_full(compile_small, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    with pytest.warns(twin.TwinWarning, match="No space left"):
        assert compile_small()(4) == 8


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_named_and_mended(compile_small, suffix):
    compile_small()
    (file,) = Path("cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    with pytest.warns(twin.TwinWarning, match="damaged"):
        assert compile_small()(4) == 8
    assert compile_small().stats.cache_hits


def test_asking_for_it_without_numba_says_what_to_install():
    assert "uam-twin[fast]" in python("import sys; sys.modules['numba'] = None; " + RUN).stderr


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_ctrl_c_stops_a_run_that_never_asks_its_controller_again(engine):
    endless = ["run.duration=1e8", "control.period=1e9", "run.sample_every=1e6"]
    command = [
        sys.executable,
        "-m",
        "twin",
        "run",
        "symmetric",
        "-c",
        "uniform",
        "--engine",
        engine,
    ]
    with subprocess.Popen(
        command + [f"--set={setting}" for setting in endless], stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            while process.poll() is None and not Path("symmetric.partial.h5").exists():
                time.sleep(0.05)
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            _, message = process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "symmetric.partial.h5" in message
    assert "Traceback" not in message
