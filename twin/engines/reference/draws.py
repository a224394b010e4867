"""One vehicle's random numbers, drawn a block at a time because NumPy is slow on single ones."""

from collections.abc import Iterator
from itertools import chain, count
from typing import Any

import numpy as np

from ...model.scenario import Scenario
from ..rules import draws
from ..start import shape

_DRAWS_IN_HAND = 200_000  # For the whole fleet: this bounds the memory.


def leg_draws(scenario: Scenario, key: Any) -> Iterator[tuple[float, float, float]]:
    """For each leg: its service and its flight as multiples of their means, and its turn."""
    service, flight = shape(scenario.service), shape(scenario.flight)

    def block(legs: Any) -> Any:
        work = draws.unit_time(*service, key, legs, draws.SERVICE)
        distance = draws.unit_time(*flight, key, legs, draws.FLIGHT)
        return np.column_stack([work, distance, draws.uniform(key, legs, draws.TURN)]).ravel().data

    numbers = chain.from_iterable(map(block, _blocks(scenario, 0)))
    return zip(numbers, numbers, numbers)


def trip_draws(scenario: Scenario, key: Any) -> Iterator[float]:
    """For the destination of each trip but the first, which was drawn with the fleet."""
    blocks = _blocks(scenario, 1)
    return chain.from_iterable(draws.uniform(key, n, draws.DESTINATION).data for n in blocks)


def _blocks(scenario: Scenario, first: int) -> Iterator[Any]:
    size = min(max(_DRAWS_IN_HAND // scenario.fleet_size, 8), 512)
    return (np.arange(start, start + size) for start in count(first, size))
