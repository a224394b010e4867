"""The fleet's size, its start and its fixed destinations."""

from dataclasses import replace

import numpy as np

from ... import limits
from ...model.arrays import Floats, Ints, apportion
from ...model.network import Network
from ...model.scenario import ANY_DESTINATION, Start
from ..document import START, Document, Key
from ..row_schema import StartRow
from ..schema import FleetSection, ScenarioFile
from .live_state import with_live_state
from .names import VertiportIndex, quoted
from .start import at_origins, from_rows, spread_out, vehicles_in

SIZE: Key = ("fleet", "size")
DESTINATIONS: Key = ("fleet", "destinations")


def build_fleet(document: Document, file: ScenarioFile, base: Network, network: Network) -> Start:
    """Every vehicle's place and destination, on `network`, which is `base` as it is at time 0."""
    fleet = file.fleet
    rows = _start_rows(document, fleet, base)
    size = _size(document, fleet, rows)
    if file.passengers and size > (room := (base.pads + base.parking).sum()):
        raise document.error(
            SIZE,
            f"{size:,} vehicles have no room to park: the pads and parking hold {room:,.0f}. "
            "Use a smaller fleet, or raise network.parking.",
        )
    if rows is None:
        start = at_origins(base, network, size) if file.passengers else spread_out(network, size)
    else:
        rows = _scaled(document, rows, size)
        start = from_rows(document, rows, network, file.battery)
        start = with_live_state(document, file, rows, start, base, network)
    if base.demand is None:
        return replace(start, destination=_fixed_destinations(document, fleet, network, start))
    if fleet.destinations is not None:
        raise document.error(
            DESTINATIONS, "fleet.demand is given too. Keep demand for trips, or destinations."
        )
    return start


def _start_rows(document: Document, fleet: FleetSection, network: Network) -> list[StartRow] | None:
    if not isinstance(fleet.start, dict):
        return fleet.start
    names = VertiportIndex(document, network.names)
    places = sorted(fleet.start, key=lambda name: names.number(name, (*START, name)))
    return [StartRow.model_validate({"place": name, "count": fleet.start[name]}) for name in places]


def _size(document: Document, fleet: FleetSection, rows: list[StartRow] | None) -> int:
    placed = sum(map(vehicles_in, rows or ()))
    size = fleet.size or placed
    if not size:
        raise document.error(SIZE, "the fleet size is missing. Give the number of vehicles.")
    most, fix = min(max(size, placed), 10**18), "Use a smaller fleet."
    limits.enforce(document.where(SIZE), most, "vehicles", limits.VEHICLES, fix)
    return size


def can_be_scaled(rows: list[StartRow]) -> bool:
    """Whether these rows are counts, which fit any size of fleet, and not single vehicles."""
    singles = any(row.vehicle for row in rows) or all(row.count is None for row in rows)
    return not singles and any(map(vehicles_in, rows))


def _scaled(document: Document, rows: list[StartRow], size: int) -> list[StartRow]:
    placed = sum(map(vehicles_in, rows))
    if placed == size:
        return rows
    problem = f"it places {placed:,} vehicles, but fleet.size is {size:,}"
    if not can_be_scaled(rows):
        raise document.error(
            START,
            f"{problem}. Make them agree, or give counts by vertiport, which are scaled. Or drop "
            "one of them, with --set fleet.size=null or --set fleet.start=null.",
        )
    document.warn(START, f"{problem}, so its counts were scaled.")
    counts = apportion(size, np.array([vehicles_in(row) for row in rows], dtype=float))
    return [row.model_copy(update={"count": n}) for row, n in zip(rows, counts.tolist())]


def _fixed_destinations(
    document: Document, fleet: FleetSection, network: Network, start: Start
) -> Ints:
    """Destinations for the vehicles that have none, which bring the fleet nearest its weights."""
    weights = _weights(document, fleet, network)
    destination = start.destination.copy()
    free = destination == ANY_DESTINATION
    wanted = apportion(len(destination), weights)
    room = wanted - np.bincount(destination[~free], minlength=len(weights))
    if free.any():
        destination[free] = _interleave(apportion(int(free.sum()), np.maximum(room, 0.0)))
    if fleet.destinations is not None:
        if (room < 0).any():
            document.warn(DESTINATIONS, "the destinations in fleet.start overrule these weights.")
        elif (unused := (weights > 0) & (wanted == 0)).any():
            names = quoted(network, unused)
            document.warn(DESTINATIONS, f"the fleet is too small to give {names} a vehicle.")
    return destination


def _weights(document: Document, fleet: FleetSection, network: Network) -> Floats:
    if fleet.destinations is None:
        return np.ones(len(network.names))
    names, weights = VertiportIndex(document, network.names), np.zeros(len(network.names))
    for name, weight in fleet.destinations.items():
        weights[names.number(name, (*DESTINATIONS, name))] = weight
    if not weights.any():
        raise document.error(DESTINATIONS, "every weight is 0. Give some vertiport more.")
    return weights


def _interleave(counts: Ints) -> Ints:
    """Each index as often as its count says, evenly mixed: [4, 2] gives [0, 1, 0, 0, 1, 0]."""
    turns = np.concatenate([(np.arange(count) + 0.5) / count for count in counts if count])
    return np.repeat(np.arange(len(counts)), counts)[np.argsort(turns, kind="stable")]
