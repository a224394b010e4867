"""The ways to draw means with their intervals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.metrics import Metric
from ...studies.statistics import Estimate
from ...studies.wording import with_margin
from ..theme import (
    PALETTE,
    Chart,
    Spec,
    annotation,
    axis,
    compact,
    distinct_labels,
    figure,
    literal,
    series_style,
    tint,
    trace,
)
from ..words import axis_title

_ROW_PIXELS = 46


class IntervalRow(NamedTuple):
    label: str
    estimate: Estimate
    style: int
    """The number of its colour and symbol."""
    clear: bool = True
    remark: str = ""


def mean_rows(metric: Metric, rows: Sequence[IntervalRow]) -> Chart:
    """A bar for each row."""
    bars = [
        trace("bar", x=compact([row.estimate.mean]), y=[n], orientation="h", width=0.3)
        | {"hoverinfo": "skip", "marker": {"color": tint(series_style(row.style).colour, 0.3)}}
        for n, row in enumerate(rows)
    ]
    texts = [f"<b>{with_margin(row.estimate)}</b>{row.remark}" for row in rows]
    xaxis = axis(axis_title(metric), range=extent(stacked([row.estimate for row in rows]), 0))
    return Chart(metric.label, "", _rows(rows, bars, texts, xaxis))


def difference_rows(metric: Metric, rows: Sequence[IntervalRow], word: str, caveat: str) -> Chart:
    """A dot for each row, on either side of zero. Only a clear one is filled and bold."""
    texts = [with_margin(row.estimate, signed=True) for row in rows]
    texts = [f"<b>{text}</b>" if row.clear else text for row, text in zip(rows, texts)]
    of = stacked([row.estimate for row in rows])
    reach = np.nan_to_num(np.abs([of.mean, of.low, of.high])).max() or 1
    xaxis = axis(difference_title(metric, word), range=compact([-1.1 * reach, 1.1 * reach]))
    xaxis |= {"zeroline": True, "zerolinecolor": PALETTE["muted"]}
    if reach < 1:  # Or 0.0005 would be written 500µ.
        xaxis["exponentformat"] = "none"
    hint = {-1: "Left of zero is better.", 1: "Right of zero is better.", 0: ""}[metric.better]
    return Chart(
        f"{metric.label}: {word}", f"{hint} {caveat}".strip(), _rows(rows, [], texts, xaxis)
    )


def difference_title(metric: Metric, word: str) -> str:
    unit = "percentage points" if metric.scale == 100 else metric.unit or "per run"
    return f"{word.capitalize()} ({unit})"


def scaled(of: Estimate, scale: float) -> Estimate:
    return Estimate(scale * of.mean, scale * of.low, scale * of.high, of.runs)


def stacked(estimates: Sequence[Estimate]) -> Estimate:
    return Estimate(*map(np.array, zip(*(vars(each).values() for each in estimates))))


def extent(of: Estimate, *included: float) -> list[float]:
    """An axis for means and their intervals, though not for an interval that dwarfs every mean."""
    means = np.append(of.mean[np.isfinite(of.mean)], included)
    room = 1.5 * np.abs(means).max()
    ends = np.clip(np.append(of.low, of.high), means.min() - room, means.max() + room)
    if means.min() >= 0:
        ends = np.maximum(ends, 0)
    low, high = np.nanmin(np.append(ends, means)), np.nanmax(np.append(ends, means))
    margin = 0.05 * ((high - low) or abs(high) or 20)
    return compact([low - margin if low else -0.3 * margin, high + margin])


def error_bars(of: Estimate, colour: str) -> Spec:
    margin = compact(np.atleast_1d(np.nan_to_num(of.high - of.mean)))
    return {"type": "data", "array": margin, "color": colour, "thickness": 1.5, "width": 4}


def dots(x: Sequence[float], of: Estimate, number: int, name: str) -> Spec:
    """Means that no line joins, with their intervals as bars. The name is already `literal`."""
    style = series_style(number)
    return trace("scatter", mode="markers", name=name, x=x, y=compact(of.mean)) | {
        "legendgroup": str(number),
        "error_y": error_bars(of, style.colour),
        "cliponaxis": False,
        "marker": {"symbol": style.symbol, "size": 8, "color": style.colour},
        "text": [with_margin(of[n]) for n in range(len(x))],
        "hovertemplate": f"{name}: %{{text}}<extra></extra>",
    }


def banded_line(x: Sequence[float], of: Estimate, number: int, name: str) -> list[Spec]:
    """Means as a line, over their intervals as a band. A missing mean breaks both."""
    style, line = series_style(number), dots(x, of, number, name)
    outline_x: list[float | None] = []
    outline_y: list[float] = []
    known = np.flatnonzero(np.isfinite(of.low))
    for stretch in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        outline_x += [*np.take(x, stretch).tolist(), *np.take(x, stretch[::-1]).tolist(), None]
        outline_y += [*of.low[stretch], *of.high[stretch[::-1]], np.nan]
    band = {key: line[key] for key in ("type", "name", "legendgroup")}
    band |= {"x": outline_x, "y": compact(outline_y), "mode": "none", "fill": "toself"}
    band |= {"fillcolor": tint(style.colour, 0.17), "hoverinfo": "skip", "showlegend": False}
    del line["error_y"]
    line["mode"] = "lines+markers" if len(x) <= 30 else "lines"
    line["line"] = {"color": style.colour, "width": 2, "dash": style.dash}
    return [band, line]


def _rows(rows: Sequence[IntervalRow], bars: list[Spec], texts: list[str], xaxis: Spec) -> Spec:
    """Each row's name and value stand above it, where a phone has room."""
    labels = distinct_labels([row.label for row in rows], 32)
    notes = [
        annotation(text, x=x, xref="paper", xanchor=side, y=n, yref="y", yanchor="middle")
        | {"yshift": 18, "borderpad": 0, "bgcolor": "white", "font": {"color": PALETTE["ink"]}}
        for n, (label, value) in enumerate(zip(labels, texts))
        for text, x, side in [(label, 0, "left"), (value, 1, "right")]
    ]
    return figure(
        [*bars, *(_dot(row, n) for n, row in enumerate(rows))],
        _ROW_PIXELS * len(rows) + 52,
        xaxis=xaxis | {"nticks": 7},
        yaxis=axis(visible=False, range=[len(rows) - 0.65, -0.65]),
        annotations=notes,
        barmode="overlay",
        margin={"l": 6, "r": 14, "t": 4, "b": 48},
    )


def _dot(row: IntervalRow, y: int) -> Spec:
    style, one = series_style(row.style), row.estimate
    marker = {"symbol": style.symbol, "size": 8, "line": {"color": style.colour, "width": 1.5}}
    return trace("scatter", mode="markers", x=compact([one.mean]), y=[y], hoverinfo="skip") | {
        "name": literal(row.label),
        "error_x": error_bars(one, style.colour),
        "marker": marker | {"color": style.colour if row.clear else "white"},
        "cliponaxis": False,
    }
