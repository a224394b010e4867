"""Which differences in a study are clear. The terminal, the JSON and the page all ask here.

A study makes two kinds of comparison, on every metric: each controller against every other, and
each point against the first. They are judged together, so that a study in which nothing truly
differs calls something clear about one time in twenty, however large it is. Most of that allowance
goes to the metrics that a summary leads with, where a true difference must not be missed.

Tables show each controller against the first only. All pairs are judged even so, or else the order
in which the controllers were named would decide what is clear.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools
from ..model.modes import PASSENGERS
from .statistics import FALSE_CLAIMS, estimate, holm, p_values, paired
from .study import Study

_DROPPED_THAT_MATTERS = 0.005
_LEADING_WEIGHT = 4.0  # Against 1 for each other metric.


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
    """The counts `[point, metric]` that cover another length of time than the first point's, and
    the amounts that are in another currency."""
    other_demand: Bools
    """Whether other passengers ask to fly at each `[point]` than at the first."""
    comparisons: int
    """How many were judged together."""
    dropping: dict[Cell, float]
    """The cells that leave out more of the demand than others, and the share that they drop."""
    grounded: set[Cell]
    """Those that flew no leg in any run."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.means, self.difference_gaps = study.means(), study.differences()
        self.change_gaps = study.changes()
        self.incomparable = np.logical_and.outer(
            [not study.measured_alike(point) for point in range(len(study.points))],
            [study.describe(name).grows_with_time for name in study.metrics],
        )
        self.other_demand = _other_demand(study)
        penalty = "lost_penalty" if study.mode is PASSENGERS else "hop_penalty"
        self._other_yardstick = {
            "objective": _differs(study, f"control.{penalty}"),
            "violations": _differs(study, "safety.max_wait"),
        }
        if study.currencies[1:]:
            other_currency = _differs(study, "costs.currency")
            in_money = [study.describe(name).topic == "money" for name in study.metrics]
            self.incomparable |= np.logical_and.outer(other_currency, in_money)
        self._judge()
        self.dropping, self.grounded = {}, set()
        if "legs" in study.metrics:
            most = np.fmax.reduce(study.samples("legs"), axis=2)
            self.grounded = {Cell(*cell) for cell in np.argwhere(most == 0).tolist()}
        if "dropped_demand" in study.metrics:
            shares = estimate(study.samples("dropped_demand"), axis=2).mean
            more = shares > np.fmin.reduce(shares, axis=None) + _DROPPED_THAT_MATTERS
            self.dropping = {Cell(p, c): shares[p, c] for p, c in np.argwhere(more).tolist()}

    def _judge(self) -> None:
        study, values, count = self.study, self.study.values, len(self.study.controllers)
        of_changes = p_values(study.paired_changes(), axis=2)
        pairs = list(itertools.combinations(range(count), 2))
        of_pairs = (p_values(paired(values[:, [b]], values[:, [a]]), axis=2) for a, b in pairs)
        p = np.hstack([np.where(self.incomparable[:, None], np.nan, of_changes), *of_pairs])
        led_by = study.headline_metrics + ["served_passengers"] * bool(self.other_demand.any())
        leading = [name in led_by or name not in study.built_in for name in study.metrics]
        clear = holm(p, np.where(leading, _LEADING_WEIGHT, 1.0))
        self._between = np.zeros((len(values), count, count, len(study.metrics)), bool)
        for place, (a, b) in enumerate(pairs, count):
            self._between[:, a, b] = self._between[:, b, a] = clear[:, place]
        self.differences, self.changes = self._between[:, 0], clear[:, :count]
        self.comparisons = int(np.isfinite(p).sum())

    def better(self, metric: str, points: int | slice = slice(None)) -> int:
        """1 if more is better, -1 if less is, and 0 if neither, between the first point and those.

        Where the demand differs, a share or a wait is of other passengers, and the smallest task
        would look best. Then only the passengers carried and the profit are judged. The objective
        is not judged where the penalty differs either, nor violations where `safety.max_wait` does.
        """
        unlike = self.other_demand[points].any() and metric not in ("served_passengers", "profit")
        if metric in self._other_yardstick:
            unlike = unlike or self._other_yardstick[metric][points].any()
        return 0 if unlike else self.study.describe(metric).better

    def contenders(self, metric: str, controller: int | None = None) -> list[Cell]:
        """The cells that gave this metric in every run that they finished, or else in any.

        One that is `dropping` demand or is `grounded` has an easier task, and does not contend.
        Nor does an `incomparable` count. With a `controller`, only its points do. The best come
        first, and the order in which the controllers were named makes no difference.
        """
        study, column = self.study, self.study.metrics.index(metric)
        given = np.isfinite(study.samples(metric)).sum(axis=2)
        finished = np.isfinite(study.values).any(axis=3).sum(axis=2)
        always = (given > 0) & (given == finished)
        cells = [Cell(*cell) for cell in np.argwhere(always if always.any() else given).tolist()]
        cells = [cell for cell in cells if controller in (None, cell.controller)]
        apart = self.incomparable[:, column]
        unranked = {*self.dropping, *self.grounded, *(cell for cell in cells if apart[cell.point])}
        cells = [cell for cell in cells if cell not in unranked] or cells
        worse = -study.describe(metric).better * self.means.mean[..., column]
        return sorted(cells, key=lambda c: (worse[c], c.point, study.controllers[c.controller]))

    def apart(self, metric: str, one: Cell, others: Sequence[Cell]) -> Bools:
        """Whether each of the others clearly differs from that one.

        Two controllers at one point, or a point and the first, are judged as the tables judge them.
        Any other pair, such as the third point and the fifth, was picked because it looked
        different. So its chance of a false claim is divided by the number of all such pairs.
        """
        column, samples = self.study.metrics.index(metric), self.study.samples(metric)
        point, controller = np.reshape(others, (-1, 2)).astype(int).T
        p = p_values(paired(samples[point, controller], samples[one]), axis=1)
        with_first = (controller == one.controller) & ((point == 0) | (one.point == 0))
        between = self._between[one.point, one.controller, controller, column]
        changes = self.changes[np.maximum(point, one.point), one.controller, column]
        points, controllers, _ = self.study.shape
        among = points * np.where(controller == one.controller, 1, controllers)
        pairs = np.maximum(among * (among - 1) / 2, 1)
        return np.select(
            [point == one.point, with_first],
            [between, changes],
            (p <= FALSE_CLAIMS / pairs) & self._anything_clear(column),
        )

    def winners(self, metric: str, cells: Sequence[Cell]) -> list[Cell]:
        """The fewest of those contenders that are each clearly ahead of all the rest; or none."""
        count = 1
        for place, cell in enumerate(cells):
            if place == count:
                return list(cells[:count])
            close = np.flatnonzero(~self.apart(metric, cell, cells))
            count = max(count, int(close.max()) + 1)
        return []

    def level_with(self, metric: str, best: Cell, cells: Sequence[Cell]) -> list[Cell]:
        """Those of the cells that the runs cannot tell from the best of them."""
        apart = self.apart(metric, best, cells)
        return [cell for cell, clear in zip(cells, apart) if not clear and cell != best]

    def _anything_clear(self, column: int) -> bool:
        return bool(self.changes[..., column].any() or self._between[..., column].any())


def _differs(study: Study, key: str) -> Bools:
    values = [study.value_at(point, key) for point in range(len(study.points))]
    return np.array([value != values[0] for value in values])


def _other_demand(study: Study) -> Bools:
    """Whether each `[point]` has other passengers than the first point with the same seeds.

    With the same demand, a seed gives the same number of them, in all and at each origin.
    """
    if "passengers" not in study.metrics:
        return np.zeros(len(study.points), bool)
    in_all = study.samples("passengers")[..., None]
    at_origins = np.nan_to_num(study.vertiport_samples("passengers"))
    asked = np.concatenate([in_all, at_origins + 0 * in_all], axis=-1)  # NaN for a failed run.
    _, firsts, of_point = np.unique(study.seeds[:, 0], return_index=True, return_inverse=True)
    gaps = asked - asked[firsts[of_point]]  # From the first point that has the same seeds.
    return np.asarray(np.nan_to_num(gaps).any(axis=(1, 2, 3)))
