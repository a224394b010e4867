"""The optimizer against general solvers, on small random networks."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optimizer.references import fixed_by_many_starts, fixed_figures, made_up, trips_as_one_program

import twin
from twin.optimizer import least_worst_load
from twin.optimizer.fixed import cycles

SEEDS = st.integers(0, 10_000)
ROOM = st.sampled_from([1.03, 1.1, 1.3, 2.0])


def tight_case(seed, size, room, epsilon, **kind):
    """A scenario, and uneven limits that are `room` times the least that anything fits in."""
    scenario = twin.load(made_up(seed, size, **kind))
    shape = np.random.default_rng(seed).uniform(0.7, 1.3, size)
    return scenario, shape * room * least_worst_load(
        scenario, scenario.network, shape, epsilon=epsilon
    )


@settings(max_examples=30)
@given(SEEDS, st.integers(2, 5), st.booleans(), ROOM, st.sampled_from([0, 1e-6, 0.02]))
def test_fixed_destinations_are_no_worse_than_many_starts(seed, size, symmetric, room, epsilon):
    scenario, limits = tight_case(seed, size, room, epsilon, symmetric=symmetric)
    plan = twin.optimize(scenario, limits=limits, epsilon=epsilon)
    objective, load = fixed_figures(scenario, plan.policy)
    assert plan.steady.objective == pytest.approx(objective, rel=1e-5)
    assert (load <= limits * (1 + 1e-5)).all()
    assert plan.policy.min() >= epsilon

    found = fixed_by_many_starts(scenario, limits, epsilon if epsilon > 1e-5 else 0, starts=4)
    assert np.isfinite(found)
    assert plan.lower_bound <= found + 1e-7
    assert objective <= found + 2e-4 * abs(found)
    assert plan.gap < 1e-3


@settings(max_examples=40)
@given(SEEDS, st.integers(2, 9), st.booleans(), ROOM, st.sampled_from([0, 0.02]))
def test_trips_match_one_linear_program(seed, size, symmetric, room, epsilon):
    scenario, limits = tight_case(seed, size, room, epsilon, trips=True, symmetric=symmetric)
    plan = twin.optimize(scenario, limits=limits, epsilon=epsilon)
    optimum = trips_as_one_program(scenario, limits, epsilon)
    assert (plan.steady.load <= limits).all()
    assert plan.steady.objective == pytest.approx(optimum, rel=1e-4)
    assert optimum * (1 - 1e-4) <= plan.lower_bound <= optimum * (1 + 1e-7)


@settings(max_examples=15)
@given(SEEDS, st.integers(3, 8), st.sampled_from([1.1, 1.5, 3.0]))
def test_the_fallback_has_the_least_worst_load_within_the_cap(seed, size, max_detour):
    scenario, ones = twin.load(made_up(seed, size, trips=True)), np.ones(size)
    plan = twin.optimize(scenario, limits=0.1, max_detour=max_detour)
    cap, worst = max_detour * trips_as_one_program(scenario, 1e6 * ones), plan.steady.load.max()
    assert not plan.feasible
    assert plan.steady.objective <= cap * (1 + 1e-4)
    assert trips_as_one_program(scenario, 0.999 * worst * ones) > cap


@pytest.mark.parametrize("seed", range(6))
def test_finding_cycles_one_by_one_agrees_with_listing_them(seed, monkeypatch):
    scenario, limits = tight_case(seed, 7, 1.15, 1e-6, symmetric=False)
    listed = twin.optimize(scenario, limits=limits)
    monkeypatch.setattr(cycles, "_MOST_CYCLES", 0)
    found = twin.optimize(scenario, limits=limits, effort=1.01)  # Not the cached plan.
    assert found.steady.objective == pytest.approx(listed.steady.objective, rel=2e-4)
    assert found.lower_bound <= listed.steady.objective * (1 + 1e-5)
    assert found.gap < 1e-3


@pytest.mark.parametrize("trips", [False, True])
def test_only_the_vertiport_that_is_short_is_named(trips):
    # Every leg of a star touches its hub, so no routing can spare it.
    leaves = ["A", "B", "C"]
    demand = [{"from": a, "to": b, "trips": 1} for a in leaves for b in leaves if a != b]
    star = {
        "network": {
            "vertiports": [{"name": "Hub", "pads": 2}, *({"name": name} for name in leaves)],
            "links": [{"from": "Hub", "to": name, "flight_time": 10} for name in leaves],
            "two_way": True,
            "pads": 4,
            "service_time": 5,
        },
        "fleet": {"size": 60, **({"demand": demand} if trips else {"destinations": {"A": 1}})},
    }
    plan = twin.optimize(twin.load(star))
    np.testing.assert_allclose(plan.shortfall, [60 * 5 / 30 - 2, 0, 0, 0], atol=1e-4)
