"""A run's figures after the warm-up: exact from its summary, or else from its samples."""

from dataclasses import dataclass

import numpy as np

from ...logs import RunLog
from ...model.arrays import Floats
from ..history import History, blocks
from ..thinning import fold

_OFF_THE_GAUGE = 103  # Per cent: an overload is drawn just past the end.


@dataclass(frozen=True)
class VertiportRow:
    """A row of the table of vertiports."""

    name: str
    pads: int
    load: float
    predicted: float | None
    mean_queue: float
    peak_queue: float | None
    violations: float

    def share(self, load: float) -> float:
        return round(min(100 * load / max(self.pads, 1), _OFF_THE_GAUGE), 1)


@dataclass(frozen=True)
class Findings:
    metrics: dict[str, float]
    sites: list[VertiportRow]
    """The longest mean queue first."""


def read_findings(log: RunLog, history: History, predicted: Floats | None) -> Findings | None:
    """None if the run was cut short during its warm-up."""
    first, samples = history.first_measured, len(history.time)
    if first == samples and not log.complete:
        return None

    def after_warmup(combine: np.ufunc, name: str) -> Floats:
        return fold(combine, blocks(log, name), np.unique([0, first, samples]))[-1]

    if log.complete:
        metrics = log.summary
        load, queue, violations = (
            np.array([site[name] for site in log.vertiport_summary.values()])
            for name in ("load", "mean_queue", "violations")
        )
    else:
        load, queue = (
            after_warmup(np.add, n) / (samples - first) for n in ("in_service", "queue_length")
        )
        counted = [log.samples.read("violations", slice(n, n + 1))[0] for n in (first, samples - 1)]
        violations = counted[1] - counted[0]
        metrics = {
            "objective": float(history.objective[-1]),
            "violations": float(violations.sum()),
            "mean_queue": float(queue.sum()),
            "max_queue": float(history.waiting[first:].max()),
        }
    network, unknown = history.scenario.network, [None] * len(load)
    columns = (
        network.names,
        network.pads.tolist(),
        load.tolist(),
        unknown if predicted is None else predicted.tolist(),
        queue.tolist(),
        after_warmup(np.maximum, "queue_length").tolist() if first < samples else unknown,
        violations.tolist(),
    )
    sites = sorted(
        map(VertiportRow, *columns), key=lambda s: (-s.mean_queue, -s.load / max(s.pads, 1))
    )
    return Findings(metrics, sites)
