"""A study's means with their intervals, one metric at a time, and the ways to draw them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.arrays import Floats
from ...model.metrics import METRICS
from ...model.scenario import Scenario
from ...studies.statistics import Estimate, estimate
from ...studies.study import Study
from ..content import Measure
from ..theme import Spec, compact, literal, series_style, tint
from ..words import fixed, number

_MOST_FROM_PLUGINS = 6


@dataclass(frozen=True, eq=False)
class StudyView:
    """A study, in the units of the report."""

    study: Study
    scenario: Scenario

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """The metrics that any run gave a number for."""
        values = self.study.values
        names = [
            name for n, name in enumerate(self.study.metrics) if np.isfinite(values[..., n]).any()
        ]
        return {name: Measure.of(name, self.scenario.trips) for name in names}

    @property
    def charted(self) -> list[Measure]:
        """The metrics worth a chart, the most telling first."""
        rest = ["trips", "mean_trip_time"] if self.scenario.trips else ["legs", "mean_wait"]
        names = ["mean_queue", "violations", "objective", rest[0], "wait_probability", rest[1]]
        names += [name for name in self.measures if name not in METRICS][:_MOST_FROM_PLUGINS]
        return [self.measures[name] for name in names if name in self.measures]

    def runs(self, measure: Measure) -> Floats:
        """`[point, controller, run]`."""
        return self.study.values[..., self.study.metrics.index(measure.name)] * measure.scale

    def means(self, measure: Measure) -> Estimate:
        """`[point, controller]`."""
        return estimate(self.runs(measure), axis=2)

    def differences(self, measure: Measure, against: int = 0) -> Estimate:
        """Each controller minus one of them, paired by seed."""
        runs = self.runs(measure)
        return estimate(runs - runs[:, [against]], axis=2)


def part(of: Estimate, index: object) -> Estimate:
    """The same elements of each of an estimate's arrays."""
    return Estimate(*(array[index] for array in vars(of).values()))


def with_margin(of: Estimate, signed: bool = False) -> str:
    """One mean, plus or minus its interval."""
    mean, margin = float(of.mean), float(of.high - of.mean)
    sign = "+" if signed and mean > 0 else ""
    if not margin > 1e-9 * abs(mean):
        return sign + number(mean)
    decimals = min(6, max(0, 1 - math.floor(math.log10(margin))))
    return f"{sign}{fixed(mean, decimals)} ± {fixed(margin, decimals)}"


def error_bars(of: Estimate, colour: str) -> Spec:
    margin = compact(np.atleast_1d(np.nan_to_num(of.high - of.mean)))
    return {"type": "data", "array": margin, "color": colour, "thickness": 1.5, "width": 4}


def banded_line(x: Sequence[float], of: Estimate, controller: int, label: str) -> list[Spec]:
    """A controller's mean as a line, over its interval as a band. A missing mean breaks both."""
    style, name = series_style(controller), literal(label, 36)
    group = {"type": "scatter", "name": name, "legendgroup": str(controller)}
    outline_x: list[float | None] = []
    outline_y: list[float] = []
    known = np.flatnonzero(np.isfinite(of.low))
    for stretch in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        outline_x += [*np.take(x, stretch).tolist(), *np.take(x, stretch[::-1]).tolist(), None]
        outline_y += [*of.low[stretch], *of.high[stretch[::-1]], np.nan]
    band: Spec = {"x": outline_x, "y": compact(outline_y), "mode": "none", "fill": "toself"}
    band |= {"fillcolor": tint(style.colour, 0.17), "hoverinfo": "skip", "showlegend": False}
    line = {
        "x": x,
        "y": compact(of.mean),
        "mode": "lines+markers" if len(x) <= 30 else "lines",
        "line": {"color": style.colour, "width": 2, "dash": style.dash},
        "marker": {"symbol": style.symbol, "size": 7},
        "text": [with_margin(part(of, n)) for n in range(len(x))],
        "hovertemplate": f"{name}: %{{text}}<extra></extra>",
    }
    return [group | band, group | line]
