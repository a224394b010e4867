"""A search for the least fleet that meets a service target, in words and figures."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...model.metrics import Metric, describe
from ...model.service import WorstServed
from ...model.wording import capitalized
from ...studies.sizing import FleetSizing
from ...studies.statistics import Estimate
from ...studies.wording import amount, with_margin
from ..cautions import for_a_page
from ..description import Description, Exhibit, Score, TextTable, Tile, Verdict
from ..study.hazards import HAZARDS, hazard_notices
from ..words import UNDEFINED, axis_title, count, fixed, is_news, number, percent, span

_MOST_VERTIPORTS = 20
_FLEET_STEP = 1.1  # Of fleets nearer to each other than this, a brief summary shows one.
_FAR_BEHIND = 0.05  # A vertiport this much below the target for all deserves a target of its own.
# Where serving each vertiport takes this many times the fleet that serves the same share in all,
# the summary suggests other means than more vehicles.
_MANY_TIMES = 2


def describe_sizing(sizing: FleetSizing) -> Description:
    scenario, fleet = sizing.scenario, count(sizing.shown_fleet, "vehicle")
    answer, *more = re.split(r"(?<=\.) ", sizing.headline)
    points = [sizing.binds_verdict, sizing.pad_verdict, sizing.charger_verdict]
    points += [sizing.parking_verdict]
    detail = " ".join([*more, _worst_served(sizing)]).strip()
    hazards = {n: {fleet: sizing.metrics[n]["mean"]} for n in HAZARDS if n in sizing.metrics}
    return Description(
        name=scenario.name,
        kind="fleet size",
        facts=[
            "Fleet size",
            sizing.controller,
            count(len(scenario.network.names), "vertiport"),
            span(scenario.duration),
            f"up to {count(sizing.runs, 'run')} of each fleet",
        ],
        notices=hazard_notices(hazards),
        warnings=for_a_page(sizing.warnings, scenario),
        verdict=Verdict(answer, detail, _tiles(sizing), [point for point in points if point]),
        exhibits={"fleets": _fleets(sizing), "uses": _uses(sizing), "all": _all_figures(sizing)},
    )


def _worst_served(sizing: FleetSizing) -> str:
    if sizing.worst_served is None:
        return ""
    worst = WorstServed(**sizing.worst_served)
    text = f"With {count(sizing.shown_fleet, 'vehicle')}, {worst.clause}."
    if sizing.fleet is None:
        return text if sizing.served_each is None else ""  # The headline has named it.
    if (each := sizing.served_each) is None:
        is_far_behind = worst.served_share < (sizing.served or 0) - _FAR_BEHIND
        return f"{text} To size for every vertiport, add --served-each." if is_far_behind else text
    in_all = (row["fleet"] for row in sizing.tried if row["served_share"]["low"] >= each)
    if _MANY_TIMES * (enough := min(in_all, default=sizing.fleet)) <= sizing.fleet:
        text += (
            f" A fleet of {enough:,} serves that share in all. Vehicles that wait where they are "
            "wanted may do with far fewer: try fleet.start, or a controller that looks ahead."
        )
    return text


def _tiles(sizing: FleetSizing) -> list[Tile]:
    fewest, metrics = sizing.interval[0], sizing.metrics
    unit = "vehicle" if sizing.shown_fleet == 1 else "vehicles"
    note = "misses the target" if fewest is None else "does not clearly meet the target"
    fleet = Tile("Closest fleet", number(sizing.shown_fleet), note, unit)
    if sizing.fleet is not None:
        note = "fewer miss the target" if fewest == sizing.fleet else f"as few as {fewest:,} may do"
        fleet = Tile("Fleet", number(sizing.fleet), note if sizing.fleet > 1 else "", unit)

    def against(name: str, target: float | None) -> Tile:
        metric = describe(name)
        note = "no target" if target is None else f"the target is {amount(metric, target)}"
        return Tile(metric.label, number(metric.scale * metrics[name]["mean"]), note, metric.unit)

    served = against("served_share", sizing.served)
    carried, asked = (fixed(metrics[n]["mean"], 0) for n in ("served_passengers", "passengers"))
    tiles = [fleet, replace(served, note=f"{carried} of {asked}; {served.note}")]
    if (worst := sizing.worst_served) and worst["served_share"] < 1:
        target = f"; the target is {percent(sizing.served_each, 4)}" if sizing.served_each else ""
        share = number(100 * worst["served_share"])
        tiles.append(Tile("Worst served", share, f"at {worst['vertiport']}{target}", "%"))
    journey, waited = (metrics[name]["mean"] for name in ("mean_journey_time", "wait_probability"))
    return [
        *tiles,
        against("p95_passenger_wait", sizing.wait),
        Tile("Mean journey", number(journey), "from request to delivery", "min"),
        Tile("Landings that wait", number(100 * waited, 2), "in the air", "%"),
        *(
            Tile(metric.label, number(metrics[name]["mean"]), unit=metric.unit)
            for name, metric in money_by_fleet(sizing).items()
            if name != "cost"
        ),
    ]


def money_by_fleet(sizing: FleetSizing) -> dict[str, Metric]:
    """The metrics to show of each fleet, if the scenario has costs or fares."""
    if (money := sizing.scenario.money) is None:
        return {}
    names = ["cost", "cost_per_passenger"] * any(money.prices)
    names += ["profit"] * (money.fares is not None)
    return {name: describe(name, currency=money.currency) for name in names}


def _fleets(sizing: FleetSizing) -> Exhibit:
    brief: list[int] = []
    for fleet in (row["fleet"] for row in sizing.tried):
        marked = fleet in (sizing.shown_fleet, *sizing.interval)
        if marked or not brief or fleet >= _FLEET_STEP * brief[-1]:
            brief.append(fleet)
    minor = [n for n, row in enumerate(sizing.tried) if row["fleet"] not in brief]
    served, wait = describe("served_share"), describe("p95_passenger_wait")
    money = money_by_fleet(sizing)
    rows = [
        [
            number(row["fleet"]),
            number(row["runs"]),
            _figure(row["served_share"], served.scale),
            str(WorstServed(**row["worst_served"])) if row["worst_served"] else UNDEFINED,
            _figure(row["p95_passenger_wait"]),
            _standing(sizing, row),
            *(_figure(row[name]) for name in money),
        ]
        for row in sizing.tried
    ]
    header = ["Fleet", "Runs", axis_title(served), "Worst served", axis_title(wait), "Target"]
    header += map(axis_title, money.values())
    note = (
        f"Means {sizing.during}, with 95% intervals. A fleet far from the target gets fewer runs."
    )
    if "profit" in money:
        note += " To find the fleet that earns most, sweep fleet.size."
    return Exhibit("Fleets tried", note, TextTable("fleets", header, rows, minor_rows=minor))


def _standing(sizing: FleetSizing, row: Mapping[str, Any]) -> str:
    if row["meets"] or row["jams"]:
        return "met" if row["meets"] else "jam"
    fewest, fleet = sizing.interval
    if fewest is None or row["fleet"] < fewest:
        return "missed"
    return "unclear" if row["fleet"] <= (fleet or fewest) else UNDEFINED


def _uses(sizing: FleetSizing) -> Exhibit:
    """The table of the parking and power that the fleet used, and of what one more would gain."""
    network, pads = sizing.scenario.network, {row["vertiport"]: row for row in sizing.pads}
    names = [*pads, *(name for name in network.names if name not in pads)]
    order = [network.names.index(name) for name in names]
    columns: dict[str, list[str] | list[Score]] = {"Vertiport": names}
    columns["Pads it has"] = [*map(number, network.pads[order])]
    notes = ["These are the peaks that 95% of the runs stayed within: used, not needed."]
    if np.isfinite(network.parking).any():
        columns["Parking it has"] = [
            number(n) if n < math.inf else "any" for n in network.parking[order]
        ]
    columns["Most parked at once"] = [number(sizing.parking[name]) for name in names]
    notes.append("Idle vehicles park although pads are free, as far as the scenario has places.")
    if sizing.power:
        power = {"Peak power": sizing.power, "Highest quarter-hour": sizing.quarter_hour_power}
        for title, kw in power.items():
            columns[f"{title} (kW)"] = [fixed(kw[name], 0) for name in names]
        notes.append("A meter reads the quarter-hour's mean.")
        if np.isinf(network.usable_chargers).any():
            notes.append("Where chargers have no limit, all on the ground charge at once.")
    unit = describe(sizing.pad_metric, sizing.scenario.mode).unit
    columns[f"One more pad ({unit})"] = [_gain(pads.get(name)) for name in names]
    if chargers := {row["vertiport"]: row for row in sizing.chargers}:
        columns[f"One more charger ({unit})"] = [_gain(chargers.get(name)) for name in names]
    notes.append("“One more” is the change that it makes to the objective, as simulated.")
    if any(row["grid"] for row in sizing.chargers):
        notes.append("Where the grid could not feed one more charger, it was raised too.")
    table = TextTable(
        "uses",
        list(columns),
        list(zip(*columns.values())),
        minor=["Pads it has", "Parking it has"],
        brief_rows=_MOST_VERTIPORTS,
    )
    return Exhibit(f"What a fleet of {sizing.shown_fleet:,} uses", " ".join(notes), table)


def _gain(row: Mapping[str, Any] | None) -> Score:
    if row is None:
        return Score(UNDEFINED, judgement="not tried")
    judgement = "same" if row["low"] == row["high"] == 0 else "unclear"
    if row["clear"]:
        judgement = "better" if row["mean"] < 0 else "worse"
    return Score(_figure(row, signed=True), judgement=judgement)


def _all_figures(sizing: FleetSizing) -> Exhibit:
    numbers, means = [], {name: interval["mean"] for name, interval in sizing.metrics.items()}
    for name, interval in sizing.metrics.items():
        if is_news(name, means):
            metric = describe(name, sizing.scenario.mode, means, sizing.scenario.currency)
            numbers.append(Tile(metric.label, _figure(interval, metric.scale), unit=metric.unit))
        if name == "served_share" and sizing.worst_served:
            numbers.append(Tile("Worst served", str(WorstServed(**sizing.worst_served))))
    note = f"{sizing.during}: means for {count(sizing.shown_fleet, 'vehicle')}, with 95% intervals."
    return Exhibit("All figures", capitalized(note), numbers=[numbers], brief=False)


def _figure(interval: Mapping[str, Any], scale: int = 1, signed: bool = False) -> str:
    return with_margin(Estimate.from_dict(interval), scale, signed)
