import json
import subprocess
import sys
import threading
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import stats
from studies.samples import CROWD, FRAGILE, LATE_LEGS, SHORT, THREE, heard_during, write

import twin
from twin.studies import engine_choice

TOLD = """
import twin

def say(word):
    with open("said.txt", "a") as file:
        print(word, file=file)

class Told:
    def __init__(self):
        say("built")

    @twin.hookimpl
    def twin_routing_policy(self):
        return None

    @twin.hookimpl
    def twin_run_end(self):
        say("told")
"""


def compare(controllers, **options):
    return twin.compare(THREE, controllers, **{"runs": 4, "overrides": SHORT, "jobs": 1} | options)


def test_the_statistics_are_those_of_single_runs_paired_by_seed():
    names = ["uniform", "shortest-path"]
    result = compare(names, seed=7, runs=6)
    first, second = (
        [twin.run(THREE, name, overrides=SHORT, seed=seed).objective for seed in range(7, 13)]
        for name in names
    )
    low, high = stats.ttest_rel(second, first).confidence_interval()
    change = {"mean": np.mean(second) - np.mean(first), "low": low, "high": high}
    assert result.controllers["uniform"]["objective"]["mean"] == pytest.approx(np.mean(first))
    assert list(result.differences) == ["shortest-path"]
    assert result.differences["shortest-path"]["objective"] == pytest.approx(change)
    assert "objective" in result.significant["shortest-path"]
    assert all(seconds > 0 for seconds in result.decision_seconds.values())
    assert not list(Path().iterdir())


def test_a_controller_differs_from_itself_by_exactly_nothing():
    result = compare([write("crowd.py", CROWD)] * 3)
    assert list(result.controllers) == ["crowd.py (baseline)", "crowd.py", "crowd.py (2)"]
    for changes in result.differences.values():
        for metric in ("objective", "mean_queue", "legs"):
            assert changes[metric] == {"mean": 0, "low": 0, "high": 0}
    assert result.significant == {"crowd.py": [], "crowd.py (2)": []}


def test_one_run_has_a_mean_and_no_interval():
    text = json.dumps(compare(["uniform"], runs=1).to_dict(), allow_nan=False)
    legs = twin.run(THREE, "uniform", overrides=SHORT).legs
    assert json.loads(text)["controllers"]["uniform"]["legs"] == {
        "mean": legs,
        "low": None,
        "high": None,
    }


def test_the_thinned_curve_keeps_the_peaks_of_the_log():
    overrides = {"run.duration": 700, "run.sample_every": 0.5}
    study = compare(["shortest-path"], runs=1, overrides=overrides).study
    twin.run(THREE, "shortest-path", overrides=overrides, out="run.h5")
    with h5py.File("run.h5") as log:
        time, queue = log["time"][:], log["queue_length"][:].sum(axis=1)
    bins = np.split(queue, np.searchsorted(time, study.queue_time[0, 1:]))
    assert 100 < len(bins) <= 160
    assert study.queue_peak[0, 0, 0].tolist() == [each.max() for each in bins]
    assert study.queue_mean[0, 0, 0] == pytest.approx([each.mean() for each in bins])


def test_a_plugins_metric_is_compared_like_any_other():
    result = compare(["uniform", "greedy"], plugins=[write("late.py", LATE_LEGS)])
    for table in (result.controllers, result.differences):
        assert table["greedy"]["late [bold]legs"] == table["greedy"]["legs"]


def test_an_object_starts_every_run_afresh():
    class Tiring:
        calls = 0

        @twin.hookimpl
        def twin_routing_policy(self, network):
            self.calls += 1
            return network.normalize(1 + self.calls * network.target)

    tiring = Tiring()
    values = compare([tiring, Tiring]).study.values[0]
    np.testing.assert_array_equal(values[0], values[1])
    assert tiring.calls == 0


def test_each_distinct_warning_is_given_once():
    def grumble(network):
        twin.warn("it is cold")

    assert heard_during(lambda: compare([grumble, grumble]))[1] == ["it is cold"]


def test_a_failed_run_is_reported_and_costs_no_other():
    fragile = write("fragile.py", FRAGILE) + ",raise_on=[1,3]"
    result, heard = heard_during(lambda: compare(["uniform", fragile]))
    [failure] = result.failures
    assert (failure.controller, failure.runs, failure.seed) == (fragile, 2, 1)
    assert "2 of 4 runs" in heard[0] and "no luck" in heard[0]
    assert np.isfinite(result.study.values[0, 1, :, 0]).tolist() == [True, False, True, False]
    assert result.differences[fragile]["legs"] == {"mean": 0, "low": 0, "high": 0}


