import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from commands import twin_cli
from studies.samples import SHORT, THREE, shuttle, write

import twin
from twin.studies import read_study
from twin.studies.verdicts import findings
from twin.studies.windows import window_in

QUICK = {"runs": 4, "overrides": SHORT, "jobs": 1}


def what_if(name, text):
    return write(f"{name}.toml", f"extends = {json.dumps(str(THREE))}\n{text}")


def test_each_scenario_is_a_point_with_its_change_from_the_first():
    pads = what_if("one-pad", '[set]\n"network.vertiports.A.pads" = 1\n"run.seed" = 77')
    result = twin.compare([THREE, pads], ["uniform"], **QUICK, out="study.h5")
    assert [point["name"] for point in result.points] == ["three", "one-pad"]
    base, changed = (
        [twin.run(each, "uniform", overrides=SHORT, seed=seed).mean_queue for seed in range(4)]
        for each in (THREE, pads)
    )
    change = result.points[1]["change"]["uniform"]["mean_queue"]
    assert change["mean"] == pytest.approx(np.mean(changed) - np.mean(base))
    study = read_study("study.h5")
    assert json.loads(study.scenarios[1])["network"]["vertiports"][0]["pads"] == 1
    assert any(text.startswith("in one-pad: its seed gives way") for text in study.warnings)


def test_a_scenario_set_against_itself_changes_by_exactly_nothing():
    flags = ["--runs=3", "--jobs=1", "--set=run.duration=150", "-c", "uniform"]
    first, second = twin_cli("compare", "bay-area", "bay-area", *flags, "--json").json["points"]
    assert first["name"] != second["name"] and second["significant_change"] == {"uniform": []}
    for change in second["change"]["uniform"].values():
        assert set(change.values()) in ({0}, {None})
    assert "same" in twin_cli("compare", "bay-area", "bay-area", *flags).out


def test_each_runs_under_its_own_controller_unless_one_is_given():
    files = [what_if(name, f'[control]\ncontroller = "{name}"') for name in ("uniform", "greedy")]
    own = twin.compare(files, **QUICK).study
    named = twin.compare(THREE, ["uniform", "greedy"], **QUICK).study
    assert own.controllers == ("its own controller",)
    np.testing.assert_array_equal(own.values[:, 0], named.values[0])


def test_objectives_of_different_modes_are_not_subtracted():
    options = QUICK | {"overrides": {"run.duration": 150, "run.warmup": 60}}
    result = twin.compare([THREE, "bay-area"], ["uniform"], **options)
    change = result.to_dict()["points"][1]["change"]["uniform"]
    assert change["objective"]["mean"] is None and change["legs"]["mean"] > 0
    assert any("is not set against" in text for text in result.warnings)


def test_a_window_sees_only_what_happens_in_it():
    outage = shuttle() | {"name": "outage", "events": [{"at": 120, "vertiport": "A", "pads": 1}]}
    before, during = (
        twin.compare([shuttle(), outage], runs=6, jobs=1, window=window, out="study.h5")
        for window in ("0..60", ("2:00", "3:00"))
    )
    assert before.points[1]["change"]["shortest-path"]["passengers"]["mean"] == 0
    assert before.points[1]["change"]["shortest-path"]["mean_queue"]["high"] == 0
    assert "mean_queue" in during.points[1]["significant_change"]["shortest-path"]
    asked = during.points[0]["controllers"]["shortest-path"]["passengers"]
    assert asked["low"] < 40 < asked["high"]  # An hour's worth.
    assert (during.reused, read_study("study.h5").window) == (0, (120, 180))


def test_scenarios_may_differ_in_their_metrics():
    layers = {
        "control": {"controller": "shortest-path", "slots": 0.9},
        "network": shuttle()["network"] | {"charger": 350},
        "battery": {"capacity": 160, "per_leg": 5, "flight_power": 100},
    }
    both = [shuttle(), shuttle() | layers]
    twin.compare(both, runs=2, jobs=1, out="study.h5")
    energy, held = map(read_study("study.h5").samples, ("energy_used", "mean_held"))
    assert np.isnan(energy[0]).all() and (energy[1] > 0).all() and (held[0] == 0).all()
    assert twin.compare(both, runs=2, jobs=1, out="study.h5").reused == 4


def test_a_shorter_wait_is_no_gain_where_passengers_are_lost():
    study = twin.compare([shuttle(), shuttle() | {"name": "cut"}], runs=4, jobs=1).study
    values = study.values.copy()
    values[1, ..., [study.metrics.index(m) for m in ("served_share", "mean_passenger_wait")]] -= 0.2
    found = findings(replace(study, values=values))
    assert (
        found.headline
        == "From 0:00 to 3:00, compared with shuttle, cut has 20 fewer in 100 served."
    )
    assert found.bests[1].note == "cut, but behind in the share served"


def test_a_scenario_that_cannot_be_read_is_bad_input():
    done = twin_cli("compare", THREE, what_if("typo", "[fleet]\nsise = 3"))
    assert done.status == 2 and "typo.toml" in done.err


def test_dropping_demand_wins_nothing():
    study = twin.compare([THREE, what_if("closed", "")], ["uniform"], **QUICK).study
    values = np.append(study.values, np.zeros_like(study.values[..., :1]), axis=-1)
    values[1, ..., study.metrics.index("mean_queue")], values[1, ..., -1] = 0, 0.5
    found = findings(replace(study, values=values, metrics=(*study.metrics, "dropped_demand")))
    assert found.headline.endswith("and drops 50% of the demand.")
    assert found.bests == []


@pytest.mark.parametrize(
    ("clock", "window", "minutes"),
    [
        (None, "1:30..3 h", (90, 180)),
        (360.0, "7:00..9:30", (60, 210)),
        (360.0, ("22:00", "6:00"), (960, 1440)),
        (360.0, (120, "17:00"), (120, 660)),
        (0.0, "17:00..24:00", (1020, 1440)),
    ],
)
def test_a_window_is_read_as_an_events_times_are(clock, window, minutes):
    scenario = replace(twin.load(THREE), clock=clock, duration=1440, warmup=0)
    assert window_in(scenario, window) == minutes


def test_namesakes_are_told_apart_by_their_folders_and_one_without_effect_is_named():
    for folder in ("old", "new"):
        Path(folder).mkdir()
    result = twin.compare([what_if("old/a", ""), what_if("new/a", "")], ["uniform"], **QUICK)
    assert [point["name"] for point in result.points] == ["old/a", "new/a"]
    assert "in new/a: every run is the same as in old/a, so it changes nothing." in result.warnings


def test_a_window_without_passengers_is_not_passed_in_silence():
    late = shuttle()
    late["passengers"]["profile"] = [0, 1]
    result = twin.compare(late, ["uniform"], runs=1, jobs=1, window="1:00..2:00")
    assert "nobody asks to fly from 1:00 to 2:00." in result.warnings


def test_a_shorter_run_is_not_said_to_complete_fewer_trips():
    pair = [
        what_if(name, f"[run]\nduration = {n}\nwarmup = 0") for name, n in (("a", 400), ("b", 100))
    ]
    outcome = twin_cli("compare", *pair, "-c", "uniform", "--runs", 4, "--jobs", 1)
    legs = [line for line in outcome.out.splitlines() if line.startswith("Legs flown")][-1]
    assert legs.endswith("not comparable") and "fewer" not in outcome.out
