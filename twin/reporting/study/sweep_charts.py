"""The figures of a sweep: curves along one key, or heat maps over two."""

import itertools
import json
from typing import Any

import numpy as np

from ...studies.statistics import Estimate
from ...studies.study import Study
from ..content import Measure
from ..theme import (
    NEUTRAL_SCALE,
    PALETTE,
    WAITING_SCALE,
    Chart,
    Spec,
    axis,
    colour_bar,
    compact,
    figure,
    literal,
)
from ..words import number
from .results import StudyView, banded_line, part, with_margin

MOST_PANELS = 12
"""Heat maps of one metric: one per controller and per value of any further keys."""

_MINUTES = ("service_time", "flight_time", "leg_overhead", "period", "hop_penalty", "max_wait")
_UNITS = {"size": "vehicles", "cruise_speed": "km/h", "range": "km"} | dict.fromkeys(
    (*_MINUTES, "duration", "warmup", "sample_every", "at", "until"), "min"
)
_WAITING = ("mean_queue", "violations")
_ONLY_AS_CURVES = ("wait_probability", "mean_wait", "mean_trip_time")


def sweep_charts(results: StudyView) -> dict[str, Chart]:
    study = results.study
    keys = moving_keys(study)
    if len(keys) > 1:
        return {
            f"{measure.name}: {title}": _heat_map(results, measure, title, controller, points)
            for measure in results.charted
            if measure.name not in _ONLY_AS_CURVES
            for title, controller, points in panels(study)[:MOST_PANELS]
        }
    charts = {m.name: _curves(results, m, results.means(m), 0) for m in results.charted}
    if len(study.controllers) > 1:
        for measure in results.charted:
            curves = _curves(results, measure, results.differences(measure), 1)
            charts[f"{measure.name}_difference"] = curves
    return charts


def moving_keys(study: Study) -> list[str]:
    """The keys that take more than one value, or failing that the first."""
    keys = [key for key in study.varied if len(_values(study, key)) > 1]
    return keys or list(study.varied[:1])


def setting(value: Any) -> str:
    """A key's value as it would be typed."""
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def settings(point: dict[str, Any], keys: list[str]) -> str:
    return ", ".join(f"{key} = {setting(point[key])}" for key in keys)


def panels(study: Study) -> list[tuple[str, int, list[int]]]:
    """Each heat map's title, controller and points."""
    further = moving_keys(study)[2:]
    slices: dict[str, list[int]] = {}
    for index, point in enumerate(study.points):
        slices.setdefault(settings(point, further), []).append(index)
    return [
        (f"{label}, {fixed}" if fixed else label, controller, slices[fixed])
        for fixed, (controller, label) in itertools.product(slices, enumerate(study.controllers))
    ]


def _values(study: Study, key: str) -> list[Any]:
    """A key's distinct values: numbers in rising order, anything else as given."""
    values = list({setting(point[key]): point[key] for point in study.points}.values())
    return sorted(values) if _numeric(values) else values


def _numeric(values: list[Any]) -> bool:
    return all(type(value) in (int, float) and np.isfinite(value) for value in values)


def _key_axis(key: str, values: list[Any], *, even: bool) -> Spec:
    """Evenly spaced, values stand at 0, 1, 2 and so on."""
    unit = _UNITS.get(key.rpartition(".")[2]) if _numeric(values) else None
    title = key + (f" ({unit})" if unit else "")
    if not even:
        whole = all(type(value) is int for value in values) and np.ptp(values) < 7
        return axis(title, nticks=7, **({"dtick": 1} if whole else {}))
    shown = range(0, len(values), -(-len(values) // 8))
    texts = [literal(setting(values[n]), 14) for n in shown]
    return axis(title, tickvals=list(shown), ticktext=texts, showgrid=False, tickangle=None)


def _curves(results: StudyView, measure: Measure, of: Estimate, first: int) -> Chart:
    """Means from controller 0 on, or differences from controller 1 on."""
    study, (key,) = results.study, moving_keys(results.study)
    values = _values(study, key)
    given = [setting(point[key]) for point in study.points]
    points = [given.index(setting(value)) for value in values]
    x = values if _numeric(values) else list(range(len(values)))
    traces = [
        trace
        for row, label in list(enumerate(study.controllers))[first:]
        for trace in banded_line(x, part(of, (points, row)), row, label)
    ]
    yaxis = axis(measure.difference_title if first else measure.axis_title)
    if first:
        yaxis |= {"rangemode": "tozero", "zeroline": True, "zerolinecolor": PALETTE["muted"]}
    elif measure.name != "objective":
        yaxis |= {"rangemode": "tozero"}
    xaxis = _key_axis(key, values, even=not _numeric(values))
    spec = figure(
        traces,
        300,
        xaxis=xaxis,
        yaxis=yaxis,
        showlegend=len(study.controllers) > 1,
        hovermode="x unified",
    )
    return Chart(measure.label + (": difference" if first else ""), "", spec)


def _heat_map(
    results: StudyView, measure: Measure, title: str, controller: int, points: list[int]
) -> Chart:
    study, means = results.study, results.means(measure)
    keys = moving_keys(study)[:2]
    across, up = (_values(study, key) for key in keys)
    columns, rows = ([setting(value) for value in values] for values in (across, up))
    z = np.full((len(rows), len(columns)), np.nan)
    hover = np.full(z.shape, "", dtype=object)
    for index in points:
        point, one = study.points[index], part(means, (index, controller))
        cell = rows.index(setting(point[keys[1]])), columns.index(setting(point[keys[0]]))
        z[cell] = one.mean
        hover[cell] = "<br>".join(
            [f"<b>{with_margin(one)}</b>", *(literal(settings(point, [key]), 50) for key in keys)]
        )
    yaxis = _key_axis(keys[1], up, even=True)
    height = max(min(36 * len(rows), 340), 6 * min(len(yaxis["title"]["text"]), 48))
    waiting = measure.name in _WAITING
    low, high = 0 if waiting else np.nanmin(means.mean), np.nanmax(means.mean)
    trace = {
        **{"type": "heatmap", "z": compact(z), "xgap": 2, "ygap": 2},
        **{"zmin": float(low), "zmax": float(high if high > low else low + 1)},
        "colorscale": WAITING_SCALE if waiting else NEUTRAL_SCALE,
        "colorbar": colour_bar(measure.axis_title, height),
        "hovertext": hover.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
    }
    if len(columns) <= 8 and len(rows) <= 14:
        texts = [[number(value, 3 if abs(value) >= 1 else 2) for value in row] for row in z]
        trace |= {"text": texts, "texttemplate": "%{text}"}
        trace |= {"textfont": {"size": 12 if len(columns) <= 6 else 9}}
    spec = figure(
        [trace],
        height + 116,
        xaxis=_key_axis(keys[0], across, even=True),
        yaxis=yaxis,
        margin={"l": 8, "r": 16, "t": 4, "b": 112},
    )
    return Chart(f"{measure.label}: {title}", "", spec)
