"""A forecast as its reader sees it: a study whose figures are ranges of what may happen."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...model.arrays import Floats
from ...model.clock import during, moment
from ...studies.evidence import Cell
from ...studies.forecasting.result import Band
from ...studies.statistics import estimate
from ..study.view import WORST_SERVED, StudyView
from ..timeline import Timeline
from ..words import UNDEFINED, number

TROUBLES = ("violations", "lost_passengers", "stranded_passengers", "reserve_violations")
"""A vertiport has trouble in a future if any of these is above 0 there."""
_ONSET = 0.1  # Trouble is said to begin once this share of it has come, on average.


class ForecastView(StudyView):
    @property
    def window(self) -> tuple[float, float]:
        return self.study.times[0], self.study.times[-1]

    def say(self, minute: float) -> str:
        return moment(minute, self.scenarios[0].clock, self.window[1])

    @property
    def during(self) -> str:
        return during(*self.window, self.scenarios[0].clock, self.window[1] + 1e-9)

    @cached_property
    def point_names(self) -> list[str]:
        return ["doing nothing", *map(self.study.point_label, range(1, len(self.study.points)))]

    @cached_property
    def timeline(self) -> Timeline:
        """The past that leads up to the forecast, and its horizon, with the events of all cases."""
        first = self.scenarios[0]
        events = {(e.in_full, e.at, e.until): e for each in self.scenarios for e in each.events}
        merged = replace(first, events=tuple(events.values()), duration=np.finfo(float).max)
        begin = [*self.study.past.get("time", ()), self.window[0]][0]
        return Timeline.of(merged, self.window[1], self.window, begin)

    def horizon_of(self, point: int) -> Timeline:
        """The time ahead, with the events of that case alone."""
        labels = {event.in_full for event in self.scenarios[point].events}
        marks = tuple(
            replace(mark, spans=tuple(span for span in mark.spans if span[1] >= self.window[0]))
            for mark in self.timeline.marks
            if mark.label in labels
        )
        return replace(self.timeline, begin=self.window[0], marks=marks)

    @cached_property
    def lead(self) -> str:
        """The metric that the headline is about."""
        passengers = self.scenarios[0].passengers
        if passengers is None:
            return "violations"
        can_be_lost = passengers.patience < np.inf or self.futures("lost_passengers").any()
        return "lost_passengers" if can_be_lost else "mean_passenger_wait"

    @cached_property
    def key_metrics(self) -> list[str]:
        names = [self.lead, "served_passengers", *self.study.headline_metrics, "lowest_charge"]
        return [name for name in dict.fromkeys([*names, *self._of_plugins]) if name in self.metrics]

    def futures(self, metric: str, point: int = 0) -> Floats:
        """The metric's value in each future that has one."""
        samples = self.study.samples(metric)[point, 0]
        return samples[np.isfinite(samples)]

    def figure(self, name: str, cell: Cell) -> str:
        if name == WORST_SERVED:
            return super().figure(name, cell)
        return self.likely(name, self.study.samples(name)[cell])

    def likely(self, metric: str, samples: Floats) -> str:
        """The band from the 5th to the 95th percentile as text, such as "22 to 53"."""
        about = self.study.describe(metric)
        band = Band.of(about.scale * samples)
        if not np.isfinite(band.p50):
            return UNDEFINED
        ends = [float(band.p5), float(band.p95)]
        low, high = (number(round(end) if about.whole else round(end, 2), 2) for end in ends)
        if low == high and not about.whole:
            low, high = (number(end, 3) for end in ends)
        return low if low == high else f"{low} to {high}"

    @property
    def intervals(self) -> str:
        return f"Each range holds nine futures in ten, {self.during}."

    def trouble(self, point: int) -> Floats:
        """How many mishaps each `[future, vertiport]` has. NaN for a future that failed."""
        counts = [self.study.vertiport_samples(name)[point, 0] for name in TROUBLES]
        return counts[0] + np.nansum(counts[1:], axis=0)

    def trouble_so_far(self, *kinds: str) -> Floats:
        """The lost and the violations so far if nothing is done, `[future, time, vertiport]`."""
        course = self.study.course
        return np.sum([course[name][0, 0] for name in kinds or TROUBLES if name in course], axis=0)

    def onset(self, vertiport: int, *kinds: str) -> str:
        """When that kind of trouble begins there, if any comes within the horizon."""
        so_far = estimate(self.trouble_so_far(*kinds)[..., vertiport]).mean
        if not so_far[-1] > 0:
            return ""
        return self.say(self.study.times[np.argmax(so_far > _ONSET * so_far[-1]) - 1])
