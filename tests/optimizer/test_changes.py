"""Plans after the network has changed, and the controller that asks for them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optimizer.references import made_up
from twin.controllers.mean_field import MeanField

import twin
from twin.errors import warnings_to
from twin.model.policy import check_policy
from twin.optimizer import planning
from twin.optimizer.program import LinearProgram


def two_triangles(trips, events):
    """A, B, C and D, E, F, joined only by C and D."""
    pairs = ["AB", "BC", "AC", "CD", "DE", "EF", "DF"]
    demand = [{"from": a, "to": b, "trips": 1} for a in "ABCDEF" for b in "ABCDEF" if a != b]
    return twin.load(
        {
            "network": {
                "vertiports": [{"name": name} for name in "ABCDEF"],
                "links": [{"from": a, "to": b, "flight_time": 10} for a, b in pairs],
                "two_way": True,
                "pads": 5,
                "service_time": 5,
            },
            "fleet": {"size": 48, **({"demand": demand} if trips else {})},
            "control": {"hop_penalty": 5},
            "run": {"duration": 300},
            "events": events,
        }
    )


def warnings_of(scenario, controller="mean-field"):
    said = []
    with warnings_to(said.append):
        twin.run(scenario, controller)
    return said


@pytest.mark.parametrize("trips", [False, True])
def test_each_half_of_a_cut_network_is_planned(trips):
    scenario = two_triangles(
        trips, [{"at": 0, "link": ["C", "D"], "closed": True, "two_way": True}]
    )
    network, plan = scenario.network_at(0), twin.optimize(scenario)
    assert plan.feasible
    assert np.isnan(plan.lower_bound)
    assert not plan.policy[:, ~network.open].any()
    if trips:
        assert plan.policy[0, network.link("B", "A")] > 0.99
        assert plan.policy[5, network.link("E", "F")] > 0.99
    else:
        assert plan.steady.reach.min() > 0.1


@pytest.mark.parametrize("trips", [False, True])
def test_a_closed_vertiport_is_emptied_and_the_rest_still_has_a_proof(trips):
    scenario = two_triangles(trips, [{"at": 0, "vertiport": "A", "pads": 0}])
    plan = twin.optimize(scenario)
    assert plan.feasible
    assert plan.steady.load[0] == plan.limits[0] == 0
    assert plan.gap < 1e-3


@settings(max_examples=40)
@given(st.integers(0, 10_000), st.integers(2, 7), st.booleans(), st.data())
def test_any_closures_leave_a_valid_policy(seed, size, trips, data):
    document = made_up(seed, size, trips=trips, neighbours=2, pads=5)
    links = data.draw(st.lists(st.sampled_from(document["network"]["links"]), max_size=5))
    closed = data.draw(st.sets(st.integers(0, size - 1), max_size=2))
    document["events"] = [
        *({"at": 1, "link": [link["from"], link["to"]], "closed": True} for link in links),
        *({"at": 1, "vertiport": f"V{number}", "pads": 0} for number in closed),
    ]
    scenario = twin.load(document)
    network = scenario.network_at(1)
    plan = twin.optimize(scenario, network, start=twin.optimize(scenario))
    check_policy(plan.policy, network)
    assert (plan.policy[:, network.open] >= 1e-6).all()
    assert not plan.policy[:, ~network.open & network.has_exit[network.source]].any()
    assert (plan.regret >= 0).all()


@pytest.mark.parametrize(("name", "risk"), [("fixed-20", None), ("metro-20", 0.3)])
def test_starting_from_the_last_plan_finds_the_same_optimum_in_fewer_steps(
    cases, monkeypatch, name, risk
):
    storm = {"events": [{"at": 1, "flight_time_factor": 1.02}]}
    scenario = twin.load(cases / f"{name}.toml", storm)
    before, solve, steps = twin.optimize(scenario, risk=risk), LinearProgram.solve, []
    monkeypatch.setattr(LinearProgram, "solve", lambda self: steps.append(1) or solve(self))
    cold = twin.optimize(scenario, scenario.network_at(1), risk=risk)
    cold_steps = len(steps)
    warm = twin.optimize(scenario, scenario.network_at(1), risk=risk, start=before)
    assert warm.steady.objective == pytest.approx(cold.steady.objective, rel=1e-4)
    assert len(steps) - cold_steps < cold_steps


def test_a_plan_is_shared_by_seeds_and_does_not_depend_on_earlier_ones(cases):
    scenario = twin.load(cases / "fixed-12.toml")
    first = twin.optimize(scenario)
    assert twin.optimize(twin.load(scenario, {"run.seed": 7})) is first
    assert twin.optimize(twin.load(scenario, {"fleet.size": 400})) is not first
    planning._plan.cache_clear()
    again = twin.optimize(scenario)
    assert again is not first
    np.testing.assert_array_equal(again.policy, first.policy)


def test_the_controller_plans_only_when_the_network_changes():
    scenario = two_triangles(True, [{"at": 10, "until": 20, "link": ["A", "B"], "closed": True}])
    controller, before, during = MeanField(), scenario.network_at(0), scenario.network_at(10)
    first = controller.twin_routing_policy(scenario, before)
    assert controller.twin_routing_policy(scenario, before) is None
    assert controller.twin_routing_policy(scenario, during)[1, during.link("A", "B")] == 0
    assert controller.twin_routing_policy(scenario, scenario.network_at(20)) is first


def test_a_run_goes_on_and_warns_once_where_nothing_fits():
    outages = [{"at": at, "until": at + 50, "vertiport": "C", "pads": 1} for at in (50, 150)]
    (message,) = warnings_of(two_triangles(True, outages))
    assert "no policy keeps every load within its limit" in message
    assert "C by" in message


def test_a_run_warns_of_a_slow_plan_and_of_stopping_early(cases):
    scenario = twin.load(cases / "fixed-12.toml", {"run.duration": 20, "run.warmup": 0})
    slow, early = warnings_of(scenario, "mean-field,effort=0.0001")
    assert "settles slowly" in slow
    assert "stopped early" in early
    assert warnings_of(two_triangles(True, [])) == []


@pytest.mark.parametrize(
    "option",
    [
        {"risk": 7},
        {"epsilon": -1},
        {"epsilon": "a"},
        {"max_detour": 0.5},
        {"effort": 0},
        {"effort": True},
    ],
)
def test_bad_options_are_named(cases, option):
    ((name, value),) = option.items()
    with pytest.raises(twin.InputError, match=f"{name} is {value!r}"):
        MeanField(**option)
    with pytest.raises(twin.InputError, match=f"{name} is {value!r}"):
        twin.optimize(twin.load(cases / "three.toml"), **option)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"epsilon": 0.6}, "'A' has 2 links out"),
        ({"limits": [1, 2]}, "one for each of the 3 vertiports"),
        ({"limits": [1, np.nan, 2]}, "the limit at 'B' is nan"),
    ],
)
def test_options_that_do_not_suit_the_network_are_refused(cases, option, words):
    with pytest.raises(twin.InputError, match=words):
        twin.optimize(twin.load(cases / "three.toml"), **option)
