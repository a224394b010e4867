"""What `forecast` returns, and the figures behind it."""

import json
import warnings
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats
from ..evidence import Evidence
from ..results import StudyResult, common_fields
from ..statistics import estimate
from ..study import Study

CHANCES = {
    "any_lost": "lost_passengers",
    "any_violation": "violations",
    "any_reserve_violation": "reserve_violations",
}
"""The metric that must be above 0 in a future for each."""


class Band(NamedTuple):
    """What may happen: arrays of one shape."""

    mean: Floats
    p5: Floats
    p50: Floats
    p95: Floats

    @classmethod
    def of(cls, samples: Floats, axis: int = 0) -> "Band":
        """Over the futures on that axis, without those that have no number.

        Weibull's percentiles are the ones between which a further future falls nine times in ten,
        however few there are. NumPy's usual ones lie closer together.
        """
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Of only NaN.
            quantile = np.nanpercentile if np.isnan(samples).any() else np.percentile
            return cls(
                estimate(samples, axis).mean,
                *quantile(samples, [5, 50, 95], axis, method="weibull"),
            )

    def at(self, *index: Any) -> "Band":
        return Band(*(part[index] for part in self))

    def to_dict(self) -> dict[str, float]:
        """Of a single figure."""
        return {name: float(part) for name, part in self._asdict().items()}


def chance(samples: Floats, axis: int = 0) -> Floats:
    """The share of the futures in which a count is above 0."""
    return estimate(np.sign(samples), axis).mean


def chance_of(study: Study, point: int, metric: str) -> float:
    """0 for what cannot happen in this scenario."""
    return float(chance(study.samples(metric)[point, 0])) if metric in study.metrics else 0.0


def whole_network(study: Study, series: str) -> Floats:
    """A series of the course, `[point, run, time]`."""
    values = study.course[series][:, 0].astype(float)
    return values.sum(axis=3) if values.ndim > 3 else values


@dataclass(frozen=True, eq=False)
class Forecast(StudyResult):
    """What may happen from one moment on. `StudyResult` describes its other attributes.

    Attributes:
        at, horizon: The minute of the run at which it begins, and the minutes that it covers.
        demand_known: Whether its bands take the level of demand as known, for want of
            `passengers.uncertainty`.
        points: Doing nothing, then each action. Each has its `name`; its `metrics`, and those of
            its `vertiports`, as `mean`, `p5`, `p50` and `p95`; its `chances` of `any_lost`,
            `any_violation` and `any_reserve_violation`; its paired `change` from doing nothing; the
            metrics whose change is `significant_change`; and its first `error` or None.
    """

    at: float
    horizon: float
    controller: str
    demand_known: bool
    points: list[dict[str, Any]]


def as_forecast(study: Study, log: Path | None, reused: int) -> Forecast:
    assert study.window is not None
    start, end = study.window
    return Forecast(
        **common_fields(study, log, reused),
        at=start,
        horizon=round(end - start, 9),
        controller=study.controllers[0],
        demand_known=takes_demand_as_known(study),
        points=_points(study),
    )


def takes_demand_as_known(study: Study) -> bool:
    passengers = json.loads(study.scenario).get("passengers") or {}
    return bool(passengers) and not (passengers.get("uncertainty") and "demand" in passengers)


def _points(study: Study) -> list[dict[str, Any]]:
    evidence, errors = Evidence(study), {each.point: each.message for each in study.failures}
    bands, by_site = Band.of(study.values[:, 0], 1), Band.of(study.vertiport_values[:, 0], 1)
    of_sites = [
        (m, name) for m, name in enumerate(study.by_vertiport) if study.has_by_vertiport(name)
    ]

    return [
        {
            "name": study.point_label(p),
            "metrics": {name: bands.at(p, m).to_dict() for m, name in enumerate(study.metrics)},
            "vertiports": {
                site: {name: by_site.at(p, v, m).to_dict() for m, name in of_sites}
                for v, site in enumerate(study.vertiports)
            },
            "chances": {name: chance_of(study, p, metric) for name, metric in CHANCES.items()},
            "change": {
                name: evidence.change_gaps[p, 0, m].to_dict()
                for m, name in enumerate(study.metrics)
            },
            "significant_change": list(compress(study.metrics, evidence.changes[p, 0])),
            "error": errors.get(p),
        }
        for p in range(len(study.points))
    ]
