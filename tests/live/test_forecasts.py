"""`twin forecast`: its figures, its words, its file and its page."""

import csv
import re
import weakref
from pathlib import Path

import numpy as np
import pytest
import xarray
from commands import twin_cli
from engines.test_forks import figures
from engines.watching import timetable, watch
from inputs.samples import write
from live.test_other_forks import at, send, town
from reporting.examples import headline, readable
from scipy import stats

import twin
from twin.studies import read_study
from twin.studies.forecasting.result import Band

QUICK = {"runs": 20, "jobs": 1, "engine": "compiled", "controller": "shortest-path"}
COUNTING = """
import twin
from helper import seen

@twin.hookimpl
def twin_routing_policy(network, rng):
    seen.append(rng.random())
    return network.normalize(1.0)

@twin.hookimpl
def twin_metrics():
    return {"calls": len(seen), "last": seen[-1]}
"""


def said(forecast):
    return " ".join(headline(twin.report(forecast, "page.html")).split())


def deserted(**passengers):
    """Nothing ever flies from A, where 60 ask in an hour and nobody waits."""
    demand = [{"from": "A", "to": "B", "trips": 120, "at": 0, "until": 120}]
    passengers = {"demand": demand, "patience": 0} | passengers
    control = {"rebalancing": "none"}
    links = {("A", "B"): 10}
    return timetable({"A": 1, "B": 1}, links, {"B": 1}, 120, passengers=passengers, control=control)


@pytest.mark.parametrize(
    ("uncertainty", "law"), [(0, stats.poisson(60)), (0.5, stats.nbinom(4, 4 / 64))]
)
def test_the_band_is_that_of_the_known_distribution(uncertainty, law):
    result = twin.forecast(deserted(uncertainty=uncertainty), horizon=60, **QUICK | {"runs": 300})
    [point] = result.points
    band = point["metrics"]["lost_passengers"]
    assert law.cdf([band["p5"], band["p50"], band["p95"]]) == pytest.approx(
        [0.05, 0.5, 0.95], abs=0.05
    )
    assert band["mean"] == pytest.approx(60, abs=3 * law.std() / 300**0.5)
    assert point["vertiports"]["A"]["lost_passengers"] == band
    assert point["chances"] == {"any_lost": 1, "any_violation": 0, "any_reserve_violation": 0}
    assert result.demand_known == (not uncertainty)


@pytest.mark.parametrize("kind", ["lognormal", "exponential"])
def test_what_happens_is_like_any_of_the_futures(kind):
    """Its rank among them is then uniform, and the bands are honest: see benchmarks/bands.py."""
    shapes = {f"network.{time}_distribution": kind for time in ("flight", "service")}
    day = twin.load(town(uncertainty=0.4, patience=8), shapes | {"network.vertiports.*.pads": 1})
    ranks = []
    for seed in range(120):
        now = at(50, day, seed=seed, engine="compiled")
        futures = twin.forecast(now, horizon=20, **QUICK | {"runs": 3, "seed": 100 * seed}).study
        real = now.fork(window=(50, 70)).finish().empty_share
        ranks.append((futures.samples("empty_share") < real).sum())
    assert stats.chisquare(np.bincount(ranks, minlength=4)).pvalue > 0.01


def test_a_further_future_lies_in_a_band_nine_times_in_ten_however_few_there_are():
    futures, further = np.split(np.random.default_rng(0).exponential(size=(21, 20_000)), [20])
    band = Band.of(futures)
    assert ((band.p5 <= further) & (further <= band.p95)).mean() == pytest.approx(0.9, abs=0.01)


