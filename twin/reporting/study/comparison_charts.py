"""The figures of controllers, or of scenarios, side by side."""

import numpy as np

from ...model.arrays import Floats
from ...studies.statistics import Estimate, estimate
from ...studies.wording import with_margin
from ..theme import (
    PALETTE,
    Chart,
    Spec,
    axis,
    compact,
    distinct_labels,
    figure,
    literal,
    series_style,
    tint,
    trace,
)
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
from .view import StudyView

_MOST_DOTS = 200
_LOG_FROM = 20  # Times the best objective.


def comparison_charts(view: StudyView) -> dict[str, Chart]:
    charts = {name: _means(view, name) for name in view.charted}
    charts |= _paired(view, "difference") | _paired(view, "change")
    if {"mean_queue", "objective"} <= view.metrics.keys():
        charts["trade_off"] = _trade_off(view)
    if view.study.queue_time.size:
        charts["queue"] = _queue_over_time(view)
    return charts


def _means(view: StudyView, metric: str) -> Chart:
    means, rows = view.means(metric), []
    for style, (cell, name) in enumerate(view.cells.items()):
        runs = int(means.runs[cell])
        remark = f" ({count(runs, 'run')})" if 0 < runs < view.study.runs else ""
        rows.append(IntervalRow(name, means[cell], style, remark=remark))
    return mean_rows(view.metrics[metric], rows)


def _paired(view: StudyView, word: str) -> dict[str, Chart]:
    """Each scenario's "change" from the first, or each controller's "difference"."""
    change, charts = word == "change", {}
    cells = {c: n for n, c in enumerate(view.cells) if (c.point if change else c.controller)}
    for name, metric in view.charted.items():
        gaps, clear = view.changes(name) if change else view.differences(name)
        rows = [IntervalRow(view.cells[c], gaps[c], n, bool(clear[c])) for c, n in cells.items()]
        no_gains = (view.contrast(cell, change=change).no_gains for cell in cells)
        caveat = max((each.get(name, "") for each in no_gains), default="")
        metric = metric._replace(better=view.evidence.better(name)) if change else metric
        if any(row.estimate.runs or not metric.applies for row in rows):  # Or a layer is lacking.
            charts[f"{name}_{word}"] = difference_rows(metric, rows, word, caveat)
    return charts


def _trade_off(view: StudyView) -> Chart:
    """A scatter of the queue in the air against what is delivered, for each case and run."""
    served = "served_share" in view.metrics and bool((view.runs("served_share") < 100).any())
    pair = "served_share" if served else "objective", "mean_queue"
    if view.evidence.other_demand.any() and "served_passengers" in view.metrics:
        served, pair = True, ("served_passengers", "mean_queue")
    across, up = (view.metrics[name] for name in pair)
    x, y = (stacked([view.means(name)[cell] for cell in view.cells]) for name in pair)
    labels = distinct_labels(list(view.cells.values()), 36)
    runs = np.stack([view.runs(name)[:, :, :_MOST_DOTS] for name in pair], axis=-1)
    traces: list[Spec] = []
    for row, (cell, name) in enumerate(zip(view.cells, labels)):
        style = series_style(row)
        group = trace("scatter", mode="markers", name=name, legendgroup=str(row))
        traces += [
            group | _single_runs(runs[cell], row),
            group
            | {"x": compact([x.mean[row]]), "error_x": error_bars(x[row], style.colour)}
            | {"y": compact([y.mean[row]]), "error_y": error_bars(y[row], style.colour)}
            | {"marker": {"color": style.colour, "symbol": style.symbol, "size": 10}}
            | {"cliponaxis": False}
            | {
                "hovertemplate": f"<b>{name}</b><br>{with_margin(x[row])} {literal(across.unit)}"
                f"<br>{with_margin(y[row])} vehicles waiting<extra></extra>"
            },
        ]
    xaxis = axis(axis_title(across), nticks=7, range=extent(x, *_ends(runs[..., 0])))
    low, high = np.nanmin(x.mean), np.nanmax(x.mean)
    if not served and 0 < _LOG_FROM * low < high:  # One that hardly arrives would squash the rest.
        ends = np.log10(np.multiply(_ends(runs[..., 0][runs[..., 0] > 0]), [0.5, 2]))
        xaxis |= {"type": "log", "range": compact(ends), "dtick": 1}
        xaxis["title"]["text"] += ", log scale"
    spec = figure(
        [*traces, _point_labels(x, y, labels)],
        380,
        xaxis=xaxis,
        yaxis=axis(axis_title(up), range=extent(y, 0, *_ends(runs[..., 1]))),
        showlegend=True,
    )
    title = f"Queue against {across.label.lower()}"
    best = "right" if served else "left"
    note = f"Lower {best} is best. Filled marks are means. Outlines are single runs"
    note += f", the first {_MOST_DOTS} of each" * (view.study.runs > _MOST_DOTS)
    return Chart(title, f"{note}, and are larger where several coincide.", spec)


def _single_runs(runs: Floats, row: int) -> Spec:
    """A trace of `runs[run, axis]` as outlines above the means, so that none is hidden."""
    style, known = series_style(row), runs[np.isfinite(runs).all(axis=1)]
    spots, counts = np.unique(known, axis=0, return_counts=True)
    sizes = compact(np.minimum(6 * np.sqrt(counts), 24), 3)
    marker = {"color": tint(style.colour, 0.7), "symbol": f"{style.symbol}-open", "size": sizes}
    return {
        "x": compact(spots[:, 0]),
        "y": compact(spots[:, 1]),
        "marker": marker | {"opacity": 1, "sizeref": 1},
        "hovertext": [count(number, "run") for number in counts.tolist()],
        "hoverinfo": "text+name",
        "cliponaxis": False,
        "showlegend": False,
        "zorder": 1,
    }


def _ends(values: Floats) -> tuple[float, float]:
    return float(np.nanmin(values)), float(np.nanmax(values))


def _point_labels(x: Estimate, y: Estimate, labels: list[str]) -> Spec:
    known = np.flatnonzero(np.isfinite(x.mean + y.mean))
    return trace("scatter", mode="markers+text", uid="labels", name="labels") | {
        "x": compact(x.mean[known]),
        "y": compact(y.mean[known]),
        "text": [labels[row] for row in known],
        "textposition": "top center",
        "textfont": {"color": PALETTE["ink"]},
        "marker": {"size": 22, "color": "rgba(0,0,0,0)"},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _queue_over_time(view: StudyView) -> Chart:
    study, timeline = view.study, view.timeline
    queues = estimate(study.queue_peak.astype(float), axis=2)
    traces = []
    labels = distinct_labels(list(view.cells.values()), 36)
    for style, (cell, name) in enumerate(zip(view.cells, labels)):
        time = study.queue_time[cell.point]
        known = np.isfinite(time)
        traces += banded_line(timeline.place(time[known]), queues[cell][known], style, name)
    top = 1.12 * np.nan_to_num([queues.mean, queues.high]).max() or 1
    layout = timeline.layout() | {"yaxis": axis("Vehicles waiting", range=compact([0, top]))}
    layout |= {"margin": {"l": 8, "r": 20, "t": timeline.headroom, "b": 8}}
    note, time = "The mean over the runs, with its 95% interval.", study.queue_time[0]
    if len(time) > 1 and time[1] - time[0] > 1.5 * view.scenarios[0].sample_every:
        note = f"Each run's highest sample per {span(time[1] - time[0])}: {note.lower()}"
    return Chart("Queue in the air over time", note, figure(traces, 380, showlegend=True, **layout))
