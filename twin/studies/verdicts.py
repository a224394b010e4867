"""What a study found, in sentences. They claim nothing that its `Evidence` does not support."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .evidence import SURVIVOR_EFFECTS, Cell, Evidence, flattered
from .study import Study
from .wording import direction, relative, series, short

_MOST_COMPARED = 6
_HAZARDS = {"reserve_violations": "landings below the reserve", "depletions": "flat batteries"}


class _Phrases(NamedTuple):
    """A metric that never leads a headline needs only the first of these."""

    title: str
    one_leads: str = ""
    several_lead: str = ""
    nobody_leads: str = ""
    noun: str = ""


_PHRASES = {
    "served_share": _Phrases(
        title="Most served",
        one_leads="serves the most passengers",
        several_lead="serve the most passengers",
        nobody_leads="serves clearly more passengers",
        noun="the share served",
    ),
    "mean_passenger_wait": _Phrases(
        title="Shortest wait to board",
        one_leads="keeps passengers waiting least",
        several_lead="keep passengers waiting least",
        nobody_leads="has a clearly shorter wait to board",
        noun="the wait to board",
    ),
    "mean_queue": _Phrases(
        title="Shortest mean queue",
        one_leads="keeps the shortest queue",
        several_lead="tie for the shortest queue",
        nobody_leads="has a clearly shorter queue",
        noun="the mean queue",
    ),
    "violations": _Phrases("Fewest violations"),
    "objective": _Phrases("Best objective", "has the best objective", "have the best objective"),
    "trips": _Phrases("Most trips", "completes the most trips", "complete the most trips"),
}


class Best(NamedTuple):
    """The best mean of one metric."""

    metric: str
    title: str
    mean: float
    """In the metric's unit, after its scale."""
    note: str
    """Who has it, and who is not clearly behind."""


@dataclass(frozen=True)
class Findings:
    headline: str
    detail: str = ""
    lines: list[str] = field(default_factory=list)
    """A sentence for each controller or scenario against the first."""
    bests: list[Best] = field(default_factory=list)


def findings(study: Study, points: Sequence[str] = (), keys: Sequence[str] = ()) -> Findings:
    """`points` and `keys` are words for each point and for what varies, if not those typed."""
    if not np.isfinite(study.values).any():
        return Findings("No run of this study finished.")
    labels = points or [study.point_label(point) for point in range(len(study.points))]
    writer = _Writer(study, labels)
    bests = [best for metric in writer.judged if (best := writer.best(metric))]
    if study.kind == "sweep":
        headline, detail = writer.sweep(keys or study.varied)
        return Findings(headline, f"{detail} {writer.unranked()}".strip(), bests=bests)
    lines = writer.changes() if study.side_by_side else writer.differences()
    baseline = labels[0] if study.side_by_side else study.controllers[0]
    if study.side_by_side and len(labels) == 2:  # The question is what the what-if does.
        headline = f"Against {baseline}, {lines.pop(0)}"
    else:
        headline = f"{writer.headline()} {writer.unranked()}".strip()
    detail = f"Against {baseline}:" if lines else ""
    return Findings(headline, detail, lines[:_MOST_COMPARED], bests)


