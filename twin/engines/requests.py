"""The passengers of a run, drawn some hours at a time.

Each pair of vertiports and each hour has a Poisson process of unit rate on a plane of time and
height. Its points below the demand are the requests. They follow from the seed, the two names and
the hour alone, so more demand keeps every passenger and adds some, and a change to one pair or
one hour leaves the others as they were.
"""

import hashlib
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Ints
from ..model.clock import DAY
from ..model.events import change_times, demand_factors, in_force
from ..model.passengers import Passengers
from ..model.scenario import Scenario
from .luck import Luck
from .rules import INSTANT
from .rules.draws import subkey, uniform

_COUNT, _TIME, _HEIGHT = range(3)
_POISSON = np.cumsum([math.exp(-1) / math.factorial(count) for count in range(18)])
_BATCH = 20_000  # About so many requests, or pairs × hours, are drawn at once.


class Batch(NamedTuple):
    """The requests before `until` that no earlier batch held, in order of time."""

    until: float
    """Infinite in the last batch of a run."""
    time: Floats
    origin: Ints
    destination: Ints

    def since(self, time: float) -> "Batch":
        first = self.time.searchsorted(time)
        return Batch(self.until, self.time[first:], self.origin[first:], self.destination[first:])

    def at(self, time: float) -> slice:
        """The rows of those who ask at that very moment, however their times were rounded."""
        return slice(self.time.searchsorted(time), self.time.searchsorted(time + INSTANT))