def test_it_measures_the_horizon_with_those_who_wait_as_it_begins():
    """With bookings and fixed times, every future is the run itself."""
    booked = [{"from": "A", "to": "B", "at": time} for time in range(0, 200, 3)]
    scenario = town(200, bookings=booked, patience=15)
    run = watch(scenario, "shortest-path", window=(61, 91))
    people = run.passengers
    people = people[
        (np.fmin(people["boarded"], people["ended"]) >= 61) & (people["requested"] < 91)
    ]
    assert len(people) > run.result.passengers

    short = {"run.duration": 50, "run.warmup": 40}
    result = twin.forecast(scenario, at=61, horizon=30, overrides=short, **QUICK)
    assert (result.at, result.horizon, result.warnings) == (61, 30, ())
    metrics = result.points[0]["metrics"]
    lost = (people["outcome"] == twin.Outcome.GAVE_UP).sum()
    for name, value in {
        "passengers": len(people),
        "lost_passengers": lost,
        "legs": run.result.legs,
    }.items():
        assert metrics[name] == dict.fromkeys(("mean", "p5", "p50", "p95"), value)
    waiting = run.samples.waiting_passengers
    np.testing.assert_array_equal(
        result.study.course["waiting_passengers"][0, 0, 0], waiting[61:92]
    )
    assert result.study.past["waiting_passengers"] == waiting[31:61].sum(axis=1).tolist()


@pytest.mark.parametrize(
    "action",
    [
        {"extends": "bay-area-now", "name": "same"},
        {"passengers.scale": 0.35},
        {"events": [{"at": "16:22", "until": "16:33", "vertiport": "SFO", "pads": 4}]},
        {"events": [send("16:22", "Napa", "SFO", 0)]},
        {"events": [{"at": "16:01", "until": "16:03", "closed": True}]},
    ],
)
def test_an_action_that_changes_nothing_has_a_change_of_exactly_0(action):
    options = QUICK | {"controller": "mean-field-feedback", "runs": 2, "at": 12, "horizon": 25}
    result = twin.forecast("bay-area-now", [action], **options)
    changes = {value for change in result.points[1]["change"].values() for value in change.values()}
    assert {value for value in changes if not np.isnan(value)} == {0}
    assert result.points[1]["significant_change"] == []
    assert "changes nothing" in said(result)


@pytest.mark.parametrize("controller", ["mean-field-feedback", "counting.py"])
def test_jobs_change_no_figure(controller):
    write("counting.py", COUNTING), write("helper.py", "seen = []")
    options = {"controller": controller, "at": "16:20", "horizon": 15, "runs": 3, "engine": "simpy"}
    one, two = (twin.forecast("bay-area-now", "send-three", jobs=n, **options) for n in (1, 2))
    np.testing.assert_array_equal(one.study.values, two.study.values)
    assert one.warnings == two.warnings
    if controller == "counting.py":  # It remembers the four calls of the past, and no other future.
        assert set(two.study.samples("calls").flat) == {4 + 3}
        assert len(set(two.study.samples("last").flat)) == 3


def test_the_controller_does_not_see_that_a_future_ends_with_the_horizon():
    def watchful(scenario, network):
        assert scenario.duration == 120
        return network.normalize(1.0)

    scenario = town(events=[{"at": 25, "flight_time_factor": 2}], patience=5)
    assert not twin.forecast(
        scenario, at=20, horizon=10, **QUICK | {"controller": watchful}
    ).failures


def test_those_in_line_count_at_any_fraction_of_a_minute():
    scenario = deserted(patience=50, scale=0, bookings=[{"from": "A", "to": "B", "at": 1}])
    for start in (10 / 3, 20 / 3):
        result = twin.forecast(scenario, at=start, horizon=1, **QUICK)
        assert result.points[0]["chances"]["any_lost"] == 1


def test_no_future_outlives_its_result():
    alive, most = weakref.WeakSet(), []

    class Marker:
        @twin.hookimpl
        def twin_metrics(self):
            alive.add(self)
            most.append(len(alive))

    twin.forecast(town(patience=5), horizon=10, plugins=[Marker], **QUICK)
    assert (len(most), max(most)) == (20, 1)


def test_a_controller_that_cannot_travel_stays_here():
    class Rooted:
        def __deepcopy__(self, _):
            return Rooted()

        def __reduce__(self):
            raise TypeError("rooted")

        @twin.hookimpl
        def twin_routing_policy(self, network):
            return network.normalize(1.0)

    result = twin.forecast(at(10, town(patience=5), Rooted()), horizon=10, runs=19, jobs=2)
    assert ["in this process" in text for text in result.warnings] == [True]
    assert not result.failures


