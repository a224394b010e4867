"""The stretch of a run to which a study's figures are limited."""

import json
from collections.abc import Sequence

from ..errors import InputError, warn
from ..inputs.units import parse_minutes
from ..model.clock import DAY, time_of_day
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
        start = _minute(scenario, ends[0], after=0)
        end = _minute(scenario, ends[1], after=start + 1e-9)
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
        warn(f"nobody asks to fly during {window_in_words(scenario.resolved, (start, end))}.")
    return start, end


def window_in_words(resolved: str, window: tuple[float, float]) -> str:
    """With the times of day too, if the resolved scenario has them."""
    content, minutes = json.loads(resolved), "minutes {:g} to {:g}".format(*window)
    clock = content["run"].get("start", 0 if content.get("passengers") else None)
    if clock is None:
        return minutes
    start, end = (time_of_day(parse_minutes(clock) + minute) for minute in window)
    return f"{start} to {end} ({minutes})"


def _minute(scenario: Scenario, value: float | str, after: float) -> float:
    minutes = parse_minutes(value)
    if scenario.clock is None or ":" not in str(value):
        return minutes
    minutes -= scenario.clock
    return minutes + DAY * max(0, -((minutes - after) // DAY))  # Its next occurrence.
