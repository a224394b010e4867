"""Metrics from an engine's running sums."""

import numpy as np

from ..engines.interface import ARRIVALS, LEGS, MINUTES_FLOWN, Totals
from ..model.arrays import Floats, ratio
from ..model.scenario import Scenario


def objective(scenario: Scenario, tallies: Floats) -> Floats:
    """The objective of tallies `[..., tally, column]`; NaN where it is undefined."""
    legs, flown, arrivals = (tallies[..., column] for column in (LEGS, MINUTES_FLOWN, ARRIVALS))
    if scenario.class_sizes is None:
        return ratio(flown + scenario.hop_penalty * (legs - arrivals), arrivals, np.nan)[..., 0]
    present = scenario.class_sizes > 0
    per_leg = ratio(flown - scenario.hop_penalty * arrivals, legs, np.nan)[..., present]
    return (per_leg * scenario.class_sizes[present]).sum(axis=-1) / scenario.fleet_size


def network_metrics(scenario: Scenario, totals: Totals, longest_queue: int) -> dict[str, float]:
    landings, queued = totals.landings.sum(), totals.minutes_queued.sum()
    trips = int(totals.tallies[:, ARRIVALS].sum())
    return {
        "objective": float(objective(scenario, totals.tallies)),
        "violations": int(totals.violations.sum()),
        "wait_probability": float(ratio(totals.waits.sum(), landings, np.nan)),
        "mean_queue": max(float(queued), 0.0) / (scenario.duration - scenario.warmup),
        "max_queue": longest_queue,
        "mean_wait": float(ratio(max(queued, 0.0), landings, np.nan)),
        "legs": int(totals.tallies[:, LEGS].sum()),
        "trips": trips,
        "mean_trip_time": float(ratio(totals.trip_minutes, trips, np.nan)),
        "diversions": totals.diversions,
        "cancelled_trips": totals.cancelled_trips,
    }


def vertiport_metrics(scenario: Scenario, totals: Totals) -> dict[str, dict[str, float]]:
    minutes = scenario.duration - scenario.warmup
    columns = {
        "mean_queue": np.maximum(totals.minutes_queued, 0) / minutes,
        "load": np.maximum(totals.minutes_on_pads, 0) / minutes,
        "violations": totals.violations.astype(int),
        "landings": totals.landings.astype(int),
        "wait_probability": ratio(totals.waits, totals.landings, np.nan),
    }
    rows = zip(*(column.tolist() for column in columns.values()))
    return {name: dict(zip(columns, row)) for name, row in zip(scenario.network.names, rows)}
