import itertools

import numpy as np
import pytest
from scipy import stats
from studies.samples import SHORT, THREE, heard_during, write

import twin
from twin.studies import read_study
from twin.studies.verdicts import findings

TILTED = """
import twin

class Tilted:
    def __init__(self, tilt=0):
        if tilt < 0:
            raise ValueError("tilt must not be negative")
        self.tilt = tilt

    @twin.hookimpl
    def twin_routing_policy(self, network):
        return network.normalize(1 + self.tilt * network.target)
"""


def sweep(vary, controllers=("uniform",), **options):
    return twin.sweep(
        THREE, vary, controllers, **{"runs": 2, "overrides": SHORT, "jobs": 1} | options
    )


def test_each_point_is_the_comparison_with_those_values_set():
    names = ["uniform", "greedy"]
    result = sweep({"fleet.size": np.array([20, 30]), "network.vertiports.A.pads": (1, 5)}, names)
    grid = [tuple(point["values"].values()) for point in result.points]
    assert grid == [(20, 1), (20, 5), (30, 1), (30, 5)]
    for point in result.to_dict()["points"]:
        alone = twin.compare(THREE, names, runs=2, overrides=SHORT | point["values"], jobs=1)
        for table in ("controllers", "differences"):
            assert point[table] == alone.to_dict()[table]
        # Among more comparisons, each needs more evidence.
        assert set(point["significant"]["greedy"]) <= set(alone.significant["greedy"])


def test_a_controllers_option_is_varied():
    result = sweep({"controllers.tilted.tilt": [0, 3, -1]}, [write("tilted.py", TILTED), "uniform"])
    values = result.study.values
    alone = twin.run(THREE, "tilted.py,tilt=3", overrides=SHORT, seed=1)
    np.testing.assert_array_equal(values[0, 0], values[0, 1])
    np.testing.assert_array_equal(values[1, 0, 1], list(alone.metrics.values()))
    assert "must not be negative" in result.points[2]["error"]
    np.testing.assert_array_equal(values[2, 1], values[0, 1])


def test_the_scenarios_own_controller_and_seed_can_be_varied():
    result = sweep({"control.controller": ["uniform", "greedy"], "run.seed": [0, 50]}, None)
    alone = twin.run(THREE, "greedy", overrides=SHORT, seed=51)
    np.testing.assert_array_equal(result.study.values[3, 0, 1], list(alone.metrics.values()))


def test_a_point_that_fails_is_reported_once_and_loses_no_other():
    result, heard = heard_during(lambda: sweep({"fleet.size": [10, -1, 20]}, ["uniform", "greedy"]))
    points = result.to_dict()["points"]
    assert [point["error"] is None for point in points] == [True, False, True]
    legs = [point["controllers"]["greedy"]["legs"]["mean"] for point in points]
    assert legs[1] is None and 0 < legs[0] < legs[2]
    assert len(heard) == 1 and "fleet.size=-1" in heard[0]


def test_a_varied_value_may_be_what_makes_the_scenario_valid():
    result = sweep({"run.warmup": [0, 30]}, overrides={"run.duration": 60})
    assert not result.failures


def test_each_point_has_its_paired_change_from_the_first():
    result = sweep({"fleet.size": [20, 40]}, runs=6)
    first, second = result.study.samples("mean_queue")[:, 0]
    low, high = stats.ttest_rel(second, first).confidence_interval()
    same, change = (point["change"]["uniform"]["mean_queue"] for point in result.points)
    assert same == {"mean": 0, "low": 0, "high": 0}
    assert change == pytest.approx({"mean": np.mean(second - first), "low": low, "high": high})
    assert "legs" in result.points[1]["significant_change"]["uniform"]


def test_points_that_differ_in_their_seed_alone_have_no_winner():
    result, heard = heard_during(lambda: sweep({"run.seed": [100, 200, 300]}, runs=4))
    found = findings(result.study)
    assert "with no clear change" in found.headline and not heard
    assert found.bests == []


def test_seeds_that_overlap_are_pointed_out():
    [said] = sweep({"run.seed": [1, 2, 3]}, runs=3).warnings
    assert "share 2 of 3 runs" in said


def test_a_warning_names_its_points_and_stays_in_the_file():
    def grumble(scenario):
        if scenario.fleet_size > 10:
            twin.warn("it is crowded")

    vary = {"fleet.size": [10, 20, 30], "network.flight_cv": [0.3]}
    result, heard = heard_during(lambda: sweep(vary, [grumble], out="sweep.h5"))
    [crowded] = [text for text in heard if "crowded" in text]
    assert "size=20" in crowded and "size=30" in crowded and "size=10" not in crowded
    [unused] = [text for text in heard if "flight_cv" in text and "not used" in text]
    assert unused.startswith("at every point: ")
    assert read_study("sweep.h5").warnings == result.warnings == tuple(heard)


def test_a_study_is_a_table_with_a_row_for_each_run():
    pytest.importorskip("pandas")
    table = sweep({"fleet.size": [20, 30]}, ["uniform", "greedy"]).to_frame()
    [row] = table.query("`fleet.size` == 30 and controller == 'greedy' and seed == 1").itertuples()
    alone = twin.run(THREE, "greedy", overrides=SHORT | {"fleet.size": 30}, seed=1)
    assert len(table) == 8 and (row.legs, row.mean_queue) == (alone.legs, alone.mean_queue)


@pytest.mark.parametrize(
    ("vary", "controller", "message"),
    [
        ({}, "uniform", "needs a key"),
        ({"fleet.sise": [1, 2]}, "uniform", "size"),
        ({"fleet.size": []}, "uniform", "no values"),
        ({"fleet.size": range(10**30)}, "uniform", "past the limit"),
        ({"fleet.size": itertools.count()}, "uniform", "past the limit"),
        ({"fleet.size": range(9999), "run.seed": range(9999)}, "uniform", "past the limit"),
        ({"fleet.size": 20}, "uniform", "Give a list"),
        ({"fleet.size": [20, 20]}, "uniform", "20 twice"),
        ({"controllers.tilted.tilt": [1, 2]}, "uniform", "changes nothing"),
        ({"controllers.tilted.tilt": [1, 2]}, "tilted.py,tilt=1", "changes nothing"),
        ({"controllers.tilted.tlit": [1, 2]}, "tilted.py", "Did you mean 'tilt'"),
        ({"control.controller": ["greedy", "uniform"]}, "uniform", "changes nothing"),
    ],
)
def test_a_grid_that_cannot_be_meant_is_refused(vary, controller, message):
    write("tilted.py", TILTED)
    with pytest.raises(twin.InputError, match=message):
        sweep(vary, [controller])


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"run.duration": [120, 150]}, "at run.duration=150: it is not measured over 60 min"),
        ({"control.hop_penalty": [1, 9]}, "=9: its objective counts another control.hop_penalty"),
        ({"safety.max_wait": [0, 9]}, "=9: its violations are counted against another"),
        ({"run.warmup": [60]}, "setting run.warmup changes nothing, because it is varied"),
        ({"control.period": [5, 10], "fleet.size": [9, 12]}, "varying control.period changes no"),
    ],
)
def test_a_change_that_means_less_than_it_seems_says_so(vary, words):
    warnings = sweep(vary).warnings
    assert any(words in text for text in warnings)
    assert not any("varying fleet.size" in text for text in warnings)
