"""Which differences in a study are clear. The terminal, the JSON and the page all ask here.

A study makes two kinds of comparison, on every metric: each controller against the first, and each
point against the first. They are judged together, so that a study in which nothing truly differs
calls something clear about one time in twenty, however large it is. Most of that allowance goes to
the metrics that a summary leads with, where a true difference must not be missed.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats
from ..model.metrics import METRICS
from .statistics import FALSE_CLAIMS, estimate, holm, p_values, paired
from .study import Study

_DROPPED_THAT_MATTERS = 0.005
_LEADING_WEIGHT = 4.0  # Against 1 for each other metric.

_FEWER_BOARD = "Waits and journeys leave out the lost, so with fewer served they only look better."
_FEWER_LAND = "Violations count landings, and a jam lands few, so with it they only look better."
SURVIVOR_EFFECTS = {
    "mean_passenger_wait": ("served_share", _FEWER_BOARD),
    "p95_passenger_wait": ("served_share", _FEWER_BOARD),
    "mean_journey_time": ("served_share", _FEWER_BOARD),
    "violations": ("mean_queue", _FEWER_LAND),
    "wait_probability": ("mean_queue", _FEWER_LAND),
}
"""Metrics that can improve because another gets worse: that one, and why."""


class Cell(NamedTuple):
    """One controller at one point, as indices."""

    point: int
    controller: int


class Evidence:
    differences: Bools
    """Where a controller clearly differs from the first, `[point, controller, metric]`."""
    changes: Bools
    """Where a point clearly differs from the first, on the same axes."""
    incomparable: Bools
    """The counts `[point, metric]` that cover another length of time than the first point's."""
    comparisons: int
    """How many were judged together."""
    dropping: dict[Cell, float]
    """The cells that leave out more of the demand than others, and the share that they drop."""
    grounded: set[Cell]
    """Those that flew no leg in any run."""

    def __init__(self, study: Study) -> None:
        self._study = study
        p = p_values(np.stack([study.paired_differences(), study.paired_changes()]), axis=3)
        self.incomparable = np.logical_and.outer(
            [not study.measured_alike(point) for point in range(len(study.points))],
            [study.describe(name).grows_with_time for name in study.metrics],
        )
        p[1] = np.where(self.incomparable[:, None], np.nan, p[1])
        leading = [name in study.headline_metrics or name not in METRICS for name in study.metrics]
        self.differences, self.changes = holm(p, np.where(leading, _LEADING_WEIGHT, 1.0))
        self.comparisons = int(np.isfinite(p).sum())
        self.dropping, self.grounded = {}, set()
        if "legs" in study.metrics:
            most = np.fmax.reduce(study.samples("legs"), axis=2)
            self.grounded = {Cell(*cell) for cell in np.argwhere(most == 0).tolist()}
        if "dropped_demand" in study.metrics:
            shares = estimate(study.samples("dropped_demand"), axis=2).mean
            more = shares > np.fmin.reduce(shares, axis=None) + _DROPPED_THAT_MATTERS
            self.dropping = {Cell(p, c): shares[p, c] for p, c in np.argwhere(more).tolist()}

    def contenders(self, metric: str, controller: int | None = None) -> list[Cell]:
        """The cells that gave this metric in every run that they finished, or else in any.

        One that is `dropping` demand or is `grounded` has an easier task, and does not contend.
        Nor does an `incomparable` count. With a `controller`, only its points do.
        """
        given = np.isfinite(self._study.samples(metric)).sum(axis=2)
        finished = np.isfinite(self._study.values).any(axis=3).sum(axis=2)
        always = (given > 0) & (given == finished)
        cells = [Cell(*cell) for cell in np.argwhere(always if always.any() else given).tolist()]
        cells = [cell for cell in cells if controller in (None, cell.controller)]
        apart = self.incomparable[:, self._study.metrics.index(metric)]
        unranked = {*self.dropping, *self.grounded, *(cell for cell in cells if apart[cell.point])}
        return [cell for cell in cells if cell not in unranked] or cells

    def leaders(self, metric: str, better: int, controller: int | None = None) -> list[Cell]:
        """The best contender, then those that the runs cannot tell from it, the better first.

        `better` is -1 for the lowest and 1 for the highest. The best was picked after the fact,
        so every pair of contenders counts as a comparison.
        """
        samples = self._study.samples(metric)
        cells = self.contenders(metric, controller)
        cells.sort(key=lambda cell: -better * np.nanmean(samples[cell]))
        clear = (
            self.differences | self.changes if controller is None else self.changes[:, controller]
        )
        if len(cells) < 2 or not clear[..., self._study.metrics.index(metric)].any():
            return cells
        p = p_values(paired(samples, samples[cells[0]]), axis=2)
        behind = p <= FALSE_CLAIMS / math.comb(len(cells), 2)
        # One that is clearly worse than its baseline is not the best either.
        study, column = self._study, self._study.metrics.index(metric)
        behind |= (self.changes & (better * study.changes().mean < 0))[..., column]
        if controller is None:
            behind |= (self.differences & (better * study.differences().mean < 0))[..., column]
        return [cells[0], *(cell for cell in cells[1:] if not behind[cell])]


def flattered(study: Study, gaps: Floats, clear: Bools) -> dict[str, str]:
    """Of one cell's gaps `[metric]`, the clear gains that are survivor effects, and why."""
    gains = {
        name: study.describe(name).better * gap
        for name, gap, marked in zip(study.metrics, gaps, clear)
        if marked
    }
    effects = SURVIVOR_EFFECTS.items()
    return {n: why for n, (cause, why) in effects if gains.get(n, 0) > 0 > gains.get(cause, 0)}