def test_a_simulation_a_log_and_a_scenario_give_one_forecast_and_the_first_goes_on():
    whole = twin.run(town(patience=9), "shortest-path", seed=3, out="day.h5")
    now, options = at(50, town(patience=9), seed=3), QUICK | {"horizon": 30}
    sources = [
        twin.forecast(now, **options),
        twin.forecast(at(20, town(patience=9), seed=3), at=50, **options),
        twin.forecast("day.h5", at="0:50", **options | {"controller": None}),
        twin.forecast(town(patience=9), at=50, seed=3, **options),
    ]
    for other in sources[1:]:
        np.testing.assert_allclose(other.study.values, sources[0].study.values, atol=1e-9)
        assert other.warnings == ()
    np.testing.assert_equal(figures(now.finish()), figures(whole))
    # No future is the real one, although the first has the run's seed.
    real = twin.run(town(patience=9), "shortest-path", seed=3, window=(50, 80)).objective
    assert not np.isclose(sources[0].study.samples("objective"), real).any()

    changed = {"seed": 8, "overrides": {"passengers.scale": 2}, "controller": "uniform"}
    later = twin.forecast("day.h5", at=50, **options | changed)
    assert (later.study.past, later.controller) == (sources[2].study.past, "uniform")


def test_an_action_keeps_what_a_log_was_run_with_and_other_changes_are_named():
    twin.run("bay-area-now", overrides={"passengers.scale": 0.2}, out="day.h5")
    [_, action] = twin.forecast("day.h5", "send-three", at=1, horizon=10, **QUICK).points
    assert action["change"]["passengers"] == {"mean": 0, "low": 0, "high": 0}
    other = twin.load("send-three")
    page = twin.report(twin.forecast("day.h5", other, at=1, horizon=10, **QUICK), "page.html")
    assert re.search("In send-three: .*The demand scale is 0.35, not 0.2", readable(page))
    with pytest.raises(twin.InputError, match="is what the forecast starts from"):
        twin.forecast("day.h5", out="day.h5")


def test_an_event_just_before_the_start_is_not_dropped_in_silence():
    closure = {"events": [{"at": "0:59", "closed": True}], "run.start": "1:00"}
    result = twin.forecast(town(patience=5), horizon=10, overrides=closure, **QUICK)
    assert ["begins at 0:59 on the next day" in text for text in result.warnings] == [True]
    closure["events"][0]["at"] = "22:00"  # That is later on the same day.
    assert not twin.forecast(town(patience=5), horizon=10, overrides=closure, **QUICK).warnings


def test_a_log_that_does_not_repeat_is_noticed():
    twin.run(
        town(),
        "shortest-path",
        plugins=["twin.plugins.examples.quiet_night,source=A,target=B"],
        out="day.h5",
    )
    result = twin.forecast("day.h5", at=60, horizon=30, **QUICK)
    assert any("does not go as it was logged" in text for text in result.warnings)


def test_without_a_start_state_the_first_trips_are_left_to_chance():
    demand = [{"from": a, "to": b} for a in "ABC" for b in "ABC" if a != b]
    links = {("A", "B"): 5, ("A", "C"): 9, ("B", "C"): 9}
    scenario = timetable(dict.fromkeys("ABC", 1), links, {"A": 1}, 60, fleet={"demand": demand})
    result = twin.forecast(scenario, horizon=8, **QUICK)
    assert set(result.study.samples("legs").flat) == {0, 1}
    assert said(result) == "By minute 8, there is no safety violation in any future."


def test_an_action_is_judged_on_the_same_luck():
    """Each of the two that are sent takes a booked passenger who would have given up."""
    scenario = deserted(
        patience=5, scale=0, bookings=[{"from": "A", "to": "B", "at": 30, "count": 5}]
    )
    scenario["fleet"] = {"start": {"B": 2}}
    write("send-two.toml", '[[events]]\nat = 5\nsend = { from = "B", to = "A", vehicles = 2 }')
    result = twin.forecast(scenario, ["send-two.toml"], **QUICK)
    assert result.points[1]["change"]["lost_passengers"] == {"mean": -2, "low": -2, "high": -2}
    assert "lost_passengers" in result.points[1]["significant_change"]
    assert said(result) == (
        "Of the passengers who wait now or ask by 2:00, 5 are likely to give up, all at A from "
        "0:35. send-two saves 2."
    )


