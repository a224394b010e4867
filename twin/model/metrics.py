"""Every metric of a run. Summaries, logs, studies, exports and reports follow from these tables."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats, ratio
from .counters import ARRIVALS, LEGS, MINUTES_FLOWN
from .measurements import Measurements, Outcome
from .modes import Journeys, Mode
from .money import Usage

LESS, MORE = -1, 1


class Metric(NamedTuple):
    label: str
    unit: str = ""
    better: int = 0
    """`LESS`, `MORE`, or 0 where that depends."""
    applies: str = ""
    """What a run must have for it, if anything: a mode, a layer, "money", "fares" or "duty"."""
    value: Callable[[Measurements], Any] = lambda _: math.nan
    whole: bool = False
    """Whether it is a count."""
    topic: str = ""
    """Those on "money" have the scenario's currency as their unit."""
    total: bool = False
    """Whether it adds up over the time, although it is no count."""
    meaning: str = ""
    """For the manual's table, which `make docs` writes."""

    @property
    def grows_with_time(self) -> bool:
        return self.whole or self.total

    @property
    def scale(self) -> int:
        """What a value is multiplied by to be in its unit."""
        return 100 if self.unit.startswith("%") and self.topic != "money" else 1


def _mean(total: Any, count: Any) -> Floats:
    return ratio(np.maximum(total, 0), count, np.nan)  # Rounding can leave a sum just below 0.


def _objective(m: Measurements) -> Floats:
    people = m.passengers
    unserved = people.lost.sum() + people.stranded.sum()
    journeys = Journeys(people.requested.sum(), unserved, people.minutes.sum())
    return m.scenario.mode.objective(m.scenario, m.totals.tallies, journeys)


def _legs(m: Measurements) -> float:
    return m.totals.tallies[:, LEGS].sum()


def _flown(m: Measurements) -> Floats:
    """The minutes flown, by tally: with passengers, by the number aboard."""
    return m.totals.tallies[:, MINUTES_FLOWN]


def _load_factor(m: Measurements) -> Floats:
    minutes = _flown(m)
    return _mean(minutes @ np.arange(len(minutes)), minutes.sum() * m.scenario.seats)


def _p95_wait(m: Measurements) -> float:
    zeros = m.totals.landings.sum() - m.pad_waits.counts.sum()
    return m.pad_waits.percentile(0.95, max(int(zeros), 0))


def _charger_use(m: Measurements) -> Floats:
    """Of the vertiports where chargers were limited throughout."""
    limited = np.isfinite(m.charger_minutes)
    return _mean(m.totals.minutes_charging[limited].sum(), m.charger_minutes[limited].sum())


def _duty_hours(m: Measurements) -> float:
    return max(m.scenario.fleet_size * m.minutes - m.totals.minutes_off_duty, 0) / 60


def _flight_hours(m: Measurements) -> float:
    flown = _flown(m).sum() + m.totals.minutes_flown_untallied
    return (flown + m.totals.minutes_queued.sum()) / 60


def _cost(m: Measurements) -> float:
    money = m.scenario.money
    assert money is not None
    days = m.scenario.fleet_size * money.days_per_minute * m.minutes
    landings, kwh = m.totals.landings.sum(), m.totals.energy_used
    return sum(money.costs(Usage(days, _duty_hours(m), _flight_hours(m), landings, kwh)))


def _revenue(m: Measurements) -> float:
    fares = m.scenario.money.fares if m.scenario.money else None
    return 0.0 if fares is None else float((fares * m.passengers.served_by_pair).sum())


def _on(topic: str, **metrics: Metric) -> dict[str, Metric]:
    return {name: metric._replace(topic=topic) for name, metric in metrics.items()}


