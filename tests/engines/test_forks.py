"""A fork goes on exactly as its parent does, and leaves it as it was."""

import numpy as np
import pytest
from engines.random_operations import Erratic, controllers, engines, loaded, operations
from engines.random_scenarios import DURATION, scenarios
from hypothesis import given, settings
from hypothesis import strategies as st

import twin
from twin.engines import engine_class
from twin.engines.traffic import Traffic

# Whole minutes fall on control ticks, events and the ends of fixed times.
moments = st.one_of(st.integers(0, DURATION), st.floats(0, DURATION), st.sampled_from([0, 5, 10]))


class Observed:
    """Turns all that an observer is told into metrics."""

    def __init__(self):
        self.sums = {"sampled": 0.0, "landed": 0.0, "ended": 0.0, "changed": 0.0}

    @twin.hookimpl
    def twin_samples(self, samples):
        counts = np.column_stack([samples.queue_length, samples.violations, samples.in_flight])
        for time, row in zip(samples.time, counts):
            self.sums["sampled"] += (1 + time) * (1 + row @ np.arange(len(row)))

    @twin.hookimpl
    def twin_legs(self, legs):
        for leg in legs:
            self.sums["landed"] += (1 + leg["vehicle"]) * (leg["landed"] + leg["link"])

    @twin.hookimpl
    def twin_passengers(self, passengers):
        for one in passengers:
            self.sums["ended"] += round(1000 * one["requested"]) * (2 + int(one["vehicle"]))

    @twin.hookimpl
    def twin_policy_changed(self, time):
        self.sums["changed"] += 1 + time

    @twin.hookimpl
    def twin_metrics(self):
        return self.sums


def figures(result):
    by_vertiport = {(v, name): x for v, row in result.vertiports.items() for name, x in row.items()}
    return result.metrics | by_vertiport | {"decisions": result.decisions}


def assert_forks_are_exact(scenario, controller, times, engine, other):
    def start():
        return twin.Simulation(scenario, controller, engine=engine, plugins=[Observed])

    parent, forks = start(), []
    for time in sorted(times):
        parent.advance(max(time - parent.time, 0))
        forks.append(parent.fork(engine=other))
    forks.append(forks[-1].fork())
    ends = [figures(fork.finish()) for fork in forks]
    never_forked = figures(start().finish())
    np.testing.assert_equal(figures(parent.finish()), never_forked)
    for end in ends:
        if other == engine:
            np.testing.assert_equal(end, never_forked)
        else:  # NumPy and Numba round a logarithm differently.
            assert end == pytest.approx(never_forked, rel=1e-11, abs=1e-9, nan_ok=True)


@settings(max_examples=100)
@given(operations(), controllers, st.lists(moments, min_size=1, max_size=4), engines, engines)
def test_a_fork_is_exact_with_any_layers(description, controller, times, engine, other):
    assert_forks_are_exact(loaded(description), controller, times, engine, other)


@settings(max_examples=25)
@given(scenarios(), st.lists(moments, min_size=1, max_size=3), engines, engines)
def test_a_fork_is_exact_in_the_papers_model(description, times, engine, other):
    assert_forks_are_exact(twin.load(description), "uniform", times, engine, other)


@settings(max_examples=40)
@given(operations(), moments, engines, engines)
def test_an_engine_gives_back_the_traffic_that_it_was_built_from(description, time, one, other):
    simulation = twin.Simulation(loaded(description), Erratic, engine=one)
    simulation.advance(time)
    engine = simulation._loop.engine
    saved = engine.traffic()
    again = engine_class(other)(engine.scenario, engine.layers, saved, engine.buffer, False)
    np.testing.assert_equal(plain(again.traffic()), plain(saved))


def plain(traffic: Traffic):
    parts = {
        (p, name): rows[name] for p, rows in traffic.parts.items() for name in rows.dtype.names
    }
    here = traffic.parts["vehicles"]["here"]
    return vars(traffic) | {
        "parts": parts,
        "passengers": traffic.passengers.tolist(),
        "listed": sorted(traffic.listed.tolist(), key=lambda row: (row[0], here[row[1]])),
        "timers": sorted(traffic.timers.tolist(), key=lambda row: row[1]),
        "conditions": traffic.conditions.network,
    }


def test_a_vehicle_can_remember_nothing_that_a_fork_would_forget():
    vehicle = twin.Simulation("bay-area-day", "uniform")._loop.engine.fleet[0]
    for part in (vehicle, vehicle.trip, vehicle.battery):
        with pytest.raises(AttributeError):
            part.on_duty = True


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_fork_on_a_later_day_draws_the_same_passengers(engine):
    scenario = twin.load("hub-closed", {"run.duration": "50 h", "passengers.scale": 0.1})
    assert_forks_are_exact(scenario, "shortest-path", [1080, 1500.5], engine, engine)


@pytest.mark.parametrize("controller", ["mean-field", "mean-field-feedback"])
@pytest.mark.parametrize(("name", "minutes"), [("bay-area-day", 100), ("outage", 200)])
def test_the_optimizing_controllers_are_copied(controller, name, minutes):
    parent = twin.Simulation(name, controller, overrides={"run.duration": minutes})
    parent.advance(0.62 * minutes)
    copied, own = parent.fork().finish(), parent.finish()
    assert copied.warnings == own.warnings
    np.testing.assert_equal(figures(copied), figures(own))
