"""A study's results: as the rows that its file keeps, and as arrays with their statistics."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import Caution
from ..inputs.schema import KEYS
from ..model.arrays import Floats, Frozen, Ints
from ..model.metrics import VERTIPORT_METRICS, Metric, built_in, describe
from ..model.modes import FIXED, PASSENGERS, TRIPS, Mode
from ..model.plain import data_frame
from ..model.service import WorstServed, worst_served
from ..model.wording import series
from .statistics import Estimate, estimate, paired
from .windows import during_in

BINS = 160
"""The most points on a run's queue curve."""
PERIODS = 49
"""The most periods in which a comparison counts the lost passengers."""
BY_VERTIPORT_KEPT = ("passengers", "served_share", "lost_passengers")
"""The metrics that a comparison or a sweep keeps for each vertiport, in runs that have them."""
COURSE = (
    *("waiting_passengers", "lost_passengers", "queue_length", "violations"),
    *("mean_charge", "lowest_charge"),
)
"""The sampled series that a forecast keeps of each future."""
OWN_CONTROLLER = "its own controller"
"""The label under which scenarios side by side run, if theirs differ."""


class RunIndex(NamedTuple):
    """A run's place in its study, as three indices."""

    point: int
    controller: int
    run: int


class LostSoFar(NamedTuple):
    """The passengers lost by the edge of each period. NaN fills the arrays up to `PERIODS` + 1."""

    time: Floats
    by_origin: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class RunRecord:
    """What is kept of one run."""

    metrics: dict[str, float] = field(default_factory=dict)
    decision_seconds: float = np.nan
    curve: Floats | None = None
    """Rows of time, mean queue and peak queue; a column per bin, NaN past the last."""
    warnings: tuple[str, ...] = ()
    error: str = ""
    """Why it failed. Empty if it did not."""
    vertiports: dict[str, dict[str, float]] = field(default_factory=dict)
    """Those of `Outline.by_vertiport`; on request all the metrics, which are not saved."""
    course: dict[str, Floats] = field(default_factory=dict)
    """Of a future: those of `COURSE` that it has, as `[time]` or `[time, vertiport]`."""
    lost: LostSoFar | None = None
    """Of a comparison with passengers."""

    def repeats(self, other: "RunRecord") -> bool:
        """Whether the two are the same run, up to the rounding in which the engines differ."""
        if self.curve is None or other.curve is None:
            return self.curve is other.curve
        names = self.metrics.keys() | other.metrics.keys()
        ours, theirs = (
            [*(each.metrics.get(name, np.nan) for name in names), *curve.flat]
            for each, curve in ((self, self.curve), (other, other.curve))
        )
        return np.allclose(ours, theirs, rtol=1e-9, atol=1e-9, equal_nan=True)


Note = tuple[int | None, str]
"""A warning and its point; None if it concerns the whole study."""


@dataclass(frozen=True)
class Failure:
    """The runs of one controller at one point that failed, and why the first of them did."""

    point: int
    controller: str
    runs: int
    seed: int
    message: str


