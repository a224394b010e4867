"""One cell of a study against its baseline: as a table judges it, and as a sentence says it."""

from functools import cached_property

from ..model.wording import readable, series, short
from .evidence import Cell, Evidence
from .statistics import Estimate
from .wording import amount

_FEWER_BOARD = "Waits and journeys leave out the lost, so with fewer served they only look better."
_FEWER_LAND = "Violations count landings, and a jam lands few, so with it they only look better."
_FEWER_FLY = "Leaving passengers behind saves empty flights, so those figures only look better."
SURVIVOR_EFFECTS = {
    "mean_passenger_wait": ("served_share", _FEWER_BOARD),
    "p95_passenger_wait": ("served_share", _FEWER_BOARD),
    "mean_journey_time": ("served_share", _FEWER_BOARD),
    "mean_trip_time": ("served_share", _FEWER_BOARD),
    "empty_share": ("served_share", _FEWER_FLY),
    "load_factor": ("served_share", _FEWER_FLY),
    "violations": ("mean_queue", _FEWER_LAND),
    "wait_probability": ("mean_queue", _FEWER_LAND),
}
"""Metrics that can improve because another gets worse: that one, and why."""

_HAZARDS = {
    "stranded_passengers": "stranded passengers",
    "reserve_violations": "landings below the reserve",
    "depletions": "flat batteries",
    "stranded_vehicles": "vehicles stranded without charge",
}
_MOST_TIMES = 10  # Past this multiple, the base is too near zero for a ratio to mean much.


