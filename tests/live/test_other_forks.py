"""Forks with other luck, another controller, other keys or a window; uncertainty; `send`."""

import math

import numpy as np
import pytest
from engines.random_operations import Erratic, controllers, engines, loaded, operations
from engines.test_forks import figures
from engines.watching import Watcher, timetable, watch
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.samples import refusal, write
from scipy import stats

import twin

ENGINES = pytest.mark.parametrize("engine", ["simpy", "compiled", "forks"])
moments = st.one_of(st.integers(0, 50), st.floats(0, 50))


def at(time, scenario, controller="shortest-path", **options):
    simulation = twin.Simulation(scenario, controller, **options)
    simulation.advance(time)
    return simulation


def alike(result):
    return pytest.approx(figures(result), rel=1e-9, abs=1e-8, nan_ok=True)


def town(duration=120, events=(), **passengers):
    demand = [{"from": a, "to": b, "trips": 60, "at": 0, "until": 120} for a, b in ("AB", "CA")]
    links = {("A", "B"): 10, ("B", "C"): 10, ("A", "C"): 15}
    passengers = ({} if "bookings" in passengers else {"demand": demand}) | passengers
    pads, start = dict.fromkeys("ABC", 4), {"A": 3, "C": 1}
    return timetable(pads, links, start, duration, events, passengers=passengers)


@settings(max_examples=50)
@given(operations(), controllers, moments, engines)
def test_a_seed_keeps_the_present_and_gives_one_future(description, controller, time, engine):
    now = at(time, loaded(description), controller, engine=engine)
    one, other = now.fork(seed=5, engine="simpy"), now.fork(seed=5, engine="compiled")
    for name in now.state.vehicles.dtype.names[1:]:
        np.testing.assert_allclose(one.state.vehicles[name], now.state.vehicles[name], atol=1e-9)
    assert figures(one.finish()) == alike(other.finish())
    assert figures(now.finish()) == alike(twin.run(now.scenario, controller, engine=engine))


@settings(max_examples=40)
@given(operations(), controllers, moments, st.floats(0, 4), engines)
def test_a_window_is_that_of_a_whole_run(description, controller, time, later, engine):
    now = at(time, loaded(description), controller, engine=engine)
    window = now.time + later, 56
    whole = twin.run(now.scenario, controller, engine=engine, window=window)
    assert figures(now.fork(window=window).finish()) == alike(whole)


@settings(max_examples=40)
@given(operations(), controllers, st.integers(1, 50), engines)
def test_an_override_does_what_an_event_does(description, controller, time, engine):
    description["events"], name = [], description["network"]["vertiports"][0]["name"]
    scenario, event = loaded(description), {"at": time, "vertiport": name, "service_time": 6.25}
    whole = twin.run(scenario, controller, overrides={"events": [event]}, engine=engine)
    now = at(time, scenario, controller, engine=engine)
    for overrides in ({f"network.vertiports.{name}.service_time": 6.25}, {"events": [event]}):
        assert figures(now.fork(overrides=overrides).finish()) == alike(whole)


@settings(max_examples=40)
@given(
    operations(passengers=True, battery=True),
    moments,
    st.sampled_from(
        [
            {"fleet.seats": 5},
            {"passengers.patience": 0.5, "passengers.pooling": 0},
            {"battery.capacity": 150, "battery.taper": 0.5, "battery.flight_power": 30},
            {"control.slots": 0.5, "control.period": 3},
            {"run.duration": 90, "control.delay": 1},
        ]
    ),
    st.sampled_from([None, Erratic, "greedy"]),
)
def test_the_engines_agree_after_any_change(description, time, overrides, controller):
    now = at(time, loaded(description), engine="compiled")
    one, other = (
        now.fork(overrides=overrides, controller=controller, engine=engine)
        for engine in ("simpy", "compiled")
    )
    np.testing.assert_allclose(one.state.vehicles["charge"], now.state.vehicles["charge"])
    assert one.totals().energy_used == pytest.approx(now.totals().energy_used)
    assert figures(one.finish()) == alike(other.finish())


def test_a_longer_fork_is_the_longer_run():
    day = twin.load("bay-area-day", {"run.duration": 200})
    longer = twin.run(day, "shortest-path", overrides={"run.duration": 260})
    assert figures(at(100, day).fork(overrides={"run.duration": 260}).finish()) == alike(longer)


