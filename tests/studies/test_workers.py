import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from commands import twin_cli
from studies.samples import (
    CROWD,
    FRAGILE,
    LATE_LEGS,
    SHORT,
    THREE,
    assert_same_numbers,
    is_running,
    wait_for,
    write,
)

import twin
from twin.studies import read_study

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def compare(controllers, **options):
    return twin.compare(THREE, controllers, **{"runs": 12, "overrides": SHORT} | options)


def test_two_workers_give_the_numbers_of_one():
    def by_distance(network):
        return network.normalize(1 / network.flight_time)

    names, plugins = [write("crowd.py", CROWD), by_distance], [write("late.py", LATE_LEGS)]
    one, two = (compare(names, plugins=plugins, jobs=jobs).study for jobs in (1, 2))
    assert not two.failures
    assert_same_numbers(one, two)


def test_a_killed_worker_loses_no_run(tmp_path):
    fragile = write("fragile.py", FRAGILE) + f",die_on=[1],once={tmp_path / 'killed'}"
    result = compare([fragile], jobs=2)
    assert Path("killed").exists() and not result.failures
    assert_same_numbers(result.study, compare(["fragile.py"], jobs=1).study)


def test_a_controller_that_always_kills_its_worker_is_a_failure_of_its_own():
    deadly = write("fragile.py", FRAGILE) + f",die_on={list(range(12))}"
    result = compare([deadly, "uniform"], jobs=2)
    [failure] = result.failures
    assert (failure.controller, failure.runs) == (deadly, 12)
    assert "worker process died" in failure.message
    alone = compare(["uniform"], jobs=1).study
    np.testing.assert_array_equal(result.study.values[:, 1:], alone.values)


@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_a_stopped_command_leaves_no_worker_and_resumes(stop):
    fragile = write("fragile.py", FRAGILE + "\nprint('chatter')") + ",stall_on=5,sign=."
    command = [sys.executable, "-m", "twin", "compare", THREE, "-c", fragile, "--runs", "6"]
    command += ["--jobs", "2", "--json", *(f"--set={key}={value}" for key, value in SHORT.items())]
    log = Path("three-compare.h5")
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            wait_for(
                lambda: log.exists() and np.isfinite(read_study(log).decision_seconds).sum() == 5
            )
            if stop == "ctrl-c":
                os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
                said = process.communicate(timeout=120)[1].decode()
                assert process.returncode == 130
                assert "5 of 6 runs are saved" in said and "Traceback" not in said
        finally:
            process.kill()
    workers = [int(path.stem) for path in Path().glob("*.pid")]
    assert workers
    wait_for(lambda: not any(map(is_running, workers)))

    write("go", "")
    if stop == "ctrl-c":  # Once on workers, whose chatter must stay out of the JSON.
        resumed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    else:
        resumed = twin_cli(*command[3:], "--jobs=1").json
    assert resumed["reused"] == 5
    assert_same_numbers(read_study(log), compare(["fragile.py"], runs=6, jobs=1).study)


def test_a_script_needs_no_main_guard_and_its_folder_may_hold_a_random_py():
    write("random.py", CROWD)
    script = f"""
import twin

def even(network):
    return network.normalize(1.0)

result = twin.compare({str(THREE)!r}, ["uniform", even], runs=2, overrides={SHORT}, jobs=2)
print(result.differences["<even>"]["legs"]["mean"])
"""
    command = [sys.executable, "-P", write("script.py", script)]
    done = subprocess.run(command, capture_output=True)
    assert (done.stdout, done.stderr) == (b"0.0\n", b"")
