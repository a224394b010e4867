"""The leading figures of a comparison, each judged by the same evidence as the verdict's words."""

from ...model.wording import readable
from ...studies.evidence import Cell
from ...studies.wording import direction, with_margin
from ..content import Score, Scorecard
from ..words import axis_title
from .view import StudyView


def scorecard(view: StudyView) -> Scorecard:
    names = view.study.headline_metrics
    rows = {label: [_score(view, n, cell) for n in names] for cell, label in view.cells.items()}
    return Scorecard([axis_title(view.metrics[name]) for name in names], rows, _note(view))


def _score(view: StudyView, name: str, cell: Cell) -> Score:
    """A what-if stands against the first scenario; in that one, against the first controller."""
    metric, change = view.metrics[name], cell.point > 0
    mean = readable(view.means(name).mean[cell]).replace("-", "−")
    gaps, clear = view.changes(name) if change else view.differences(name)
    gap = gaps[cell]
    if cell == Cell(0, 0) or gap.runs < 2:
        return Score(mean)
    if view.evidence.incomparable[cell.point, view.study.metrics.index(name)]:
        return Score(mean, "", "over another length of time")
    if not clear[cell]:
        return Score(mean, "", "the same" if gap.low == gap.high == 0 else "no clear change")
    judgement = direction(metric, float(gap.mean))
    easier = cell in view.evidence.dropping or cell in view.evidence.grounded
    if judgement == "better" and (easier or name in view.no_gains(cell, change=change)):
        judgement = "no gain"
    return Score(mean, with_margin(gap, signed=True), judgement)


def _note(view: StudyView) -> str:
    study = view.study
    baseline = view.point_names[0] if study.side_by_side else study.controllers[0]
    if study.side_by_side and study.controllers[1:]:
        baseline += f" under the same controller; in {baseline}, from {study.controllers[0]}"
    caveats = [
        why
        for cell in view.cells
        for name, why in view.no_gains(cell, change=cell.point > 0).items()
        if name in study.headline_metrics
    ]
    return " ".join([f"Means, and each clear change from {baseline}.", *dict.fromkeys(caveats)])
