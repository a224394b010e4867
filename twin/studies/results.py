"""What `compare` and `sweep` return."""

from dataclasses import asdict, dataclass, field
from itertools import compress
from pathlib import Path
from typing import Any

from ..model.arrays import Bools
from ..model.plain import plain
from ..model.service import as_dict
from .evidence import Evidence
from .statistics import Estimate
from .study import Failure, Study

Intervals = dict[str, dict[str, dict[str, float]]]
"""By controller and metric: `mean`, and the `low` and `high` of its 95% interval."""


@dataclass(frozen=True, eq=False)
class StudyResult:
    """What the results of `compare`, `sweep` and `forecast` have in common.

    Attributes:
        scenario: The name of the scenario, or of the first of several.
        runs, seed: The runs of each controller at each point. Run r has the seed `seed + r`.
        window: The first and last minute that the figures cover; None for all after the warm-up.
        reused: How many runs were in the file already.
        failures: For each controller and point with failed runs, their number and first `message`.
        log: The study's file; None without `out`.
        study: Every run's numbers, such as `study.values[point, controller, run, metric]`.
    """

    scenario: str
    runs: int
    seed: int
    engine: str
    window: tuple[float, float] | None
    warnings: tuple[str, ...]
    reused: int
    failures: tuple[Failure, ...]
    log: Path | None
    study: Study = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        keys = {key: value for key, value in vars(self).items() if key != "study"}
        return plain(keys | {"failures": [asdict(failure) for failure in self.failures]})

    def to_frame(self) -> Any:
        """A pandas table with a row for each run."""
        return self.study.to_frame()


@dataclass(frozen=True, eq=False)
class Comparison(StudyResult):
    """Controllers on the same random numbers. `StudyResult` describes its other attributes.

    Attributes:
        controllers: By controller and metric, the `mean` and its 95% interval, `low` to `high`.
        differences: The same for each later controller minus the first, paired by seed.
        significant: By controller, the metrics whose difference is clear, after allowing for the
            number of comparisons.
        decision_seconds: By controller, the mean time of a call.
        worst_served: By controller, the `vertiport` with the lowest mean `served_share`, and that
            share; None without passengers.
    """

    controllers: Intervals
    differences: Intervals
    significant: dict[str, list[str]]
    decision_seconds: dict[str, float]
    worst_served: dict[str, dict[str, Any] | None]


@dataclass(frozen=True, eq=False)
class Sweep(StudyResult):
    """A comparison at each point of a grid, or in each of several scenarios.

    Attributes:
        points: A dict for each. It has its `name`, its `values`, the five tables of a `Comparison`,
            its `change` from the first point, the metrics whose change is `significant_change`,
            whether it meets `other_demand` than the first point, and its first `error` or None.
            `StudyResult` describes the other attributes.
    """

    points: list[dict[str, Any]]


def as_comparison(study: Study, log: Path | None, reused: int) -> Comparison:
    [point] = _points(study)
    tables = ("controllers", "differences", "significant", "decision_seconds", "worst_served")
    return Comparison(**common_fields(study, log, reused), **{name: point[name] for name in tables})


def as_sweep(study: Study, log: Path | None, reused: int) -> Sweep:
    return Sweep(**common_fields(study, log, reused), points=_points(study))


def common_fields(study: Study, log: Path | None, reused: int) -> dict[str, Any]:
    return {
        "scenario": study.name,
        "runs": study.runs,
        "seed": int(study.seeds[0, 0]),
        "engine": study.engine,
        "window": study.window,
        "warnings": study.warnings,
        "reused": reused,
        "failures": study.failures,
        "log": log,
        "study": study,
    }


def _points(study: Study) -> list[dict[str, Any]]:
    """The statistics at each point, by name."""
    evidence, seconds = Evidence(study), study.decision_times()
    means, differences, changes = evidence.means, evidence.difference_gaps, evidence.change_gaps
    errors = {failure.point: failure.message for failure in reversed(study.failures)}
    everyone = list(enumerate(study.controllers))

    def intervals(of: Estimate, first: int = 0) -> Intervals:
        return {
            label: {metric: of[c, m].to_dict() for m, metric in enumerate(study.metrics)}
            for c, label in everyone[first:]
        }

    def clear(marks: Bools, first: int = 0) -> dict[str, list[str]]:
        return {label: list(compress(study.metrics, marks[c])) for c, label in everyone[first:]}

    return [
        {
            "name": study.point_label(p),
            "values": values,
            "controllers": intervals(means[p]),
            "differences": intervals(differences[p], first=1),
            "significant": clear(evidence.differences[p], first=1),
            "change": intervals(changes[p]),
            "significant_change": clear(evidence.changes[p]),
            "decision_seconds": dict(zip(study.controllers, seconds[p].tolist())),
            "worst_served": {label: as_dict(study.worst_served(p, c)) for c, label in everyone},
            "other_demand": bool(evidence.other_demand[p]),
            "error": errors.get(p),
        }
        for p, values in enumerate(study.points)
    ]
