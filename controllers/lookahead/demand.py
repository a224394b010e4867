"""From passengers, expected and waiting, to the flights that they will ask for."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats, Ints
from .parties import mean_party


def flights_wanted(
    scenario: twin.Scenario, state: twin.State, expected: Floats, step: float, sizes: Ints
) -> tuple[Floats, Floats]:
    """The flights `[step, origin, destination]` that fall due, and the passengers on them.

    `expected` passengers gather into parties of `sizes`, for `pooling` minutes at most.
    """
    assert scenario.passengers is not None
    rate, seats, pooling = expected / step, scenario.seats, scenario.passengers.pooling
    # Those who have yet to come fly once their party has gathered.
    per_minute = rate[0] + 1e-12
    gathering = np.minimum(pooling, (sizes[0] - 1) / per_minute) / step
    ends = np.arange(1, len(expected) + 1)[:, None, None]
    passengers = expected * np.minimum(np.maximum(ends - gathering, 0), 1)
    flights = passengers / mean_party(rate * pooling, sizes)

    full, rest = np.divmod(state.lines, seats)
    flights[0] += full
    passengers[0] += full * seats
    pairs = np.nonzero(rest)
    due_in = np.minimum(pooling - state.waited, (sizes[0] - rest) / per_minute)[pairs]
    due_in = np.maximum(due_in, 0)
    when = (np.minimum(due_in / step, len(expected) - 1).astype(int), *pairs)
    flights[when] += 1
    passengers[when] += rest[pairs] + due_in * per_minute[pairs]
    return flights, passengers


def net_departures(scenario: twin.Scenario, expected: Floats, minutes: float) -> Floats:
    """How many more flights leave each `[vertiport]` than arrive, for those passengers."""
    assert scenario.passengers is not None
    joining = expected / minutes * scenario.passengers.pooling
    flights = expected / np.minimum(1 + joining, scenario.seats)
    return flights.sum(axis=1) - flights.sum(axis=0)
