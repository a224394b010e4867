"""What holds in every scenario, whatever its events."""

import json

import numpy as np
import pytest
from engines.random_scenarios import scenarios
from engines.watching import assert_same_run, watch
from hypothesis import given, settings
from hypothesis import strategies as st

import twin


def restless(network, state, rng):
    """A feedback controller that would carry any difference between engines into the routing."""
    crowd = (state.queued + state.in_service)[:, network.target] + state.in_flight
    return network.normalize(rng.random(crowd.shape) / (1 + crowd))


def heedless(scenario):
    """Knows nothing of closures."""
    return scenario.network.normalize(scenario.network.flight_time**-9.0)


controllers = st.sampled_from([restless, heedless, "uniform", "greedy", "shortest-path"])


@settings(max_examples=200)
@given(scenarios(), controllers)
def test_both_engines_make_the_same_moves(scenario, controller):
    assert_same_run(watch(scenario, controller), watch(scenario, controller, engine="compiled"))


@settings(max_examples=30)
@given(scenarios(), st.sampled_from(["mean-field", "mean-field-feedback"]))
def test_the_optimizing_controllers_outlast_any_events_on_both_engines(scenario, controller):
    assert_same_run(watch(scenario, controller), watch(scenario, controller, engine="compiled"))


@settings(max_examples=120)
@given(scenarios(), controllers)
def test_the_fleet_is_conserved_and_closures_are_obeyed(description, controller):
    scenario = twin.load(description)
    run = watch(scenario, controller)
    samples, legs = run.samples, run.legs
    places = (samples.queue_length, samples.in_service, samples.in_flight)
    assert (sum(counts.sum(axis=1) for counts in places) == scenario.fleet_size).all()
    assert (samples.pads == [scenario.network_at(t).pads for t in samples.time])[:-1].all()
    assert (samples.in_service >= samples.pads)[samples.queue_length > 0].all()

    here = scenario.network.source[legs["link"]]
    for leg, vertiport in zip(legs, here):
        if not np.isnan(leg["arrived"]):
            assert scenario.network_at(leg["departed"]).open[leg["link"]]
        if not np.isnan(moment := leg["served"]):
            busy = (here == vertiport) & (legs["served"] <= moment) & (moment < legs["departed"])
            assert busy.sum() <= scenario.network_at(moment).pads[vertiport]


@settings(max_examples=40)
@given(scenarios(), st.lists(st.floats(0, 9), max_size=9), st.sampled_from(["simpy", "compiled"]))
def test_taking_steps_does_not_change_a_run(scenario, steps, engine):
    simulation = twin.Simulation(scenario, restless, engine=engine)
    for step in steps:
        simulation.advance(step)
    whole = twin.run(scenario, restless, engine=engine)
    assert simulation.finish().metrics == pytest.approx(whole.metrics, abs=1e-9, nan_ok=True)


def test_a_vehicle_draws_the_same_times_under_every_controller(cases):
    def draws(controller):
        scenario = twin.load(cases / "three.toml", {"run.duration": 600, "run.warmup": 0})
        legs = watch(scenario, controller).legs
        legs = legs[legs["vehicle"] == 7][:12]
        flights = (legs["landed"] - legs["departed"]) / scenario.network.flight_time[legs["link"]]
        return flights, legs["link"]

    (flights, route), (other_flights, other_route) = draws("greedy"), draws(restless)
    assert len(flights) == 12
    assert (route != other_route).any()
    np.testing.assert_allclose(flights, other_flights)


def test_the_engines_agree_over_more_legs_and_samples_than_their_buffers_hold(cases):
    scenario = twin.load(cases / "metro-20.toml", {"run.duration": 4000})
    reference = watch(scenario)
    assert len(reference.legs) > 50_000
    assert_same_run(reference, watch(scenario, engine="compiled"))


@pytest.mark.parametrize("factor", [60, 1 / 60])
def test_a_run_does_not_depend_on_the_unit_of_time(cases, factor):
    usual = twin.load(cases / "metro-20.toml", {"run.duration": 200, "run.warmup": 0})
    scaled = json.loads(usual.resolved)
    for rows, key in (("vertiports", "service_time"), ("links", "flight_time")):
        for row in scaled["network"][rows]:
            row[key] *= factor
    scaled["run"]["duration"] *= factor
    ours, theirs = watch(usual).legs, watch(scaled).legs
    np.testing.assert_array_equal(ours["link"], theirs["link"])
    np.testing.assert_allclose(ours["landed"] * factor, theirs["landed"])
