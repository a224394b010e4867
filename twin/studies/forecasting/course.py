"""A few of a run's sampled series, at the moments that a forecast's charts show."""

import math
from typing import Any

import numpy as np

from ...hooks import hookimpl
from ...model.arrays import Floats
from ...runtime import Samples
from ..study import COURSE

_STEPS = (1, 2, 5, 10, 15, 30, 60)  # Minutes.
_MOST_STEPS = 30  # More give finer charts. But on SimPy a sample costs as much as a minute does.


def steps_between(start: float, end: float) -> Floats:
    """Evenly spaced minutes that include both ends, and are round where they can be."""
    minutes = end - start
    step = next((step for step in _STEPS if minutes <= _MOST_STEPS * step), minutes / _MOST_STEPS)
    return np.linspace(start, end, math.ceil(minutes / step - 1e-9) + 1)


class Course:
    """Keeps, for each of its times, the first sample from then on, or else the last of all."""

    def __init__(self, times: Floats) -> None:
        self._wanted = times - 1e-9
        self._rows: dict[str, list[Any]] = {}
        self._latest: dict[str, Any] = {}

    @hookimpl
    def twin_samples(self, samples: Samples) -> None:
        rows = samples.time.searchsorted(self._wanted[len(self._rows.get("time", ())) :])
        for name in ("time", *COURSE):
            if (series := getattr(samples, name)) is not None:
                self._rows.setdefault(name, []).extend(series[rows[rows < len(series)]])
                self._latest[name] = series[-1]

    def series(self) -> dict[str, Floats]:
        """`[time]` or `[time, vertiport]`. The counts are those since the first of the times."""
        count, kept = len(self._wanted), {}
        for name, rows in self._rows.items():
            series = np.array(rows + [self._latest[name]] * (count - len(rows)), np.float32)
            kept[name] = series - series[0] if name in _COUNTS else series
        del kept["time"]
        return kept

    def in_all(self) -> dict[str, list[float]]:
        """The `time` of each sample that was kept, and the levels in the whole network then."""
        levels = {name: rows for name, rows in self._rows.items() if name not in _COUNTS}
        return {name: [float(np.sum(row)) for row in rows] for name, rows in levels.items()}


_COUNTS = ("lost_passengers", "violations")
