"""Who wants to travel, and how long they will wait."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Frozen, Ints
from .clock import DAY


@dataclass(frozen=True, eq=False)
class Demand(Frozen):
    """Rows of `trips` passengers, spread evenly from `at` to `until` in minutes since midnight.

    Rows for one pair add up. A daily row lies within one day, and repeats on every other.
    """

    origin: Ints
    destination: Ints
    at: Floats
    until: Floats
    trips: Floats
    daily: bool = True

    def so_far(self, clock: Floats) -> Floats:
        """The passengers `[moment, row]` from the first midnight up to each of those minutes."""
        days = clock[:, None] // DAY if self.daily else 0.0
        share = (clock[:, None] - days * DAY - self.at) / (self.until - self.at)
        return self.trips * (days + share.clip(0, 1))


@dataclass(frozen=True, eq=False)
class Requests(Frozen):
    """Parties that come at known times, in the order of `at`: minutes since the first midnight."""

    origin: Ints
    destination: Ints
    at: Floats
    count: Ints

    def between(self, start: float, end: float) -> slice:
        """The rows from `start` up to, but not at, `end`."""
        return slice(*self.at.searchsorted([start, end]))

    def hourly(self) -> Demand:
        """Their counts by the hour: all that a controller may know of those that are replayed."""
        hour = (self.at // 60).astype(np.int64)
        cells = np.column_stack([hour, self.origin, self.destination])
        (hour, origin, destination), row = _unique_rows(cells)
        trips = np.bincount(row, self.count, len(hour)).astype(float)
        return Demand(origin, destination, hour * 60.0, hour * 60.0 + 60, trips, daily=False)


@dataclass(frozen=True, eq=False)
class Passengers:
    demand: Demand
    """The rates, or the hourly counts of `requests`. Both are before `scale`."""
    requests: Requests | None = None
    """Hidden from controllers."""
    scale: float = 1.0
    patience: float = math.inf
    pooling: float = 0.0
    bookings: Requests | None = None
    """Known in advance, and on top of the rest. No factor multiplies them."""
    waiting: Requests | None = None
    """In line at minute 0. Their `at` counts from that minute, and so is 0 or less."""
    uncertainty: float = 0.0
    """The standard deviation ÷ mean of the factor by which each run multiplies `demand`."""

    @property
    def streams(self) -> list[tuple[Demand, float]]:
        """The demand and the hourly counts of the bookings, each with what multiplies it."""
        booked = [(self.bookings.hourly(), 1.0)] if self.bookings else []
        return [(self.demand, self.scale)] * bool(len(self.demand.trips)) + booked


def _unique_rows(cells: Ints) -> tuple[Ints, Ints]:
    """`np.unique(axis=0)`, which is ten times slower, with the rows as columns."""
    shape = tuple(cells.max(axis=0, initial=0) + 1)
    found, row = np.unique(np.ravel_multi_index(tuple(cells.T), shape), return_inverse=True)
    return np.array(np.unravel_index(found, shape)), row