def request_batch(scenario: Scenario, luck: Luck, begin: float) -> Batch:
    """The first batch of the requests from that minute on."""
    if (passengers := scenario.passengers) is None:
        return Batch(math.inf, np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64))
    size, clock, demand = len(scenario.network.names), scenario.clock or 0.0, passengers.demand
    pairs, pair_of_row = np.unique(demand.origin * size + demand.destination, return_inverse=True)
    span = DAY if demand.daily else demand.until.max(initial=DAY)
    per_hour = passengers.scale * demand.trips.sum() * 60 / span
    hours = next((n for n in (24, 6, 2) if n * max(per_hour, len(pairs)) <= _BATCH), 1)
    first = math.floor((begin + clock) / 60 + 1e-9)
    end = (first // hours + 1) * hours * 60 - clock  # So that a batch never passes midnight.
    hours = max(math.ceil((min(end, scenario.duration) + clock) / 60 - 1e-9) - first, 1)

    # The moments from which other factors hold, and those factors [moment, pair].
    surges = [event for event in scenario.events if event.demand_factor != 1]
    changes = change_times(surges, min(end, scenario.duration))
    moments = np.array([begin, *(time for time in changes if time > begin)])
    each = [demand_factors(in_force(surges, moment), size).ravel() for moment in moments]
    when = first, hours, moments + clock, passengers.scale * luck.level * np.array(each)

    keys = _pair_keys(scenario, luck.seed)
    if passengers.requests is None:
        at, pair = _drawn(passengers, keys, pairs, pair_of_row, *when)
    else:
        at, pair = _replayed(passengers, keys, size, *when)
    if bookings := passengers.bookings:
        rows = bookings.between(60 * first, 60 * (first + hours))
        booked = bookings.origin[rows] * size + bookings.destination[rows]
        at = np.r_[at, bookings.at[rows].repeat(bookings.count[rows])]
        pair = np.r_[pair, booked.repeat(bookings.count[rows])]
    order = np.argsort(at, kind="stable")
    order = order[(at[order] - clock >= begin) & (at[order] - clock < scenario.duration)]
    until = end if end < scenario.duration else math.inf
    return Batch(until, at[order] - clock, *np.divmod(pair[order], size))


def _drawn(
    passengers: Passengers,
    keys: NDArray[np.uint64],
    pairs: Ints,
    pair_of_row: Ints,
    first_hour: int,
    hours: int,
    moments: Floats,
    factors: Floats,
) -> tuple[Floats, Ints]:
    """Requests within those hours of one day: their minutes since the first midnight, and pairs."""
    demand = passengers.demand
    midnight = first_hour // 24 * DAY * demand.daily
    at, until = demand.at + midnight, demand.until + midnight
    whole_hours = np.arange(first_hour, first_hour + hours + 1) * 60.0
    cuts = np.unique(np.r_[whole_hours, at, until, moments].clip(*whole_hours[[0, -1]]))

    # Passengers an hour [stretch, pair], in the stretches between those cuts.
    first = cuts.searchsorted(at).clip(max=len(cuts) - 1)
    row, nth = _expand(cuts.searchsorted(until).clip(max=len(cuts) - 1) - first)
    rate = np.zeros((len(cuts) - 1, len(pairs)))
    hourly = 60 * demand.trips / (demand.until - demand.at)
    np.add.at(rate, (first[row] + nth, pair_of_row[row]), hourly[row])
    rate *= factors[:, pairs][(moments.searchsorted(cuts[:-1], "right") - 1).clip(0)]

    # The plane is cut into bands that hold one point on average.
    tallest = np.maximum.reduceat(rate, cuts.searchsorted(whole_hours[:-1]))
    cell, band = _expand(np.ceil(tallest).astype(np.int64).ravel())
    hour, pair = np.divmod(cell, len(pairs))
    key = subkey(subkey(keys[pairs[pair]], first_hour + hour), band)
    of_band, point = _expand(_POISSON.searchsorted(uniform(key, 0 * band, _COUNT)))
    key, pair = key[of_band], pair[of_band]
    time = 60 * (first_hour + hour[of_band] + uniform(key, point, _TIME))
    stretch = (cuts.searchsorted(time, "right") - 1).clip(max=len(rate) - 1)
    below = band[of_band] + uniform(key, point, _HEIGHT) < rate[stretch, pair]
    return time[below], pairs[pair[below]]


def _replayed(
    passengers: Passengers,
    keys: NDArray[np.uint64],
    size: int,
    first_hour: int,
    hours: int,
    moments: Floats,
    factors: Floats,
) -> tuple[Floats, Ints]:
    """Each party comes as often as its factor says: 1.3 is once, and again with chance 0.3."""
    log = passengers.requests
    assert log is not None
    rows = log.between(first_hour * 60, (first_hour + hours) * 60)
    at, pair = log.at[rows], log.origin[rows] * size + log.destination[rows]
    factor = factors[(moments.searchsorted(at, "right") - 1).clip(0), pair]
    # Parties of one pair and one moment differ only in their place among those.
    order = np.lexsort((pair, at))
    first = np.r_[True, (np.diff(at[order]) != 0) | (np.diff(pair[order]) != 0)][: len(at)]
    nth = np.empty(len(at), np.int64)
    nth[order] = _expand(np.diff(np.r_[np.flatnonzero(first), len(at)]))[1]
    draw = uniform(subkey(keys[pair], at.astype(np.float64).view(np.uint64)), nth, _HEIGHT)
    people = np.ceil(factor - draw).astype(np.int64) * log.count[rows]
    return at.repeat(people), pair.repeat(people)


def _pair_keys(scenario: Scenario, seed: int) -> NDArray[np.uint64]:
    """A key for each origin × destination, from their names."""
    key = np.random.SeedSequence(seed, spawn_key=(2,)).generate_state(1, np.uint64)
    digests = (hashlib.blake2b(name.encode(), digest_size=8) for name in scenario.network.names)
    names = np.array([int.from_bytes(digest.digest()) for digest in digests], np.uint64)
    return subkey(subkey(key, names)[:, None], names).ravel()


def _expand(counts: Ints) -> tuple[Ints, Ints]:
    """Each index as often as its count says, and beside it 0, 1, 2 and so on."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (counts.cumsum() - counts)[index]
