"""Where each vehicle of a flight log was at one moment, as rows for `fleet.start`."""

from typing import Any

import numpy as np

from ..errors import InputError, listing, warn
from .fitting import FittedNetwork
from .flights import FlightLog
from .legs import Legs

Row = dict[str, Any]


def fleet_at(log: FlightLog, model: FittedNetwork, moment: float, parked_after: float) -> list[Row]:
    """A row of `fleet.start` for each vehicle that is in service at that moment of the log.

    A vehicle that is idle for `parked_after` minutes both before and after it is left out.
    """
    both = zip(vars(log.legs).values(), vars(log.unlanded).values())
    legs = Legs(*map(np.concatenate, both)).sorted()
    vehicles, first = np.unique(legs.vehicle, return_index=True)
    places: set[tuple[str | None, str | None]] = {
        (route.source, route.target) for route in model.links
    }
    places |= {(site.name, None) for site in model.vertiports}
    rows, absent = [], []
    for vehicle, begin, end in zip(vehicles.tolist(), first, [*first[1:], len(legs)]):
        row = _whereabouts(legs[begin:end], moment, parked_after)
        if row is None or (row.get("place", row.get("from")), row.get("to")) not in places:
            absent.append(vehicle)
            continue
        if (row.get("destination"), None) not in places:
            row.pop("destination", None)
        rows.append({"vehicle": vehicle} | row)

    show = log.axis.show
    if not rows:
        raise InputError(
            f"{log.table.label}: no vehicle is in service at {show(moment)}. Choose a time "
            f"with flights, from {show(legs.departure.min())} to {show(log.legs.arrival.max())}."
        )
    if absent:
        warn(f"Left out of fleet.start, as parked or outside the network: {listing(absent)}.")
    if not model.hours[int(moment // 60 % 24)]:
        warn(f"{show(moment)} is outside operating hours, but every vehicle will fly at once.")
    return sorted(rows, key=lambda row: -row.get("elapsed", 0))  # Pads go to who came first.


def _whereabouts(legs: Legs, moment: float, parked_after: float) -> Row | None:
    """Where the vehicle that flew these legs is at that moment; None if it is parked."""
    upcoming = int(np.searchsorted(legs.departure, moment, side="right"))
    last = legs[upcoming - 1] if upcoming else None
    following = legs[upcoming] if upcoming < len(legs) else None
    if last is not None:
        flown = float(moment - last.departure)
        if last.arrival > moment or (np.isnan(last.arrival) and flown <= parked_after):
            ends = {"from": str(last.source), "to": str(last.target)}
            return ends | {"destination": ends["to"], "elapsed": round(flown, 2)}

    row: Row = {}
    stood = float(moment - last.arrival) if last is not None else np.inf
    if last is not None and stood <= parked_after:
        row = {"place": str(last.target), "elapsed": round(stood, 2)}
    if following is not None and (row or following.departure - moment <= parked_after):
        row.setdefault("place", str(following.source))
        if row["place"] == following.source != following.target:
            row["destination"] = str(following.target)
    return row or None