def test_a_fork_of_the_papers_model_can_gain_layers():
    now, slots = at(60, "bay-area"), {"control.slots": 0.5, "network.parking": 20}
    slots |= {"run.duration": 240, "run.warmup": 120}
    one, other = (now.fork(overrides=slots, engine=e).finish() for e in ("simpy", "compiled"))
    assert figures(one) == alike(other)
    assert one.mean_held > 1 > one.mean_queue


@pytest.mark.parametrize("kind", ["lognormal", "exponential"])
def test_the_rest_of_a_flight_is_drawn_given_the_time_that_it_has_taken(kind):
    """The flights began before a storm, and so keep their mean of 10 minutes."""
    storm = [{"at": 5, "flight_time_factor": 3}]
    scenario = timetable({"A": 2000, "B": 2000}, {("A", "B"): 10}, {"A": 2000}, 200, storm)
    scenario["network"] |= {"flight_distribution": kind}
    sigma = math.sqrt(math.log(1 + 0.2**2))
    law = stats.lognorm(sigma, scale=10 / math.exp(sigma**2 / 2))
    law = law if kind == "lognormal" else stats.expon(scale=10)
    now = at(12, scenario, "uniform", plugins=[seen := Watcher()], engine="compiled")
    now.fork(seed=0).fork(seed=1).finish()
    legs = np.concatenate(seen.legs)
    flown = legs["landed"][(legs["departed"] == 2) & (legs["landed"] >= 12)] - 2
    assert len(flown) > 600
    assert stats.kstest(law.sf(flown) / law.sf(10), "uniform").pvalue > 0.01


def test_those_who_have_asked_stay_and_later_requests_are_drawn_anew():
    def requests_of(now, **options):
        seen.passengers.clear()
        now.fork(**options).finish()
        return {*np.concatenate(seen.passengers)["requested"].tolist()}

    now = at(60, town(), plugins=[seen := Watcher()])
    real, other = requests_of(now), requests_of(now, seed=now.scenario.seed)
    assert real & other == {time for time in real if time < 60} != set()
    assert requests_of(now, seed=0, controller="uniform") == other
    assert requests_of(now, seed=0, overrides={"passengers.scale": 1.5}) > other


def test_another_controller_takes_over_at_once_and_is_told_of_its_start():
    class Late:
        @twin.hookimpl
        def twin_run_start(self, run):
            calls.append(("start", run.began))

        @twin.hookimpl
        def twin_routing_policy(self, network, time):
            calls.append(("asked", time))
            return network.normalize(1)

    calls, now = [], at(7, town())
    now.fork(controller=Late).advance(4)
    assert calls == [("start", 7), ("asked", 7), ("asked", 10)]
    by_key = now.fork(overrides={"control.controller": "greedy"}).finish()
    assert by_key.run.controller == "greedy"
    assert figures(by_key) == alike(now.fork(controller="greedy").finish())


def test_other_options_build_the_controller_anew():
    now = at(10, "heterogeneous", "mean-field")
    fork = now.fork(overrides={"controllers.mean-field.epsilon": 0.2})
    fork.advance(1)
    assert fork.policy.min() >= 0.2 - 1e-9 > now.policy.min()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"overrides": {"fleet.size": 9}}, "changes fleet.size"),
        ({"overrides": {"fleet.start": {"B": 4}}}, "changes fleet.start"),
        ({"overrides": {"network.links.A.C": None}}, "changes which links there are"),
        ({"overrides": {"passengers": None}}, "changes the kind of demand"),
        ({"overrides": {"run.duration": 20}}, "the run is at minute 30"),
        ({"overrides": {"run.warmup": 10}}, "cannot measure the past anew"),
        ({"window": (20, 60)}, "begins in the past"),
        ({"seed": -1}, "the seed is -1"),
    ],
)
def test_what_cannot_change_is_refused_and_the_parent_goes_on(options, complaint):
    now = at(30, town())
    with pytest.raises(twin.InputError, match=complaint):
        now.fork(**options)
    assert figures(now.finish()) == alike(twin.run(town(), "shortest-path"))


def test_with_uncertainty_the_requests_are_negative_binomial():
    scenario = twin.load(town(uncertainty=0.3, patience=0))
    runs = (at(120, scenario, seed=seed, engine="compiled") for seed in range(300))
    counts = [run.journeys().passengers for run in runs]
    assert np.mean(counts) == pytest.approx(120, abs=7)
    assert np.var(counts) == pytest.approx(120 + (0.3 * 120) ** 2, rel=0.25)
    assert at(0, scenario).shown[0].forecast([0, 120]).sum() == pytest.approx(120)


