"""When an event is in force, from times of day or from minutes of the run."""

import math

from ...model.clock import DAY
from ..document import Document, Key
from ..schema import EventRow, ScenarioFile
from ..units import parse_minutes

RECENT = 360.0
"""The minutes before the start in which a time of day more likely means today than tomorrow."""


def span(document: Document, row: EventRow, key: Key, file: ScenarioFile) -> tuple[float, float]:
    """The minutes at which it first begins and ends.

    A time of day is its next occurrence. But a live state has a past: there, an event is in force
    if its times span the start, or if it has no end and began recently.
    """
    clock = file.run.start or 0.0
    at = _minute(row.at, clock)
    may_be_past = isinstance(row.at, str) and parse_minutes(row.at) < DAY and file.is_live
    if row.until is None:
        if row.every:
            raise document.error(key, "a daily event needs an end. Give it `until`.")
        return at - DAY * (may_be_past and at >= DAY - RECENT), math.inf
    if isinstance(row.at, str) and isinstance(row.until, str):
        first, last = parse_minutes(row.at), parse_minutes(row.until)
        over_midnight = last < first < DAY
        until = last + DAY * over_midnight + (at - first)
    else:
        until = _minute(row.until, clock) or DAY * isinstance(row.until, str)
    if until <= at:
        raise document.error((*key, "until"), f"{until:g} min must be later than `at`, {at:g} min.")
    if row.every and until - at > DAY:
        raise document.error(
            (*key, "until"),
            f"a daily event of {until - at:g} min would overlap itself. End it within a day.",
        )
    if at < DAY < until:
        if row.every or may_be_past:
            return at - DAY, until - DAY
        if isinstance(row.at, str) and parse_minutes(row.at) < clock:
            document.warn(
                key,
                f"{row.at} is before run.start, so this event begins on the next day. "
                "To have it in force from the start, give at = 0.",
            )
    return at, until


def _minute(moment: float | str, clock: float) -> float:
    """A time of day is its next occurrence. From 24:00 on, it counts from the first midnight."""
    if not isinstance(moment, str):
        return moment
    minutes = parse_minutes(moment) - clock
    return minutes if minutes >= 0 else minutes + DAY
