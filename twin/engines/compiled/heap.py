"""A binary heap of events of any kind.

An event is a time and a ticket. A ticket holds, from its highest bits down, the kind, a serial
number and the subject, so that events of one moment come by kind and then as they were scheduled.
"""

from typing import Any

import numpy as np

from .world import World

# The subject is a vertiport, nothing, nothing, a vertiport, a vehicle, a passenger and a passenger.
REACTION, REQUEST, ORDERS, HANDOVER, MOVE, LINE_DUE, GIVING_UP = range(7)
_SUBJECT_BITS, _SERIAL_BITS = 24, 36


def schedule(world: World, time: float, kind: int, subject: int) -> int:
    run = world.run[0]
    run.scheduled += 1
    run.pending += 1
    serial = run.scheduled & ((1 << _SERIAL_BITS) - 1)
    ticket = (kind << _SERIAL_BITS | serial) << _SUBJECT_BITS | subject
    _sift_up(world, run.pending - 1, time, ticket)
    return ticket


def schedule_handover(world: World, time: float, here: int) -> None:
    """These have no serial number, and so come in the order of the vertiports."""
    run = world.run[0]
    run.pending += 1
    _sift_up(world, run.pending - 1, time, HANDOVER << (_SERIAL_BITS + _SUBJECT_BITS) | here)
    run.must_return |= run.pending + room_needed(world, True) > len(world.due)


def room_needed(world: World, shares_chargers: bool) -> int:
    """Beside what is pending, each vehicle, vertiport and passenger may get an event.

    A handover that has been moved stays in the heap, and one move can bring one for each vehicle.
    """
    each = 4 if shares_chargers else 1
    return each * (len(world.vehicles) + len(world.vertiports)) + len(world.passengers) + 3


def kind_of(ticket: int) -> int:
    return ticket >> (_SERIAL_BITS + _SUBJECT_BITS)


def subject_of(ticket: int) -> int:
    return ticket & ((1 << _SUBJECT_BITS) - 1)


def pop(world: World) -> int:
    """Take the earliest event. The hole sinks to the bottom, and the last one rises from there."""
    run, due, tickets = world.run[0], world.due, world.tickets
    run.now, earliest = due[0], tickets[0]
    run.pending -= 1
    last = np.uint64(run.pending)
    time, ticket = due[last], tickets[last]
    due[last] = np.inf
    if last:
        one = np.uint64(1)
        hole, child = np.uint64(0), one
        while child < last:
            left, right = due[child], due[child + one]
            if left == right:
                child += np.uint64(tickets[child + one] < tickets[child])
            else:
                child += np.uint64(right < left)
            due[hole], tickets[hole] = due[child], tickets[child]
            hole, child = child, child + child + one
        _sift_up(world, hole, time, ticket)
    return earliest


def _sift_up(world: World, start: Any, time: float, ticket: int) -> None:
    # Unsigned indices spare Numba's check for negative ones.
    due, tickets, hole, one = world.due, world.tickets, np.uint64(start), np.uint64(1)
    while hole:
        parent = (hole - one) >> one
        if due[parent] < time or (due[parent] == time and tickets[parent] < ticket):
            break
        due[hole], tickets[hole] = due[parent], tickets[parent]
        hole = parent
    due[hole], tickets[hole] = time, ticket
