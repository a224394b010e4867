"""The figures of a comparison."""

import numpy as np

from ...studies.statistics import Estimate, estimate
from ..content import Measure
from ..theme import PALETTE, Chart, Spec, axis, compact, figure, literal, series_style, tint
from ..timeline import Timeline
from ..words import count, span
from .results import StudyView, banded_line, error_bars, part, with_margin

_ROW_PIXELS = 46
_MOST_DOTS = 200
_LOG_FROM = 20  # Times the best objective.


def comparison_charts(results: StudyView) -> dict[str, Chart]:
    charts = {measure.name: _side_by_side(results, measure) for measure in results.charted}
    if len(results.study.controllers) > 1:
        charts |= {f"{m.name}_difference": _differences(results, m) for m in results.charted}
    if {"mean_queue", "objective"} <= results.measures.keys():
        charts["trade_off"] = _trade_off(results)
    if results.study.queue_time.size:
        charts["queue"] = _queue_over_time(results)
    return charts


def _side_by_side(results: StudyView, measure: Measure) -> Chart:
    means, labels = part(results.means(measure), 0), results.study.controllers
    traces, texts = [], {}
    for row, label in enumerate(labels):
        one = part(means, row)
        bar = {"type": "bar", "orientation": "h", "width": 0.3, "hoverinfo": "skip"}
        bar |= {
            "x": compact([one.mean]),
            "y": [row],
            "marker": {"color": tint(series_style(row).colour, 0.3)},
        }
        traces += [bar, _dot(one, row, label, filled=True)]
        fewer = f" ({count(int(one.runs), 'run')})" if 0 < one.runs < results.study.runs else ""
        texts[row] = f"<b>{with_margin(one)}</b>{fewer}"
    xaxis = axis(measure.axis_title, range=_extent(means, 0))
    return Chart(measure.label, "", _rows(traces, labels, texts, xaxis))


def _dot(one: Estimate, row: int, label: str, *, filled: bool) -> Spec:
    style = series_style(row)
    marker = {"symbol": style.symbol, "size": 8, "line": {"color": style.colour, "width": 1.5}}
    return {
        **{"type": "scatter", "mode": "markers", "name": literal(label), "hoverinfo": "skip"},
        **{"x": compact([one.mean]), "y": [row], "error_x": error_bars(one, style.colour)},
        "marker": marker | {"color": style.colour if filled else "white"},
        "cliponaxis": False,
    }


def _extent(of: Estimate, *included: float) -> list[float]:
    """An axis for means and their intervals, though not for an interval that dwarfs every mean."""
    means = np.append(of.mean[np.isfinite(of.mean)], included)
    room = 1.5 * np.abs(means).max()
    ends = np.clip(np.append(of.low, of.high), means.min() - room, means.max() + room)
    if means.min() >= 0:
        ends = np.maximum(ends, 0)
    low, high = np.nanmin(np.append(ends, means)), np.nanmax(np.append(ends, means))
    margin = 0.05 * ((high - low) or abs(high) or 20)
    return compact([low - margin if low else -0.3 * margin, high + margin])


def _differences(results: StudyView, measure: Measure) -> Chart:
    differences, labels = part(results.differences(measure), 0), results.study.controllers
    dots, texts = [], {}
    for row in range(1, len(labels)):
        one = part(differences, row)
        dots.append(_dot(one, row, labels[row], filled=bool(one.significant)))
        text = with_margin(one, signed=True)
        texts[row] = f"<b>{text}</b>" if one.significant else text
    reach = np.nan_to_num(np.abs([differences.mean, differences.low, differences.high])).max() or 1
    xaxis = axis(measure.difference_title, range=compact([-1.1 * reach, 1.1 * reach]))
    xaxis |= {"zeroline": True, "zerolinecolor": PALETTE["muted"]}
    hint = {-1: "Left of zero is better.", 1: "Right of zero is better.", 0: ""}[measure.better]
    return Chart(f"{measure.label}: difference", hint, _rows(dots, labels, texts, xaxis))


