"""The report of a search for the least fleet that meets a service target."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.metrics import describe
from ...studies.sizing import FleetSizing
from ...studies.statistics import Estimate
from ...studies.wording import with_margin
from ..assumptions import assumptions
from ..content import Card, Content, Notice, TextTable, Tile, Verdict
from ..theme import PALETTE, Chart, axis, figure
from ..words import ONLY_IF_ANY, amount, axis_title, count, fixed, number, percent, span
from .intervals import IntervalRow, difference_rows, dots, scaled, stacked

_MOST_PADS = 12


def sizing_content(sizing: FleetSizing) -> Content:
    scenario = sizing.scenario
    targets = {"served_share": sizing.served, "p95_passenger_wait": sizing.wait}
    curves = {name: _by_fleet(sizing, name, target) for name, target in targets.items()}
    pads = {"pads": _next_pad(sizing)} if sizing.pads else {}
    detail = sizing.binds_verdict or sizing.pad_verdict
    tried = "Each fleet that was tried, on the same passengers, with 95% intervals."
    return Content(
        name=scenario.name,
        kind="fleet size",
        facts=[
            "Fleet size",
            sizing.controller,
            count(len(scenario.network.names), "vertiport"),
            span(scenario.duration),
            f"up to {count(sizing.runs, 'run')} of each fleet",
        ],
        notices=_notices(sizing),
        warnings=sizing.warnings,
        verdict=Verdict(sizing.headline, detail, _tiles(sizing)),
        charts=curves | pads,
        cards=[
            Card("Service by fleet size", tried, small_charts=curves),
            Card("Where one more pad helps most", sizing.pad_verdict, small_charts=pads),
            _needs(sizing),
            _all_figures(sizing),
        ],
        assumptions=assumptions(scenario),
        has_clock=True,
    )


def _notices(sizing: FleetSizing) -> list[Notice]:
    notices = []
    for metric in ("depletions", "reserve_violations"):
        if (mean := sizing.metrics.get(metric, {}).get("mean", 0)) > 0:
            text = f"{number(mean)} a run with {count(sizing.shown_fleet, 'vehicle')}."
            notices.append(Notice(f"{describe(metric).label}:", text))
    return notices


def _tiles(sizing: FleetSizing) -> list[Tile]:
    fleet = Tile("Closest fleet", number(sizing.shown_fleet), "misses the target", "vehicles")
    if sizing.fleet is not None:
        fewest = sizing.interval[0]
        note = "fewer miss the target" if fewest == sizing.fleet else f"as few as {fewest:,} may do"
        fleet = Tile("Fleet needed", number(sizing.fleet), note, "vehicles")
    tiles = [fleet]
    for name, target in (("served_share", sizing.served), ("p95_passenger_wait", sizing.wait)):
        metric, mean = describe(name), sizing.metrics[name]["mean"]
        note = "no target" if target is None else f"the target is {amount(metric, target)}"
        tiles.append(Tile(metric.label, amount(metric, mean), note))
    waited = percent(sizing.metrics["wait_probability"]["mean"])
    tiles.append(Tile("Landings that wait", waited, "in the air, for a pad"))
    peaks = "over all vertiports"
    tiles.append(Tile("Parking", number(sum(sizing.parking.values())), peaks, "places"))
    if sizing.power:
        tiles.append(Tile("Power", number(round(sum(sizing.power.values()))), peaks, "kW"))
    return tiles


def _by_fleet(sizing: FleetSizing, name: str, target: float | None) -> Chart:
    metric, fleets = describe(name), [row["fleet"] for row in sizing.tried]
    of = stacked([_estimate(row[name], metric.scale) for row in sizing.tried])
    curve = dots(fleets, of, 0, metric.label) | {"mode": "lines+markers", "line": {"width": 1}}
    shapes, notes = [], []
    if target is not None:
        y = metric.scale * target
        shapes.append(_rule(x0=0, x1=1, xref="paper", y0=y, y1=y))
        notes.append({"text": "target", "x": 0, "xref": "paper", "y": y, "yanchor": "bottom"})
    if (x := sizing.fleet) is not None:
        shapes.append(_rule(x0=x, x1=x, y0=0, y1=1, yref="paper"))
        label = {"text": count(x, "vehicle"), "x": x, "xanchor": "center"}
        notes.append(label | {"y": 1, "yref": "paper", "yanchor": "bottom"})
    spec = figure(
        [curve],
        320,
        xaxis=axis(
            "Fleet size (vehicles)", nticks=7, **({"dtick": 1} if np.ptp(fleets) < 7 else {})
        ),
        yaxis=axis(axis_title(metric), rangemode="normal" if metric.better > 0 else "tozero"),
        shapes=shapes,
        annotations=[note | {"showarrow": False} for note in notes],
        margin={"l": 8, "r": 36, "t": 22, "b": 8},
    )
    return Chart(metric.label, "", spec)


def _rule(**place: Any) -> dict[str, Any]:
    return {"type": "line", "line": {"color": PALETTE["ink"], "width": 1, "dash": "dot"}} | place


def _next_pad(sizing: FleetSizing) -> Chart:
    metric = describe(sizing.pad_metric, sizing.scenario.mode)
    rows = [
        IntervalRow(row["vertiport"], _estimate(row, metric.scale), 0, row["clear"])
        for row in sizing.pads[:_MOST_PADS]
    ]
    chart = difference_rows(metric, rows, "change")
    note = f"{chart.note} A filled dot is clear, allowing for the number of vertiports."
    if len(sizing.pads) > _MOST_PADS:
        note += f" These are the best {_MOST_PADS} of {len(sizing.pads)}."
    return Chart(chart.title, note, chart.spec)


def _needs(sizing: FleetSizing) -> Card:
    network = sizing.scenario.network
    header = ["Vertiport", "Pads it has", "Parking needed"] + ["Power needed (kW)"] * bool(
        sizing.power
    )
    rows = [
        [name, number(pads), number(sizing.parking[name])]
        + [fixed(sizing.power.get(name, math.nan), 0)] * bool(sizing.power)
        for name, pads in zip(network.names, network.pads.tolist())
    ]
    title = f"What a fleet of {sizing.shown_fleet:,} needs"
    note = "Enough for each vertiport's own peak, in 95% of the runs."
    return Card(title, note, table=TextTable("needs", header, rows))


def _all_figures(sizing: FleetSizing) -> Card:
    figures = {}
    for name, interval in sizing.metrics.items():
        if name not in ONLY_IF_ANY or interval["mean"] > 0:
            metric = describe(name, sizing.scenario.mode)
            figures[axis_title(metric)] = with_margin(_estimate(interval, metric.scale))
    note = f"Means for {count(sizing.shown_fleet, 'vehicle')}, with 95% intervals."
    return Card("All figures", note, figures=figures)


def _estimate(interval: Mapping[str, Any], scale: float) -> Estimate:
    return scaled(Estimate.from_dict(interval), scale)
