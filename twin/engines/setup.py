"""The tables and the first draws that both engines start from."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..model.scenario import ANY_DESTINATION, Distribution, Scenario
from . import rules

_KINDS = {"exponential": rules.EXPONENTIAL, "fixed": rules.FIXED, "lognormal": rules.LOGNORMAL}


class Fleet(NamedTuple):
    """The vehicles at time 0."""

    key: NDArray[np.uint64]
    destination: Ints
    first_time: Floats
    """What is left of the first service or flight, as a multiple of its mean."""
    elapsed: Floats


def shape(distribution: Distribution) -> tuple[int, float]:
    """The `kind` and `sigma` that `rules.unit_time` takes."""
    return _KINDS[distribution.kind], math.sqrt(math.log1p(distribution.cv**2))


def controller_rng(seed: int) -> np.random.Generator:
    """A stream apart from every vehicle's."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1,)))


def draw_fleet(scenario: Scenario, network: Network) -> Fleet:
    start = scenario.start
    key = np.random.SeedSequence(scenario.seed, spawn_key=(0,)).generate_state(
        scenario.fleet_size, np.uint64
    )
    first: Any = np.zeros(len(key), dtype=np.int64)

    destination = start.destination.copy()
    if scenario.trips:
        table, draw = destination_table(network), rules.uniform(key, first, rules.DESTINATION)
        undecided = destination == ANY_DESTINATION
        for origin in np.unique(start.vertiport[undecided]):
            here = undecided & (start.vertiport == origin)
            destination[here] = np.searchsorted(table[origin], draw[here], side="right")

    first_time, elapsed = np.empty(len(key)), np.zeros(len(key))
    for chosen, distribution, purpose, mean in (
        (start.link < 0, scenario.service, rules.SERVICE, network.service_time[start.vertiport]),
        (start.link >= 0, scenario.flight, rules.FLIGHT, network.flight_time[start.link]),
    ):
        kind, sigma = shape(distribution)
        if kind != rules.EXPONENTIAL:  # Which has no memory of the time gone by.
            elapsed[chosen] = start.elapsed[chosen]
        whole = rules.unit_time(kind, sigma, key, first, purpose)
        if kind == rules.LOGNORMAL and sigma and (begun := chosen & (elapsed > 0)).any():
            draws = rules.uniform(key, first, purpose)[begun]
            gone = (elapsed / mean)[begun]
            whole[begun] = [_lognormal_above(sigma, *pair) for pair in zip(gone, draws)]
        first_time[chosen] = np.maximum(whole - elapsed / mean, 0)[chosen]
    return Fleet(key.astype(np.uint64), destination, first_time, elapsed)


def _lognormal_above(sigma: float, floor: float, draw: float) -> float:
    """A lognormal time of mean 1, given that it has already lasted until `floor`."""
    tail = draw * math.erfc((math.log(floor) / sigma + sigma / 2) / math.sqrt(2)) / 2
    return math.exp(-sigma * (NormalDist().inv_cdf(tail) + sigma / 2)) if tail else floor


def tally_count(scenario: Scenario) -> int:
    return 1 if scenario.trips else len(scenario.network.names)


def link_table(policy: Floats, network: Network) -> Floats:
    """Cumulative chances `[destination, link]`: a vehicle takes the first link above its draw.

    Each row ends at exactly 1 and a link without weight repeats the value before it, so rounding
    can never pick a closed link.
    """
    running = np.cumsum(policy, axis=1)
    ends = running[:, network.first_link[1:] - 1]
    starts = np.zeros_like(ends)
    starts[:, 1:] = ends[:, :-1]
    running -= starts[:, network.source]
    running /= (ends - starts)[:, network.source]
    return running


def destination_table(network: Network) -> Floats:
    """Cumulative chances `[here, destination]` of the next trip."""
    if network.demand is None:
        return np.ones((1, 1))
    running = np.cumsum(network.next_destination, axis=1)
    return running / running[:, -1:]
