"""A study as its page sees it: in the units shown, with words for its points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.metrics import METRICS, Metric
from ...model.scenario import Scenario
from ...studies.evidence import Cell, Evidence, flattered
from ...studies.statistics import Estimate
from ...studies.study import Study
from ...studies.wording import series
from ..timeline import Timeline
from ..words import ONLY_IF_ANY, in_order
from .intervals import scaled
from .settings import VariedKey, varied_keys

_CHARTED = {
    "fixed": "mean_queue violations objective legs wait_probability mean_wait",
    "trips": "mean_queue violations objective trips wait_probability mean_trip_time",
    "passengers": "served_share mean_passenger_wait p95_passenger_wait mean_queue violations "
    "objective empty_share mean_journey_time wait_probability",
}
_CHARTED_IF_ANY = ("dropped_demand", "mean_ground_delay", "reserve_violations", "depletions")
_MOST_FROM_PLUGINS = 6


@dataclass(frozen=True, eq=False)
class StudyView:
    study: Study
    scenarios: list[Scenario]
    """Those that stand side by side, or else the one that all points start from."""

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.study)

    @cached_property
    def timeline(self) -> Timeline:
        """One axis for all scenarios, with the events of each."""
        scenarios = self.scenarios
        events = {(e.label, e.at, e.until): e for scenario in scenarios for e in scenario.events}
        clocks = {scenario.clock for scenario in scenarios} - {None}
        clock = clocks.pop() if len(clocks) == 1 else None
        merged = replace(scenarios[0], events=tuple(events.values()), clock=clock)
        return Timeline.of(merged, max(each.duration for each in scenarios), self.study.window)

    @cached_property
    def keys(self) -> list[VariedKey]:
        """Those of a sweep that take more than one value, or failing that its first."""
        if self.study.kind != "sweep":
            return []
        keys = varied_keys(self.study.points, self.scenarios[0])
        return [key for key in keys if len(key.values) > 1] or keys[:1]

    @cached_property
    def point_names(self) -> list[str]:
        if not self.keys:
            return [self.study.point_label(point) for point in range(len(self.study.points))]
        settings = ([key.say(point) for key in self.keys] for point in self.study.points)
        return [f"{first} with {series(rest)}" if rest else first for first, *rest in settings]

    @cached_property
    def cells(self) -> dict[Cell, str]:
        """Each controller at each point, with the words that set it apart."""
        controllers = self.study.controllers
        return {
            Cell(p, c): f"{point}, {label}" if point and controllers[1:] else point or label
            for p, point in enumerate(self.point_names)
            for c, label in enumerate(controllers)
        }

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        """Those that any run gave a number for."""
        names = [
            n for n in in_order(self.study.metrics) if np.isfinite(self.study.samples(n)).any()
        ]
        shown = [name for name in names if name not in ONLY_IF_ANY or self._occurs(name)]
        if self.study.mode is None:  # Each mode's objective has its own unit.
            shown = [name for name in shown if name != "objective"]
        return {name: self.study.describe(name) for name in shown}

    @cached_property
    def charted(self) -> dict[str, Metric]:
        """The metrics worth a chart, the most telling first."""
        names = _CHARTED[self.study.modes[0].name].split()
        names += [name for name in _CHARTED_IF_ANY if name in self.metrics and self._occurs(name)]
        names += [name for name in self.metrics if name not in METRICS][:_MOST_FROM_PLUGINS]
        return {name: self.metrics[name] for name in names if name in self.metrics}

    def runs(self, metric: str) -> Floats:
        """`[point, controller, run]`."""
        return self.study.samples(metric) * self.metrics[metric].scale

    def means(self, metric: str) -> Estimate:
        """`[point, controller]`, as are the next two."""
        return self._scaled(self._estimates[0], metric)

    def differences(self, metric: str) -> tuple[Estimate, Bools]:
        """Each controller minus the first, and where that is clear."""
        clear = self.evidence.differences[..., self.study.metrics.index(metric)]
        return self._scaled(self._estimates[1], metric), clear

    def changes(self, metric: str) -> tuple[Estimate, Bools]:
        """Each point minus the first, and where that is clear."""
        clear = self.evidence.changes[..., self.study.metrics.index(metric)]
        return self._scaled(self._estimates[2], metric), clear

    def no_gains(self, cell: Cell, *, change: bool) -> dict[str, str]:
        """The metrics whose change, or else difference, only looks better, and why."""
        clear = self.evidence.changes if change else self.evidence.differences
        return flattered(self.study, self._estimates[2 if change else 1].mean[cell], clear[cell])

    def is_noise(self, metric: str) -> bool:
        """Whether chance can account for all that sets points and controllers apart."""
        if not self.means(metric).runs[0, 0]:  # The others were set against nothing.
            return False
        column = self.study.metrics.index(metric)
        return not (self.evidence.differences | self.evidence.changes)[..., column].any()

    @cached_property
    def _estimates(self) -> tuple[Estimate, Estimate, Estimate]:
        return self.study.means(), self.study.differences(), self.study.changes()

    def _scaled(self, estimates: Estimate, metric: str) -> Estimate:
        return scaled(estimates[..., self.study.metrics.index(metric)], self.metrics[metric].scale)

    def _occurs(self, metric: str) -> bool:
        return bool((self.study.samples(metric) > 0).any())
