"""A run's samples by time of day: along the run, or for a long run on one mean day."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, Ints, ratio
from ...model.clock import DAY
from ..history import History
from ..timeline import Timeline

BARS, POINTS = 48, 144  # The most periods of a chart. Over a day: half hours, and ten minutes.
_MOST_DAYS = 3  # A longer run with a clock is drawn as its mean day.
_LENGTHS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)  # Minutes that divide a day.


@dataclass(frozen=True, eq=False)
class Periods:
    timeline: Timeline
    """The axis that they lie on."""
    edges: Floats
    """In its minutes."""
    of_sample: Ints
    """The period that each sample begins in; one past the last if it is left out."""
    minutes: Floats
    """How much of the run each period covers."""
    mean_day: bool

    @classmethod
    def of(cls, history: History, most: int) -> "Periods":
        """At most so many, beginning at round times and no shorter than a sample."""
        timeline, time, clock = history.timeline, history.time, history.timeline.clock or 0.0
        mean_day = timeline.clock is not None and np.ptp(timeline.measured) > _MOST_DAYS * DAY
        least = max((DAY if mean_day else timeline.end) / most, history.scenario.sample_every)
        length = next((n for n in _LENGTHS if n >= least), DAY * np.ceil(least / DAY))
        if mean_day:
            edges, place = np.append(np.arange(0, DAY, length), DAY), (time + clock) % DAY
            place[~timeline.is_measured(time)] = DAY
            timeline = _one_day(history)
        else:
            inner = np.arange(length - clock % length, timeline.end, length)
            edges, place = np.concatenate([[0], inner, [timeline.end]]), time
        of_sample = edges.searchsorted(place + 1e-9, "right") - 1
        minutes = np.bincount(of_sample[:-1], np.diff(time), len(edges))[:-1]
        return cls(timeline, edges, of_sample, minutes.astype(float), bool(mean_day))

    @property
    def note(self) -> str:
        return " All days are drawn as one." if self.mean_day else ""

    @property
    def middles(self) -> list[float]:
        return self.timeline.place((self.edges[:-1] + self.edges[1:]) / 2)

    @property
    def labels(self) -> list[str]:
        return list(map(self.timeline.between, self.edges[:-1].tolist(), self.edges[1:].tolist()))

    def mean(self, sampled: Floats) -> Floats:
        return ratio(self._sum(sampled), self._sum(np.ones(len(sampled))), np.nan)

    def extreme(self, combine: np.ufunc, sampled: Floats) -> Floats:
        """With `np.fmin` or `np.fmax`."""
        found = np.full(len(self.edges), np.nan)
        combine.at(found, self.of_sample, sampled)
        return found[:-1]

    def per_hour(self, so_far: Floats) -> Floats:
        """How fast a running count grew."""
        return ratio(60 * self._sum(np.diff(so_far)), self.minutes, np.nan)

    def _sum(self, values: Floats) -> Floats:
        sums = np.bincount(self.of_sample[: len(values)], values, len(self.edges))
        return sums[:-1].astype(float)


def _one_day(history: History) -> Timeline:
    """From midnight to midnight, with the events that every day has."""
    clock, marks = history.timeline.clock or 0.0, []
    for mark in history.timeline.marks:
        if len(mark.spans) > 1:
            at, until = np.add(mark.spans[0], clock - (mark.spans[0][0] + clock) // DAY * DAY)
            spans = ((at - DAY, until - DAY), (at, until))
            marks.append(replace(mark, spans=spans if until > DAY else spans[1:]))
    return Timeline(DAY, (0, DAY), clock=0.0, marks=tuple(marks))
