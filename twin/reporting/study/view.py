"""A study as its reader sees it: in the units shown, with words for its points."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...errors import warnings_to
from ...inputs import from_resolved
from ...model.arrays import Bools, Floats
from ...model.metrics import Metric
from ...model.scenario import Scenario
from ...model.wording import series
from ...studies.contrasts import Contrast
from ...studies.evidence import Cell, Evidence
from ...studies.statistics import Estimate
from ...studies.study import Study
from ...studies.wording import with_margin
from ..timeline import Timeline
from ..words import OF_FARES, ONLY_IF_ANY, UNDEFINED, in_order
from .intervals import scaled
from .settings import VariedKey, varied_keys

_CHARTED = {
    "fixed": "mean_queue violations objective legs wait_probability mean_wait",
    "trips": "mean_queue violations objective trips wait_probability mean_trip_time",
    "passengers": "served_share mean_passenger_wait p95_passenger_wait mean_queue violations "
    "objective empty_share mean_journey_time wait_probability",
}
_CHARTED_IF_ANY = (
    *("dropped_demand", "mean_ground_delay", "reserve_violations", "depletions"),
    *("mean_charger_wait", "cost_per_passenger"),
)
_MOST_FROM_PLUGINS = 6
WORST_SERVED = "worst served"
"""Stands among the names of metrics in a table, after the share served."""


def stored_scenario(resolved: str) -> Scenario:
    with warnings_to(lambda _: None):  # They were given when it was run.
        return from_resolved(resolved)


@dataclass(frozen=True, eq=False)
class StudyView:
    study: Study
    scenarios: list[Scenario]
    """Those that stand side by side, or else the one that all points start from."""

    @classmethod
    def of(cls, study: Study) -> Self:
        resolved = study.scenarios if study.side_by_side else [study.scenario]
        return cls(study, [stored_scenario(each) for each in resolved])

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.study)

    @cached_property
    def timeline(self) -> Timeline:
        """One axis for all scenarios, with the events of each."""
        scenarios = self.scenarios
        events = {(e.in_full, e.at, e.until): e for each in scenarios for e in each.events}
        clocks = {scenario.clock for scenario in scenarios} - {None}
        clock = clocks.pop() if len(clocks) == 1 else None
        merged = replace(scenarios[0], events=tuple(events.values()), clock=clock)
        return Timeline.of(merged, max(each.duration for each in scenarios), self.study.window)

    @cached_property
    def keys(self) -> list[VariedKey]:
        """The keys of a sweep that take more than one value, or failing that its first key."""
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
        """The metrics to show: those that any run gave a number for."""
        names = [
            n for n in in_order(self.study.metrics) if np.isfinite(self.study.samples(n)).any()
        ]
        shown = [name for name in names if name not in ONLY_IF_ANY or self._occurs(name)]
        if "revenue" in self.study.built_in and not self.study.has_revenue:
            shown = [name for name in shown if name not in OF_FARES]
        if self.study.mode is None:  # Each mode's objective has its own unit.
            shown = [name for name in shown if name != "objective"]
        return {name: self.study.describe(name) for name in shown}

    @cached_property
    def charted(self) -> dict[str, Metric]:
        """The metrics worth a chart, the most telling first."""
        names = _CHARTED[self.study.modes[0].name].split()
        names = ["served_passengers", *names] if self.evidence.other_demand.any() else names
        names[1:1] = [name for name in self.study.headline_metrics if name in ("profit", "cost")]
        names += [name for name in _CHARTED_IF_ANY if self._occurs(name)]
        names += self._of_plugins
        return {name: self.metrics[name] for name in names if name in self.metrics}

    @cached_property
    def key_metrics(self) -> list[str]:
        """The few that a summary leads with, and those that plugins add."""
        names = [*self.study.headline_metrics, *self._of_plugins]
        if self.evidence.other_demand.any():
            names = ["served_passengers", "passengers", *names]
        elif self.study.kind != "sweep":
            names.insert(1, "served_passengers")
        if self.study.kind == "compare" and self._occurs("lost_passengers"):
            names.insert(2, "lost_passengers")
        return [name for name in names if name in self.metrics]

    def with_worst_served(self, names: list[str]) -> list[str]:
        if "served_share" not in names or not self.study.vertiports:
            return names
        after = names.index("served_share") + 1
        return [*names[:after], WORST_SERVED, *names[after:]]

    def title(self, name: str, gap: bool = False) -> str:
        """A metric's heading in a table. The `gap` between two shares is in points."""
        if name == WORST_SERVED:
            return "Worst served"
        metric = self.metrics[name]
        unit = ("points" if gap else "%") if metric.scale == 100 else metric.unit
        return f"{metric.label} ({unit})" if unit else metric.label

    def figure(self, name: str, cell: Cell) -> str:
        """A mean with its margin, as a table has it."""
        if name == WORST_SERVED:
            return str(self.study.worst_served(*cell) or UNDEFINED)
        if not self.evidence.means.runs[cell].any():
            return "failed" if self.study.complete else UNDEFINED
        mean = self.evidence.means[(*cell, self.study.metrics.index(name))]
        return with_margin(mean, self.metrics[name].scale)

    @property
    def intervals(self) -> str:
        if self.study.runs == 1:
            return f"One run each, {self.study.during}."
        return f"Means {self.study.during}, with 95% intervals."

    def runs(self, metric: str) -> Floats:
        """Each run's value in the unit shown, `[point, controller, run]`."""
        return self.study.samples(metric) * self.metrics[metric].scale

    def means(self, metric: str) -> Estimate:
        """The means in the unit shown, `[point, controller]`, as are differences and changes."""
        return self._scaled(self.evidence.means, metric)

    def differences(self, metric: str) -> tuple[Estimate, Bools]:
        """Each controller minus the first, and where that is clear."""
        clear = self.evidence.differences[..., self.study.metrics.index(metric)]
        return self._scaled(self.evidence.difference_gaps, metric), clear

    def changes(self, metric: str) -> tuple[Estimate, Bools]:
        """Each point minus the first, and where that is clear."""
        clear = self.evidence.changes[..., self.study.metrics.index(metric)]
        return self._scaled(self.evidence.change_gaps, metric), clear

    @property
    def standard(self) -> str:
        """Words for a table's note, such as "judged at 95% for all 21 comparisons together"."""
        many = self.evidence.comparisons
        return "judged at 95%" + (f" for all {many:,} comparisons together" if many > 1 else "")

    def baseline(self, cell: Cell) -> Cell:
        """What a case is measured against: the first scenario, or in that the first controller."""
        return self.contrast(cell, change=cell.point > 0).baseline

    def contrast(self, cell: Cell, *, change: bool) -> Contrast:
        return Contrast(self.evidence, cell, change=change)

    def is_noise(self, metric: str) -> bool:
        """Whether chance can account for all that sets points and controllers apart."""
        if not self.means(metric).runs[0, 0]:  # The others were set against nothing.
            return False
        column = self.study.metrics.index(metric)
        return not (self.evidence.differences | self.evidence.changes)[..., column].any()

    @property
    def _of_plugins(self) -> list[str]:
        return [n for n in self.metrics if n not in self.study.built_in][:_MOST_FROM_PLUGINS]

    def _scaled(self, estimates: Estimate, metric: str) -> Estimate:
        return scaled(estimates[..., self.study.metrics.index(metric)], self.metrics[metric].scale)

    def _occurs(self, metric: str) -> bool:
        return metric in self.study.metrics and bool((self.study.samples(metric) > 0).any())
