"""Moments that are the same, however their times were rounded."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from ..model.measurements import FOLLOWED_FOR
from ..model.scenario import Scenario

SAME_MOMENT = 1e-12
"""The share of a time by which another may differ from it."""


def snap(times: Any, duration: float) -> Any:
    """Times rounded so that 3 × 0.1 is the same moment as 0.3, and kept inside the run."""
    digits = 14 - math.ceil(math.log10(duration))
    rounded = np.round(times, digits)
    return np.where(rounded > duration * (1 - SAME_MOMENT), duration, rounded)


def multiples(step: float, duration: float, after: float) -> Iterator[float]:
    """The ticks after that time. Those past the end of the run are its end."""
    for first in count(max(int(after / step), 1), 512):
        ticks = snap(np.arange(first, first + 512) * step, duration)
        yield from ticks[(ticks > after) | (ticks == duration)].tolist()


def on_tick(time: float, scenario: Scenario) -> float:
    """The control tick or the sample that `time` falls on, if it does; otherwise `time`."""
    # A delayed answer may fall after the end, while the last passengers are being followed.
    end = scenario.duration + FOLLOWED_FOR * (time > scenario.duration * (1 + SAME_MOMENT))
    for step in (scenario.period, scenario.sample_every):
        tick = round(time / step) * step
        if abs(tick - time) <= SAME_MOMENT * time:
            return float(snap(tick, end))
    return time
