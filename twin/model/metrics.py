"""Every metric of a run. Summaries, logs, studies, exports and reports follow from these tables."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from .arrays import Floats, ratio
from .counters import ARRIVALS, LEGS, MINUTES_FLOWN
from .measurements import Measurements, Outcome
from .modes import Journeys, Mode

LESS, MORE = -1, 1


class Metric(NamedTuple):
    label: str
    unit: str = ""
    better: int = 0
    """`LESS`, `MORE`, or 0 where that depends."""
    scale: int = 1
    """What a value is multiplied by to be in that unit."""
    applies: str = ""
    """The mode or the layer that it needs, if any."""
    topic: Literal["passengers", "safety", "fleet", "energy", ""] = ""
    value: Callable[[Measurements], Any] = lambda _: math.nan
    whole: bool = False
    """Whether it is a count."""


def _mean(total: Any, count: Any) -> Floats:
    return ratio(np.maximum(total, 0), count, np.nan)  # Rounding can leave a sum just below 0.


def _objective(m: Measurements) -> Floats:
    people = m.passengers
    journeys = Journeys(people.requested.sum(), people.lost.sum(), people.minutes.sum())
    return m.scenario.mode.objective(m.scenario, m.totals.tallies, journeys)


def _legs(m: Measurements) -> float:
    return m.totals.tallies[:, LEGS].sum()


def _flown(m: Measurements) -> Floats:
    """With passengers: the minutes flown, by the number aboard."""
    return m.totals.tallies[:, MINUTES_FLOWN]


def _p95_wait(m: Measurements) -> float:
    zeros = m.totals.landings.sum() - m.pad_waits.counts.sum()
    return m.pad_waits.percentile(0.95, max(int(zeros), 0))


# fmt: off
METRICS = {
    "served_share": Metric(
        "Passengers served", "%", MORE, 100, "passengers", "passengers",
        lambda m: _mean(m.passengers.served.sum(), m.passengers.requested.sum())),
    "passengers": Metric(
        "Passengers", "", 0, 1, "passengers", "passengers",
        lambda m: m.passengers.requested.sum(), whole=True),
    "lost_passengers": Metric(
        "Passengers lost", "", LESS, 1, "passengers", "passengers",
        lambda m: m.passengers.lost.sum(), whole=True),
    "mean_passenger_wait": Metric(
        "Mean wait to board", "min", LESS, 1, "passengers", "passengers",
        lambda m: _mean(m.passengers.minutes_waited.sum(), m.passengers.waits.counts.sum())),
    "p95_passenger_wait": Metric(
        "95% board within", "min", LESS, 1, "passengers", "passengers",
        lambda m: m.passengers.waits.percentile(0.95)),
    "mean_ground_delay": Metric(
        "Mean ground delay", "min per leg", LESS, 1, "slots", "passengers",
        lambda m: _mean(m.totals.minutes_held.sum(), _legs(m))),
    "mean_journey_time": Metric(
        "Mean journey time", "min", LESS, 1, "passengers", "passengers",
        lambda m: _mean(m.passengers.minutes[Outcome.DELIVERED].sum(),
                        m.passengers.outcomes[Outcome.DELIVERED].sum())),
    "objective": Metric(
        "Objective", "min", LESS, value=_objective),
    "violations": Metric(
        "Safety violations", "", LESS, 1, "", "safety",
        lambda m: m.totals.violations.sum(), whole=True),
    "wait_probability": Metric(
        "Chance of waiting", "% of landings", LESS, 100, "", "safety",
        lambda m: _mean(m.totals.waits.sum(), m.totals.landings.sum())),
    "mean_queue": Metric(
        "Mean queue", "vehicles", LESS, 1, "", "safety",
        lambda m: _mean(m.totals.minutes_queued.sum(), m.minutes)),
    "max_queue": Metric(
        "Longest queue", "vehicles", LESS, 1, "", "safety",
        lambda m: m.extremes.longest_queue, whole=True),
    "mean_wait": Metric(
        "Mean wait", "min", LESS, 1, "", "safety",
        lambda m: _mean(m.totals.minutes_queued.sum(), m.totals.landings.sum())),
    "p95_wait": Metric(
        "95% land within", "min", LESS, 1, "", "safety", _p95_wait),
    "reserve_violations": Metric(
        "Landings below the reserve", "", LESS, 1, "battery", "safety",
        lambda m: m.totals.reserve_violations.sum(), whole=True),
    "depletions": Metric(
        "Batteries run flat", "", LESS, 1, "battery", "safety",
        lambda m: m.totals.depletions.sum(), whole=True),
    "lowest_charge": Metric(
        "Lowest charge", "%", MORE, 100, "battery", "safety",
        lambda m: m.extremes.lowest_charge),
    "legs": Metric(
        "Legs flown", "", 0, 1, "", "fleet", _legs, whole=True),
    "trips": Metric(
        "Trips completed", "", MORE, 1, "", "fleet",
        lambda m: m.totals.tallies[m.scenario.mode.first_trip_tally :, ARRIVALS].sum(), whole=True),
    "mean_trip_time": Metric(
        "Mean trip time", "min", LESS, 1, "", "fleet",
        lambda m: _mean(m.totals.trip_minutes, m.totals.timed_trips)),
    "diversions": Metric(
        "Diversions", "", LESS, 1, "", "fleet",
        lambda m: m.totals.diversions, whole=True),
    "cancelled_trips": Metric(
        "Cancelled trips", "", LESS, 1, "", "fleet",
        lambda m: m.totals.cancelled_trips, whole=True),
    "dropped_demand": Metric(
        "Demand dropped", "%", LESS, 100, "trips", "fleet",
        lambda m: m.dropped_demand),
    "empty_share": Metric(
        "Flown empty", "% of minutes", LESS, 100, "passengers", "fleet",
        lambda m: _mean(_flown(m)[0], _flown(m).sum())),
    "load_factor": Metric(
        "Seats filled", "%", MORE, 100, "passengers", "fleet",
        lambda m: _mean(_flown(m) @ np.arange(len(_flown(m))), _flown(m).sum() * m.scenario.seats)),
    "mean_held": Metric(
        "Held for a slot", "vehicles", 0, 1, "slots", "fleet",
        lambda m: _mean(m.totals.minutes_held.sum(), m.minutes)),
    "push_offs": Metric(
        "Pushed off a pad", "", LESS, 1, "parking", "fleet",
        lambda m: m.totals.push_offs.sum(), whole=True),
    "energy_used": Metric(
        "Energy used", "kWh", 0, 1, "battery", "energy",
        lambda m: m.totals.energy_used),
}

VERTIPORT_METRICS = {
    "mean_queue": METRICS["mean_queue"]._replace(
        value=lambda m: _mean(m.totals.minutes_queued, m.minutes)),
    "load": Metric(
        "Pads in use", value=lambda m: _mean(m.totals.minutes_on_pads, m.minutes)),
    "violations": METRICS["violations"]._replace(
        value=lambda m: m.totals.violations),
    "landings": Metric(
        "Landings", value=lambda m: m.totals.landings, whole=True),
    "wait_probability": METRICS["wait_probability"]._replace(
        value=lambda m: _mean(m.totals.waits, m.totals.landings)),
    "open_pads": Metric(
        "Pads open", value=lambda m: m.open_pads),
    "passengers": METRICS["passengers"]._replace(
        value=lambda m: m.passengers.requested),
    "lost_passengers": METRICS["lost_passengers"]._replace(
        value=lambda m: m.passengers.lost),
    "served_share": METRICS["served_share"]._replace(
        value=lambda m: _mean(m.passengers.served, m.passengers.requested)),
    "mean_passenger_wait": METRICS["mean_passenger_wait"]._replace(
        value=lambda m: _mean(m.passengers.minutes_waited,
                              m.passengers.requested - m.passengers.lost)),
    "mean_parked": Metric(
        "Parked", "vehicles", 0, 1, "parking", "fleet",
        lambda m: _mean(m.totals.minutes_parked, m.minutes)),
    "peak_parked": Metric(
        "Most parked", "vehicles", 0, 1, "parking", "fleet",
        lambda m: m.extremes.peak_parked, whole=True),
    "reserve_violations": METRICS["reserve_violations"]._replace(
        value=lambda m: m.totals.reserve_violations),
    "energy_charged": Metric(
        "Energy charged", "kWh", 0, 1, "battery", "energy",
        lambda m: m.totals.energy_charged),
    "peak_power": Metric(
        "Peak charging power", "kW", 0, 1, "battery", "energy",
        lambda m: m.extremes.peak_power),
}
# fmt: on

_WITH_PASSENGERS: dict[str, dict[str, Any]] = {
    "mean_queue": {"label": "Mean queue in the air"},
    "max_queue": {"label": "Longest queue in the air"},
    "mean_wait": {"label": "Mean wait in the air"},
    "trips": {"label": "Trips with passengers", "better": 0},  # Pooling makes fewer.
}


def measure(
    table: Mapping[str, Metric], measured: Measurements, layers: Collection[str]
) -> dict[str, Any]:
    """The metrics that apply: numbers, or lists by vertiport."""
    return {
        name: np.asarray(metric.value(measured), int if metric.whole else float).tolist()
        for name, metric in table.items()
        if metric.applies in ("", measured.scenario.mode.name, *layers)
    }


def describe(name: str, mode: Mode | None = None) -> Metric:
    """A built-in metric's description in that mode, or a bare one for a plugin's metric."""
    metric = METRICS.get(name, Metric(name))
    if mode is not None and name == "objective":
        return metric._replace(unit=mode.objective_unit)
    if mode is not None and mode.name == "passengers":
        return metric._replace(**_WITH_PASSENGERS.get(name, {}))
    return metric
