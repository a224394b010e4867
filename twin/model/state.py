"""Where the fleet is at one moment.

A vehicle's *place* is one number. With V vertiports, i is the queue at vertiport i, V + i is a pad
there, and 2V + k is link k.
"""

from functools import cached_property

import numpy as np

from .arrays import Floats, Ints, read_only
from .network import Network
from .scenario import ANY_DESTINATION, Scenario


class State:
    """Counts of vehicles by destination and place. Each array is built when first read."""

    def __init__(self, time: float, network: Network, destination: Ints, place: Ints) -> None:
        self.time = time
        self._vertiports, self._links = len(network.names), len(network.source)
        self._destination, self._place = destination, place

    def __repr__(self) -> str:
        counts = self.queued.sum(), self.in_service.sum(), self.in_flight.sum()
        return "<State at {:g} min: {} queued, {} on pads, {} flying>".format(self.time, *counts)

    @cached_property
    def queued(self) -> Ints:
        """Vehicles waiting for a pad, `[destination, vertiport]`."""
        return self._count(0, self._vertiports)

    @cached_property
    def in_service(self) -> Ints:
        """Vehicles on pads, `[destination, vertiport]`."""
        return self._count(self._vertiports, self._vertiports)

    @cached_property
    def in_flight(self) -> Ints:
        """Vehicles in the air, `[destination, link]`."""
        return self._count(2 * self._vertiports, self._links)

    def _count(self, first: int, width: int) -> Ints:
        offset = self._place - first
        cells = (self._destination * width + offset)[(offset >= 0) & (offset < width)]
        return read_only(np.bincount(cells, minlength=self._vertiports * width).reshape(-1, width))


def expected_start(scenario: Scenario, network: Network) -> tuple[Floats, Floats]:
    """Mean vehicles at time 0: `[destination, vertiport]` and `[destination, link]`."""
    start, size = scenario.start, len(network.names)
    spots = size + len(network.source)
    spot = np.where(start.link < 0, start.vertiport, size + start.link)
    drawn = start.destination == ANY_DESTINATION
    cells = (start.destination * spots + spot)[~drawn]
    counts = np.bincount(cells, minlength=size * spots).reshape(size, spots).astype(float)
    if drawn.any():
        origin = np.concatenate([np.arange(size), network.source])
        counts += network.next_destination[origin].T * np.bincount(spot[drawn], minlength=spots)
    return counts[:, :size], counts[:, size:]
