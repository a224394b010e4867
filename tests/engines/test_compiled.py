"""The compiled engine's start-up and its end."""

import errno
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numba
import pytest
from numba.core import caching

import twin
from twin.logs import read_run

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


def test_asking_for_it_with_the_jit_switched_off_says_so(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(twin.InputError, match="unset NUMBA_DISABLE_JIT, or use --engine simpy"):
        twin.run("symmetric", "uniform", engine="compiled")


def has_begun(log):
    with suppress(twin.InputError), read_run(log) as partial:
        return len(partial.policy) > 0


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
            while process.poll() is None and not has_begun("symmetric.partial.h5"):
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            _, message = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "symmetric.partial.h5" in message
    assert "Traceback" not in message