class _Writer:
    def __init__(self, study: Study, points: Sequence[str]) -> None:
        self._study, self._points, self._evidence = study, points, Evidence(study)
        # Points are ranked under one controller, so that a gap between two is not put down to them.
        ran = np.isfinite(study.values).any(axis=(0, 2, 3))
        self._under = int(ran.argmax()) if study.varied else None
        self.judged = [metric for metric in study.headline_metrics if metric in _PHRASES]
        # A short queue is easily had by flying in circles, so what is delivered stands beside it.
        self._lead, self._second = "mean_queue", "trips" if "trips" in self.judged else "objective"
        if "served_share" in self.judged:
            anyone_lost = np.nansum(study.samples("lost_passengers")) > 0
            self._lead = "served_share" if anyone_lost else "mean_passenger_wait"
            self._second = "mean_queue"

    def headline(self) -> str:
        cells, phrases = self._evidence.contenders(self._lead, self._under), _PHRASES[self._lead]
        kind = "scenario" if self._study.side_by_side else "controller"
        if len(cells) == 1:
            amount = self._amount(self._lead, self._mean(self._lead, cells[0]))
            return f"Under {self._name(cells[0])}, {phrases.noun} is {amount}."
        if np.isfinite(self._study.samples(self._lead)).sum(axis=2).max() < 2:
            return f"One run each cannot tell these {kind}s apart."
        leaders, others = self._winners(self._lead), self._winners(self._second)
        first = f"No {kind} {phrases.nobody_leads}"
        if leaders:
            first = f"{self._names(leaders)} {_claim(self._lead, leaders)}"
        if not others:
            return f"{first}."
        if set(others) == set(leaders):
            return f"{first} and {_claim(self._second, others)}."
        return f"{first}; {self._names(others)} {_claim(self._second, others)}."

    def sweep(self, keys: Sequence[str]) -> tuple[str, str]:
        metric, noun = self._lead, _PHRASES[self._lead].noun
        column = self._study.metrics.index(metric)
        means = self._study.means().mean[:, self._under, column]
        opening = f"As {series(keys)} {'vary' if keys[1:] else 'varies'}, {noun}"
        if self._study.controllers[1:]:
            opening += f" under {self._study.controllers[self._under or 0]}"
        low, high = (self._amount(metric, pick.reduce(means), 2) for pick in (np.fmin, np.fmax))
        if np.isfinite(means).sum() == 1:
            return f"At {self._points[int(np.nanargmin(means))]}, {noun} is {low}.", ""
        if low == high:
            return f"{opening} stays at {low}.", ""
        extent = f"from {low.removesuffix(self._unit(metric))} to {high}"
        if not (best := self._winners(metric)):
            if self._evidence.changes[:, self._under, column].any():
                return f"{opening} ranges {extent}.", ""
            runs = "one run" if self._study.runs == 1 else f"{self._study.runs:,} runs"
            doubt = f"With {runs} a point, chance cannot be ruled out. More runs may tell."
            return f"{opening} ranges {extent}, with no clear change.", doubt
        more_is_better = self._study.describe(metric).better > 0
        top, bottom = ("highest", "lowest") if more_is_better else ("shortest", "longest")
        detail = f"It is {top} at {self._places(best)}"
        if worst := self._winners(metric, reverse=True):
            detail += f", and {bottom} at {self._places(worst)}"
        if (others := self._winners(self._second)) and best[0] not in others:
            detail += f". But {self._places(others)} {_PHRASES[self._second].one_leads}"
        return f"{opening} ranges {extent}.", f"{detail}."

    def unranked(self) -> str:
        sentences = []
        if grounded := sorted(self._evidence.grounded):
            sentences.append(f"Nothing flies with {self._names(grounded)}.")
        if shares := {self._points[c.point]: s for c, s in self._evidence.dropping.items()}:
            names, most = series(list(shares)), short(100 * max(shares.values()), 2)
            sentences.append(
                f"With {names}, {'up to ' if len(shares) > 1 else ''}{most}% of the demand is "
                "dropped, so better figures there are no gain."
            )
        return " ".join(sentences)

    def best(self, metric: str) -> Best | None:
        """None unless someone is clearly behind."""
        leader, *close = self._leaders(metric)
        if len(close) + 1 == len(self._evidence.contenders(metric)):
            return None
        note = self._name(leader)
        if close:
            rivals = f"{len(close):,} others" if close[1:] else self._name(close[0])
            note += f", not clearly ahead of {rivals}"
        cause, _ = SURVIVOR_EFFECTS.get(metric, ("", ""))
        if cause in self.judged and leader not in self._leaders(cause):
            note += f", but behind in {_PHRASES[cause].noun}"
        mean = self._study.describe(metric).scale * self._mean(metric, leader)
        return Best(metric, _PHRASES[metric].title, mean, note)

    def differences(self) -> list[str]:
        others = range(1, len(self._study.controllers))
        return [self._against(Cell(0, c), Cell(0, 0)) for c in others]

    def changes(self) -> list[str]:
        cells = np.ndindex(self._study.shape[:2])
        return [self._against(Cell(p, c), Cell(0, c)) for p, c in cells if p]

    def _against(self, cell: Cell, baseline: Cell) -> str:
        study, evidence = self._study, self._evidence
        gaps = (study.changes() if cell.point else study.differences())[cell]
        clear = (evidence.changes if cell.point else evidence.differences)[cell]
        if gaps.runs.max() < 2:
            return f"{self._name(cell)} has too few runs to be judged."
        if cell in evidence.grounded:
            return f"{self._name(cell)} flies nothing."
        no_gains = flattered(study, gaps.mean, clear)
        changes = [
            self._change(metric, float(gaps.mean[column]), self._mean(metric, baseline))
            for metric in (*self.judged, *_HAZARDS)
            if metric in study.metrics and metric not in no_gains
            if clear[column := study.metrics.index(metric)]
        ]
        outcome = f"has {series(changes, most=6)}" if changes else "makes no clear difference"
        if cell in evidence.dropping and baseline not in evidence.dropping:
            outcome += f", and drops {short(100 * evidence.dropping[cell], 2)}% of the demand"
        return f"{self._name(cell)} {outcome}."

    def _change(self, metric: str, gap: float, base: float) -> str:
        size = self._amount(metric, abs(gap))
        if metric == "objective":  # It may be zero or negative, so a share would mislead.
            return f"a {direction(self._study.describe(metric), gap)} objective (by {size})"
        if metric == "served_share":
            return f"{short(100 * abs(gap), 2)} {'more' if gap > 0 else 'fewer'} in 100 served"
        if metric == "mean_passenger_wait":
            return f"a {'longer' if gap > 0 else 'shorter'} wait to board (by {size})"
        noun, less = _HAZARDS.get(metric, metric), "fewer"
        if metric == "mean_queue":
            noun = "waiting in the air" if "served_share" in self.judged else "waiting"
            less = "less"
        if gap > base > 0:
            return f"{short(1 + gap / base, 2)} times the {noun}"
        return f"{relative(gap, base)} {'more' if gap > 0 else less} {noun}".strip()

    def _leaders(self, metric: str) -> list[Cell]:
        return self._evidence.leaders(metric, self._study.describe(metric).better)

    def _winners(self, metric: str, reverse: bool = False) -> list[Cell]:
        """The leaders, if anyone is clearly behind them."""
        if metric not in self.judged:
            return []
        better = self._study.describe(metric).better
        leaders = self._evidence.leaders(metric, -better if reverse else better, self._under)
        return leaders if len(leaders) < len(self._evidence.contenders(metric, self._under)) else []

    def _mean(self, metric: str, cell: Cell) -> float:
        return float(np.nanmean(self._study.samples(metric)[cell]))

    def _unit(self, metric: str) -> str:
        unit = self._study.describe(metric).unit
        return "%" if unit.startswith("%") else f" {unit}".rstrip()

    def _amount(self, metric: str, value: float, digits: int = 3) -> str:
        scale = self._study.describe(metric).scale
        return short(scale * value, digits if scale == 1 else 3) + self._unit(metric)

    def _name(self, cell: Cell) -> str:
        controller = self._study.controllers[cell.controller]
        if not self._study.varied:
            return controller
        under = f" under {controller}" if self._study.controllers[1:] else ""
        return self._points[cell.point] + under

    def _places(self, cells: Sequence[Cell]) -> str:
        """The first point, and how many cannot be told from it."""
        close = f" (or {len(cells) - 1:,} more, too close to call)" if cells[1:] else ""
        return self._points[cells[0].point] + close

    def _names(self, cells: Sequence[Cell]) -> str:
        return series([self._name(cell) for cell in cells])


def _claim(metric: str, leaders: Sequence[Cell]) -> str:
    return _PHRASES[metric].several_lead if leaders[1:] else _PHRASES[metric].one_leads
