"""The metrics of a run, as every display names them."""

import math
from typing import NamedTuple


class Metric(NamedTuple):
    label: str
    unit: str = ""
    better: int = 0
    """-1 where less is better, 1 where more is, 0 where that depends."""
    scale: int = 1
    """What a value is multiplied by to be in that unit."""


METRICS = {
    "objective": Metric("Objective", "min", -1),
    "violations": Metric("Safety violations", "", -1),
    "wait_probability": Metric("Chance of waiting", "% of landings", -1, scale=100),
    "mean_queue": Metric("Mean queue", "vehicles", -1),
    "max_queue": Metric("Longest queue", "vehicles", -1),
    "mean_wait": Metric("Mean wait", "min", -1),
    "legs": Metric("Legs flown"),
    "trips": Metric("Trips completed", "", 1),
    "mean_trip_time": Metric("Mean trip time", "min", -1),
    "diversions": Metric("Diversions", "", -1),
    "cancelled_trips": Metric("Cancelled trips", "", -1),
}


def describe(name: str, trips: bool | None = None) -> Metric:
    """A built-in metric's description, or a bare one for a plugin's metric."""
    if name == "objective" and trips is not None:
        return METRICS[name]._replace(unit=objective_unit(trips))
    return METRICS.get(name, Metric(name))


def objective_unit(trips: bool) -> str:
    return "min per trip" if trips else "min per leg"


def readable(value: float | None, digits: int = 3) -> str:
    """A number to that many significant digits, with none cut from its whole part."""
    if value is None or not math.isfinite(value):
        return "n/a"
    if value == int(value):
        return f"{int(value):,}"
    if abs(value) < 1e-4:
        return f"{value:.1e}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
