"""Which passengers or which order an idle vehicle takes. Sequences are by destination."""

import math
from typing import Any

from ...model.stages import NOWHERE
from . import INSTANT


def may_board(pads: float) -> bool:
    """Nobody boards at a closed vertiport, although empty vehicles may leave it."""
    return pads > 0


def due_line(lengths: Any, since: Any, minutes: Any, parties: Any, due_since: float) -> int:
    """Of the lines that hold their party or began by `due_since`, the one that began first."""
    chosen, earliest = NOWHERE, math.inf
    for there in range(len(lengths)):
        if lengths[there] and since[there] < earliest and minutes[there] < math.inf:  # noqa: SIM102
            if lengths[there] >= parties[there] or since[there] <= due_since + INSTANT:
                chosen, earliest = there, since[there]
    return chosen


def holds_small_party(lengths: Any, parties: Any, seats: int) -> bool:
    """Whether a line is due that would not fill a vehicle, as after new party sizes."""
    for there in range(len(lengths)):  # noqa: SIM110, since Numba has no `any` of a generator.
        if parties[there] <= lengths[there] < seats:
            return True
    return False


def shortest_order(orders: Any, minutes: Any) -> int:
    chosen, least = NOWHERE, math.inf
    for there in range(len(orders)):
        if orders[there] and minutes[there] < least:
            chosen, least = there, minutes[there]
    return chosen


def gives_up_at(requested: float, patience: float) -> float:
    """When a passenger gives up: just after patience ends, so that boarding then comes first."""
    return requested + patience + INSTANT


def gave_up_at(requested: float, patience: float, now: float) -> float:
    """When patience ended. Whoever begins a run with none left gives up as it begins."""
    return now if now > requested + patience + 1000 * INSTANT else requested + patience


def vehicles_needed(lengths: Any, minutes: Any, pads: float, seats: int) -> int:
    """One for each `seats` passengers, or part of that, in each line that can be flown."""
    needed = 0
    for there in range(len(lengths) if may_board(pads) else 0):
        if lengths[there] and minutes[there] < math.inf:
            needed += (lengths[there] + seats - 1) // seats
    return needed


def surplus(idle: int, inbound: int, needed: int) -> int:
    """The vehicles that a vertiport has to spare, or below 0 those that it is short of."""
    return idle - needed if idle > needed else min(idle + inbound - needed, 0)


def match_nearest(surpluses: Any, pairs: Any, orders: Any) -> int:
    """Order spares to shortages, over `pairs` sorted by their minutes. Gives the number sent."""
    spare = short = 0
    for vehicles in surpluses:
        spare, short = spare + max(vehicles, 0), short + max(-vehicles, 0)
    sent = 0
    for pair in range(len(pairs)):
        if sent == min(spare, short):
            break
        here, there = pairs[pair][0], pairs[pair][1]
        vehicles = min(surpluses[here], -surpluses[there])
        if vehicles > 0:
            orders[here, there] = vehicles
            surpluses[here] -= vehicles
            surpluses[there] += vehicles
            sent += vehicles
    return sent
