"""Each vehicle's random numbers, drawn a block at a time because NumPy is slow on single ones."""

from collections.abc import Callable, Iterator
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.scenario import Scenario
from ..luck import shape
from ..rules import draws

_DRAWS_IN_HAND = 200_000  # For the whole fleet: this bounds the memory.
_FIRST_BLOCK = 32  # Drawn for all vehicles at once, so that a short run needs no other.


def leg_draws(scenario: Scenario, vehicles: NDArray[Any]) -> list[Iterator[tuple[float, ...]]]:
    """An iterator for each vehicle, which gives three draws for this leg and each later one.

    They are the service time and the flight time, as multiples of their means, and the number
    between 0 and 1 that picks the link.
    """
    service, flight = shape(scenario.service), shape(scenario.flight)

    def block(key: Any, legs: Any) -> Any:
        work = draws.unit_time(*service, key, legs, draws.SERVICE)
        distance = draws.unit_time(*flight, key, legs, draws.FLIGHT)
        return np.stack([work, distance, draws.uniform(key, legs, draws.TURN)], axis=-1)

    return [zip(each, each, each) for each in _streams(block, vehicles["key"], vehicles["leg"])]


def trip_draws(vehicles: NDArray[Any]) -> list[Iterator[float]]:
    """An iterator for each vehicle, with the draw that picks each later trip's destination."""

    def block(key: Any, trips: Any) -> Any:
        return draws.uniform(key, trips, draws.DESTINATION)

    return _streams(block, vehicles["key"], vehicles["trip"] + 1)


def _streams(block: Callable[[Any, Any], Any], keys: Any, firsts: Any) -> list[Iterator[float]]:
    size = min(max(_DRAWS_IN_HAND // len(keys), 8), 512)

    def blocks(key: Any, first: int, opening: Any) -> Iterator[Any]:
        yield opening.ravel().data
        for start in count(first + len(opening), size):
            yield block(key, np.arange(start, start + size)).ravel().data

    openings = block(keys[:, None], firsts[:, None] + np.arange(min(size, _FIRST_BLOCK)))
    return list(map(chain.from_iterable, map(blocks, keys[:, None], firsts.tolist(), openings)))