class Contrast:
    """How one controller at one point differs from its baseline.

    With `change`, that is the same controller at the first point. Otherwise it is the first
    controller at the same point.
    """

    def __init__(self, evidence: Evidence, cell: Cell, *, change: bool) -> None:
        self._evidence, self._study, self.cell = evidence, evidence.study, cell
        self.baseline = Cell(0, cell.controller) if change else Cell(cell.point, 0)
        self._gaps = (evidence.change_gaps if change else evidence.difference_gaps)[cell]
        self._clear = (evidence.changes if change else evidence.differences)[cell]
        self._point = cell.point if change else 0

    def gap(self, metric: str) -> Estimate:
        return self._gaps[self._study.metrics.index(metric)]

    def is_clear(self, metric: str) -> bool:
        metrics = self._study.metrics
        return metric in metrics and bool(self._clear[metrics.index(metric)])

    @cached_property
    def no_gains(self) -> dict[str, str]:
        """The metrics that are clearly better only because another is clearly worse, and why."""
        effects = SURVIVOR_EFFECTS.items()
        return {n: why for n, (cause, why) in effects if self._gain(n) > 0 > self._gain(cause)}

    def judgement(self, metric: str) -> str:
        """A word or two, such as "better", "more" or "unclear". Empty without two runs."""
        evidence, gap = self._evidence, self.gap(metric)
        if gap.runs < 2:
            return ""
        if evidence.incomparable[self._point, self._study.metrics.index(metric)]:
            return "not comparable"
        if not self.is_clear(metric):
            return "same" if gap.low == gap.high == 0 else "unclear"
        if (gain := self._gain(metric)) > 0:
            easier = self._drops_demand or self.cell in evidence.grounded
            return "no gain" if easier or metric in self.no_gains else "better"
        words = ("more", "fewer") if self._study.describe(metric).whole else ("higher", "lower")
        return "worse" if gain < 0 else words[int(gap.mean < 0)]

    def percentage(self, metric: str) -> str:
        """A clear gap in per cent of its base; empty where that would mislead.

        It would for a base near zero, for a share, whose gap is in points already, and for the
        objective, whose zero is arbitrary.
        """
        ratio = 0.0 if self.judgement(metric) == "no gain" else abs(self._ratio(metric))
        if metric == "objective" or self._study.describe(metric).scale != 1 or not 0 < ratio <= 1:
            return ""
        return f"{ratio:.0%}" if ratio >= 0.1 else f"{ratio:.1%}" if ratio >= 0.001 else "<0.1%"

    def sentence(self) -> str:
        """What follows the cell's name: its clear changes in the leading metrics and in hazards."""
        if self._gaps.runs.max() < 2:
            return "has too few runs to be judged"
        if self.cell in self._evidence.grounded:
            return "flies nothing"
        other_demand = self._evidence.other_demand[self._point]
        leading = self._study.headline_metrics
        if other_demand:
            leading = ["mean_queue", *(name for name in leading if name == "profit")]
        clear = [name for name in (*leading, *_HAZARDS) if self.is_clear(name)]
        told = [name for name in clear if other_demand or self._gain(name)]
        changes = [self.phrase(name) for name in told if name not in self.no_gains]
        outcome = f"makes no clear difference in {self._gaps.runs.max():,} runs"
        if changes:
            outcome = f"has {series(changes, most=6)}"
        if other_demand:
            return self.carried() + (f", and {outcome}" if changes else "")
        if self._drops_demand:
            share = short(100 * self._evidence.dropping[self.cell], 2)
            outcome += f", and drops {share}% of the demand"
        return outcome

    def carried(self) -> str:
        """The passengers carried, where the demand differs."""
        metric = "served_passengers"
        if metric not in self._study.metrics:  # Studies of version 2 did not count them.
            return "has other passengers to serve"
        ours, theirs = (self._mean(metric, cell).mean for cell in (self.cell, self.baseline))
        if not self.is_clear(metric):
            unlike = self.judgement(metric) == "not comparable"
            doubt = "in a run of another length" if unlike else "which is no clear difference"
            return f"carries {ours:,.0f} passengers against {theirs:,.0f}, {doubt}"
        more = f"{abs(ours - theirs):,.0f} {'more' if ours > theirs else 'fewer'} passengers"
        return f"carries {more} ({ours:,.0f} against {theirs:,.0f})"

    def phrase(self, metric: str) -> str:
        """A clear change, to follow "has"."""
        gap = float(self.gap(metric).mean)
        size = amount(self._study.describe(metric), abs(gap))
        if metric == "objective":
            return f"a {'worse' if gap > 0 else 'better'} objective (by {size})"
        if (about := self._study.describe(metric)).topic == "money":
            return f"a {'higher' if gap > 0 else 'lower'} {about.label.lower()} (by {size})"
        if metric == "served_share":
            return f"{short(100 * abs(gap), 2)} {'more' if gap > 0 else 'fewer'} in 100 served"
        if metric == "mean_passenger_wait":
            return f"a {'longer' if gap > 0 else 'shorter'} wait to board (by {size})"
        noun, word = _HAZARDS.get(metric, metric), "more" if gap > 0 else "fewer"
        if metric == "mean_queue":
            noun = "waiting in the air" if "passengers" in self._study.metrics else "waiting"
            word = "more" if gap > 0 else "less"
        if 1 < (ratio := self._ratio(metric)) < _MOST_TIMES - 1:
            return f"{short(1 + ratio, 2)} times the {noun}"
        if percentage := self.percentage(metric):
            return f"{percentage} {word} {noun}"
        if metric == "mean_queue":
            return f"a {'longer' if gap > 0 else 'shorter'} mean queue (by {size})"
        return f"{readable(abs(gap), 2)} {word} {noun}"

    @property
    def _drops_demand(self) -> bool:
        return self.cell in self._evidence.dropping and self.baseline not in self._evidence.dropping

    def _gain(self, metric: str) -> float:
        """Above 0 if it is clearly better, and below 0 if it is clearly worse."""
        if not self.is_clear(metric):
            return 0.0
        return self._evidence.better(metric, self._point) * float(self.gap(metric).mean)

    def _ratio(self, metric: str) -> float:
        """A clear gap ÷ its base; 0 unless the base is known to be well above zero."""
        base = self._mean(metric, self.baseline)
        is_firm = self.is_clear(metric) and base.low > base.mean / 2 > 0
        return float(self.gap(metric).mean / base.mean) if is_firm else 0.0

    def _mean(self, metric: str, cell: Cell) -> Estimate:
        return self._evidence.means[(*cell, self._study.metrics.index(metric))]
