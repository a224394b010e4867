"""What holds under the limits of a real operation, with every other layer beside them."""

import numpy as np
import pytest
from engines.random_operations import controllers, engines, limited_operations, loaded, operations
from engines.test_forks import assert_forks_are_exact, moments
from engines.watching import assert_same_run, watch
from hypothesis import given, settings
from hypothesis import strategies as st

import twin
from twin import Stage
from twin.engines.tables import conditions
from twin.model.stages import IN_AIR


@settings(max_examples=70)
@given(limited_operations(), controllers)
def test_both_engines_make_the_same_moves(description, controller):
    scenario = loaded(description)
    assert_same_run(watch(scenario, controller), watch(scenario, controller, engine="compiled"))


@settings(max_examples=25)
@given(
    limited_operations(), controllers, st.lists(moments, min_size=1, max_size=3), engines, engines
)
def test_a_fork_is_exact(description, controller, times, engine, other):
    assert_forks_are_exact(loaded(description), controller, times, engine, other)


@settings(max_examples=40)
@given(limited_operations(), controllers)
def test_power_stays_within_the_grid_and_energy_balances(description, controller):
    description["run"] |= {"warmup": 0, "sample_every": 0.25}
    scenario = loaded(description)
    run, battery = watch(scenario, controller, engine="compiled"), scenario.battery
    networks = [scenario.network_at(time) for time in run.samples.time[:-1]]
    most = np.array([np.minimum(n.grid, n.chargers.clip(max=1e9) * n.charger) for n in networks])
    assert (run.samples.charging_power[:-1] <= most + 1e-9).all()
    peaks = [site["peak_power"] for site in run.result.vertiports.values()]
    assert (peaks <= most.max(axis=0) + 1e-9).all()

    charged = sum(figures["energy_charged"] for figures in run.result.vertiports.values())
    end = run.simulation.state.vehicles["charge"].sum() * battery.capacity
    start = scenario.fleet_size * battery.start * battery.capacity
    assert start + charged - run.result.energy_used == pytest.approx(end, abs=1e-6)
    assert not run.result.charger_use > 1 + 1e-9


@settings(max_examples=40)
@given(limited_operations(), controllers, engines)
def test_chargers_are_neither_exceeded_nor_left_free(description, controller, engine):
    """Seen from outside: a vehicle has a charger if its charge rises in the next moment."""
    scenario = loaded(description)
    simulation, capacity = twin.Simulation(scenario, controller, engine=engine), 100
    while simulation.time < 55:
        before, after = simulation.advance(1.2371).vehicles, simulation.advance(1e-7).vehicles
        network, here = simulation.network, before["vertiport"]
        standing = ~IN_AIR[before["stage"]] & (before["stage"] != Stage.LANDING)
        charging = standing & (after["charge"] > before["charge"])
        to_be_ready = conditions(scenario, network, simulation.time, True).charges.to_be_ready[here]
        not_ready = standing & (before["charge"] * capacity < to_be_ready - 1e-5)
        serviced = standing & (before["stage"] != Stage.IN_SERVICE)

        def count(chosen, here=here):
            return np.bincount(here[chosen], minlength=len(scenario.network.names))

        assert (count(charging) <= network.usable_chargers).all()
        has_one_free = count(charging) < network.usable_chargers
        assert not (
            has_one_free & (count(standing & ~charging & (before["charge"] < 0.999)) > 0)
        ).any()
        tops_up = charging & ~not_ready & (before["stage"] != Stage.CHARGING)
        assert not ((count(tops_up) > 0) & (count(not_ready & ~charging) > 0)).any()
        waits_on_pad = serviced & not_ready & ~charging & ~before["parked"]
        assert not ((count(waits_on_pad) > 0) & (count(before["parked"]) < network.parking)).any()


@settings(max_examples=25)
@given(limited_operations(passengers=True), controllers, engines)
def test_a_shift_keeps_as_many_on_duty_as_it_may(description, controller, engine):
    """And more only while none is idle. Those off duty carry nobody."""
    simulation = twin.Simulation(loaded(description), controller, engine=engine)
    while simulation.time < 55:
        state, most = simulation.advance(1.2371), simulation.network.max_on_duty
        off_duty, fleet = state.vehicles["off_duty"], len(state.vehicles)
        too_many = fleet - off_duty.sum() - min(most, fleet)
        assert too_many == 0 or (too_many > 0 and not state.idle.any())
        assert not state.vehicles["passengers"][off_duty].any()


@settings(max_examples=25)
@given(limited_operations(passengers=True), engines)
def test_nothing_locks_up(description, engine):
    """Once the events are over, and given room and power everywhere, everyone is delivered."""
    description["network"]["vertiports"] = [
        row | {"parking": 20, "charger": 300, "grid": row.get("grid", 150) and 150}
        for row in description["network"]["vertiports"]
    ]
    description["events"] = [
        event | {"until": event.get("until", event["at"] + 9)}
        for event in description["events"]
        if "demand_factor" not in event
    ]
    description["control"].pop("slots", None)
    description["network"].pop("wind", None)
    pairs = description["passengers"].get("demand") or description["passengers"]["requests"]
    asked = [{"from": row["from"], "to": row["to"], "at": 7 * n} for n, row in enumerate(pairs[:8])]
    description["passengers"] = {"requests": asked}
    description["run"] |= {"duration": 3000, "warmup": 0, "sample_every": 500}
    result = twin.run(loaded(description), "shortest-path", engine=engine)
    assert (result.stranded_passengers, result.stranded_vehicles) == (0, 0)
    assert result.served_passengers + result.lost_passengers == len(asked)


@settings(max_examples=25)
@given(operations(battery=True), controllers, engines)
def test_limits_that_never_bind_change_no_run(description, controller, engine):
    scenario = loaded(description)
    fleet = scenario.fleet_size
    ample = twin.load(scenario, {"network.chargers": fleet, "network.grid": 300 * fleet})
    assert_same_run(watch(scenario, controller, engine=engine), watch(ample, controller), True)


@settings(max_examples=25)
@given(operations(), controllers, engines)
def test_a_shift_that_never_binds_and_costs_change_no_run(description, controller, engine):
    scenario = loaded(description)
    prices = {"costs": dict.fromkeys(("vehicle_day", "duty_hour", "flight_hour", "landing"), 7)}
    prices |= {"passengers.fare": 50} if scenario.passengers else {}
    plain, priced = watch(scenario, controller, engine=engine), twin.load(scenario, prices)
    assert_same_run(plain, watch(priced, controller), True)
    shift = {"at": 0, "vehicles": scenario.fleet_size}
    staffed = twin.run(twin.load(scenario, {"events": [*description["events"], shift]}), controller)
    metrics = {name: staffed.metrics[name] for name in plain.result.metrics}
    assert metrics == pytest.approx(plain.result.metrics, abs=1e-9, nan_ok=True)
