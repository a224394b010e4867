"""The tables of controllers, or of scenarios, side by side."""

import math

from ...model.wording import series
from ...studies.evidence import Cell
from ...studies.wording import with_margin
from ..description import Exhibit, Score, Scorecard, TextTable
from ..words import UNDEFINED, number
from .losses import lost_table
from .view import WORST_SERVED, StudyView


def scorecard(view: StudyView) -> Scorecard:
    """The key figures of each case, with each clear change from the case's baseline."""

    def score(name: str, cell: Cell) -> Score:
        contrast = view.contrast(cell, change=cell.point > 0)
        if name == WORST_SERVED or cell == Cell(0, 0):
            return Score(view.figure(name, cell))
        gap = with_margin(contrast.gap(name), view.metrics[name].scale, signed=True)
        if name in _said_by_the_share(view, cell.point > 0):
            return Score(view.figure(name, cell), gap * contrast.is_clear("served_share"))
        return Score(
            view.figure(name, cell), gap * contrast.is_clear(name), contrast.judgement(name)
        )

    names = view.with_worst_served(view.key_metrics)
    rows = {label: [score(name, cell) for name in names] for cell, label in view.cells.items()}
    baseline = view.point_names[0] if view.study.side_by_side else view.study.controllers[0]
    if view.study.side_by_side and view.study.controllers[1:]:
        baseline += f" under the same controller; in {baseline}, from {view.study.controllers[0]}"
    caveats = [why for c in view.cells for why in _caveats(view, c, c.point > 0, view.key_metrics)]
    note = [f"Means with 95% intervals, and each clear change from {baseline}.", *caveats]
    return Scorecard(list(map(view.title, names)), rows, " ".join(dict.fromkeys(note)))


def comparison_tables(view: StudyView) -> dict[str, Exhibit]:
    study, exhibits = view.study, {}
    if study.runs > 1 and study.points[1:]:
        exhibits["changes"] = _contrasts(view, f"Change from {view.point_names[0]}", change=True)
    if study.runs > 1 and study.controllers[1:]:
        title = f"Difference from {study.controllers[0]}"
        exhibits["differences"] = _contrasts(view, title, change=False)
    if study.kind == "compare" and (lost := lost_table(view)):
        exhibits["lost"] = lost
    return exhibits | {"all figures": _all_figures(view)}


def _contrasts(view: StudyView, title: str, *, change: bool) -> Exhibit:
    """A table of differences: the key figures, then whatever else is clear, then the rest."""
    cells = [cell for cell in view.cells if (cell.point if change else cell.controller)]
    contrasts = [view.contrast(cell, change=change) for cell in cells]
    names = [name for name in view.metrics if name not in _said_by_the_share(view, change)]
    clear = [name for name in names if any(each.is_clear(name) for each in contrasts)]
    leading = list(dict.fromkeys([*(n for n in view.key_metrics if n in names), *clear]))
    rows: list[list[str | Score]] = []
    for name in dict.fromkeys([*leading, *names]):
        gaps = (with_margin(c.gap(name), view.metrics[name].scale, signed=True) for c in contrasts)
        scores = (Score(g, c.percentage(name), c.judgement(name)) for g, c in zip(gaps, contrasts))
        rows.append([view.title(name, gap=True), *scores])
    header = ["Metric", *(view.cells[cell] for cell in cells)]
    caveats = (why for cell in cells for why in _caveats(view, cell, change, leading))
    note = f"Paired on the same random numbers, and {view.standard}."
    if view.evidence.comparisons > 1:
        note += " So a change can exceed its ± and still be unclear."
    if not view.study.side_by_side:
        seconds = view.study.decision_times()
        times = [f"{name} {_duration(seconds[cell])}" for cell, name in view.cells.items()]
        note += f" Time per decision: {series(times, most=len(times))}."
    name = "changes" if change else "differences"
    table = TextTable(name, header, rows, brief_rows=len(leading), sortable=False)
    return Exhibit(title, " ".join([note, *dict.fromkeys(caveats)]), table)


def _said_by_the_share(view: StudyView, change: bool) -> tuple[str, ...]:
    """The counts that are not judged where the demand is the same, as the share served is.

    Judged apart, "served" could come out as better and "carried" as unclear, for the same gap.
    """
    return (
        () if change and view.evidence.other_demand.any() else ("passengers", "served_passengers")
    )


def _caveats(view: StudyView, cell: Cell, change: bool, shown: list[str]) -> list[str]:
    return [why for n, why in view.contrast(cell, change=change).no_gains.items() if n in shown]


def _all_figures(view: StudyView) -> Exhibit:
    rows = [
        [view.title(name), *(view.figure(name, cell) for cell in view.cells)]
        for name in view.with_worst_served(list(view.metrics))
    ]
    seconds = view.study.decision_times()
    rows.append(["Time per decision", *(_duration(seconds[cell]) for cell in view.cells)])
    table = TextTable("all-figures", ["Metric", *view.cells.values()], rows, sortable=False)
    return Exhibit("All figures", view.intervals, table, brief=False)


def _duration(seconds: float) -> str:
    if math.isnan(seconds):
        return UNDEFINED
    scale, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{number(float(f'{seconds * scale:.2g}'), 2)} {unit}"
