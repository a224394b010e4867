"""The summary of `twin size` by simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from rich.text import Text

from ..model.metrics import METRICS, describe
from ..model.wording import readable
from ..studies import Estimate
from ..studies.sizing import FleetSizing
from ..studies.wording import direction, figure, short
from . import output
from .columns import Column, lined_up, print_columns

_MOST_VERTIPORTS = 20
_FLEET_STEP = 1.1  # Of fleets nearer to each other than this, the table shows one.


def print_fleet_sizing(sizing: FleetSizing) -> None:
    heading = f"{sizing.scenario.name} under {sizing.controller}"
    output.say(heading, style="bold")
    output.say(f"Up to {sizing.runs:,} runs of each fleet, means ± 95% intervals.\n")
    _print_fleets(sizing)
    _print_vertiports(sizing)
    _print_service(sizing)
    output.say(sizing.headline, style="bold")
    for verdict in filter(None, (sizing.binds_verdict, sizing.pad_verdict)):
        output.say(verdict)


def _print_fleets(sizing: FleetSizing) -> None:
    rows: list[dict[str, Any]] = []
    for row in sizing.tried:
        marked = row["fleet"] in (sizing.shown_fleet, *sizing.interval)
        if marked or not rows or row["fleet"] >= _FLEET_STEP * rows[-1]["fleet"]:
            rows.append(row)
    columns: list[Column] = []
    for name in ("served_share", "p95_passenger_wait"):
        metric = METRICS[name]
        figures = [_figure(row[name], metric.scale) for row in rows]
        columns.append((f"{metric.label},\n{metric.unit}", lined_up(figures)))
    marks = [Text("met", "green") if row["meets"] else Text("jam" * row["jams"]) for row in rows]
    columns.append(("Target", marks))
    print_columns("Fleet", [f"{row['fleet']:,}" for row in rows], columns)


def _print_vertiports(sizing: FleetSizing) -> None:
    pads = {row["vertiport"]: row for row in sizing.pads}
    every = [*pads, *(name for name in sizing.parking if name not in pads)]
    names, metric = every[:_MOST_VERTIPORTS], describe(sizing.pad_metric, sizing.scenario.mode)
    needs: dict[str, Mapping[str, float]] = {"Parking": sizing.parking, "Power,\nkW": sizing.power}
    columns: list[Column] = [
        (heading, lined_up([(readable(round(need[name])), "") for name in names]))
        for heading, need in needs.items()
        if need
    ]
    changes = lined_up([_figure(pads[n], signed=True) if n in pads else ("", "") for n in names])
    for cell, row in zip(changes, map(pads.get, names)):
        if row and row["clear"]:
            cell.append(f"  {direction(metric, row['mean']):<7}", "bold")
        else:
            word = "" if not row else "same" if row["low"] == row["high"] == 0 else "unclear"
            cell.append(f"  {word:<7}", "dim")
    columns.append((f"One more pad,\n{metric.unit}", changes))
    print_columns(f"With {sizing.shown_fleet:,} vehicles", names, columns)
    if np.isfinite(sizing.scenario.network.parking).any():
        output.say("Parking is what was used, within the scenario's limits.\n")
    if len(every) > len(names):
        output.say(f"and {len(every) - len(names):,} more; --json has them all.\n")


def _print_service(sizing: FleetSizing) -> None:
    """What the target leaves out."""
    journey, waiting = (
        sizing.metrics[m]["mean"] for m in ("mean_journey_time", "wait_probability")
    )
    text = f"A journey takes {short(journey)} min, and {waiting:.0%} of landings wait in the air."
    if low := sizing.metrics.get("reserve_violations", {}).get("mean"):
        text += f" In a run, {short(low, 2)} are below the battery's reserve."
    output.say(text)


def _figure(interval: Mapping[str, Any], scale: int = 1, signed: bool = False) -> tuple[str, str]:
    return figure(Estimate.from_dict(interval), scale, signed)
