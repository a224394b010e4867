"""What holds with passengers, parking, slots, batteries and FATOs, whatever the events."""

import numpy as np
import pytest
from engines.random_operations import Erratic, controllers, engines, loaded, operations
from engines.watching import assert_same_run, watch
from hypothesis import given, settings
from hypothesis import strategies as st

import twin
from twin import Outcome, Stage


def at_each_sample(scenario, run, name):
    return np.array([getattr(scenario.network_at(time), name) for time in run.samples.time[:-1]])


def assert_never_filled_past(counts, limits):
    """An event may take a place from under a vehicle, but nobody takes one that is not there."""
    rose = np.diff(counts[:-1], axis=0) > 0
    limits = np.maximum(limits[1:], limits[:-1])
    assert (counts[1:-1] <= limits)[rose].all()


@settings(max_examples=120)
@given(operations(), controllers)
def test_both_engines_make_the_same_moves(description, controller):
    scenario = loaded(description)
    assert_same_run(watch(scenario, controller), watch(scenario, controller, engine="compiled"))


@settings(max_examples=50)
@given(operations(passengers=True), controllers)
def test_vehicles_and_passengers_are_conserved_and_fit(description, controller):
    description["run"] |= {"warmup": 0, "sample_every": 0.25}
    scenario = loaded(description)
    run = watch(scenario, controller, engine="compiled")
    samples, people = run.samples, run.passengers
    places = (samples.queue_length, samples.in_service, samples.parked, samples.in_flight)
    assert (sum(counts.sum(axis=1) for counts in places) == scenario.fleet_size).all()
    assert (samples.activity.sum(axis=1) == scenario.fleet_size).all()
    assert_never_filled_past(samples.in_service, at_each_sample(scenario, run, "pads"))
    assert_never_filled_past(samples.parked, at_each_sample(scenario, run, "parking"))

    # Their outcomes when the run ended, before they were followed.
    end, size = scenario.duration, len(scenario.network.names)
    so_far = np.where(people["boarded"] < end, Outcome.ABOARD, Outcome.WAITING)
    outcome = np.where(people["ended"] < end, people["outcome"], so_far)
    for series, chosen in (
        (samples.requests, outcome >= 0),
        (samples.waiting_passengers, outcome == Outcome.WAITING),
        (samples.served_passengers, np.isin(outcome, [Outcome.ABOARD, Outcome.DELIVERED])),
        (samples.lost_passengers, outcome >= Outcome.GAVE_UP),
    ):
        assert series[-1].tolist() == np.bincount(people["origin"][chosen], None, size).tolist()
    assert (outcome == Outcome.ABOARD).sum() == run.result.unfinished_legs["passengers"].sum()
    assert (run.legs["passengers"] <= scenario.seats).all()
    if (outcome > Outcome.ABOARD).all():
        assert samples.objective[-1] == pytest.approx(run.result.objective, nan_ok=True)

    for passenger in people[people["boarded"] >= 0]:
        network = scenario.network_at(passenger["boarded"])
        assert not network.curfew
        assert network.pads[passenger["origin"]] and network.pads[passenger["destination"]]
        assert passenger["boarded"] - passenger["requested"] <= scenario.passengers.patience + 1e-8


@settings(max_examples=50)
@given(operations(), controllers, engines)
def test_nobody_waits_for_what_is_free(description, controller, engine):
    """Or for a pad that an idle vehicle keeps while there is room, so nothing locks up."""
    description.pop("battery", None)
    description["events"] = [event for event in description["events"] if "charger" not in event]
    simulation = twin.Simulation(loaded(description), controller, engine=engine)
    while simulation.time < 55:
        state, network = simulation.advance(1.237), simulation.network
        rows, size = state.vehicles, len(network.names)
        stage, queued, on_pads = (
            rows["stage"],
            state.queued.sum(axis=0),
            state.in_service.sum(axis=0),
        )
        origin = np.where(
            stage == Stage.TAKING_OFF,
            network.source[rows["place"] % len(network.source)],
            rows["vertiport"],
        )

        def count(chosen, origin=origin, size=size):
            return np.bincount(origin[chosen], minlength=size)

        fato_free = count(np.isin(stage, [Stage.LANDING, Stage.TAKING_OFF])) < network.fatos
        assert not (fato_free & (queued > 0) & (on_pads < network.pads)).any()
        assert not (fato_free & (count(stage == Stage.AWAITING_FATO) > 0)).any()
        keeping = np.isin(stage, [Stage.IDLE, Stage.HELD, Stage.GROUNDED]) & ~rows["parked"]
        assert not ((count(keeping) > 0) & (state.parked < network.parking)).any()

        room = (network.pads > 0) & (
            network.pads + network.parking > on_pads + state.parked + state.inbound
        )
        in_reach = ((np.isfinite(network.minutes) & room) & ~np.eye(size, dtype=bool)).any(axis=1)
        leaving = count((stage == Stage.AWAITING_FATO) & ~rows["parked"])
        blocked = (queued > 0) & (network.pads > 0) & (queued + on_pads - leaving > network.pads)
        assert not (blocked & in_reach & (count(keeping & (stage == Stage.IDLE)) > 0)).any()


@settings(max_examples=50)
@given(operations(battery=True), controllers)
def test_energy_balances_and_the_reserve_is_kept(description, controller):
    description["run"]["warmup"] = 0
    scenario = loaded(description)
    run, battery = watch(scenario, controller, engine="compiled"), scenario.battery
    charged = sum(figures["energy_charged"] for figures in run.result.vertiports.values())
    end = run.simulation.state.vehicles["charge"].sum() * battery.capacity
    start = scenario.fleet_size * battery.start * battery.capacity
    assert start + charged - run.result.energy_used == pytest.approx(end, abs=1e-6)
    assert run.samples.mean_charge.max() <= 1 + 1e-12
    assert run.result.lowest_charge <= run.samples.lowest_charge.min() + 1e-12

    for leg in run.legs[run.legs["served"] >= 0]:
        here, link = scenario.network.source[leg["link"]], leg["link"]
        begun = leg["departed"] - description["network"].get("take_off_time", 0)
        network = scenario.network_at(begun + 1e-9)
        if network.charger[here]:
            flown = battery.per_leg + battery.flight_power * (leg["landed"] - leg["departed"]) / 60
            usual = battery.per_leg + battery.flight_power * network.flight_time[link] / 60
            at_take_off = leg["charge"] * battery.capacity + flown
            assert at_take_off >= 1.3 * usual + 0.2 * battery.capacity - 1e-5


@settings(max_examples=20)
@given(operations(), st.lists(st.floats(0, 9), max_size=9), engines)
def test_taking_steps_does_not_change_a_run(description, steps, engine):
    scenario = loaded(description)
    simulation = twin.Simulation(scenario, Erratic, engine=engine)
    for step in steps:
        simulation.advance(step)
        simulation.totals()
    whole = twin.run(scenario, Erratic, engine=engine)
    assert simulation.finish().metrics == pytest.approx(whole.metrics, abs=1e-9, nan_ok=True)
