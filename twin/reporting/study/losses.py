"""Where and when passengers were lost, in the cases that stand side by side."""

import numpy as np

from ...model.arrays import Floats
from ...studies.evidence import Cell
from ...studies.statistics import estimate, paired
from ...studies.wording import with_margin
from ..description import Exhibit, TextTable
from ..run.charts import NAMES_PIXELS, by_vertiport
from ..theme import LOST_SCALE, MORE_OR_FEWER_SCALE, Chart, axis, compact, distinct_labels
from ..words import UNDEFINED, span
from .intervals import banded_line
from .view import StudyView

_MOST_HEAT_MAPS = 4
_BRIEF_ROWS = 3


def lost_table(view: StudyView) -> Exhibit | None:
    """The lost by origin in each case, the largest changes first; None if nobody was lost."""
    study = view.study
    lost = study.vertiport_samples("lost_passengers")
    if not (lost > 0).any():
        return None
    columns, most = {}, np.zeros(len(study.vertiports))
    for cell, name in view.cells.items():
        columns[name] = _figures(lost[cell])
        if cell != Cell(0, 0):
            gaps = paired(lost[cell], lost[view.baseline(cell)])
            columns[f"Change with {name}"] = _figures(gaps, signed=True)
            most = np.fmax(most, np.abs(estimate(gaps).mean))
    order = np.lexsort((-np.nan_to_num(estimate(lost[0, 0]).mean), -most))
    rows = [[study.vertiports[n], *(cells[n] for cells in columns.values())] for n in order]
    note = f"{view.intervals} These changes are not judged, and a small one may be chance."
    table = TextTable("lost", ["From", *columns], rows, brief_rows=_BRIEF_ROWS)
    return Exhibit("Passengers lost, by origin", note, table, brief=study.side_by_side)


def loss_charts(view: StudyView) -> dict[str, Chart]:
    if not (view.study.lost_so_far > 0).any():  # Studies of formats 1 and 2 did not keep them.
        return {}
    cells = [cell for cell in view.cells if np.isfinite(view.study.lost_so_far[cell]).any()]
    charts = {"lost_over_time": _over_time(view, cells)}
    for cell in ([cell for cell in cells if cell != Cell(0, 0)] or cells)[:_MOST_HEAT_MAPS]:
        charts[f"lost_by_vertiport: {view.cells[cell]}"] = _heat_map(view, cell)
    return charts


def _figures(values: Floats, signed: bool = False) -> list[str]:
    """Each vertiport's mean of `[run, vertiport]` as text, or a dash if the case lacks it."""
    of = estimate(values)
    return [with_margin(of[n], 1, signed) if runs else UNDEFINED for n, runs in enumerate(of.runs)]


def _by_period(view: StudyView, cell: Cell) -> tuple[Floats, Floats]:
    """The periods' edges, and the lost `[run, period, vertiport]`."""
    edges = view.study.lost_time[cell.point]
    known = np.isfinite(edges)
    return edges[known], np.diff(view.study.lost_so_far[cell][:, known], axis=1)


def _over_time(view: StudyView, cells: list[Cell]) -> Chart:
    labels = dict(zip(view.cells, enumerate(distinct_labels(list(view.cells.values()), 36))))
    traces = []
    for cell in cells:
        edges, lost = _by_period(view, cell)
        has_run = np.isfinite(lost).any(axis=(1, 2))
        so_far = np.cumsum(np.nansum(lost[has_run], axis=2), axis=1)
        so_far = np.pad(so_far, ((0, 0), (1, 0)))
        traces += banded_line(view.timeline.place(edges), estimate(so_far), *labels[cell])
        traces[-1]["mode"] = "lines"
    yaxis = axis("Passengers lost so far", rangemode="tozero", autorangeoptions={"clipmin": 0})
    spec = view.timeline.figure(traces, yaxis, left=NAMES_PIXELS, showlegend=True)
    note = (
        "The mean over the runs, with its 95% interval: the steeper, the more are lost. It counts "
        "all from the run's start to its end, at the moment when they are lost."
    )
    return Chart("When passengers were lost", note, spec)


def _heat_map(view: StudyView, cell: Cell) -> Chart:
    """The change from the case's baseline; or its own losses, if the two have other periods."""
    baseline, name = view.baseline(cell), view.cells[cell]
    (edges, lost), (base_edges, base) = _by_period(view, cell), _by_period(view, baseline)
    each = f"in {span(float(np.diff(edges).max()))}"
    title, key, colours = f"Where and when, with {name}", f"Lost {each}", LOST_SCALE
    note = f"Each cell has the passengers lost {each}, by origin, as a mean over the runs."
    has_baseline = cell != baseline and np.isfinite(base).any()
    if is_change := has_baseline and np.array_equal(edges, base_edges):
        lost = _in_every_vertiport(lost) - _in_every_vertiport(base)
        key, colours = f"More lost {each}", MORE_OR_FEWER_SCALE
        note = (
            f"Each cell is the mean change from {view.cells[baseline]} in the passengers lost "
            f"{each}, by origin. Red is more, and blue is fewer. No cell is tested against chance, "
            "so trust a pattern more than one cell."
        )
    means = estimate(lost).mean.round(1)
    spec, merged = by_vertiport(view.timeline, edges, means, view.study.vertiports, key, colours)
    if is_change:
        (reach,) = compact([np.nan_to_num(np.abs(means)).max(initial=1)])
        spec["data"][0] |= {"zmin": -reach, "zmax": reach}
    return Chart(title, note + merged, spec)


def _in_every_vertiport(lost: Floats) -> Floats:
    """The lost, with 0 at a vertiport that the case lacks. A run that failed stays NaN."""
    has_run = np.isfinite(lost).any(axis=(1, 2), keepdims=True)
    return np.where(has_run, np.nan_to_num(lost), np.nan)
