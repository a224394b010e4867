import math
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from theory.networks import holding, random_policy, scattered

import twin
from twin.theory import erlang_c
from twin.theory.chains import Chains

CASES = [
    "symmetric",
    "three",
    "fixed-6",
    "fixed-12",
    "fixed-20",
    "fixed-100",
    "metro-20",
    "metro-100",
]


def line(length, **fleet):
    names = "ABCDEFGH"[:length]
    links = [{"from": a, "to": b, "flight_time": 10} for a, b in pairwise(names)]
    network = {"vertiports": [{"name": name} for name in names], "links": links, "two_way": True}
    return twin.load({"network": network | {"pads": 50, "service_time": 5}, "fleet": fleet})


def two_shuttles(network, leak_right, leak_left):
    weights = np.ones(len(network.source))
    weights[[network.link("B", "C"), network.link("C", "B")]] = leak_right, leak_left
    return network.normalize(weights)


@pytest.mark.parametrize("case", CASES)
def test_uniform_matches_the_known_values(case, cases, expected):
    scenario = twin.load(cases / f"{case}.toml")
    steady = twin.steady_state(scenario, scenario.network.normalize(1))
    known = expected[case]["uniform"]
    assert steady.objective == pytest.approx(known["objective"], abs=1e-6)
    assert steady.load.max() == pytest.approx(known["max_load"], abs=1e-6)
    assert not steady.settles_slowly


def test_chains_agree_with_the_inverse_matrix():
    rng = np.random.default_rng(0)
    source, target = np.nonzero(rng.random((9, 9)) < 0.3)
    rates, ending, vector = rng.random((len(source), 2)), rng.random((9, 2)), rng.random((9, 2))
    chains = Chains(source, target, rates, ending)
    for k in range(2):
        q = np.zeros((9, 9))
        q[source, target] = rates[:, k]
        inverse = np.linalg.inv(np.diag(ending[:, k] + q.sum(axis=1)) - q)
        assert chains.time_spent(vector)[:, k] == pytest.approx(vector[:, k] @ inverse)
        assert chains.collected(vector)[:, k] == pytest.approx(inverse @ vector[:, k])


def test_cycles_joined_by_tiny_chances_share_the_fleet_by_their_ratio():
    scenario = line(4, size=60, destinations={"A": 1})
    steady = twin.steady_state(scenario, two_shuttles(scenario.network, 2e-40, 1e-40))
    assert steady.load == pytest.approx(np.array([1, 1, 2, 2]) * 20 / 6, rel=1e-12)
    assert steady.settles_slowly


def test_cycles_that_are_not_joined_keep_the_vehicles_that_start_in_them():
    scenario = line(4, size=60, destinations={"A": 1}, start={"A": 45, "D": 15})
    steady = twin.steady_state(scenario, two_shuttles(scenario.network, 0, 0))
    assert steady.load == pytest.approx([7.5, 7.5, 2.5, 2.5])
    assert not steady.settles_slowly


def test_a_class_that_never_arrives_is_abandoned():
    scenario = line(4, size=60, destinations={"A": 1, "D": 1}, start={"A": 60})
    steady = twin.steady_state(scenario, two_shuttles(scenario.network, 0, 0))
    assert steady.abandoned == (3,)
    assert steady.reach == pytest.approx([0.5, 0, 0, 0])


def test_trips_that_never_end_have_a_load_but_no_objective():
    scenario = line(4, size=30, demand=[{"from": "A", "to": "D", "trips": 1}], start={"A": 30})
    steady = twin.steady_state(scenario, two_shuttles(scenario.network, 0, 0))
    assert math.isnan(steady.objective)
    assert steady.load == pytest.approx([5, 5, 0, 0])


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 999), st.booleans(), st.sets(st.integers(0, 5), max_size=6))
def test_flows_balance_and_keep_the_fleet_whatever_is_closed(seed, trips, closed):
    events = [{"at": 0, "vertiport": f"V{i}", "pads": 0} for i in closed]
    scenario = scattered(seed, 6, 40, trips, events=events)
    network, steady = (
        scenario.network_at(0),
        twin.steady_state(scenario, random_policy(scenario, 0)),
    )
    flow = steady.flow.sum(axis=0)
    assert network.sum_in(flow) == pytest.approx(network.sum_out(flow))
    assert not flow[~network.open].any()
    accounted = steady.load.sum() + flow @ network.flight_time
    assert accounted <= 40 + 1e-9
    assert accounted == pytest.approx(40) or not network.has_exit[network.pads == 0].all()


@pytest.mark.parametrize("trips", [False, True])
def test_a_run_with_pads_to_spare_and_a_closure_measures_the_steady_state(trips):
    events, run = [{"at": 0, "vertiport": "V2", "pads": 0}], {"duration": 3000, "warmup": 200}
    scenario = scattered(1, 6, 300, trips, pads=300, events=events, run=run)
    policy = random_policy(scenario, 1)
    steady = twin.steady_state(scenario, policy)
    result = twin.run(scenario, holding(policy), engine="compiled")
    assert result.objective == pytest.approx(steady.objective, rel=0.03)
    assert [v["load"] for v in result.vertiports.values()] == pytest.approx(steady.load, rel=0.04)


def test_shortest_paths_agree_with_networkx_around_a_closure():
    scenario = scattered(3, 9, 10, True, events=[{"at": 0, "vertiport": "V4", "pads": 0}])
    network = scenario.network_at(0)
    lengths = nx.shortest_path_length(network.graph(), weight=lambda a, b, e: e["flight_time"] + 2)
    to_go = dict(lengths)
    for (goal, link), cost in np.ndenumerate(twin.shortest_path_costs(network, 2)):
        rest = to_go[network.names[network.target[link]]].get(network.names[goal], math.inf)
        first = network.flight_time[link] + 2 if network.open[link] else math.inf
        assert cost == pytest.approx(first + rest)


@pytest.mark.parametrize(("pads", "load"), [(1, 0.4), (3, 2.0), (20, 15.5), (400, 380.0)])
def test_erlang_c_matches_its_definition_in_exact_arithmetic(pads, load):
    a = Fraction(load)
    full = a**pads / math.factorial(pads) * pads / (pads - a)
    chance = full / (full + sum(a**n / math.factorial(n) for n in range(pads)))
    assert erlang_c(pads, load) == pytest.approx(float(chance), rel=1e-12)
    limits = twin.load_limits(scattered(0, 3, 5, True, pads=pads).network, float(chance))
    assert limits == pytest.approx([load] * 3)


@pytest.mark.parametrize("risk", [0, -0.1, 30, math.nan, "high", True])
def test_a_risk_must_be_a_chance(risk):
    with pytest.raises(twin.InputError, match="risk is"):
        twin.load_limits(line(2, size=2).network, risk)