def test_the_command_leads_with_a_sentence_and_writes_a_study():
    flags = "--runs", 20, "--engine", "compiled", "--jobs", 1
    plain = twin_cli("forecast", "bay-area-now", "send-three", *flags, "--report")
    text = " ".join(plain.out.split())
    assert (plain.status, plain.err) == (0, "")
    lead = re.search(r"ask by 18:00, (\d+) to (\d+) are likely to give up.*? send-three", text)
    assert "as known" not in text
    assert Path("bay-area-now-forecast.html").exists()

    result = twin_cli("forecast", "bay-area-now", "send-three", *flags, "--json").json
    assert {"at": 0, "horizon": 120, "runs": 20, "reused": 40}.items() <= result.items()
    assert [point["name"] for point in result["points"]] == ["bay-area-now", "send-three"]
    band = result["points"][0]["metrics"]["lost_passengers"]
    assert [round(band["p5"]), round(band["p95"])] == list(map(int, lead.groups()))

    with xarray.open_dataset(result["log"], engine="h5netcdf") as data:
        assert data.waiting_passengers.dims == ("run", "time", "vertiport")
        assert set(data.waiting_passengers.sel(time=0).sum("vertiport").values) == {16}
    with (twin.export(result["log"]).folder / "bands.csv").open(encoding="utf-8-sig") as file:
        row = next(row for row in csv.DictReader(file) if row["metric"] == "lost_passengers")
    assert {name: float(row[name]) for name in band} == band
    assert {"waiting_passengers", "queue_length", "mean_charge", "trouble"} <= {
        *twin.figures(result["log"])
    }

    certain = twin_cli("forecast", "bay-area-now", *flags, "--set", "passengers.uncertainty=0")
    assert "The bands take the level of demand as known" in " ".join(certain.out.split())
    assert ([*Path().glob("*.h5")], certain.err) == ([Path(result["log"])], "")


def test_a_forecast_from_another_state_reuses_nothing_and_keeps_another_study():
    twin.compare(town(), ["uniform", "greedy"], runs=2, out="out.h5")
    with pytest.warns(twin.TwinWarning, match="It is kept as"):
        twin.forecast(at(30, town(patience=5), seed=1), out="out.h5", **QUICK | {"seed": 5})
    other = twin.forecast(at(30, town(patience=5), seed=2), out="out.h5", **QUICK | {"seed": 5})
    assert (other.reused, other.warnings) == (0, ())
    np.testing.assert_array_equal(read_study("out.h5").values, other.study.values)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--horizon", "0"], "the horizon is '0'"),
        (["--horizon", "soon"], "the horizon is 'soon'"),
        (["--horizon", "18:00"], "looks like a time of day"),
        (["--at", "noon"], "to begin at 'noon'"),
        (["--at", "15:00"], "would be on its next day"),
        (["--at=-5"], "-5"),
        (["--at", "1e12"], "control periods"),
        (["--runs", "0"], "runs"),
        (["bay-area-day"], "bay-area-day changes fleet.size"),
        (["symmetric"], "symmetric changes the vertiports"),
    ],
)
def test_bad_questions_are_refused(arguments, complaint):
    outcome = twin_cli("forecast", "bay-area-now", *arguments)
    assert (outcome.status, complaint in outcome.err) == (2, True), outcome.err


def test_the_rollout_example_passes_the_check_and_sends_ahead_where_that_pays():
    rollout = "twin.plugins.examples.rollout"
    checked = twin.check(f"{rollout},horizon=20,futures=1,engine=compiled")
    assert [finding for finding in checked.findings if "slow" not in finding.message] == []
    scenario = deserted(patience=5, scale=0, bookings=[{"from": "A", "to": "B", "at": 40}])
    scenario["control"] = {}
    assert [twin.run(scenario, each).served_share for each in ("shortest-path", rollout)] == [0, 1]
