"""The optimizer on the cases whose answers were worked out elsewhere."""

import json

import numpy as np
import pytest

import twin

FIXED = ["symmetric", "three", "fixed-6", "fixed-12", "fixed-20", "fixed-100"]


def check_valid(plan, network, epsilon=1e-6):
    assert plan.feasible
    assert (plan.steady.load <= plan.limits).all()
    assert plan.policy.min() >= epsilon
    np.testing.assert_allclose(network.sum_out(plan.policy), 1, rtol=1e-12)


@pytest.mark.parametrize("name", FIXED)
def test_fixed_destinations_reach_the_best_known_with_a_proof(cases, expected, name):
    scenario, best = twin.load(cases / f"{name}.toml"), expected[name]["best_known"]
    plan = twin.optimize(scenario)
    check_valid(plan, scenario.network)
    assert plan.steady.objective <= best * (1 + 1e-4)
    assert plan.steady.objective >= expected[name].get("lower_bound", 0) - 1e-6
    assert plan.lower_bound <= best + 1e-6
    assert plan.gap <= (1e-2 if name == "fixed-100" else 1e-3)


@pytest.mark.parametrize("name", ["metro-20", "metro-100"])
@pytest.mark.parametrize(("risk", "key"), [(None, "optimum"), (0.3, "optimum_at_risk_0.3")])
def test_trips_reach_the_optimum_with_a_proof(cases, expected, name, risk, key):
    scenario = twin.load(cases / f"{name}.toml")
    plan = twin.optimize(scenario, risk=risk)
    check_valid(plan, scenario.network)
    assert plan.steady.objective == pytest.approx(expected[name][key], rel=1e-4)
    assert plan.lower_bound <= expected[name][key] + 1e-6
    assert plan.gap <= 1e-4


@pytest.mark.parametrize("name", FIXED)
def test_feasibility_flips_at_kappa_min(cases, expected, name):
    scenario = twin.load(cases / f"{name}.toml")
    least = expected[name]["kappa_min"] * scenario.fleet_size
    check_valid(twin.optimize(scenario, limits=1.002 * least, effort=0.01), scenario.network)
    short = twin.optimize(scenario, limits=0.998 * least)
    assert not short.feasible
    assert short.steady.load.max() == pytest.approx(least, rel=2e-4)
    assert np.isnan(short.lower_bound)


def test_a_load_that_can_only_equal_its_limit_fits(cases):
    scenario = twin.load(cases / "symmetric.toml")
    plan = twin.optimize(scenario, limits=scenario.fleet_size / 9)
    assert plan.feasible
    assert plan.steady.objective == pytest.approx(0.5, rel=1e-4)


@pytest.mark.parametrize("name", ["symmetric", "three", "fixed-12", "metro-20"])
@pytest.mark.parametrize("factor", [60, 1 / 60])
def test_the_unit_of_time_does_not_matter(cases, name, factor):
    scenario = twin.load(cases / f"{name}.toml")
    scaled = json.loads(scenario.resolved)
    for vertiport in scaled["network"]["vertiports"]:
        vertiport["service_time"] *= factor
    for link in scaled["network"]["links"]:
        link["flight_time"] *= factor
    scaled["control"]["hop_penalty"] *= factor
    plan, other = twin.optimize(scenario), twin.optimize(twin.load(scaled))
    np.testing.assert_allclose(other.policy, plan.policy, atol=1e-12)
    assert other.steady.objective == pytest.approx(factor * plan.steady.objective)
    np.testing.assert_allclose(other.prices, factor * plan.prices)


@pytest.mark.parametrize(("name", "risk"), [("three", None), ("fixed-6", None), ("metro-20", 0.3)])
def test_a_price_is_what_more_room_saves(cases, name, risk):
    scenario = twin.load(cases / f"{name}.toml")
    plan = twin.optimize(scenario, risk=risk)
    dearest = np.arange(len(plan.prices)) == plan.prices.argmax()
    roomier = twin.optimize(scenario, limits=plan.limits + 0.02 * dearest)
    saved = (plan.steady.objective - roomier.steady.objective) / 0.02
    assert plan.prices.max() == pytest.approx(saved, rel=0.05)
    assert not plan.prices[plan.steady.load < 0.999 * plan.limits].any()


@pytest.mark.parametrize("name", ["three", "fixed-12", "fixed-20", "metro-20"])
def test_the_links_that_a_plan_flies_have_no_regret(cases, name):
    plan = twin.optimize(twin.load(cases / f"{name}.toml"))
    flown = plan.steady.flow > 1e-3 * plan.steady.flow.max()
    assert plan.regret.min() == 0
    assert plan.regret[flown].max() < 0.05
    assert np.median(plan.regret[plan.policy < 2e-6]) > 0.5


def test_rows_far_from_a_cycle_lead_to_it(cases):
    scenario = twin.load(cases / "fixed-100.toml")
    network, plan = scenario.network, twin.optimize(scenario)
    for policy, flow in zip(plan.policy, plan.steady.flow):
        away = network.sum_out(flow) < 1e-3 * flow.sum()
        chain = np.zeros((len(away),) * 2)
        chain[network.source, network.target] = policy
        legs = np.linalg.solve(np.eye(away.sum()) - chain[away][:, away], np.ones(away.sum()))
        assert legs.max() < len(away)


def test_too_little_effort_is_reported_and_still_fits(cases, expected):
    scenario = twin.load(cases / "fixed-12.toml")
    plan = twin.optimize(scenario, effort=1e-4)
    check_valid(plan, scenario.network)
    assert plan.stopped_early
    assert plan.lower_bound < expected["fixed-12"]["best_known"] < plan.steady.objective
    assert not twin.optimize(scenario).stopped_early


def test_too_little_effort_with_trips_is_reported_and_still_fits(cases):
    scenario = twin.load(cases / "metro-20.toml")
    plan, best = (twin.optimize(scenario, limits=5, effort=effort) for effort in (1e-4, 1))
    check_valid(plan, scenario.network)
    assert plan.stopped_early
    assert not best.stopped_early
    assert plan.lower_bound <= best.steady.objective < plan.steady.objective


@pytest.mark.parametrize("name", ["three", "fixed-12", "metro-20"])
def test_hopeless_limits_still_give_the_least_worst_load(cases, name):
    scenario = twin.load(cases / f"{name}.toml")
    hopeless, short = (twin.optimize(scenario, limits=limit) for limit in (1e-300, 1))
    assert not hopeless.feasible
    assert hopeless.steady.load.max() == pytest.approx(short.steady.load.max(), rel=1e-3)