def test_a_fork_draws_the_level_given_the_day_so_far():
    known = [{"from": "B", "to": "C", "at": 5, "count": 500}]
    scenario = twin.load(town(uncertainty=0.5, patience=0), {"passengers.bookings": known})
    now = at(20, scenario, engine="compiled", seed=1).fork(overrides={"passengers.scale": 3})
    now.advance(10)
    so_far = now.journeys().passengers
    shape, rate, ahead = 4 + so_far - 500, 4 + 20 + 3 * 10, 3 * 90
    forks = [now.fork(seed=seed) for seed in range(300)]
    counts = [fork.advance(90) and fork.journeys().passengers - so_far for fork in forks]
    law = stats.nbinom(shape, rate / (rate + ahead))
    assert abs(law.mean() - ahead) > 3 * law.std() / 10  # So the day so far does tell.
    assert np.mean(counts) == pytest.approx(law.mean(), abs=3 * law.std() / math.sqrt(300))
    assert np.std(counts) == pytest.approx(law.std(), rel=0.15)


def send(time, source, target, vehicles, **more):
    return {"at": time, "send": {"from": source, "to": target, "vehicles": vehicles}} | more


def flights(run):
    network, legs = (
        run.result.run.scenario.network,
        np.sort(run.legs, order=["departed", "vehicle"]),
    )
    names = np.array(network.names)
    ways = np.char.add(names[network.source], names[network.target])[legs["link"]]
    return list(zip(legs["departed"].tolist(), ways.tolist(), legs["passengers"].tolist()))


@ENGINES
def test_a_send_comes_after_due_lines_and_before_the_controllers_orders(engine):
    class Ordering:
        @twin.hookimpl
        def twin_rebalance(self, time):
            return [[0, 3 * (time == 10), 0], [0, 0, 0], [0, 0, 0]]

    scenario = town(30, [send(10, "A", "C", 1)], bookings=[{"from": "A", "to": "B", "at": 10}])
    assert flights(watch(scenario, Ordering, engine=engine)) == [
        (10, "AB", 1),
        (10, "AC", 0),
        (10, "AB", 0),
    ]


@ENGINES
@pytest.mark.parametrize(("until", "third"), [({}, [(26, "CB", 0)]), ({"until": 20}, [])])
def test_a_send_stands_until_it_is_filled_or_ends(engine, until, third):
    events = [send(7, "C", "B", 2, **until)]
    scenario = town(60, events, bookings=[{"from": "A", "to": "C", "at": 9}])
    run = watch(scenario, "shortest-path", engine=engine)
    assert flights(run) == [(7, "CB", 0), (9, "AC", 1), *third]
    assert run.result.decisions == 12
    assert any("1 of the vehicles that events" in text for text in run.result.warnings) != bool(
        third
    )


@ENGINES
def test_of_two_sends_for_one_way_the_earlier_is_filled_first(engine):
    events = [send(1, "C", "B", 1, until=20), send(1.5, "C", "B", 1), send(10, "A", "C", 2)]
    scenario = town(60, events, bookings=[{"from": "A", "to": "B", "at": 59}])
    sent = flights(watch(scenario, "shortest-path", engine=engine))
    assert sent == [(1, "CB", 0), (10, "AC", 0), (10, "AC", 0), (27, "CB", 0)]


def test_a_send_is_hidden_from_controllers_and_is_not_given_twice():
    scenario = town(60, [send(5, "A", "B", 1)], bookings=[{"from": "C", "to": "B", "at": 59}])
    now = at(6, scenario)
    assert now.shown[0].events == ()
    assert twin.run(scenario, "shortest-path", start=now.state).legs == now.finish().legs == 1


def test_sends_may_be_rows_of_a_file_and_bad_ones_are_refused():
    table = write("orders.csv", "at,from,to,send\n0:05,A,B,2\n")
    assert twin.load(town(), {"events": table}).events[0].send == (0, 1, 2)
    for event, complaint in (
        (send(5, "A", "A", 1), "from 'A' to itself"),
        (send(5, "A", "D", 1), "there is no vertiport 'D'"),
        (send(5, "A", "B", -1), "-1 is not allowed"),
        (send(5, "A", "B", 1, closed=True), "closed cannot stand beside send"),
    ):
        assert complaint in refusal({"events": [event]}, town())
