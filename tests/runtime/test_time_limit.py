"""`control.timeout`. Its clock is the tests' own, so that a busy machine changes nothing."""

import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import twin
from twin.runtime.time_limit import TimedOut, call_within

LIMITED = {"control.timeout": 0.5, "run.duration": 20, "run.warmup": 0, "fleet.size": 30}


def spinning(clock):
    clock.now += 1
    while True:
        pass


def sleeping(clock):
    clock.now += 1
    while True:
        time.sleep(3600)


def stubborn(clock):
    try:
        spinning(clock)
    except BaseException:
        spinning(clock)


def ending_late(clock):
    clock.now += 1


@pytest.mark.parametrize("late", [spinning, sleeping, stubborn, ending_late])
def test_past_the_timeout_a_controller_has_failed(clock, late):
    def controller(time):
        return late(clock) if time == 5 else None

    threads = threading.active_count()
    with pytest.raises(twin.RunError, match=r"minute 5: .* 0\.5 s of control\.timeout"):
        twin.run("symmetric", controller, overrides=LIMITED)
    assert threading.active_count() == threads


def test_a_run_can_outlast_a_timeout_on_any_thread(clock):
    def controller(time):
        return spinning(clock) if time == 5 else None

    def run():
        return twin.run("symmetric", controller, overrides=LIMITED | {"control.on_error": "keep"})

    with ThreadPoolExecutor() as threads:
        for result in (run(), threads.submit(run).result()):
            assert (result.decisions, result.controller_failures) == (4, 1)


def test_a_timeout_that_is_never_reached_changes_nothing(clock):
    class Diary:
        def __init__(self):
            self.database = sqlite3.connect(":memory:")  # Which serves only its own thread.

        @twin.hookimpl
        def twin_routing_policy(self, network, time):
            (weight,) = self.database.execute("select 1 + ?", [time]).fetchone()
            return network.normalize(weight + network.target)

    limited = twin.run("symmetric", Diary, overrides=LIMITED)
    free = twin.run("symmetric", Diary, overrides=LIMITED | {"control.timeout": None})
    np.testing.assert_equal(limited.metrics, free.metrics)


def test_an_import_does_not_count(clock, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setitem(sys.modules, "test_clock", clock)
    Path("slow_library.py").write_text("import test_clock\ntest_clock.pass_while_watched(9)\n")
    assert call_within(0.5, lambda: __import__("slow_library").__name__) == "slow_library"
    with pytest.raises(TimedOut):
        call_within(0.5, lambda: clock.pass_while_watched(9))


def test_an_outer_limit_is_not_taken_for_an_inner_one(clock):
    def inner():
        with pytest.raises(AssertionError):  # Which the outer limit's exception must pass through.
            call_within(60, lambda: spinning(clock))

    with pytest.raises(TimedOut, match=r"test_time_limit\.py, line"):
        call_within(0.5, inner)


def test_a_timeout_in_the_solver_ends_the_command_in_good_order():
    Path("slow.py").write_text(
        "import numpy as np, twin\n"
        "highs = twin.highs_solver()\n"
        "highs.addVars(200, np.zeros(200), np.ones(200))\n"
        "highs.changeColsCost(200, np.arange(200), -np.ones(200))\n"
        "for row in np.random.default_rng(0).random((200, 200)):\n"
        "    highs.addRow(0, 1, 200, np.arange(200), row)\n"
        "@twin.hookimpl\n"
        "def twin_routing_policy():\n"
        "    while True:\n"
        "        highs.clearSolver()\n"
        "        highs.run()\n"
    )
    command = "-m twin run symmetric -c slow.py --set control.timeout=0.1"
    done = subprocess.run([sys.executable, *command.split()], capture_output=True, text=True)
    assert done.returncode == 1
    assert "control.timeout" in done.stderr and "terminate" not in done.stderr
