"""From passengers, expected and waiting, to the flights that they will ask for."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats


def flights_wanted(
    expected: Floats, state: twin.State, step: float, seats: int, pooling: float
) -> tuple[Floats, Floats]:
    """The flights `[step, origin, destination]` that fall due, and the passengers on them."""
    rate = expected / step
    party = mean_party(rate * pooling, seats)
    # Those who have yet to come fly once their party has gathered.
    per_minute = rate[0] + 1e-12
    gathering = np.minimum(pooling, (seats - 1) / per_minute)
    ends = step * np.arange(1, len(expected) + 1)[:, None, None]
    passengers = expected * np.clip((ends - gathering) / step, 0, 1)
    flights = passengers / party

    full, rest = np.divmod(state.lines, seats)
    flights[0] += full
    passengers[0] += full * seats
    pairs = np.nonzero(rest)
    due_in = np.minimum(pooling - state.waited, (seats - rest) / per_minute)[pairs].clip(0)
    when = (np.minimum(due_in / step, len(expected) - 1).astype(int), *pairs)
    flights[when] += 1
    passengers[when] += rest[pairs] + due_in * per_minute[pairs]
    return flights, passengers


def mean_party(joining: Floats, seats: int) -> Floats:
    """1 + E min(N, seats − 1), where N is Poisson with the mean `joining`."""
    party, chance = np.ones_like(joining), np.exp(-joining)
    more = 1 - chance
    for count in range(1, seats):
        party += more
        chance = chance * joining / count
        more = more - chance
    return party
