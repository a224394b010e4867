import itertools
import math

import numpy as np
import pytest
from commands import twin_cli
from hypothesis import given, settings
from hypothesis import strategies as st
from theory.networks import holding, random_policy, scattered

import twin
from twin.theory.convolution import convolve
from twin.theory.engset import approximate
from twin.theory.stations import Stations


def random_stations(seed, population, size, most_pads=3):
    rng, population = np.random.default_rng(seed), np.array(population)
    shares = rng.dirichlet(np.ones(size + 1), len(population)) * population[:, None]
    return Stations(rng.integers(1, most_pads + 1, size), population, shares[:, 1:], shares[:, 0])


def queues_by_enumeration(stations):
    """Weigh every way of placing each vehicle."""
    shares = np.repeat(np.column_stack([stations.on_pads, stations.flying]), stations.population, 0)
    total, queues = 0, 0
    for places in itertools.product(range(shares.shape[1]), repeat=len(shares)):
        present = np.bincount(places, minlength=shares.shape[1])[:-1]
        weight = math.prod(row[place] for row, place in zip(shares, places))
        for n, pads in zip(present, stations.pads):
            weight *= math.prod(k / min(k, pads) for k in range(1, n + 1))
        total, queues = total + weight, queues + weight * np.maximum(present - stations.pads, 0)
    return queues / total


@pytest.mark.parametrize("case", ["three", "metro-20"])
@pytest.mark.parametrize("controller", ["uniform", "shortest-path"])
def test_predict_matches_the_known_values(case, controller, cases, expected):
    steady = twin_cli("predict", cases / f"{case}.toml", "-c", controller, "--json").json["steady"]
    assert steady["exact"]
    for key in ("mean_queue", "wait_probability", "legs_per_minute"):
        assert steady[key] == pytest.approx(expected[case][controller][key], abs=1e-6)


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 999), st.lists(st.integers(1, 2), min_size=1, max_size=3), st.integers(1, 3))
def test_convolution_agrees_with_enumeration(seed, population, size):
    stations = random_stations(seed, population, size, most_pads=2)
    queues = [crowd.queue for crowd in convolve(stations)]
    assert queues == pytest.approx(queues_by_enumeration(stations), abs=1e-10)


@pytest.mark.parametrize("fleet", [300, 20_000])
@pytest.mark.parametrize("most_pads", [2, 200, 8000])
def test_one_chain_keeps_littles_law_however_large_or_jammed(fleet, most_pads):
    stations = random_stations(0, [fleet], 6, most_pads)
    busy, queue, _ = np.array(convolve(stations)).T
    pace = busy / stations.on_pads[0]
    assert pace == pytest.approx(pace[0], rel=1e-8)
    assert busy.sum() + queue.sum() + pace[0] * stations.flying[0] == pytest.approx(fleet, rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_approximation_is_near_the_exact_answer(seed):
    stations = random_stations(seed, [14, 10, 12], 5, most_pads=8)
    exact, near = np.sum(convolve(stations), axis=0), np.sum(approximate(stations), axis=0)
    assert near[0] == pytest.approx(exact[0], rel=0.03)
    assert near[1] == pytest.approx(exact[1], rel=0.1)


def test_the_approximation_is_labelled_and_near_the_twin():
    scenario = scattered(2, 10, 200, False, pads=9, run={"duration": 6000, "warmup": 300})
    controller = holding(random_policy(scenario, 0))
    steady, run = twin.predict(scenario, controller).steady, twin.run(scenario, controller)
    assert not steady.exact
    assert steady.mean_queue == pytest.approx(run.mean_queue, rel=0.1)
    assert steady.wait_probability == pytest.approx(run.wait_probability, rel=0.1)


def test_greedy_is_exact_though_its_fleet_splits():
    scenario = scattered(4, 6, 14, False, pads=1, run={"duration": 30_000, "sample_every": 100})
    steady, run = twin.predict(scenario, "greedy").steady, twin.run(scenario, "greedy")
    assert steady.exact
    assert steady.mean_queue == pytest.approx(run.mean_queue, rel=0.05)


def test_only_service_times_need_be_exponential(cases):
    def steady(times):
        overrides = {f"network.{times}_distribution": "fixed"}
        return twin.predict(cases / "three.toml", "uniform", overrides=overrides).steady

    assert steady("flight").exact
    assert not steady("service").exact


def test_no_controller_that_may_change_its_policy_is_exact(cases):
    calls = itertools.count()

    def reacts(network, state):
        return network.normalize(1 / (1 + state.queued.sum(axis=0)[network.target]))

    def waits_for_a_rare_state(network, state):
        return network.normalize(1 + (state.queued.sum() == 77) * network.target)

    def gambles(network, rng):
        return network.normalize(1 + (rng.random() < 1e-6) * network.target)

    def counts_its_calls(network):
        return network.normalize(1 + (next(calls) == 50) * network.target)

    def constant(network):
        return network.normalize(1)

    for controller in (reacts, waits_for_a_rare_state, gambles, counts_its_calls, constant):
        short = {"run.duration": 60, "run.warmup": 0, "control.period": 1}
        steady = twin.predict(cases / "three.toml", controller, overrides=short).steady
        assert steady.exact == (controller is constant)


def test_a_fleet_with_nowhere_to_go_waits(cases):
    events = [{"at": 0, "vertiport": "C", "pads": 0}, {"at": 0, "vertiport": "A", "pads": 10}]
    steady = twin.predict(cases / "surge.toml", "uniform", overrides={"events": events}).steady
    assert (steady.mean_queue, steady.legs_per_minute) == pytest.approx((20, 0))
