"""The fleet at time 0, with its first draws."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Ints
from ..model.modes import PASSENGERS, TRIPS
from ..model.network import Network
from ..model.scenario import ANY_DESTINATION, Distribution, Scenario
from .rules import draws
from .tables import destination_table

_KINDS = {"exponential": draws.EXPONENTIAL, "fixed": draws.FIXED, "lognormal": draws.LOGNORMAL}


class StartingFleet(NamedTuple):
    """The vehicles at time 0."""

    key: NDArray[np.uint64]
    destination: Ints
    first_time: Floats
    """What is left of the first service or flight, as a multiple of its mean."""
    elapsed: Floats
    trip_began: Floats
    """0 for a trip that begins at time 0, and NaN for one that is under way and cannot be timed."""
    charge: Floats


def shape(distribution: Distribution) -> tuple[int, float]:
    """The `kind` and `sigma` that `draws.unit_time` takes."""
    return _KINDS[distribution.kind], math.sqrt(math.log1p(distribution.cv**2))


def controller_rng(seed: int) -> np.random.Generator:
    """A stream apart from every vehicle's."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1,)))


def draw_fleet(scenario: Scenario, network: Network) -> StartingFleet:
    start = scenario.start
    key = np.random.SeedSequence(scenario.seed, spawn_key=(0,)).generate_state(
        scenario.fleet_size, np.uint64
    )
    first: Any = np.zeros(len(key), dtype=np.int64)

    destination = start.destination.copy()
    undecided, airborne = destination == ANY_DESTINATION, start.link >= 0
    fresh = ~airborne & (start.elapsed == 0) & (undecided | (destination == start.vertiport))
    if scenario.mode is PASSENGERS:
        bound_for = np.where(undecided, network.target[start.link], destination)
        destination = np.where(airborne, bound_for, start.vertiport)
    elif scenario.mode is TRIPS:
        table, draw = destination_table(network), draws.uniform(key, first, draws.DESTINATION)
        for origin in np.unique(start.vertiport[undecided]):
            here = undecided & (start.vertiport == origin)
            destination[here] = np.searchsorted(table[origin], draw[here], side="right")

    first_time, elapsed = np.empty(len(key)), np.zeros(len(key))
    for chosen, distribution, purpose, mean in (
        (~airborne, scenario.service, draws.SERVICE, network.service_time[start.vertiport]),
        (airborne, scenario.flight, draws.FLIGHT, network.flight_time[start.link]),
    ):
        kind, sigma = shape(distribution)
        if kind != draws.EXPONENTIAL:  # Which has no memory of the time gone by.
            elapsed[chosen] = start.elapsed[chosen]
        whole = draws.unit_time(kind, sigma, key, first, purpose)
        if kind == draws.LOGNORMAL and sigma and (begun := chosen & (elapsed > 0)).any():
            draw = draws.uniform(key, first, purpose)[begun]
            gone = (elapsed / mean)[begun]
            whole[begun] = [_lognormal_above(sigma, *pair) for pair in zip(gone, draw)]
        first_time[chosen] = np.maximum(whole - elapsed / mean, 0)[chosen]
    charge = np.zeros(len(key))
    if battery := scenario.battery:
        charge += battery.capacity * (battery.start if start.charge is None else start.charge)
    trip_began = np.where(fresh, 0.0, np.nan)
    return StartingFleet(
        key.astype(np.uint64), destination, first_time, elapsed, trip_began, charge
    )


def _lognormal_above(sigma: float, floor: float, draw: float) -> float:
    """A lognormal time of mean 1, given that it has already lasted until `floor`."""
    tail = draw * math.erfc((math.log(floor) / sigma + sigma / 2) / math.sqrt(2)) / 2
    return math.exp(-sigma * (NormalDist().inv_cdf(tail) + sigma / 2)) if tail else floor