@dataclass(frozen=True, eq=False, repr=False)
class Outline(Frozen):
    """What a study sets out to run: every controller, at every point, on every seed."""

    kind: Literal["compare", "sweep", "forecast"]
    scenario: str
    """The resolved scenario as JSON, before any point's values are set; or the first of several."""
    controllers: tuple[str, ...]
    """Distinct labels. The first is the baseline of the differences."""
    points: tuple[dict[str, Any], ...]
    """The value of each varied key, the last key changing fastest. A comparison of
    controllers has one, empty; one of scenarios has `{"scenario": name}` for each."""
    seeds: Ints
    """`[point, run]`. Points share their seeds unless `run.seed` is varied."""
    engine: str
    scenarios: tuple[str, ...] = ()
    """Each point's resolved scenario, where they stand side by side; else empty."""
    window: tuple[float, float] | None = None
    """The minutes to which the figures are limited."""
    notes: tuple[Note, ...] = ()
    """The warnings that belong to no one run."""
    times: tuple[float, ...] = ()
    """Of a forecast: the minutes at which the course of each future is kept."""
    past: dict[str, list[float]] = field(default_factory=dict)
    """Of a forecast: what led up to it, as `time` and the whole network's series."""

    @property
    def by_vertiport(self) -> tuple[str, ...]:
        """The metrics that it keeps for each vertiport."""
        return tuple(VERTIPORT_METRICS) if self.kind == "forecast" else BY_VERTIPORT_KEPT

    @cached_property
    def name(self) -> str:
        return str(json.loads(self.scenario).get("name", "study"))

    @cached_property
    def modes(self) -> list[Mode]:
        """That of each scenario."""
        return [_mode_of(content) for content in self._contents]

    @cached_property
    def _contents(self) -> list[dict[str, Any]]:
        """Each scenario's keys, without the passengers' own, which may run to millions of rows."""
        contents = map(json.loads, self.scenarios or [self.scenario])
        return [each | {"passengers": bool(each.get("passengers"))} for each in contents]

    @property
    def mode(self) -> Mode | None:
        """None if the scenarios differ in it."""
        return self.modes[0] if len(set(self.modes)) == 1 else None

    @property
    def trips(self) -> bool:
        """False with fixed destinations."""
        return self.modes[0] is not FIXED

    @property
    def side_by_side(self) -> bool:
        """Whether the points are whole scenarios."""
        return self.kind == "forecast" or (self.kind == "compare" and len(self.points) > 1)

    @property
    def varied(self) -> tuple[str, ...]:
        return tuple(self.points[0])

    @property
    def runs(self) -> int:
        """Runs of each controller at each point."""
        return self.seeds.shape[1]

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.points), len(self.controllers), self.runs

    def measured_alike(self, point: int) -> bool:
        """Whether it is measured for as long as the first point."""
        if self.window:
            return True
        if self.scenarios:
            runs = [self._contents[each]["run"] for each in (0, point)]
            return len({run["duration"] - run["warmup"] for run in runs}) == 1
        first, other = self.points[0], self.points[point]
        return all(first.get(key) == other.get(key) for key in ("run.duration", "run.warmup"))

    def value_at(self, point: int, key: str) -> Any:
        """The value of a key such as "control.lost_penalty" at that point."""
        section, name = key.split(".")
        given = self._contents[point if self.scenarios else 0].get(section, {}).get(name)
        value = self.points[point].get(key, given)
        return KEYS[key].default if value is None else value

    @cached_property
    def during(self) -> str:
        """The time that the figures cover, in words."""
        spans = []
        for point, values in enumerate(self.points):
            content = self._contents[point if self.scenarios else 0]
            varied = {key[4:]: value for key, value in values.items() if key.startswith("run.")}
            spans.append(during_in(content | {"run": content["run"] | varied}, self.window))
        if len(set(spans)) == 1:
            return spans[0]
        if not self.window:
            return "over runs that cover different times"
        # Only the first point's window is kept. A warning tells if another's has other hours.
        return f"{spans[0]} in {self.point_label(0)}"

    def settings(self, point: int) -> list[str]:
        """A point's values, as a user would type them."""
        return [as_text(value) for value in self.points[point].values()]

    def point_label(self, point: int) -> str:
        if self.side_by_side:
            return self.settings(point)[0]
        return ", ".join(map("{}={}".format, self.varied, self.settings(point)))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Outline):
    """The results of `compare`, `sweep` or `forecast`. NaN stands for a missing or failed run."""

    complete: bool
    """False if the study was stopped before every run had been tried."""
    metrics: tuple[str, ...]
    """The built-in metrics, then those of plugins."""
    values: Floats
    """`[point, controller, run, metric]`."""
    decision_seconds: Floats
    """The mean time of a call to the controller, `[point, controller, run]`."""
    queue_time: Floats
    """The minute at which each bin of samples begins, `[point, bin]`; NaN past the last bin."""
    queue_mean: Floats
    """The mean of a bin's samples of the whole network's queue, `[point, controller, run, bin]`."""
    queue_peak: Floats
    """The highest of those samples."""
    vertiports: tuple[str, ...]
    """Those of any point. Empty without passengers, and in a file of version 1 or 2."""
    vertiport_values: Floats
    """`[point, controller, run, vertiport, metric]`, for the metrics `by_vertiport`."""
    lost_time: Floats
    """Of a comparison: the minutes `[point, edge]` at which the lost are counted; then NaN."""
    lost_so_far: Floats
    """Those lost by then, `[point, controller, run, edge, vertiport]`. Others have no edges."""
    course: dict[str, Floats]
    """Of a forecast: series `[point, controller, run, time]`, some with `vertiport` after that."""
    failures: tuple[Failure, ...]
    warnings: tuple[Caution, ...]
    """Each distinct warning, with the points that it concerns."""

    def __repr__(self) -> str:
        points, controllers, runs = self.shape
        return f"<Study {self.name!r}: {points} points × {controllers} controllers × {runs} runs>"

    def means(self) -> Estimate:
        """Means with 95% intervals, `[point, controller, metric]`."""
        return estimate(self.values, axis=2)

    def differences(self) -> Estimate:
        """The same for each controller minus the first, paired by seed."""
        return estimate(self.paired_differences(), axis=2)

    def changes(self) -> Estimate:
        """The same for each point minus the first, paired by seed."""
        return estimate(self.paired_changes(), axis=2)

    def paired_differences(self) -> Floats:
        return paired(self.values, self.values[:, :1])

    def paired_changes(self) -> Floats:
        changes = paired(self.values, self.values[:1])
        if self.mode is None and "objective" in self.metrics:  # Each mode has its own.
            others = [mode is not self.modes[0] for mode in self.modes]
            changes[others, ..., self.metrics.index("objective")] = np.nan
        return changes

    def samples(self, metric: str) -> Floats:
        """`[point, controller, run]`."""
        return self.values[..., self.metrics.index(metric)]

    def vertiport_samples(self, metric: str) -> Floats:
        """`[point, controller, run, vertiport]`."""
        return self.vertiport_values[..., self.by_vertiport.index(metric)]

    def has_by_vertiport(self, metric: str) -> bool:
        return bool(np.isfinite(self.vertiport_samples(metric)).any())

    def worst_served(self, point: int, controller: int) -> WorstServed | None:
        """The vertiport with the lowest mean share served over the runs; None if not known."""
        shares, passengers = (
            estimate(self.vertiport_samples(metric)[point, controller]).mean
            for metric in ("served_share", "passengers")
        )
        return worst_served(self.vertiports, shares, passengers)

    def describe(self, metric: str) -> Metric:
        return describe(metric, self.mode, self.metrics, series(self.currencies, "or"))

    @cached_property
    def built_in(self) -> list[str]:
        """The metrics that no plugin gave."""
        return built_in(self.metrics)

    @cached_property
    def currencies(self) -> list[str]:
        labels = (self.value_at(point, "costs.currency") for point in range(len(self.points)))
        return list(dict.fromkeys(map(str, filter(None, labels))))

    @property
    def has_revenue(self) -> bool:
        """Whether any run earned a fare. If none did, profit only repeats the cost."""
        return "revenue" in self.built_in and bool((self.samples("revenue") > 0).any())

    @property
    def headline_metrics(self) -> list[str]:
        """The few that a summary leads with, of those that any run gave a number for."""
        names = ["objective", "mean_queue", "violations", "trips" if self.mode is TRIPS else "legs"]
        if self.mode is PASSENGERS and self.kind == "forecast":
            names = ["lost_passengers", "mean_passenger_wait", "violations", "mean_queue"]
        elif self.mode is PASSENGERS:
            names = ["served_share", "mean_passenger_wait", "mean_queue", "objective"]
        elif self.mode is None:
            names.remove("objective")
        if self.kind != "forecast":
            of_costs = "cost_per_passenger" if self.mode is PASSENGERS else "cost"
            names.append("profit" if self.has_revenue else of_costs)
        return [n for n in names if n in self.built_in and np.isfinite(self.samples(n)).any()]

    def decision_times(self) -> Floats:
        """Mean seconds per call, `[point, controller]`."""
        return estimate(self.decision_seconds, axis=2).mean

    def to_frame(self) -> Any:
        """A pandas table with a row for each run that gave figures."""
        rows = [
            [*self.points[p].values(), self.controllers[c], self.seeds[p, r], *self.values[p, c, r]]
            for p, c, r in np.argwhere(np.isfinite(self.values).any(axis=-1)).tolist()
        ]
        return data_frame(rows, columns=[*self.varied, "controller", "seed", *self.metrics])


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _mode_of(resolved: dict[str, Any]) -> Mode:
    if resolved.get("passengers"):
        return PASSENGERS
    return FIXED if resolved["fleet"].get("demand") is None else TRIPS