def _rows(traces: list[Spec], labels: tuple[str, ...], texts: dict[int, str], xaxis: Spec) -> Spec:
    """A row per controller. Its name and value stand above it, where a phone has room."""
    notes = [
        {"text": text, "xref": "paper", "x": x, "xanchor": side, "y": row, "yshift": 18}
        | {"showarrow": False, "borderpad": 0, "bgcolor": "white"}
        | {"font": {"color": PALETTE["ink"]}}
        for row, value in texts.items()
        for text, x, side in [(literal(labels[row], 28), 0, "left"), (value, 1, "right")]
    ]
    yaxis = axis(visible=False, range=[max(texts) + 0.35, min(texts) - 0.65])
    return figure(
        traces,
        _ROW_PIXELS * len(texts) + 52,
        xaxis=xaxis | {"nticks": 7},
        yaxis=yaxis,
        annotations=notes,
        margin={"l": 6, "r": 14, "t": 4, "b": 48},
    )


def _trade_off(results: StudyView) -> Chart:
    across, up = results.measures["objective"], results.measures["mean_queue"]
    x, y = part(results.means(across), 0), part(results.means(up), 0)
    labels = results.study.controllers
    traces: list[Spec] = []
    for row, label in enumerate(labels):
        style, name = series_style(row), literal(label, 36)
        group: Spec = {"type": "scatter", "mode": "markers", "name": name, "legendgroup": str(row)}
        runs = {"x": results.runs(across), "y": results.runs(up)}
        traces += [
            group
            | {key: compact(values[0, row, :_MOST_DOTS]) for key, values in runs.items()}
            | {"marker": {"color": tint(style.colour, 0.3), "symbol": style.symbol, "size": 5}}
            | {"hoverinfo": "skip", "showlegend": False},
            group
            | {"x": compact([x.mean[row]]), "error_x": error_bars(part(x, row), style.colour)}
            | {"y": compact([y.mean[row]]), "error_y": error_bars(part(y, row), style.colour)}
            | {"marker": {"color": style.colour, "symbol": style.symbol, "size": 12}}
            | {"cliponaxis": False}
            | {
                "hovertemplate": f"<b>{name}</b><br>{with_margin(part(x, row))} {across.unit}<br>"
                f"{with_margin(part(y, row))} vehicles waiting<extra></extra>"
            },
        ]
    xaxis = axis(across.axis_title, nticks=7, range=_extent(x))
    low, high = np.nanmin(x.mean), np.nanmax(x.mean)
    if 0 < _LOG_FROM * low < high:  # One that hardly ever arrives would squash the others.
        xaxis |= {"type": "log", "range": compact(np.log10([low / 2, high * 2])), "dtick": 1}
        xaxis["title"]["text"] += ", log scale"
    spec = figure(
        [*traces, _point_labels(x, y, labels)],
        380,
        xaxis=xaxis,
        yaxis=axis(up.axis_title, range=_extent(y, 0)),
        showlegend=True,
    )
    return Chart("Queue against objective", "Lower left is best. Faint dots are single runs.", spec)


def _point_labels(x: Estimate, y: Estimate, labels: tuple[str, ...]) -> Spec:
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


def _queue_over_time(results: StudyView) -> Chart:
    study, scenario = results.study, results.scenario
    timeline, time = Timeline.of(scenario, scenario.duration), study.queue_time[0]
    queues = estimate(study.queue_peak[0].astype(float), axis=1)
    traces = [
        trace
        for row, label in enumerate(study.controllers)
        for trace in banded_line(timeline.place(time), part(queues, row), row, label)
    ]
    top = 1.12 * np.nan_to_num([queues.mean, queues.high]).max() or 1
    layout = timeline.layout() | {"yaxis": axis("Vehicles waiting", range=compact([0, top]))}
    layout |= {"margin": {"l": 8, "r": 16, "t": timeline.headroom, "b": 8}}
    note = "The mean over the runs, with its 95% interval."
    if len(time) > 1 and time[1] - time[0] > 1.5 * scenario.sample_every:
        note = f"Each run's peak per {span(time[1] - time[0])}: {note.lower()}"
    return Chart("Queue over time", note, figure(traces, 380, showlegend=True, **layout))
