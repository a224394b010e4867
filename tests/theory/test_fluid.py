import numpy as np
import pytest
from commands import twin_cli
from scipy.optimize import brentq
from theory.networks import holding, random_policy, scattered

import twin


def test_the_surge_queues_when_the_closed_form_says(cases):
    # Until a queue forms, a vehicle goes round four stages, of which the third is a pad at C.
    rates = np.array([[-2, 2, 0, 0], [0, -1, 1, 0], [0, 0, -2, 2], [1, 0, 0, -1]]) / 10
    values, vectors = np.linalg.eig(rates)

    def at_c(time):
        return 60 * (vectors * np.exp(values * time) @ np.linalg.inv(vectors))[0, 2].real

    fluid = twin_cli("predict", cases / "surge.toml", "-c", "uniform", "--json").json["fluid"]
    assert fluid["first_queue_at"] == pytest.approx(brentq(lambda t: at_c(t) - 11, 0, 13), abs=1e-3)
    assert fluid["first_queue_at"] == pytest.approx(8.75, abs=0.01)
    assert (fluid["queue_free"], fluid["first_queue_vertiport"]) == (False, "C")


def test_with_pads_enough_the_surge_peaks_and_settles_without_a_queue(cases):
    overrides = {"network.vertiports.C.pads": 13, "run.sample_every": 0.25}
    fluid = twin.predict(cases / "surge.toml", "uniform", overrides=overrides).fluid
    assert fluid.queue_free
    assert not fluid.queued.any()
    at_c = fluid.vehicles[:, 2]
    assert (fluid.times[at_c.argmax()], at_c.max(), at_c[-1]) == pytest.approx(
        (13.75, 12.66, 10), abs=0.01
    )


def test_a_start_beyond_the_pads_queues_at_once(cases):
    overrides = {"network.vertiports.B.pads": 20}
    fluid = twin.predict(cases / "surge.toml", "uniform", overrides=overrides).fluid
    assert (fluid.first_queue_at, fluid.first_queue_vertiport) == (0, "B")
    assert fluid.queued[0] == pytest.approx([0, 10, 0])


@pytest.mark.parametrize("trips", [False, True])
def test_a_large_fleet_follows_the_fluid_through_events(trips):
    events = [
        {"at": 10, "until": 30, "vertiport": "V1", "pads": 80},
        {"at": 20, "until": 25, "vertiport": "V1", "pads": 0},
        {"at": 35, "until": 50, "link": ["V2", "V3"], "closed": True},
    ]
    scenario = scattered(5, 5, 8000, trips, pads=1000, events=events, run={"duration": 60})
    controller = holding(random_policy(scenario, 5))
    fluid, simulation = (
        twin.predict(scenario, controller).fluid,
        twin.Simulation(scenario, controller),
    )
    assert fluid.first_queue_at == pytest.approx(10, abs=0.01)
    for minute in range(3, 60, 6):
        state = simulation.advance(minute - simulation.time)
        queued, on_pads = state.queued.sum(axis=0), state.in_service.sum(axis=0)
        assert queued == pytest.approx(fluid.queued[minute], abs=110)
        assert queued + on_pads == pytest.approx(fluid.vehicles[minute], abs=110)


def test_a_reactive_controller_is_asked_every_period_and_sees_the_whole_fleet(cases):
    seen = {}

    @twin.hookimpl
    def twin_routing_policy(network, state):
        seen[state.time] = sum(
            a.sum(axis=1) for a in (state.queued, state.in_service, state.in_flight)
        )
        return network.normalize(1 / (1 + state.queued.sum(axis=0)[network.target]))

    twin.predict(cases / "surge.toml", twin_routing_policy)
    for minute in range(0, 120, 5):
        assert seen[minute].tolist() == [20, 20, 20]


def test_the_first_queue_keeps_its_digits_in_any_unit_of_time(cases):
    links = [{"from": end, "to": "C", "flight_time": "10 s"} for end in "AB"]
    quick = {"network.links": links, "network.vertiports.*.service_time": "5 s", "run.duration": 2}
    usual, scaled = (
        twin.predict(cases / "surge.toml", "uniform", overrides=overrides).fluid.first_queue_at
        for overrides in ({}, quick)
    )
    assert 60 * scaled == pytest.approx(usual, abs=0.002)


def test_a_failing_controller_is_treated_as_in_a_run(cases):
    def fails_late(network, state):
        assert state.time < 50
        return network.normalize(1)

    surge = cases / "surge.toml"
    with pytest.raises(twin.RunError, match="at minute 50:"):
        twin.predict(surge, fails_late)
    with pytest.warns(twin.TwinWarning, match="last policy was kept"):
        kept = twin.predict(surge, fails_late, overrides={"control.on_error": "keep"})
    assert kept.fluid.vehicles == pytest.approx(twin.predict(surge, "uniform").fluid.vehicles, 1e-3)


def test_the_summary_says_when_and_where(cases):
    out = twin_cli("predict", cases / "surge.toml", "-c", "uniform").out
    assert "first forms at C, at minute 8.75" in out
    assert "60 vehicles: exact" in out
