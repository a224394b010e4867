"""A run's samples by time of day: along the run, or for a long run on one mean day."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, Ints, ratio
from ...model.clock import DAY, period_edges
from ..history import History
from ..timeline import Timeline
from ..words import span

BARS, POINTS = 48, 144  # The most periods of a chart. Over a day: half hours, and ten minutes.
_MOST_DAYS = 3  # A longer run with a clock is drawn as its mean day.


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
        """At most `most` periods, which begin at round times and are no shorter than a sample."""
        timeline, time, clock = history.timeline, history.time, history.timeline.clock or 0.0
        mean_day = timeline.clock is not None and np.ptp(timeline.measured) > _MOST_DAYS * DAY
        least = max((DAY if mean_day else timeline.end) / most, history.scenario.sample_every)
        edges, place = np.array(period_edges(timeline.end, clock, least)), time
        if mean_day:
            edges, place = np.array(period_edges(DAY, 0, least)), (time + clock) % DAY
            place[~timeline.is_measured(time)] = DAY
            timeline = _one_day(history)
        of_sample = edges.searchsorted(place + 1e-9, "right") - 1
        minutes = np.bincount(of_sample[:-1], np.diff(time), len(edges))[:-1]
        return cls(timeline, edges, of_sample, minutes.astype(float), bool(mean_day))

    @property
    def note(self) -> str:
        return " The mean of all days is drawn." if self.mean_day else ""

    @property
    def length(self) -> str:
        """A period's length in words. The first and the last may be shorter."""
        return span(float(np.diff(self.edges).max()))

    @property
    def middles(self) -> list[float]:
        return self.timeline.place((self.edges[:-1] + self.edges[1:]) / 2)

    @property
    def labels(self) -> list[str]:
        return list(map(self.timeline.between, self.edges[:-1].tolist(), self.edges[1:].tolist()))

    def mean(self, sampled: Floats) -> Floats:
        return ratio(self._sum(sampled), self._sum(np.ones(len(sampled))), np.nan)

    def extreme(self, combine: np.ufunc, sampled: Floats) -> Floats:
        """Each period's lowest sample with `np.fmin`, or its highest with `np.fmax`."""
        found = np.full(len(self.edges), np.nan)
        combine.at(found, self.of_sample, sampled)
        return found[:-1]

    def growth(self, so_far: Floats) -> Floats:
        """How much a running count grew in each period."""
        return self._sum(np.diff(so_far)) * self.per_period

    @property
    def per_period(self) -> Floats:
        """What turns a sum over a period's samples into a count for that period.

        That is 1, but for a mean day and for samples that do not fall on the periods' edges.
        """
        return ratio(np.diff(self.edges), self.minutes, np.nan)

    def _sum(self, values: Floats) -> Floats:
        sums = np.bincount(self.of_sample[: len(values)], values, len(self.edges))
        return sums[:-1].astype(float)


def _one_day(history: History) -> Timeline:
    """A timeline from midnight to midnight, with the events that every day has."""
    clock, marks = history.timeline.clock or 0.0, []
    for mark in history.timeline.marks:
        if len(mark.spans) > 1:
            at, until = np.add(mark.spans[0], clock - (mark.spans[0][0] + clock) // DAY * DAY)
            spans = ((at - DAY, until - DAY), (at, until))
            marks.append(replace(mark, spans=spans if until > DAY else spans[1:]))
    return Timeline(DAY, (0, DAY), clock=0.0, marks=tuple(marks))
