"""What `compare` and `sweep` return."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..model.plain import plain
from .statistics import Estimate
from .study import Failure, Study

Intervals = dict[str, dict[str, dict[str, float]]]
"""By controller and metric: `mean`, and the `low` and `high` of its 95% interval."""


@dataclass(frozen=True, eq=False)
class _Result:
    scenario: str
    runs: int
    """Of each controller at each point. Run r has the seed `seed + r`."""
    seed: int
    engine: str
    reused: int
    """Runs that were in the file already."""
    failures: tuple[Failure, ...]
    log: Path | None
    study: Study = field(repr=False)
    """Every run's numbers, as arrays."""

    def to_dict(self) -> dict[str, Any]:
        keys = {key: value for key, value in vars(self).items() if key != "study"}
        return plain(keys | {"failures": [asdict(failure) for failure in self.failures]})


@dataclass(frozen=True, eq=False)
class Comparison(_Result):
    """Controllers on the same random numbers."""

    controllers: Intervals
    differences: Intervals
    """Each later controller minus the first, paired by seed."""
    significant: dict[str, list[str]]
    """The metrics whose difference has an interval that leaves out 0."""
    decision_seconds: dict[str, float]
    """The mean time of a call to each controller."""


@dataclass(frozen=True, eq=False)
class Sweep(_Result):
    """A comparison at each point of a grid."""

    points: list[dict[str, Any]]
    """The point's `values`, the four tables of a `Comparison`, and its first `error` or None."""


def as_comparison(study: Study, log: Path | None, reused: int) -> Comparison:
    return Comparison(**_common(study, log, reused), **_tables(study)[0])


def as_sweep(study: Study, log: Path | None, reused: int) -> Sweep:
    errors = {failure.point: failure.message for failure in reversed(study.failures)}
    points = [
        {"values": study.points[point], **tables, "error": errors.get(point)}
        for point, tables in enumerate(_tables(study))
    ]
    return Sweep(**_common(study, log, reused), points=points)


def _common(study: Study, log: Path | None, reused: int) -> dict[str, Any]:
    return {
        "scenario": study.name,
        "runs": study.runs,
        "seed": int(study.seeds[0, 0]),
        "engine": study.engine,
        "reused": reused,
        "failures": study.failures,
        "log": log,
        "study": study,
    }


def _tables(study: Study) -> list[dict[str, Any]]:
    """The statistics at each point, by name."""
    means, differences = study.means(), study.differences()
    significant, seconds = differences.significant, study.decision_times()
    everyone = list(enumerate(study.controllers))

    def intervals(of: Estimate, point: int, controller: int) -> dict[str, dict[str, float]]:
        columns = (array[point, controller].tolist() for array in (of.mean, of.low, of.high))
        return {
            metric: {"mean": mean, "low": low, "high": high}
            for metric, mean, low, high in zip(study.metrics, *columns)
        }

    return [
        {
            "controllers": {label: intervals(means, p, c) for c, label in everyone},
            "differences": {label: intervals(differences, p, c) for c, label in everyone[1:]},
            "significant": {
                label: [name for name, clear in zip(study.metrics, significant[p, c]) if clear]
                for c, label in everyone[1:]
            },
            "decision_seconds": dict(zip(study.controllers, seconds[p].tolist())),
        }
        for p in range(len(study.points))
    ]
