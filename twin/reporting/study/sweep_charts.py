"""The figures of a sweep: curves or dots along one key, or heat maps over two."""

import textwrap
from typing import NamedTuple

import numpy as np

from ...studies.statistics import Estimate
from ...studies.wording import with_margin
from ..theme import (
    LIGHT_NEUTRAL_SCALE,
    LIGHT_WAITING_SCALE,
    PALETTE,
    Chart,
    Spec,
    axis,
    colour_bar,
    compact,
    distinct_labels,
    figure,
    literal,
    trace,
)
from ..words import axis_title, count, number
from .intervals import banded_line, difference_title, dots
from .settings import VariedKey, typed
from .view import StudyView

MOST_PANELS = 12
"""Heat maps of one metric: one per controller and per value of any further keys."""

_WAITING = ("mean_queue", "violations")
_ONLY_AS_CURVES = ("wait_probability", "mean_wait", "mean_trip_time", "mean_journey_time")
_MARGINS_PER_SCALE = 12  # At least, so that a gap of one margin is only a slight shade.
_WHICH_WAY = {
    1: "Higher is better, and darker is worse.",
    -1: "Lower is better, and darker is worse.",
    0: "Darker is higher, which is not called better or worse here.",
}


class Panel(NamedTuple):
    name: str
    """In `twin.figures`, with the keys as they are typed."""
    title: str
    controller: int
    points: list[int]


def sweep_charts(view: StudyView) -> dict[str, Chart]:
    if len(view.keys) > 1:
        return {
            f"{name}: {panel.name}": _heat_map(view, name, panel)
            for name in view.charted
            if name not in _ONLY_AS_CURVES
            for panel in panels(view)[:MOST_PANELS]
        }
    charts = {name: _along_key(view, name, view.means(name), 0) for name in view.charted}
    for name in view.charted if view.study.controllers[1:] else ():
        if (differences := view.differences(name)[0]).runs[:, 1:].any():
            charts[f"{name}_difference"] = _along_key(view, name, differences, 1)
    return charts


def panels(view: StudyView) -> list[Panel]:
    study, further = view.study, view.keys[2:]
    slices: dict[tuple[str, str], list[int]] = {}
    for index, point in enumerate(study.points):
        name = "".join(f", {key.key} = {typed(point[key.key])}" for key in further)
        title = "".join(f", {key.say(point)}" for key in further)
        slices.setdefault((name, title), []).append(index)
    return [
        Panel(label + name, label + title, controller, points)
        for (name, title), points in slices.items()
        for controller, label in enumerate(study.controllers)
    ]


def _no_difference(view: StudyView, metric: str) -> str:
    runs = view.runs(metric)
    if (runs == runs[0, 0]).all():
        return "It is the same throughout."
    return f"No difference is clear from {count(view.study.runs, 'run')} each."


def _number_axis(key: VariedKey) -> Spec:
    whole = all(type(value) is int for value in key.values) and np.ptp(key.values) < 7
    return axis(key.title, nticks=7, **({"dtick": 1} if whole else {}))


