"""What counts as a wait, a peak and an activity."""

from typing import Any

from ...model.stages import ACTIVITIES, ON_LINK, Stage
from . import INSTANT

_CARRYING, _EMPTY, _QUEUED, _ON_PADS, _HELD, _IDLE, _OFF_DUTY = range(len(ACTIVITIES))


def overdue(arrived: Any, now: float, limit: float) -> Any:
    """Whether a wait has lasted longer than the limit."""
    return now - arrived > limit + INSTANT


def observe(peak: Any, now: float, level: float) -> None:
    """Note a new level. The one before it counts as a peak only if it lasted over an instant."""
    if peak.level > peak.highest and now - peak.since > INSTANT:
        peak.highest = peak.level
    peak.level, peak.since = level, now


def set_used(places: Any, now: float, used: int) -> None:
    """Take or release as many places as leave that many in use."""
    places.ends_less_starts += (places.used - used) * now
    places.used = used


def activity(stage: int, empty: bool, parked: bool, off_duty: bool) -> int:
    if off_duty:
        return _OFF_DUTY
    if ON_LINK[stage]:
        return _EMPTY if empty else _CARRYING
    if stage == Stage.QUEUED:
        return _QUEUED
    if stage == Stage.IDLE:
        return _IDLE
    return _HELD if parked or stage == Stage.GROUNDED or stage == Stage.HELD else _ON_PADS
