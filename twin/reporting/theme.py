"""The look of every figure. A colour has one meaning, and none rests on telling red from green."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Spec = dict[str, Any]
"""A figure, or a part of one, in Plotly's JSON schema."""

PALETTE = {
    "ink": "#1c2733",
    "muted": "#5b6775",
    "grid": "#e6eaee",
    "traffic": "#7c8b9c",
    "waiting": "#d55e00",
    "waiting-text": "#ab4500",
    "pads": "#0072b2",
    "route": "#00875f",
    "event": "#aa4499",
    "passengers": "#f2c73d",
    "passengers-text": "#7d6200",
    "served": "#3a9e8d",
    "lost": "#8c1d40",
    "empty": "#a9d9d0",
    "held": "#8577c2",
    "parked": "#c3ccd6",
    "energy": "#332288",
}
"""Shared with the style sheet, where each is a variable."""

WAITING_SCALE = [
    [0, "#f7f8fa"],
    [0.001, "#fdf0e4"],
    [0.4, "#f2a262"],
    [0.75, "#d55e00"],
    [1, "#7a2e00"],
]
LOST_SCALE = [[0, "#f7f8fa"], [0.001, "#f9e9ee"], [0.5, "#d07a96"], [1, "#8c1d40"]]
MORE_OR_FEWER_SCALE = [[0, "#0072b2"], [0.5, "#f7f8fa"], [0.75, "#d07a96"], [1, "#8c1d40"]]
# Light throughout, so that digits in ink can be read on any cell.
LIGHT_WAITING_SCALE = [[0, "#fdf8f3"], [1, "#ee8c42"]]
LIGHT_NEUTRAL_SCALE = [[0, "#f5f7f9"], [1, "#8b9db1"]]
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"

_CONTROLLER_COLOURS = ("#332288", "#3a9e8d", "#c79f1c", "#cc6677", "#5fb4e0", "#6b6b1f", "#777777")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star")
_DASHES = ("solid", "dash", "dot", "dashdot")
# Plotly reads tags and entities, fills in %{...} and hands $...$ to MathJax.
_MARKUP = str.maketrans({sign: f"&#{ord(sign)};" for sign in "<>&%$"})


@dataclass(frozen=True)
class Chart:
    """A figure with the words that stand above it."""

    title: str
    note: str
    spec: Spec


@dataclass(frozen=True)
class SeriesStyle:
    """How one controller is drawn. Symbol and dash repeat what the colour says."""

    colour: str
    symbol: str
    dash: str


def series_style(controller: int) -> SeriesStyle:
    styles = (_CONTROLLER_COLOURS, _SYMBOLS, _DASHES)
    return SeriesStyle(*(choices[controller % len(choices)] for choices in styles))


def literal(text: object, longest: int = 200) -> str:
    """Text that Plotly will show as it is. A long one loses its middle, as names differ at ends."""
    words = " ".join(str(text).split())
    if len(words) > longest:
        tail = (longest - 1) // 3
        words = f"{words[: longest - 1 - tail]}…{words[-tail:]}"
    return words.translate(_MARKUP)


def distinct_labels(names: Sequence[str], longest: int) -> list[str]:
    """`literal` for each. Names that it would make alike show where they differ instead."""
    labels = [literal(name, longest) for name in names]
    for label in {label for label in labels if labels.count(label) > 1}:
        alike = [n for n, each in enumerate(labels) if each == label]
        words = [re.split(r"[^\w.]+|_", names[n]) for n in alike]
        for n, own in zip(alike, words):
            telling = " ".join(word for word in own if not all(word in other for other in words))
            labels[n] = literal(f"{names[n][: longest // 2]}…{telling}", longest)
    return labels


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def compact(values: ArrayLike, digits: int = 6) -> list[Any]:
    """Numbers that are short in JSON, with None for a gap."""
    array = np.asarray(values, dtype=float)
    if array.ndim > 1:
        return [compact(row, digits) for row in array]
    rounded = (float(f"{value:.{digits}g}") for value in array.tolist())
    return [int(v) if v.is_integer() else v if math.isfinite(v) else None for v in rounded]


def trace(kind: str, **settings: Any) -> Spec:
    return {"type": kind, **settings}


def shape(kind: str, **settings: Any) -> Spec:
    """A Plotly shape, by default from the bottom of the plot to its top."""
    return {"type": kind, "y0": 0, "y1": 1, "yref": "paper", **settings}


def rule(**place: Any) -> Spec:
    return shape("line", line={"color": PALETTE["ink"], "width": 1, "dash": "dot"}, **place)


def annotation(text: str, **settings: Any) -> Spec:
    """A Plotly annotation, by default just above the plot."""
    place = {"y": 1, "yref": "paper", "yanchor": "bottom"}
    return {"text": text, "showarrow": False, **place, **settings}


def axis(title: str = "", **settings: Any) -> Spec:
    return {
        "title": {"text": literal(title, 48), "standoff": 10, "font": {"size": 12}},
        "gridcolor": PALETTE["grid"],
        "linecolor": PALETTE["grid"],
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        "tickangle": 0,
        "ticklabelstandoff": 4,
        "exponentformat": "SI",
        "ticks": "",
        "separatethousands": True,
        **settings,
    }


def colour_bar(title: str, plot_height: int, below: int = 54) -> Spec:
    """A key under the plot, where it takes no width from a phone."""
    return {
        "title": {"text": literal(title, 48), "side": "top", "font": {"size": 11}},
        "tickfont": {"size": 11},
        "orientation": "h",
        "thickness": 7,
        "len": 190,
        "lenmode": "pixels",
        "outlinewidth": 0,
        "nticks": 5,
        "tickangle": 0,
        "x": 1,
        "xanchor": "right",
        "xpad": 4,
        "y": -below / plot_height,
        "yanchor": "top",
        "ypad": 6,
    }


def figure(traces: list[Spec], height: int, **layout: Any) -> Spec:
    defaults = {
        "template": {},
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 8, "b": 8},
        "font": {"family": FONT, "size": 12, "color": PALETTE["muted"]},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hoverlabel": {
            "bgcolor": "white",
            "bordercolor": PALETTE["traffic"],
            "font": {"family": FONT, "color": PALETTE["ink"]},
            "align": "left",
        },
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
        | {"traceorder": "normal"},
        "dragmode": False,
    }
    return {"data": traces, "layout": defaults | layout}


def titled(chart: Chart) -> Spec:
    """The figure with its title inside it, for use outside the page."""
    layout = chart.spec["layout"]
    title = {"text": f"<b>{literal(chart.title, 90)}</b>", "x": 0.01, "font": {"size": 15}}
    title |= {"y": 1, "yanchor": "top", "pad": {"t": 10}}
    margin = layout["margin"] | {"t": layout["margin"]["t"] + 40}
    changes = {"title": title, "margin": margin, "height": layout["height"] + 40}
    return chart.spec | {"layout": layout | changes}