def _even_axis(key: VariedKey) -> Spec:
    """An axis on which the key's values stand evenly spaced, at 0, 1, 2 and so on."""
    size = len(key.values)
    shown = range(0, size, -(-size // (8 if key.numeric else 16)))
    lines = (textwrap.wrap(key.labels[n], 14, break_long_words=False) for n in shown)
    texts = ["<br>".join(literal(line, 14) for line in label[:3]) for label in lines]
    return axis(key.title, tickvals=list(shown), ticktext=texts, showgrid=False, tickangle=None)


def _along_key(view: StudyView, name: str, of: Estimate, first: int) -> Chart:
    """Means from controller 0 on, or differences from controller 1 on."""
    study, (key,), metric = view.study, view.keys, view.metrics[name]
    given = [key.index(point) for point in study.points]
    points = [given.index(n) for n in range(len(key.values))]
    shown = list(enumerate(distinct_labels(study.controllers, 36)))[first:]
    traces = []
    for n, (row, label) in enumerate(shown):
        if key.ordered:
            traces += banded_line(key.values, of[points, row], row, label)
        else:
            beside = 0.5 * (n - (len(shown) - 1) / 2) / len(shown)
            traces += [dots(compact(np.arange(len(points)) + beside), of[points, row], row, label)]
    yaxis = axis(difference_title(metric, "difference") if first else axis_title(metric))
    if first:
        yaxis |= {"rangemode": "tozero", "zeroline": True, "zerolinecolor": PALETTE["muted"]}
    elif name not in ("objective", "served_share") or view.is_noise(name):
        yaxis |= {"rangemode": "tozero"}
    if not first and not (of.mean < 0).any():  # A wide interval may reach below what can be.
        yaxis |= {"autorangeoptions": {"clipmin": 0}}
    categories = _even_axis(key) | {"range": [-0.5, len(points) - 0.5]}
    spec = figure(
        traces,
        300,
        xaxis=_number_axis(key) if key.ordered else categories,
        yaxis=yaxis,
        showlegend=len(study.controllers) > 1,
        hovermode="x unified" if key.ordered else "closest",
    )
    noise = not view.differences(name)[1].any() if first else view.is_noise(name)
    better = metric.better if first else view.evidence.better(name)
    hint = f"{'Higher' if better > 0 else 'Lower'} is better." if better else ""
    note = _no_difference(view, name) if noise else hint
    return Chart(metric.label + (": difference" if first else ""), note, spec)


def _heat_map(view: StudyView, name: str, panel: Panel) -> Chart:
    metric, means, (across, up) = view.metrics[name], view.means(name), view.keys[:2]
    z = np.full((len(up.values), len(across.values)), np.nan)
    hover = np.full(z.shape, "", dtype=object)
    for index in panel.points:
        point, one = view.study.points[index], means[index, panel.controller]
        cell = up.index(point), across.index(point)
        z[cell] = one.mean
        settings = (literal(key.say(point), 50) for key in (across, up))
        hover[cell] = "<br>".join([f"<b>{with_margin(one)}</b>", *settings])
    rows, columns = z.shape
    xaxis, yaxis = _even_axis(across), _even_axis(up)
    wrapped = 16 * max(text.count("<br>") for text in xaxis["ticktext"])
    height = max(min(36 * rows, 340), 6 * min(len(yaxis["title"]["text"]), 48))
    cells = trace("heatmap", z=compact(z), xgap=2, ygap=2, **_colours(view, name)) | {
        "colorbar": colour_bar(axis_title(metric), height, 58 + wrapped),
        "hovertext": hover.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
    }
    if columns <= 8 and rows <= 14:
        texts = [[_digits(value, columns) for value in row] for row in z]
        cells |= {"text": texts, "texttemplate": "%{text}"}
        cells |= {"textfont": {"size": 12 if columns <= 6 else 10, "color": PALETTE["ink"]}}
    margin = {"l": 8, "r": 16, "t": 4, "b": 116 + wrapped}
    spec = figure([cells], height + 120 + wrapped, xaxis=xaxis, yaxis=yaxis, margin=margin)
    note = _WHICH_WAY[view.evidence.better(name)]
    if view.is_noise(name):
        note = f"{_no_difference(view, name)} So all have one colour."
    return Chart(f"{metric.label}: {panel.title}", note, spec)


def _digits(value: float, columns: int) -> str:
    """A cell's value as text that is short enough for a phone: 172,458 becomes 172k."""
    if abs(value) >= (1e5 if columns <= 4 else 1e3):
        size, letter = (1e6, "M") if abs(value) >= 1e6 else (1e3, "k")
        return number(value / size, 3 if columns <= 6 else 2) + letter
    return number(value, 3 if abs(value) >= 1 else 2)


def _colours(view: StudyView, name: str) -> Spec:
    """A scale on which noise does not look like a pattern."""
    means = view.means(name)
    low, high = 0 if name in _WAITING else np.nanmin(means.mean), np.nanmax(means.mean)
    margin = np.median(np.nan_to_num(means.high - means.mean))
    if view.evidence.better(name) > 0:  # The best is lightest either way.
        low = min(low, high - _MARGINS_PER_SCALE * margin)
    high = max(high, low + _MARGINS_PER_SCALE * margin)
    limits = {"zmin": float(low), "zmax": float(high if high > low else low + 1)}
    if view.is_noise(name):
        flat = [[end, PALETTE["grid"]] for end in (0, 1)]
        return limits | {"colorscale": flat, "showscale": False}
    scale = LIGHT_WAITING_SCALE if name in _WAITING else LIGHT_NEUTRAL_SCALE
    return limits | {"colorscale": scale, "reversescale": view.evidence.better(name) > 0}
