"""What a study found, in sentences. They claim nothing that its `Evidence` does not support."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..model.wording import capitalized, series, short
from .contrasts import SURVIVOR_EFFECTS, Contrast
from .evidence import Cell, Evidence
from .study import Study
from .wording import amount

_MOST_COMPARED = 6
_MOST_CONTROLLERS = 4  # That a headline goes through.


class _Phrases(NamedTuple):
    """A metric that never leads a headline needs only the first one or two of these."""

    title: str
    one_leads: str = ""
    several_lead: str = ""
    nobody_leads: str = ""
    noun: str = ""


_PHRASES = {
    "served_passengers": _Phrases(
        title="Most carried",
        one_leads="carries the most passengers",
        several_lead="carry clearly more passengers",
        nobody_leads="carries clearly more passengers",
        noun="the number of passengers carried",
    ),
    "served_share": _Phrases(
        title="Most served",
        one_leads="serves the most passengers",
        several_lead="serve clearly more passengers",
        nobody_leads="serves clearly more passengers",
        noun="the share served",
    ),
    "mean_passenger_wait": _Phrases(
        title="Shortest wait to board",
        one_leads="keeps passengers waiting least",
        several_lead="have clearly shorter waits to board",
        nobody_leads="has a clearly shorter wait to board",
        noun="the wait to board",
    ),
    "mean_queue": _Phrases(
        title="Shortest mean queue",
        one_leads="keeps the shortest queue",
        several_lead="keep clearly shorter queues",
        nobody_leads="has a clearly shorter queue",
        noun="the mean queue",
    ),
    "profit": _Phrases("Highest profit"),
    "cost_per_passenger": _Phrases("Lowest cost per passenger"),
    "violations": _Phrases("Fewest violations"),
    "objective": _Phrases("Best objective", "has the best objective"),
    "trips": _Phrases("Most trips", "completes the most trips"),
}
_SECOND_AT_BEST = {
    "mean_queue": "the queue is shortest",
    "objective": "the objective is best",
    "trips": "the most trips are completed",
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
    lines, detail, unranked = list[str](), list[str](), writer.unranked()
    if study.kind == "sweep":
        headline, extremes = writer.sweep(keys or study.varied)
        detail, unranked = [extremes, writer.most_profitable(), unranked], ""
    elif study.shape[:2] == (2, 1):  # The question is what the what-if does.
        headline, unranked = f"compared with {labels[0]}, {writer.against_the_first()[0]}", ""
    else:
        headline = writer.what_if() if len(labels) == 2 else writer.ranking()
        lines = [f"{line}." for line in writer.against_the_first()[:_MOST_COMPARED]]
    detail.append(writer.other_demand())
    if study.varied and (more := len(study.controllers) - _MOST_CONTROLLERS) > 0:
        detail.append(f"This leaves out {more:,} of the controllers; the tables have them all.")
    detail += [f"Compared with {labels[0] or study.controllers[0]}:"] if lines else []
    headline = f"{capitalized(study.during)}, {headline}. {unranked}".strip()
    return Findings(headline, " ".join(filter(None, detail)), lines, bests)


class _Writer:
    def __init__(self, study: Study, points: Sequence[str]) -> None:
        self._study, self._points, self.evidence = study, points, Evidence(study)
        # Points are ranked under each controller apart, and in the order of the controllers' names,
        # so that the order in which they were given changes no word.
        ran = np.flatnonzero(np.isfinite(study.values).any(axis=(0, 2, 3))).tolist()
        self._controllers = sorted(ran, key=study.controllers.__getitem__)[:_MOST_CONTROLLERS]
        leading = study.headline_metrics
        # A short queue is easily had by flying in circles, so what is delivered stands beside it.
        self._lead, self._second = "mean_queue", "trips" if "trips" in leading else "objective"
        if "served_share" in leading:
            unserved = (study.samples("served_share") < 1).any()
            self._lead = "served_share" if unserved else "mean_passenger_wait"
            self._second = "mean_queue"
        if self.evidence.other_demand.any() and "served_passengers" in study.metrics:
            leading = ["served_passengers", *(name for name in leading if name == "profit")]
            if not self.evidence.incomparable.any():
                self._lead = "served_passengers"
        self.judged = [name for name in leading if name in _PHRASES and self.evidence.better(name)]

    def against_the_first(self) -> list[str]:
        change = self._study.side_by_side
        cells = (Cell(*cell) for cell in np.ndindex(self._study.shape[:2]))
        later = [cell for cell in cells if (cell.point if change else cell.controller)]
        contrasts = (Contrast(self.evidence, cell, change=change) for cell in later)
        return [f"{self._name(each.cell)} {each.sentence()}" for each in contrasts]

    def what_if(self) -> str:
        """The second of two scenarios against the first, under several controllers."""

        def under(controller: int) -> str:
            contrast = Contrast(self.evidence, Cell(1, controller), change=True)
            if self.evidence.other_demand[1]:
                return contrast.carried()
            if contrast.is_clear(self._lead):
                return f"has {contrast.phrase(self._lead)}"
            return f"makes no clear difference to {_PHRASES[self._lead].noun}"

        return f"compared with {self._points[0]}, {self._points[1]} {self._under_each(under)}"

    def ranking(self) -> str:
        if not self._study.side_by_side:
            return self._ranking(None)
        if self._lead not in self.judged:
            return "these scenarios cannot be ranked"
        return self._under_each(self._ranking)

    def _ranking(self, controller: int | None) -> str:
        """Of the controllers, or with one of them of the scenarios."""
        cells, phrases = self.evidence.contenders(self._lead, controller), _PHRASES[self._lead]
        kind = "controller" if controller is None else "scenario"
        if len(cells) == 1:
            value = self._amount(self._lead, self._mean(self._lead, cells[0]))
            return f"with {self._names(cells)}, {phrases.noun} is {value}"
        if np.isfinite(self._study.samples(self._lead)).sum(axis=2).max() < 2:
            return f"one run each cannot tell these {kind}s apart"
        leaders, claim = self._claim(self._lead, controller)
        others, second = self._claim(self._second, controller)
        first = f"no {kind} {phrases.nobody_leads}" + (" than all the others" if cells[2:] else "")
        if leaders:
            first = f"{self._names(leaders)} {claim}"
        if len(others) != 1:
            return first
        if others == leaders:
            return f"{first} and {second}"
        return f"{first}; {self._names(others)} {second}"

    def _claim(self, metric: str, controller: int | None) -> tuple[list[Cell], str]:
        """Those that are each clearly ahead of all the rest, and what is said of them."""
        cells = self.evidence.contenders(metric, controller) if metric in self.judged else []
        if len(winners := self.evidence.winners(metric, cells)) < 2:
            return winners, _PHRASES[metric].one_leads
        return winners, f"{_PHRASES[metric].several_lead} than {self._names(cells[len(winners) :])}"

    def sweep(self, keys: Sequence[str]) -> tuple[str, str]:
        """The headline, and where the leading metric is best and worst."""
        noun, column = _PHRASES[self._lead].noun, self._study.metrics.index(self._lead)
        known = np.asarray(np.isfinite(self.evidence.means.mean[..., column]).any(axis=1))
        if known.sum() == 1:
            opening = f"at {self._points[int(known.argmax())]}, {noun}"
        else:
            opening = f"as {series(keys)} {'vary' if keys[1:] else 'varies'}, {noun}"
        headline = f"{opening} {self._under_each(self._range)}"
        if not known[0]:
            return headline, (
                f"Nothing is judged, because changes are measured from {self._points[0]}, which "
                "failed. Put a value that runs first."
            )
        if all(map(self._may_be_chance, self._controllers)):
            runs = f"{self._study.runs:,} runs"
            return headline, f"With {runs} a point, chance cannot be ruled out. More runs may tell."
        sentences = []
        for controller in self._controllers:
            if extremes := self._extremes(controller):
                name = self._study.controllers[controller]
                subject = f"Under {name} it" if self._study.controllers[1:] else "It"
                sentences.append(f"{subject} is {extremes}.")
        return headline, " ".join(sentences)

    def most_profitable(self) -> str:
        """Of a sweep's points, if there are fares."""

        def under(controller: int) -> str:
            if not (cells := self.evidence.contenders("profit", controller)):
                return "is not known"
            if not (place := self._place("profit", cells)):
                close = self.evidence.level_with("profit", cells[0], cells)
                level = series([self._points[cell.point] for cell in sorted([cells[0], *close])])
                if len(close) + 1 == len(cells):
                    return "is not clearly highest at any"
                return f"is too close to call between {level}, and lower at the others"
            mean = self._mean("profit", cells[0])
            result = f"{'' if mean >= 0 else 'a loss of '}{self._amount('profit', abs(mean))}"
            return f"is highest at {place}, with {result}"

        if "profit" not in self.judged or len(self._points) < 2:
            return ""
        return f"Of the values tried, profit {self._under_each(under)}."

    def _range(self, controller: int) -> str:
        metric, column = self._lead, self._study.metrics.index(self._lead)
        means = self.evidence.means.mean[:, controller, column]
        low, high = (self._amount(metric, pick.reduce(means), 2) for pick in (np.fmin, np.fmax))
        if low == high:
            return f"stays at {low}" if np.isfinite(means).sum() > 1 else f"is {low}"
        doubt = " with no clear change" if self._may_be_chance(controller) else ""
        return f"ranges from {low.split()[0].removesuffix('%')} to {high}{doubt}"

    def _may_be_chance(self, controller: int) -> bool:
        """Whether the leading metric moves from point to point, but never clearly."""
        column = self._study.metrics.index(self._lead)
        gaps = self.evidence.change_gaps[:, controller, column]
        moves = ((gaps.runs > 1) & (gaps.mean != 0)).any()
        return bool(moves and not self.evidence.changes[:, controller, column].any())

    def _extremes(self, controller: int) -> str:
        metric = self._lead
        cells = self.evidence.contenders(metric, controller) if metric in self.judged else []
        more_is_better = self._study.describe(metric).better > 0
        words = ("highest", "lowest") if more_is_better else ("shortest", "longest")
        places = self._place(metric, cells), self._place(metric, cells[::-1])
        text = ", and ".join(f"{word} at {place}" for word, place in zip(words, places) if place)
        if places[0] and self._second in self.judged:
            rivals = self.evidence.contenders(self._second, controller)
            is_behind = self.evidence.apart(self._second, rivals[0], cells[:1])[0]
            if is_behind and (place := self._place(self._second, rivals)):
                text += f". But {_SECOND_AT_BEST[self._second]} at {place}"
        return text

    def _place(self, metric: str, cells: Sequence[Cell]) -> str:
        """Words for the best point and its close rivals; empty if it may not be named."""
        if (close := self._stands_out(metric, cells)) is None:
            return ""
        rivals = _too_close([self._points[cell.point] for cell in close])
        return self._points[cells[0].point] + (f" ({rivals})" if close else "")

    def _stands_out(self, metric: str, cells: Sequence[Cell]) -> list[Cell] | None:
        """The rivals of the best cell, which is the first: those that are not clearly behind it.

        None if the best may not be named at all. That is so if nobody is clearly behind it, or if
        the tables call its change from the first point unclear.
        """
        if not cells:
            return None
        best, close = cells[0], self.evidence.level_with(metric, cells[0], cells)
        is_unclear = Cell(0, best.controller) in close
        return None if is_unclear or len(close) + 1 == len(cells) else close

    def other_demand(self) -> str:
        if not (names := list(compress(self._points, self.evidence.other_demand))):
            return ""
        where = f"In {series(names)}, the" if self._study.side_by_side else "The"
        return (
            f"{where} demand differs. Shares, waits and the objective are then of other "
            "passengers, so they are not called better or worse."
        )

    def unranked(self) -> str:
        sentences = []
        if grounded := sorted(map(self._name, self.evidence.grounded)):
            sentences.append(f"Nothing flies with {series(grounded)}.")
        if shares := {self._points[c.point]: s for c, s in self.evidence.dropping.items()}:
            names, most = series(list(shares)), short(100 * max(shares.values()), 2)
            sentences.append(
                f"With {names}, {'up to ' if len(shares) > 1 else ''}{most}% of the demand is "
                "dropped, so better figures there are no gain."
            )
        return " ".join(sentences)

    def best(self, metric: str) -> Best | None:
        cells = self.evidence.contenders(metric)
        if (close := self._stands_out(metric, cells)) is None:
            return None
        leader, note = cells[0], self._name(cells[0])
        if close:
            note += f", {_too_close([*map(self._name, close)], 1)}"
        if metric.startswith("served") and (worst := self._study.worst_served(*leader)):
            note += f"; {worst.clause}"
        if (cause := SURVIVOR_EFFECTS.get(metric, [""])[0]) in self.judged:
            others = self.evidence.contenders(cause)
            if self.evidence.apart(cause, others[0], [leader])[0]:
                note += f", but behind in {_PHRASES[cause].noun}"
        mean = self._study.describe(metric).scale * self._mean(metric, leader)
        return Best(metric, _PHRASES[metric].title, mean, note)

    def _under_each(self, says: Callable[[int], str]) -> str:
        """What is said under each controller; only once if it is the same under all."""
        said = {self._study.controllers[c]: says(c) for c in self._controllers}
        if len(self._study.controllers) == 1:
            return said.popitem()[1]
        if len(set(said.values())) == 1:
            return f"{next(iter(said.values()))} under {series(list(said))}"
        return ", and ".join(f"{text} under {name}" for name, text in said.items())

    def _mean(self, metric: str, cell: Cell) -> float:
        return float(self.evidence.means.mean[cell][self._study.metrics.index(metric)])

    def _amount(self, metric: str, value: float, digits: int = 3) -> str:
        return amount(self._study.describe(metric), value, digits)

    def _name(self, cell: Cell) -> str:
        controller = self._study.controllers[cell.controller]
        if not self._study.varied:
            return controller
        under = f" under {controller}" if self._study.controllers[1:] else ""
        return self._points[cell.point] + under

    def _names(self, cells: Sequence[Cell]) -> str:
        """The cells' names as a list in words: their points' if those vary, else controllers'."""
        names = self._points if self._study.varied else self._study.controllers
        return series([names[c.point if self._study.varied else c.controller] for c in cells])


def _too_close(rivals: Sequence[str], most: int = 2) -> str:
    """Words to follow the name of a best, about those that are not clearly behind it."""
    named = series(rivals, "or") if len(rivals) <= most else f"{len(rivals):,} of the others"
    return f"which the runs cannot tell from {named}"
