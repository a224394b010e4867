"""The stretch of a run to which a study's figures are limited."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError, warn
from ..inputs.units import parse_minutes
from ..model.clock import DAY, during
from ..model.scenario import Scenario

WindowLike = str | Sequence[float | str]
"""`"FROM..TO"` or a pair. As in an event, h:mm is a time of day; a number counts from minute 0."""


def window_in(scenario: Scenario, window: WindowLike | None) -> tuple[float, float] | None:
    """Its start and end in minutes from minute 0."""
    if window is None:
        return None
    ends = window.split("..") if isinstance(window, str) else window
    fix = "Give its start and its end, as in 17:00..19:00 or 120..240."
    if not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(f"the window is {window!r}. {fix}")
    try:
        start = minute_of(scenario, ends[0], after=0)
        end = minute_of(scenario, ends[1], after=start + 1e-9)
    except InputError as error:
        raise InputError(f"the window is {window!r}, but {error}") from None
    if not 0 <= start < end <= scenario.duration:
        raise InputError(
            f"{scenario.name}: the window {window!r} is minutes {start:g} to {end:g}, but it must "
            f"run forward within the run's {scenario.duration:g} min. Change it or run.duration."
        )
    if start < scenario.warmup:
        warn(f"the window begins at minute {start:g}, in the warm-up of {scenario.warmup:g} min.")
    if scenario.passengers and not scenario.forecast([start, end]).any():
        warn(f"nobody asks to fly {during(start, end, scenario.clock, scenario.duration)}.")
    return start, end


def during_in(content: Mapping[str, Any], window: tuple[float, float] | None) -> str:
    """In words, the window of a resolved scenario, or without one all after its warm-up."""
    run, events = content["run"], content.get("events", ())
    start, warmup, duration = (
        parse_minutes(run.get(key) or 0) for key in ("start", "warmup", "duration")
    )
    daily = content.get("passengers") or any(event.get("every") for event in events)
    clock = start if daily or run.get("start") is not None else None
    return during(*(window or (warmup, duration)), clock, duration)


def minute_of(scenario: Scenario, value: float | str, after: float) -> float:
    """A time of day is its first occurrence from the minute `after` on."""
    minutes = parse_minutes(value)
    if scenario.clock is None or ":" not in str(value):
        return minutes
    minutes -= scenario.clock
    return minutes + DAY * max(0, -((minutes - after) // DAY))