# fmt: off
METRICS = _on(
    "passengers",
    served_share=Metric(
        "Passengers served", "%", MORE, applies="passengers",
        meaning="`served_passengers` ÷ `passengers`",
        value=lambda m: _mean(m.passengers.served.sum(), m.passengers.requested.sum())),
    passengers=Metric(
        "Passengers", applies="passengers", whole=True,
        meaning="Those who ask after the warm-up; without one, also those in line at first",
        value=lambda m: m.passengers.requested.sum()),
    served_passengers=Metric(
        "Passengers carried", better=MORE, applies="passengers", whole=True,
        meaning="Those of them who were delivered",
        value=lambda m: m.passengers.served.sum()),
    lost_passengers=Metric(
        "Passengers lost", better=LESS, applies="passengers", whole=True,
        meaning="Those who gave up, or whose trip was cancelled",
        value=lambda m: m.passengers.lost.sum()),
    stranded_passengers=Metric(
        "Passengers stranded", better=LESS, applies="passengers", whole=True,
        meaning="Those with no outcome three hours after the measured time",
        value=lambda m: m.passengers.stranded.sum()),
    mean_passenger_wait=Metric(
        "Mean wait to board", "min", LESS, applies="passengers",
        meaning="From request to boarding, for all but the lost",
        value=lambda m: _mean(m.passengers.minutes_waited.sum(), m.passengers.waits.counts.sum())),
    p95_passenger_wait=Metric(
        "95% board within", "min", LESS, applies="passengers",
        meaning="The 95th percentile of that wait",
        value=lambda m: m.passengers.waits.percentile(0.95)),
    mean_ground_delay=Metric(
        "Mean ground delay", "min per leg", LESS, applies="slots",
        meaning="The time held for a slot. Passengers sit through it aboard",
        value=lambda m: _mean(m.totals.minutes_held.sum(), _legs(m))),
    mean_journey_time=Metric(
        "Mean journey time", "min", LESS, applies="passengers",
        meaning="From request to delivery",
        value=lambda m: _mean(m.passengers.minutes[Outcome.DELIVERED].sum(),
                              m.passengers.outcomes[Outcome.DELIVERED].sum())),
) | _on(
    "",
    objective=Metric(
        "Objective", "min", LESS, value=_objective,
        meaning="The one score, which depends on the [mode](../model/vehicles.md#which-mode)"),
) | _on(
    "safety",
    violations=Metric(
        "Safety violations", better=LESS, whole=True,
        meaning="Waits in the air over `safety.max_wait`, counted as they pass it",
        value=lambda m: m.totals.violations.sum()),
    wait_probability=Metric(
        "Chance of waiting", "% of landings", LESS,
        meaning="The share of landings that waited in the air",
        value=lambda m: _mean(m.totals.waits.sum(), m.totals.landings.sum())),
    mean_queue=Metric(
        "Mean queue", "vehicles", LESS,
        meaning="Vehicles waiting in the air. A jam shows here, also with few violations",
        value=lambda m: _mean(m.totals.minutes_queued.sum(), m.minutes)),
    max_queue=Metric(
        "Longest queue", "vehicles", LESS, whole=True,
        meaning="The most that waited in the air at once",
        value=lambda m: m.extremes.longest_queue),
    mean_wait=Metric(
        "Mean wait", "min", LESS,
        meaning="The time waited in the air, per landing",
        value=lambda m: _mean(m.totals.minutes_queued.sum(), m.totals.landings.sum())),
    p95_wait=Metric(
        "95% land within", "min", LESS, value=_p95_wait,
        meaning="The 95th percentile of that wait"),
    reserve_violations=Metric(
        "Landings below the reserve", better=LESS, applies="battery", whole=True,
        meaning="Those still in the air at the end count too",
        value=lambda m: m.totals.reserve_violations.sum()),
    depletions=Metric(
        "Batteries run flat", better=LESS, applies="battery", whole=True,
        meaning="Landings with a charge below 0, counted likewise",
        value=lambda m: m.totals.depletions.sum()),
    stranded_vehicles=Metric(
        "Stranded without charge", "vehicles", LESS, applies="battery", whole=True,
        meaning="Those left without a charger, and with too little charge to reach one",
        value=lambda m: m.stranded_vehicles.sum()),
    lowest_charge=Metric(
        "Lowest charge", "%", MORE, applies="battery",
        meaning="The least that any vehicle had",
        value=lambda m: m.extremes.lowest_charge),
) | _on(
    "fleet",
    legs=Metric(
        "Legs flown", whole=True, value=_legs,
        meaning="Flights from one vertiport to the next"),
    trips=Metric(
        "Trips completed", better=MORE, whole=True,
        meaning="Arrivals at a destination. With passengers, empty trips are left out",
        value=lambda m: m.totals.tallies[m.scenario.mode.first_trip_tally :, ARRIVALS].sum()),
    mean_trip_time=Metric(
        "Mean trip time", "min", LESS,
        meaning="From one arrival to the next, or from boarding; not if begun before minute 0",
        value=lambda m: _mean(m.totals.trip_minutes, m.totals.timed_trips)),
    diversions=Metric(
        "Diversions", better=LESS, whole=True,
        meaning="Vehicles that found a vertiport closed, and flew on",
        value=lambda m: m.totals.diversions),
    cancelled_trips=Metric(
        "Cancelled trips", better=LESS, whole=True,
        meaning="Trips that a [closure](../model/vehicles.md#closures) ended",
        value=lambda m: m.totals.cancelled_trips),
    dropped_demand=Metric(
        "Demand dropped", "%", LESS, applies="trips",
        meaning="The share of demand at closed, cut-off or left-out sites",
        value=lambda m: m.dropped_demand),
    empty_share=Metric(
        "Flown empty", "% of minutes", LESS, applies="passengers",
        meaning="Minutes flown empty ÷ all minutes flown",
        value=lambda m: _mean(_flown(m)[0], _flown(m).sum())),
    load_factor=Metric(
        "Seats filled", "%", MORE, applies="passengers", value=_load_factor,
        meaning="Passenger minutes ÷ seat minutes"),
    mean_held=Metric(
        "Held for a slot", "vehicles", applies="slots",
        meaning="The mean number that wait on the ground for a slot",
        value=lambda m: _mean(m.totals.minutes_held.sum(), m.minutes)),
    push_offs=Metric(
        "Pushed off a pad", better=LESS, applies="parking", whole=True,
        meaning="Idle vehicles that were sent away to free a pad",
        value=lambda m: m.totals.push_offs.sum()),
    duty_hours=Metric(
        "Time on duty", "h", applies="duty", total=True, value=_duty_hours,
        meaning="Of all vehicles together"),
    flight_hours=Metric(
        "Time in the air", "h", applies="money", total=True, value=_flight_hours,
        meaning="In flight or waiting in the air, of all vehicles together"),
) | _on(
    "energy",
    energy_used=Metric(
        "Energy used", "kWh", applies="battery", total=True,
        meaning="What the batteries gave",
        value=lambda m: m.totals.energy_used),
    mean_charger_wait=Metric(
        "Mean wait for a charger", "min per landing", LESS, applies="chargers",
        meaning="The time that a vehicle was not ready, and had no charger",
        value=lambda m: _mean(m.totals.minutes_awaiting_charger.sum(), m.totals.landings.sum())),
    charger_use=Metric(
        "Chargers in use", "% of the time", applies="chargers", value=_charger_use,
        meaning="Topping up included, of the limited chargers that the grid can feed"),
) | _on(
    "money",
    cost=Metric(
        "Cost", applies="money", total=True, value=_cost,
        meaning="The sum of the five [costs](../model/limits.md#money)"),
    cost_per_passenger=Metric(
        "Cost per passenger", better=LESS, applies="fares",
        meaning="`cost` ÷ `served_passengers`",
        value=lambda m: _mean(_cost(m), m.passengers.served.sum())),
    revenue=Metric(
        "Revenue", applies="fares", total=True, value=_revenue,
        meaning="The fares of those who were served"),
    profit=Metric(
        "Profit", better=MORE, applies="fares", total=True,
        meaning="`revenue` − `cost`",
        value=lambda m: _revenue(m) - _cost(m)),
)

