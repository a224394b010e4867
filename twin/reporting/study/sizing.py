"""The report of a search for the least fleet that meets a service target."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.metrics import describe
from ...studies.sizing import FleetSizing
from ...studies.statistics import Estimate
from ...studies.wording import with_margin
from ..assumptions import assumptions
from ..content import Card, Content, Notice, TextTable, Tile, Verdict
from ..theme import Chart, annotation, axis, figure, literal, rule
from ..words import ONLY_IF_ANY, amount, axis_title, count, fixed, number, span
from .hazards import HAZARDS, hazard_notices
from .intervals import IntervalRow, difference_rows, dots, scaled, stacked

_FEWEST_PADS = 5  # That are shown, clear or not.


def sizing_content(sizing: FleetSizing) -> Content:
    scenario = sizing.scenario
    targets = {"served_share": sizing.served, "p95_passenger_wait": sizing.wait}
    curves = {name: _by_fleet(sizing, name, target) for name, target in targets.items()}
    pads = {"pads": _next_pad(sizing)} if sizing.pads else {}
    answer, *more = re.split(r"(?<=\.) ", sizing.headline)
    detail = " ".join([*more, sizing.binds_verdict or sizing.pad_verdict])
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
        verdict=Verdict(answer, detail, _tiles(sizing)),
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
    fleet, metrics = count(sizing.shown_fleet, "vehicle"), sizing.metrics
    return hazard_notices({n: {fleet: metrics[n]["mean"]} for n in HAZARDS if n in metrics})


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
        tiles.append(Tile(metric.label, number(metric.scale * mean), note, metric.unit))
    waited = number(100 * sizing.metrics["wait_probability"]["mean"], 2)
    tiles.append(Tile("Landings that wait", waited, "in the air, for a pad", "%"))
    peaks = "all peaks, summed"
    tiles.append(Tile("Parking", number(sum(sizing.parking.values())), peaks, "places"))
    if sizing.power:
        tiles.append(Tile("Power", number(round(sum(sizing.power.values()))), peaks, "kW"))
    return tiles


def _by_fleet(sizing: FleetSizing, name: str, target: float | None) -> Chart:
    metric, fleets = describe(name), [row["fleet"] for row in sizing.tried]
    of = stacked([_estimate(row[name], metric.scale) for row in sizing.tried])
    curve = dots(fleets, of, 0, literal(metric.label))
    curve |= {"mode": "lines+markers", "line": {"width": 1}}
    jams = [row["jams"] for row in sizing.tried]
    curve["marker"] |= {"symbol": ["x" if jam else "circle" for jam in jams]}
    shapes, notes = [], []
    if target is not None:
        y = metric.scale * target
        shapes.append(rule(x0=0, x1=1, xref="paper", y0=y, y1=y, yref="y"))
        notes.append(annotation("target", x=0, xref="paper", y=y, yref="y"))
    if (x := sizing.fleet) is not None:
        shapes.append(rule(x0=x, x1=x))
        notes.append(annotation(count(x, "vehicle"), x=x, xanchor="center"))
    spec = figure(
        [curve],
        320,
        xaxis=axis("Fleet size (vehicles)", nticks=7, dtick=1 if np.ptp(fleets) < 7 else None),
        yaxis=axis(axis_title(metric), rangemode="normal" if metric.better > 0 else "tozero"),
        shapes=shapes,
        annotations=notes,
        margin={"l": 8, "r": 36, "t": 22, "b": 8},
    )
    note = "A cross is a fleet that jams the network, and so does not count." if any(jams) else ""
    return Chart(metric.label, note, spec)


def _next_pad(sizing: FleetSizing) -> Chart:
    metric = describe(sizing.pad_metric, sizing.scenario.mode)
    shown = [row for n, row in enumerate(sizing.pads) if row["clear"] or n < _FEWEST_PADS]
    rows = [IntervalRow(r["vertiport"], _estimate(r, metric.scale), 0, r["clear"]) for r in shown]
    note = "A filled dot is clear, allowing for the number of vertiports."
    if len(shown) < len(sizing.pads):
        note += f" At {len(sizing.pads) - len(shown)} more, the change is not clear."
    return difference_rows(metric, rows, "change", note)


def _needs(sizing: FleetSizing) -> Card:
    network = sizing.scenario.network
    columns = {"Vertiport": list(network.names), "Pads it has": [*map(number, network.pads)]}
    note = "Enough for each vertiport's own peak, in 95% of the runs."
    if np.isfinite(network.parking).any():
        columns["Parking it has"] = [number(n) if n < math.inf else "any" for n in network.parking]
        note += " Where all the parking is needed, more might be used."
    columns["Parking needed"] = [number(sizing.parking[name]) for name in network.names]
    if sizing.power:
        columns["Power needed (kW)"] = [fixed(sizing.power[name], 0) for name in network.names]
    table = TextTable("needs", list(columns), list(zip(*columns.values())))
    return Card(f"What a fleet of {sizing.shown_fleet:,} needs", note, table=table)


def _all_figures(sizing: FleetSizing) -> Card:
    numbers = {}
    for name, interval in sizing.metrics.items():
        if name not in ONLY_IF_ANY or interval["mean"] > 0:
            metric = describe(name, sizing.scenario.mode)
            numbers[axis_title(metric)] = with_margin(_estimate(interval, metric.scale))
    note = f"Means for {count(sizing.shown_fleet, 'vehicle')}, with 95% intervals."
    return Card("All figures", note, numbers=numbers)


def _estimate(interval: Mapping[str, Any], scale: float) -> Estimate:
    return scaled(Estimate.from_dict(interval), scale)
