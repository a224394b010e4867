"""A study's numbers are those of the code and data as they are now."""

import dataclasses
import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from studies.samples import SHORT, THREE, assert_same_numbers, heard_during, write

import twin
from twin.studies import read_study, runner

LEAN = """
import twin
GAIN = 0

class Lean:
    @twin.hookimpl
    def twin_routing_policy(self, network):
        return network.normalize(1 + GAIN * network.target)
"""
FROM_DATA = LEAN.replace("GAIN = 0", "GAIN = float(open('gain.txt').read())")
FROM_HELPER = LEAN.replace("GAIN = 0", "from helper import GAIN")


def compare(controllers, scenario=THREE, **options):
    defaults = {"runs": 3, "overrides": SHORT, "jobs": 1, "out": "study.h5"}
    return twin.compare(scenario, controllers, **defaults | options)


@pytest.fixture
def tune(monkeypatch, tmp_path):
    write("tune.py", LEAN)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("tune")
    del sys.modules["tune"]


@pytest.mark.parametrize(
    ("text", "file", "before", "after"),
    [(FROM_DATA, "gain.txt", "0", "9"), (FROM_HELPER, "helper.py", "GAIN = 0", "GAIN = 9")],
    ids=["data", "helper"],
)
def test_a_change_in_what_a_controller_reads_has_its_runs_made_again(text, file, before, after):
    names = ["uniform", write("lean.py", text)]
    write(file, before)
    compare(names)
    write(file, after)
    result = compare(names)
    assert result.reused == 3 and Path("study.old-1.h5").exists()
    assert result.differences["lean.py"]["objective"]["mean"] != 0
    assert_same_numbers(result.study, compare(names, out=None).study)


def test_a_changed_module_setting_is_noticed_and_named(tune):
    compare(["uniform", tune.Lean])
    tune.GAIN = 9
    result, heard = heard_during(lambda: compare(["uniform", tune.Lean]))
    assert result.reused == 3 and "<Lean> comes out differently" in heard[0]
    assert_same_numbers(result.study, compare(["uniform", tune.Lean], out=None).study)


def test_a_change_that_shows_at_one_point_only_spoils_them_all(tune):
    def lean(scenario, network):
        gain = importlib.import_module("tune").GAIN * (scenario.fleet_size == 20)
        return network.normalize(1 + gain * network.target)

    def reused():
        options = {"runs": 2, "overrides": SHORT, "jobs": 1, "out": "sweep.h5"}
        return twin.sweep(THREE, {"fleet.size": [10, 20, 30]}, [lean], **options).reused

    assert [reused(), reused()] == [0, 6]
    tune.GAIN = 9
    assert reused() == 0


# Fresh weights at every call: with one random gain, two short runs were at times the same.
UNSTEADY = """
import numpy as np
import twin

@twin.hookimpl
def twin_routing_policy(network):
    return network.normalize(np.random.default_rng().random(len(network.source)) ** 4)
"""


def test_a_setting_that_workers_lack_keeps_its_controller_in_this_process(tune):
    tune.GAIN = 9
    names = ["uniform", tune.Lean, "unsteady.py"]
    write("unsteady.py", UNSTEADY)
    result = compare(names, jobs=2)
    np.testing.assert_array_equal(
        result.study.values[:, :2], compare(names[:2], out=None).study.values
    )
    # By chance, random weights may also make the warm-up look too short.
    kept, unsteady = sorted(text for text in result.warnings if not text.startswith("the warm-up"))
    assert "<Lean> gives other numbers on a worker" in kept
    assert "unsteady.py does not repeat" in unsteady


def test_a_setting_that_shows_at_a_later_point_spoils_what_workers_made_before(tune, monkeypatch):
    def lean(scenario, network):
        gain = importlib.import_module("tune").GAIN * (20 <= scenario.fleet_size <= 30)
        return network.normalize(1 + gain * network.target)

    tune.GAIN = 9
    monkeypatch.setattr(runner, "_POINTS_CHECKED", 3)  # Not the second.
    sizes, options = {"fleet.size": [10, 20, 30, 40, 50]}, {"runs": 2, "overrides": SHORT}
    twin.sweep(THREE, sizes, [lean], jobs=2, out="sweep.h5", **options)
    here = twin.sweep(THREE, sizes, [lean], jobs=1, **options)
    assert_same_numbers(read_study("sweep.h5"), here.study)


def test_two_controllers_each_get_their_own_helper_and_no_edit_disturbs_the_study():
    for gain in (0, 9):
        Path(f"v{gain}").mkdir()
        write(f"v{gain}/helper.py", f"GAIN = {gain}")
        write(f"v{gain}/lean.py", FROM_HELPER)
    both = compare(["v0/lean.py", "v9/lean.py"], progress=lambda *_: write("v9/helper.py", "1/0"))
    nine = write("nine.py", LEAN.replace("GAIN = 0", "GAIN = 9"))
    assert_same_numbers(both.study, compare(["uniform", nine], out=None).study)


def test_a_scripts_own_class_is_resumed_in_the_next_process():
    call = f"twin.compare({str(THREE)!r}, [Lean], runs=2, jobs=1, overrides={SHORT}, out='s.h5')"
    command = [sys.executable, write("script.py", f"{LEAN}\nprint({call}.reused)")]
    said = [subprocess.run(command, capture_output=True, text=True).stdout for _ in range(2)]
    assert said == ["0\n", "2\n"] and not Path("s.old-1.h5").exists()


def test_a_replaced_scenario_is_run_as_it_is():
    loaded = twin.load("bay-area", {"run.duration": 150})
    replaced, options = (
        dataclasses.replace(loaded, hop_penalty=50.0),
        {"overrides": None, "runs": 1},
    )
    compare(["uniform"], loaded, **options)
    right = twin.run(loaded, "uniform", overrides={"control.hop_penalty": 50}).objective
    for more in ({}, {"seed": 0}):
        found = compare(["uniform"], replaced, **options, **more).controllers["uniform"]
        assert found["objective"]["mean"] == right


def test_fresh_reuses_nothing_and_loses_nothing():
    compare(["uniform"])
    before = Path("study.h5").read_bytes()
    assert compare(["uniform"], fresh=True).reused == 0
    assert Path("study.old-1.h5").read_bytes() == before
