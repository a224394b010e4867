"""The tables of a sweep: a row for each point and controller."""

from collections.abc import Callable

from ...studies.evidence import Cell
from ...studies.wording import with_margin
from ..description import Exhibit, Score, TextTable
from .view import WORST_SERVED, StudyView

_MOST_ROWS = 1000
_STANDS = (
    "These pads and parking places were simulated, with chance and queues. “twin size” and "
    "“twin solve” calculate for the mean load alone, so their numbers can be lower."
)


def sweep_tables(view: StudyView) -> dict[str, Exhibit]:
    study = view.study
    shown = min(len(study.points), max(1, _MOST_ROWS // len(study.controllers)))
    labels = [key.title for key in view.keys] + ["Controller"] * bool(study.controllers[1:])
    metrics = list(dict.fromkeys([*view.key_metrics, *view.charted]))
    counts = [name for name in ("served_passengers",) if name in view.metrics.keys() - metrics]

    def table(
        name: str, first: int, names: list[str], score: Callable[[str, Cell], Score]
    ) -> TextTable:
        rows: list[list[str | Score]] = []
        for cell in (cell for cell in view.cells if first <= cell.point < shown):
            setting = [key.label(study.points[cell.point]) for key in view.keys]
            setting = [*setting, study.controllers[cell.controller]][: len(labels)]
            rows.append([*setting, *(score(metric, cell) for metric in names)])
        titles = [view.title(metric, gap=first > 0) for metric in names]
        minor = [t for t, n in zip(titles, names) if n not in (*view.key_metrics, WORST_SERVED)]
        return TextTable(name, labels + titles, rows, len(labels), minor=minor, sortable=not first)

    def mean(metric: str, cell: Cell) -> Score:
        return _marked(view, view.figure(metric, cell), metric, cell, change=False)

    def change(metric: str, cell: Cell) -> Score:
        gap = with_margin(view.changes(metric)[0][cell], signed=True)
        return _marked(view, gap, metric, cell, change=True)

    notes = [view.intervals]
    if study.controllers[1:]:
        notes.append(f"▲ and ▼ mark a clear difference from {study.controllers[0]} at that point.")
    if shown < len(study.points):
        notes.append(f"These are the first {shown:,} points; “twin export” writes them all.")
    if any(key.words.field in ("pads", "parking") for key in view.keys):
        notes.append(_STANDS)
    means = table("all-figures", 0, view.with_worst_served(metrics + counts), mean)
    exhibits = {"points": Exhibit("Every point", " ".join(notes), means)}
    if shown > 1 and view.evidence.change_gaps.runs.any():
        note = (
            "Each point minus the first, on the same random numbers. ▲ and ▼ mark a clear change, "
            f"{view.standard}."
        )
        changes = table("changes", 1, metrics, change)
        exhibits["changes"] = Exhibit(f"Change from {view.point_names[0]}", note, changes)
    return exhibits


def _marked(view: StudyView, text: str, metric: str, cell: Cell, *, change: bool) -> Score:
    if not (contrast := view.contrast(cell, change=change)).is_clear(metric):
        return Score(text)
    mark = "▲" if contrast.gap(metric).mean > 0 else "▼"
    return Score(text, judgement=contrast.judgement(metric), mark=mark)
