"""A vertiport's landing bookings: the first `count` of a sequence, in order of time."""

from typing import Any

from . import INSTANT


def earliest_slot(bookings: Any, count: int, wanted: float, places: int, window: float) -> float:
    """The first time from `wanted` on that leaves at most `places` bookings in any window."""
    for first in range(count - places + 1):
        opens, closes = bookings[first], bookings[first + places - 1]
        crowded = closes - opens < window - INSTANT
        if crowded and closes - window + INSTANT < wanted < opens + window:
            wanted = opens + window
    return wanted


def book(bookings: Any, count: int, landing: float, pads: int, now: float) -> int:
    """Add a booking, and forget those of the past but the last `pads`. Gives the new count."""
    past = 0
    while past + pads < count and bookings[past + pads] < now:
        past += 1
    count -= past
    for place in range(count if past else 0):
        bookings[place] = bookings[place + past]
    place = count
    while place and bookings[place - 1] > landing:
        bookings[place] = bookings[place - 1]
        place -= 1
    bookings[place] = landing
    return count + 1


def cancel(bookings: Any, count: int, landing: float) -> int:
    """Take a booking out, unless it has been forgotten. Gives the new count."""
    for found in range(count):
        if bookings[found] == landing:
            for place in range(found, count - 1):
                bookings[place] = bookings[place + 1]
            return count - 1
    return count