def test_a_study_in_which_every_run_fails_is_an_error():
    with pytest.raises(twin.RunError, match=r"(?s)every run failed.*no luck"):
        compare([write("fragile.py", FRAGILE) + ",raise_on=[0,1]"], runs=2)


class Locked:
    def __init__(self):
        self.lock = threading.Lock()

    @twin.hookimpl
    def twin_routing_policy(self):
        return None


@pytest.mark.parametrize(
    ("controllers", "options", "message"),
    [
        ([], {}, "at least one"),
        (["uniform", "gredy"], {}, "Did you mean 'greedy'"),
        (["uniform,risk=1"], {}, "risk"),
        ([Locked()], {}, "cannot be copied"),
        (["uniform"], {"runs": 0}, "runs is 0"),
        (["uniform"], {"runs": 2.5}, "runs is 2.5"),
        (["uniform"], {"runs": 10**9}, "past the limit"),
        (["uniform"], {"jobs": 0}, "jobs is 0"),
        (["uniform"], {"seed": -1}, "seed"),
        (["uniform"], {"seed": 2**63 - 2}, "seed"),
        (["uniform"], {"engine": "compield"}, "Did you mean 'compiled'"),
        (["uniform"], {"plugins": ["absent.py"]}, "absent.py"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(controllers, options, message):
    with pytest.raises(twin.InputError, match=message):
        compare(controllers, out="study.h5", **options)
    assert not list(Path().iterdir())


def test_the_compiled_engine_is_chosen_when_the_work_pays_for_it():
    pytest.importorskip("numba")
    long = {"run.duration": 60_000, "control.period": 1000, "run.sample_every": 100}
    assert compare(["uniform"]).engine == "simpy"
    assert compare(["uniform"], overrides=long).engine == "compiled"
    one, other = (compare(["uniform"], engine=name).study for name in ("simpy", "compiled"))
    np.testing.assert_allclose(one.values, other.values, rtol=1e-9)


def test_a_plugin_gets_every_series_and_the_study_the_same_queue_without_it():
    class Last:
        @twin.hookimpl
        def twin_samples(self, samples):
            self.last = {"flying": samples.in_flight[-1].sum(), "so_far": samples.objective[-1]}

        @twin.hookimpl
        def twin_metrics(self):
            return self.last

    plain, watched = (compare(["uniform"], engine="simpy", plugins=p).study for p in ([], [Last]))
    assert watched.samples("flying").all()
    np.testing.assert_allclose(watched.samples("so_far"), plain.samples("objective"))
    assert plain.queue_peak[np.isfinite(plain.queue_peak)].any()
    np.testing.assert_array_equal(plain.queue_mean, watched.queue_mean)


def test_without_numba_simpy_is_chosen_and_the_other_says_what_to_install(monkeypatch):
    monkeypatch.setattr(engine_choice, "installed", lambda _: False)
    monkeypatch.setattr(engine_choice, "_LEGS_WORTH_COMPILING", 0)
    assert compare(["uniform"]).engine == "simpy"
    with pytest.raises(twin.InputError, match=r"uam-twin\[fast\]"):
        compare(["uniform"], engine="compiled")


def test_a_numba_that_cannot_be_imported_is_named_and_costs_no_run():
    write("numba.py", "raise ImportError('Numba needs an older NumPy')")
    flags = ["-c", "uniform", "--runs=2", "--jobs=1", "--engine=compiled", "--json"]
    command = [sys.executable, "-m", "twin", "compare", THREE, *flags]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert result["engine"] == "simpy" and not result["failures"]
    assert any("SimPy" in said and "Numba" in said for said in result["warnings"])


def test_every_controller_that_was_built_is_told_of_its_end():
    write("told.py", TOLD)
    compare(["told.py"], runs=3)
    said = Path("said.txt").read_text().split()
    assert said == ["built", "told"] * (len(said) // 2) and len(said) >= 6


def test_a_plan_is_not_solved_again_for_every_run(monkeypatch):
    import highspy

    solves, solve = [], highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda self: solves.append(1) or solve(self))
    after_each_run = []
    compare(["mean-field,risk=0.617"], progress=lambda *_: after_each_run.append(len(solves)))
    assert 0 < after_each_run[1] == after_each_run[-1]
