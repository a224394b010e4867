"""The page of a search for a fleet size: its description, and its charts."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.metrics import Metric, describe
from ...studies.sizing import FleetSizing
from ...studies.statistics import Estimate
from ..assumptions import assumptions
from ..content import Card, Content
from ..study.intervals import IntervalRow, difference_rows, dots, scaled, stacked
from ..theme import Chart, annotation, axis, figure, literal, rule
from ..words import axis_title, count
from .describing import describe_sizing, money_by_fleet

_FEWEST_SITES = 5  # That are shown, clear or not.
_NEAR = 0.12  # Of the fleet.
_NEAR_NOTE = "A fleet meets the target if the whole of its bar, the 95% interval, does."


def sizing_content(sizing: FleetSizing) -> Content:
    description = describe_sizing(sizing)
    served, wait = describe("served_share"), describe("p95_passenger_wait")
    worst = served._replace(label="Worst-served vertiport")
    targets = {"served_share": (served, sizing.served), "p95_passenger_wait": (wait, sizing.wait)}
    if sizing.served_each is not None:
        targets["worst_served"] = worst, sizing.served_each
    curves = {name: _by_fleet(sizing, sizing.tried, name, *of) for name, of in targets.items()}
    near = _near_the_answer(sizing)
    close_ups = {
        f"{name}_near": _by_fleet(sizing, near, name, metric, target)
        for name, (metric, target) in targets.items()
        if target is not None and 1 < len(near) < len(sizing.tried)
    }
    money = {
        name: _by_fleet(sizing, sizing.tried, name, metric, None)
        for name, metric in money_by_fleet(sizing).items()
        if name != "cost"
    }
    pads = {"pads": _one_more(sizing, sizing.pads)} if sizing.pads else {}
    chargers = {"chargers": _one_more(sizing, sizing.chargers)} if sizing.chargers else {}
    cards = [
        Card("Near the answer", _NEAR_NOTE, small_charts=close_ups),
        Card("Service by fleet size", description.exhibits["fleets"].note, small_charts=curves),
        Card("Money by fleet size", small_charts=money),
        *Card.of(description, "fleets"),
        Card("Where one more pad helps most", sizing.pad_verdict, small_charts=pads),
        Card("Where one more charger helps most", sizing.charger_verdict, small_charts=chargers),
        *Card.of(description, "uses", "all"),
    ]
    charts = curves | close_ups | money | pads | chargers
    return Content(description, charts, cards, assumptions(sizing.scenario), has_clock=True)


def _near_the_answer(sizing: FleetSizing) -> list[dict[str, Any]]:
    """The fleets tried that are close to the answer or in doubt, and one more on either side."""
    fleets = [row["fleet"] for row in sizing.tried]
    low, high = sorted([sizing.interval[0] or sizing.shown_fleet, sizing.shown_fleet])
    reach = _NEAR * sizing.shown_fleet
    first = min(bisect_left(fleets, low - reach), max(bisect_left(fleets, low) - 1, 0))
    stop = max(bisect_right(fleets, high + reach), bisect_right(fleets, high) + 1)
    return sizing.tried[first:stop]


def _by_fleet(
    sizing: FleetSizing,
    tried: list[dict[str, Any]],
    name: str,
    metric: Metric,
    target: float | None,
) -> Chart:
    fleets, means = [row["fleet"] for row in tried], [row[name] for row in tried]
    if name == "worst_served":  # It has no interval.
        shares = ((worst or {}).get("served_share", np.nan) for worst in means)
        means = [{"mean": share, "low": np.nan, "high": np.nan} for share in shares]
    of = stacked([_estimate(mean, metric.scale) for mean in means])
    curve = dots(fleets, of, 0, literal(metric.label))
    curve |= {"mode": "lines+markers", "line": {"width": 1}}
    jams = [row["jams"] for row in tried]
    curve["marker"] |= {"symbol": ["x" if jam else "circle" for jam in jams]}
    shapes, notes = [], []
    if target is not None:
        y = metric.scale * target
        shapes.append(rule(x0=0, x1=1, xref="paper", y0=y, y1=y, yref="y"))
        notes.append(annotation("target", x=0, xref="paper", xanchor="left", y=y, yref="y"))
    if (x := sizing.fleet) is not None:
        shapes.append(rule(x0=x, x1=x))
        notes.append(annotation(count(x, "vehicle"), x=x, xanchor="center"))
    from_zero = metric.better <= 0 and len(tried) == len(sizing.tried)
    spec = figure(
        [curve],
        320,
        xaxis=axis("Fleet size (vehicles)", nticks=7, dtick=1 if np.ptp(fleets) < 7 else None),
        yaxis=axis(axis_title(metric), rangemode="tozero" if from_zero else "normal"),
        shapes=shapes,
        annotations=notes,
        margin={"l": 8, "r": 36, "t": 22, "b": 8},
    )
    note = "A cross is a fleet that jams the network, and so does not count." if any(jams) else ""
    return Chart(metric.label, note, spec)


def _one_more(sizing: FleetSizing, tried: list[dict[str, Any]]) -> Chart:
    metric = describe(sizing.pad_metric, sizing.scenario.mode)
    shown = [row for n, row in enumerate(tried) if row["clear"] or n < _FEWEST_SITES]
    rows = [IntervalRow(r["vertiport"], _estimate(r, metric.scale), 0, r["clear"]) for r in shown]
    note = "A filled dot is clear, allowing for the number of vertiports."
    if len(shown) < len(tried):
        note += (
            f" This leaves out {count(len(tried) - len(shown), 'vertiport')} with no clear change."
        )
    return difference_rows(metric, rows, "change", note)


def _estimate(interval: Mapping[str, Any], scale: float) -> Estimate:
    return scaled(Estimate.from_dict(interval), scale)
