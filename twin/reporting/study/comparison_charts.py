"""The figures of controllers, or of scenarios, side by side."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...model.arrays import Bools
from ...studies.evidence import Cell
from ...studies.statistics import Estimate, estimate
from ...studies.wording import with_margin
from ..theme import PALETTE, Chart, Spec, axis, compact, figure, literal, series_style, tint
from ..timeline import Timeline
from ..words import axis_title, count, span
from .intervals import (
    IntervalRow,
    banded_line,
    difference_rows,
    error_bars,
    extent,
    mean_rows,
    stacked,
)
from .results import StudyView

_MOST_DOTS = 200
_LOG_FROM = 20  # Times the best objective.


def comparison_charts(view: StudyView) -> dict[str, Chart]:
    study, cells = view.study, all_cells(view)
    charts = {name: _means(view, name) for name in view.charted}
    for word, paired, others in (
        ("difference", view.differences, [cell for cell in cells if cell.controller]),
        ("change", view.changes, [cell for cell in cells if cell.point]),
    ):
        for name, metric in view.charted.items() if others else ():
            rows = _rows(view, others, *paired(name))
            if metric.applies and not any(row.estimate.runs for row in rows):
                continue  # The first lacks that layer.
            charts[f"{name}_{word}"] = difference_rows(metric, rows, word)
    if {"mean_queue", "objective"} <= view.metrics.keys():
        charts["trade_off"] = _trade_off(view)
    if study.queue_time.size:
        charts["queue"] = _queue_over_time(view)
    return charts


def all_cells(view: StudyView) -> list[Cell]:
    return [Cell(*cell) for cell in np.ndindex(view.study.shape[:2])]


def cell_name(view: StudyView, cell: Cell) -> str:
    controllers = view.study.controllers
    if not view.study.side_by_side:
        return controllers[cell.controller]
    under = f", {controllers[cell.controller]}" if controllers[1:] else ""
    return view.point_names[cell.point] + under


def queue_timeline(view: StudyView) -> Timeline:
    """One axis for all scenarios, with the events of each."""
    scenarios = view.scenarios
    events = {(e.label, e.at, e.until): e for scenario in scenarios for e in scenario.events}
    clocks = {scenario.clock for scenario in scenarios} - {None}
    clock = clocks.pop() if len(clocks) == 1 else None
    merged = replace(scenarios[0], events=tuple(events.values()), clock=clock)
    return Timeline.of(merged, max(each.duration for each in scenarios), view.study.window)


def _style(view: StudyView, cell: Cell) -> int:
    return cell.point * len(view.study.controllers) + cell.controller


def _rows(view: StudyView, cells: Iterable[Cell], of: Estimate, clear: Bools) -> list[IntervalRow]:
    return [IntervalRow(cell_name(view, c), of[c], _style(view, c), bool(clear[c])) for c in cells]


def _means(view: StudyView, metric: str) -> Chart:
    means = view.means(metric)
    rows = _rows(view, all_cells(view), means, np.ones(means.mean.shape, bool))
    for n, row in enumerate(rows):
        if 0 < row.estimate.runs < view.study.runs:
            rows[n] = row._replace(remark=f" ({count(int(row.estimate.runs), 'run')})")
    return mean_rows(view.metrics[metric], rows)


def _trade_off(view: StudyView) -> Chart:
    """Safety against what is delivered."""
    served = "served_share" in view.metrics and (view.runs("served_share") < 100).any()
    pair = "served_share" if served else "objective", "mean_queue"
    across, up = (view.metrics[name] for name in pair)
    cells = all_cells(view)
    x, y = (stacked([view.means(name)[cell] for cell in cells]) for name in pair)
    labels = [cell_name(view, cell) for cell in cells]
    traces: list[Spec] = []
    for row, (cell, label) in enumerate(zip(cells, labels)):
        style, name = series_style(row), literal(label, 36)
        group: Spec = {"type": "scatter", "mode": "markers", "name": name, "legendgroup": str(row)}
        traces += [
            group
            | {key: compact(view.runs(name)[cell][:_MOST_DOTS]) for key, name in zip("xy", pair)}
            | {"marker": {"color": tint(style.colour, 0.3), "symbol": style.symbol, "size": 5}}
            | {"hoverinfo": "skip", "showlegend": False},
            group
            | {"x": compact([x.mean[row]]), "error_x": error_bars(x[row], style.colour)}
            | {"y": compact([y.mean[row]]), "error_y": error_bars(y[row], style.colour)}
            | {"marker": {"color": style.colour, "symbol": style.symbol, "size": 12}}
            | {"cliponaxis": False}
            | {
                "hovertemplate": f"<b>{name}</b><br>{with_margin(x[row])} {literal(across.unit)}"
                f"<br>{with_margin(y[row])} vehicles waiting<extra></extra>"
            },
        ]
    xaxis = axis(axis_title(across), nticks=7, range=extent(x))
    low, high = np.nanmin(x.mean), np.nanmax(x.mean)
    if not served and 0 < _LOG_FROM * low < high:  # One that hardly arrives would squash the rest.
        xaxis |= {"type": "log", "range": compact(np.log10([low / 2, high * 2])), "dtick": 1}
        xaxis["title"]["text"] += ", log scale"
    spec = figure(
        [*traces, _point_labels(x, y, labels)],
        380,
        xaxis=xaxis,
        yaxis=axis(axis_title(up), range=extent(y, 0)),
        showlegend=True,
    )
    title = f"Queue against {across.label.lower()}"
    best = "right" if served else "left"
    return Chart(title, f"Lower {best} is best. Faint dots are single runs.", spec)


def _point_labels(x: Estimate, y: Estimate, labels: list[str]) -> Spec:
    known = np.flatnonzero(np.isfinite(x.mean + y.mean))
    return {
        **{"type": "scatter", "mode": "markers+text", "uid": "labels", "name": "labels"},
        **{"x": compact(x.mean[known]), "y": compact(y.mean[known])},
        "text": [literal(labels[row], 28) for row in known],
        "textposition": "top center",
        "textfont": {"color": PALETTE["ink"]},
        "marker": {"size": 22, "color": "rgba(0,0,0,0)"},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _queue_over_time(view: StudyView) -> Chart:
    study, timeline = view.study, queue_timeline(view)
    queues = estimate(study.queue_peak.astype(float), axis=2)
    traces = []
    for cell in all_cells(view):
        time = study.queue_time[cell.point]
        known = np.isfinite(time)
        x, name = timeline.place(time[known]), cell_name(view, cell)
        traces += banded_line(x, queues[cell][known], _style(view, cell), name)
    top = 1.12 * np.nan_to_num([queues.mean, queues.high]).max() or 1
    layout = timeline.layout() | {"yaxis": axis("Vehicles waiting", range=compact([0, top]))}
    layout |= {"margin": {"l": 8, "r": 20, "t": timeline.headroom, "b": 8}}
    note, time = "The mean over the runs, with its 95% interval.", study.queue_time[0]
    if len(time) > 1 and time[1] - time[0] > 1.5 * view.scenarios[0].sample_every:
        note = f"Each run's peak per {span(time[1] - time[0])}: {note.lower()}"
    return Chart("Queue in the air over time", note, figure(traces, 380, showlegend=True, **layout))
