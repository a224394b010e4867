"""How a scenario's files were understood, and the totals by which to check that."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import Caution, warn, warnings_to
from ..inputs import ScenarioLike, load
from ..model.arrays import Floats
from ..model.clock import DAY
from ..model.passengers import Demand
from ..model.scenario import Scenario
from ..model.table_record import SEE_INSPECT

_PAIRS = 10


@dataclass(frozen=True, eq=False)
class Inspection:
    """What `twin.inspect` returns, and describes."""

    scenario: Scenario = field(repr=False)
    tables: list[dict[str, Any]]
    passengers_per_day: float | None
    passengers_by_hour: list[float] | None
    largest_pairs: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"scenario": self.scenario.name}


def inspect(scenario: ScenarioLike, *, overrides: Mapping[str, Any] | None = None) -> Inspection:
    """Show how each file of a scenario was understood. Nothing is simulated.

    Args:
        scenario, overrides: As for `twin.load`.

    Returns:
        An `Inspection`. Its `tables` has a dict for each file: the `file`, its scenario `key`, its
        `rows` and `rows_used`, the rows `left_out` and why, the `assumptions` made, and the
        `columns`, each with its `header`, `field` and `unit`.

        `passengers_per_day`, and the 24 `passengers_by_hour` from midnight on, are those of the
        mean day after `scale`; None without passengers. `largest_pairs` has up to ten dicts of
        `from`, `to`, the `trips` and those `back`. For `fleet.demand` those are weights.

    Example:
        >>> sites = twin.inspect("bay-area").tables[0]
        >>> sites["file"], sites["rows_used"], sites["columns"][1]
        ('bay-area-sites.csv', 12, {'header': 'lat', 'field': 'lat', 'unit': 'degrees'})
    """
    heard: list[Caution] = []
    try:
        with warnings_to(heard.append):
            loaded = load(scenario, overrides)
    finally:
        for message in heard:
            if not message.endswith(SEE_INSPECT):  # Those are in the result.
                warn(message)
    tables = [record.to_dict() for record in loaded.tables]
    if loaded.passengers is None:
        return Inspection(loaded, tables, None, None, _largest(loaded, loaded.network.demand))
    passengers, size = loaded.passengers, len(loaded.network.names)
    demand = passengers.demand
    trips = demand.trips * passengers.scale / _days(loaded, "requests")
    if passengers.bookings:
        booked = passengers.bookings.hourly()
        trips = np.r_[trips, booked.trips / _days(loaded, "bookings")]
        columns = ("origin", "destination", "at", "until")
        joined = (np.r_[getattr(demand, name), getattr(booked, name)] for name in columns)
        demand = Demand(**dict(zip(columns, joined)), trips=trips, daily=False)
    by_pair = np.bincount(demand.origin * size + demand.destination, trips, size * size)
    start, end = demand.at % DAY, demand.at % DAY + demand.until - demand.at
    overlaps = (
        end.clip(hour, hour + 60) - start.clip(hour, hour + 60) for hour in range(0, 1440, 60)
    )
    by_hour = [float(trips @ (minutes / (end - start))) for minutes in overlaps]
    largest = _largest(loaded, by_pair.reshape(size, size).astype(float))
    return Inspection(loaded, tables, float(trips.sum()), by_hour, largest)


def _days(scenario: Scenario, key: str) -> float:
    """The days over which the requests or the bookings come: their file's, or else their span."""
    if (requests := getattr(scenario.passengers, key)) is None:
        return 1
    of_file = (len(each.days) for each in scenario.tables if each.key == f"passengers.{key}")
    return next(of_file, float(np.ptp(requests.at)) // DAY + 1) or 1


def _largest(scenario: Scenario, trips: Floats | None) -> list[dict[str, Any]]:
    if trips is None:
        return []
    names, order = scenario.network.names, np.argsort(-trips, axis=None, kind="stable")[:_PAIRS]
    return [
        {"from": names[i], "to": names[j], "trips": float(trips[i, j]), "back": float(trips[j, i])}
        for i, j in zip(*np.unravel_index(order, trips.shape))
        if trips[i, j]
    ]
