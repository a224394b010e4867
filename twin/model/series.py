"""Every series that a run samples over time. Logs and exports follow from this table."""

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

import numpy as np


class Series(NamedTuple):
    label: str
    axis: Literal["vertiport", "link", "activity"] | None
    """The one after time."""
    dtype: type[Any] = np.int32
    applies: str = ""
    """The layer that it needs, if one; "any" for any of them."""
    unit: str = ""


SERIES = {
    "queue_length": Series("Waiting in the air", "vertiport"),
    "in_service": Series("On pads", "vertiport"),
    "pads": Series("Pads open", "vertiport"),
    "violations": Series("Safety violations so far", "vertiport", np.int64),
    "in_flight": Series("In flight", "link"),
    "objective": Series("Objective so far", None, np.float64),
    "activity": Series("Vehicles", "activity", applies="any"),
    "parked": Series("Parked", "vertiport", applies="parking"),
    "held": Series("Held for a slot", "vertiport", applies="slots"),
    "empty_flights": Series("Flying empty", "link", applies="passengers"),
    "requests": Series("Requests so far", "vertiport", applies="passengers"),
    "waiting_passengers": Series("Passengers waiting", "vertiport", applies="passengers"),
    "served_passengers": Series("Passengers served so far", "vertiport", applies="passengers"),
    "lost_passengers": Series("Passengers lost so far", "vertiport", applies="passengers"),
    "mean_charge": Series("Mean charge", None, np.float64, "battery", "share"),
    "lowest_charge": Series("Lowest charge", None, np.float64, "battery", "share"),
    "charging_power": Series("Charging power", "vertiport", np.float64, "battery", "kW"),
    "awaiting_charger": Series("Waiting for a charger", "vertiport", applies="chargers"),
}


def sampled(layers: Collection[str]) -> dict[str, Series]:
    """The series of a run with those layers."""
    used = ("", *layers, "any" if layers else "")
    return {name: series for name, series in SERIES.items() if series.applies in used}