VERTIPORT_METRICS = {
    "mean_queue": METRICS["mean_queue"]._replace(
        value=lambda m: _mean(m.totals.minutes_queued, m.minutes)),
    "max_queue": METRICS["max_queue"]._replace(
        value=lambda m: m.extremes.peak_queued),
    "load": Metric(
        "Pads in use", value=lambda m: _mean(m.totals.minutes_on_pads, m.minutes),
        meaning="The mean number of busy pads"),
    "violations": METRICS["violations"]._replace(
        value=lambda m: m.totals.violations),
    "landings": Metric(
        "Landings", value=lambda m: m.totals.landings, whole=True,
        meaning="With passengers or empty, and at every stop"),
    "wait_probability": METRICS["wait_probability"]._replace(
        value=lambda m: _mean(m.totals.waits, m.totals.landings)),
    "open_pads": Metric(
        "Pads open", value=lambda m: m.open_pads,
        meaning="The mean number, after events"),
    "passengers": METRICS["passengers"]._replace(
        value=lambda m: m.passengers.requested),
    "served_passengers": METRICS["served_passengers"]._replace(
        value=lambda m: m.passengers.served),
    "lost_passengers": METRICS["lost_passengers"]._replace(
        value=lambda m: m.passengers.lost),
    "stranded_passengers": METRICS["stranded_passengers"]._replace(
        value=lambda m: m.passengers.stranded),
    "served_share": METRICS["served_share"]._replace(
        value=lambda m: _mean(m.passengers.served, m.passengers.requested)),
    "mean_passenger_wait": METRICS["mean_passenger_wait"]._replace(
        value=lambda m: _mean(m.passengers.minutes_waited,
                              m.passengers.requested - m.passengers.lost)),
    "mean_parked": Metric(
        "Parked", "vehicles", applies="parking",
        meaning="The mean number in parking",
        value=lambda m: _mean(m.totals.minutes_parked, m.minutes)),
    "peak_parked": Metric(
        "Most parked", "vehicles", applies="parking",
        meaning="The most in parking at once",
        value=lambda m: m.extremes.peak_parked, whole=True),
    "reserve_violations": METRICS["reserve_violations"]._replace(
        value=lambda m: m.totals.reserve_violations),
    "stranded_vehicles": METRICS["stranded_vehicles"]._replace(
        value=lambda m: m.stranded_vehicles),
    "energy_charged": Metric(
        "Energy charged", "kWh", applies="battery", total=True,
        meaning="What its chargers gave",
        value=lambda m: m.totals.energy_charged),
    "peak_power": Metric(
        "Peak charging power", "kW", applies="battery",
        meaning="The highest at any instant",
        value=lambda m: m.extremes.peak_power),
    "quarter_hour_power": Metric(
        "Highest quarter-hour", "kW", applies="battery",
        meaning="As a meter reads it: 120 kW from 8:00 to 8:05 count as 40",
        value=lambda m: m.quarter_hour_power),
    "mean_charger_wait": METRICS["mean_charger_wait"]._replace(
        value=lambda m: _mean(m.totals.minutes_awaiting_charger, m.totals.landings)),
    "charger_use": METRICS["charger_use"]._replace(
        value=lambda m: _mean(m.totals.minutes_charging,
                              np.nan_to_num(m.charger_minutes, posinf=0))),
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
    scenario = measured.scenario
    needs = {
        "money": scenario.money,
        "fares": scenario.money and scenario.passengers,
        "duty": scenario.money or "shifts" in layers,
    }
    applying = "", scenario.mode.name, *layers, *(need for need, met in needs.items() if met)
    return {
        name: np.asarray(metric.value(measured), int if metric.whole else float).tolist()
        for name, metric in table.items()
        if metric.applies in applying
    }


def built_in(names: Collection[str]) -> list[str]:
    """Of the metrics of a result, those that no plugin gave.

    Where a scenario has no money, a plugin is free to call its own metric "cost" or "profit".
    """
    has_money = all(name in names for name in ("duty_hours", "flight_hours", "cost"))
    ours = (name for name in METRICS if name in names)
    return [name for name in ours if has_money or METRICS[name].applies not in ("money", "fares")]


def describe(
    name: str, mode: Mode | None = None, among: Collection[str] = METRICS, currency: str = ""
) -> Metric:
    """A built-in metric's description in that mode, or a bare one for a plugin's metric.

    `among` are all the metrics of its result.
    """
    metric = METRICS[name] if name in built_in(among) else Metric(name)
    if metric.topic == "money":
        return metric._replace(unit=currency)
    if mode is not None and name == "objective":
        return metric._replace(unit=mode.objective_unit)
    if mode is not None and mode.name == "passengers":
        return metric._replace(**_WITH_PASSENGERS.get(name, {}))
    return metric
