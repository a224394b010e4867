"""A forecast's bands over time, and where and when trouble is likely."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...studies.evidence import Cell
from ...studies.forecasting.result import Band, chance, whole_network
from ..run.charts import by_vertiport
from ..study.intervals import IntervalRow, difference_rows, scaled
from ..theme import (
    LOST_SCALE,
    PALETTE,
    Chart,
    Spec,
    axis,
    compact,
    literal,
    series_style,
    tint,
    trace,
)
from ..words import number, span
from .view import ForecastView

LOST_LATER = "Some who ask within the horizon are lost after it. The figures count them too."
_MOST_LINES = 4  # Of actions, in a chart that has the band of doing nothing.


class _Looks(NamedTuple):
    title: str
    unit: str
    colour: str
    scale: int = 1


_LOOKS = {
    "waiting_passengers": _Looks("Passengers waiting", "Passengers", "passengers-text"),
    "queue_length": _Looks("Queue in the air", "Vehicles", "waiting"),
    "mean_charge": _Looks("Mean charge of the fleet", "% of capacity", "energy", 100),
    "lowest_charge": _Looks("Lowest charge in the fleet", "% of capacity", "energy", 100),
    "lost_passengers": _Looks("Passengers lost from now on", "Passengers", "lost"),
    "violations": _Looks("Violations from now on", "Violations", "waiting"),
}
LEVELS = tuple(_LOOKS)[:4]


def band_chart(view: ForecastView, series: str) -> Chart:
    """Doing nothing as a band, the past that leads into it, and each action's middle future."""
    looks, futures = _LOOKS[series], whole_network(view.study, series)
    band, x = Band.of(looks.scale * futures, 1), view.timeline.place(view.study.times)
    traces = _band(x, band.at(0), PALETTE[looks.colour], view.point_names[0])
    if series in view.study.past:
        times = view.timeline.place([*view.study.past["time"], view.window[0]])
        values = [*np.multiply(looks.scale, view.study.past[series]), band.p50[0, 0]]
        traces.append(_line(times, values, "so far", PALETTE["ink"]) | {"showlegend": False})
    for point, name in list(enumerate(view.point_names))[1 : 1 + _MOST_LINES]:
        style = series_style(point)
        traces.append(_line(x, band.p50[point], name, style.colour, style.dash))
    yaxis = axis(looks.unit, rangemode="tozero")
    if looks.scale == 100:
        yaxis["range"] = [min(0, float(np.nanmin(band.p5))), 112]  # With room for a label.
    elif np.nanmax(band.p95) < 4:
        yaxis |= {"dtick": 1, "range": [0, 4]}
    timeline = view.timeline if series in LEVELS else view.horizon_of(0)
    spec = timeline.figure(traces, yaxis, showlegend=len(view.point_names) > 1)
    return Chart(looks.title, LOST_LATER * (series == "lost_passengers"), spec)


def case_charts(view: ForecastView, series: str) -> dict[str, Chart]:
    """A band for doing nothing and for each action, all on one scale."""
    looks, band = _LOOKS[series], Band.of(whole_network(view.study, series), 1)
    yaxis = axis(looks.title, range=[0, 1.05 * max(float(np.nanmax(band.p95)), 4)])
    x, charts = view.timeline.place(view.study.times), {}
    for point, name in enumerate(view.point_names):
        traces = _band(x, band.at(point), PALETTE[looks.colour], name)
        charts[f"{series}: {name}"] = Chart(name, "", view.horizon_of(point).figure(traces, yaxis))
    return charts


def change_chart(view: ForecastView, name: str) -> Chart:
    metric, rows = view.metrics[name], []
    for point, label in list(enumerate(view.point_names))[1:]:
        contrast = view.contrast(Cell(point, 0), change=True)
        gap = scaled(contrast.gap(name), metric.scale)
        rows.append(IntervalRow(label, gap, point, contrast.is_clear(name)))
    judged = metric._replace(better=view.evidence.better(name))
    return replace(difference_rows(judged, rows, "change", ""), title=metric.label)


def trouble_chart(view: ForecastView) -> Chart:
    times = np.array(view.study.times)
    shares = chance(np.diff(view.trouble_so_far(), axis=1))
    timeline = view.horizon_of(0)
    spec, merged = by_vertiport(
        timeline, times, (100 * shares).round(), view.study.vertiports, "Chance (%)", LOST_SCALE
    )
    what = "a lost passenger or " * ("lost_passengers" in view.study.course)
    note = f"The chance of {what}a safety violation in each {span(times[1] - times[0])}.{merged}"
    return Chart("Where and when", note, spec)


def _band(x: list[float], band: Band, colour: str, name: str) -> list[Spec]:
    outline = {"x": x + x[::-1], "y": compact([*band.p5, *band.p95[::-1]]), "mode": "none"}
    fill = {"fill": "toself", "fillcolor": tint(colour, 0.2), "hoverinfo": "skip"}
    ranges = [f" ({number(low)} to {number(high)})" for low, high in zip(band.p5, band.p95)]
    middle = _line(x, band.p50, name, colour) | {"text": ranges}
    middle["hovertemplate"] = f"{literal(name)}: %{{y:.3~r}}%{{text}}<extra></extra>"
    return [trace("scatter", showlegend=False, **outline, **fill), middle]


def _line(x: list[float], y: ArrayLike, name: str, colour: str, dash: str = "solid") -> Spec:
    return trace("scatter", mode="lines", x=x, y=compact(y), name=literal(name, 32)) | {
        "line": {"color": colour, "width": 2, "dash": dash},
        "hovertemplate": f"{literal(name)}: %{{y:.3~r}}<extra></extra>",
    }
