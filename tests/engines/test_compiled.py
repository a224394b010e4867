"""The compiled engine's start-up and its end."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import twin

RUN = "import twin; print(twin.run('symmetric', 'uniform', engine='compiled').legs)"


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )


def test_a_second_process_loads_the_kernel_from_disk():
    legs = twin.run("symmetric", "uniform", engine="compiled").legs
    report = "; from twin.engines.jit import advance; print(len(advance.stats.cache_misses))"
    assert python(RUN + report).stdout.split() == [str(legs), "0"]


def test_it_runs_where_no_cache_can_be_written():
    nowhere = "from numba.core import caching; caching.CacheImpl._locator_classes = []; "
    outcome = python(nowhere + RUN)
    assert outcome.stdout.split() == [str(twin.run("symmetric", "uniform").legs)], outcome.stderr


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
