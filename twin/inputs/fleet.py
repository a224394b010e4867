"""The fleet's size, its start and its fixed destinations."""

from dataclasses import replace

import numpy as np

from .. import limits
from ..errors import listing
from ..model.arrays import Floats, Ints, apportion
from ..model.network import Network
from ..model.scenario import ANY_DESTINATION, Start
from .document import Document, Key
from .names import Names
from .schema import FleetSection
from .start import START, from_counts, from_rows, spread_out, vehicles_in

SIZE: Key = ("fleet", "size")
DESTINATIONS: Key = ("fleet", "destinations")


def build_fleet(document: Document, fleet: FleetSection, network: Network) -> Start:
    """Every vehicle's place and destination, on the network as it is at time 0."""
    size = _size(document, fleet)
    if fleet.start is None:
        start = spread_out(network, size)
    elif isinstance(fleet.start, dict):
        start = from_counts(document, fleet.start, network)
    else:
        start = from_rows(document, fleet.start, network)
    if fleet.demand is None:
        return replace(start, destination=_fixed_destinations(document, fleet, network, start))
    if fleet.destinations is not None:
        raise document.error(
            DESTINATIONS, "fleet.demand is given too. Keep demand for trips, or destinations."
        )
    return start


def _size(document: Document, fleet: FleetSection) -> int:
    size = fleet.size
    if fleet.start is not None:
        start = fleet.start
        placed = sum(start.values() if isinstance(start, dict) else map(vehicles_in, start))
        if size not in (None, placed):
            raise document.error(
                START,
                f"it places {placed:,} vehicles, but fleet.size is {size:,}. Make them agree.",
            )
        size = placed
    if not size:
        raise document.error(SIZE, "the fleet size is missing. Give the number of vehicles.")
    fix = "Use a smaller fleet."
    limits.enforce(document.where(SIZE), min(size, 10**18), "vehicles", limits.VEHICLES, fix)
    return size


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
        elif (unused := np.flatnonzero((weights > 0) & (wanted == 0))).size:
            names = listing(repr(network.names[i]) for i in unused)
            document.warn(DESTINATIONS, f"the fleet is too small to give {names} a vehicle.")
    return destination


def _weights(document: Document, fleet: FleetSection, network: Network) -> Floats:
    if fleet.destinations is None:
        return np.ones(len(network.names))
    names, weights = Names(document, network.names), np.zeros(len(network.names))
    for name, weight in fleet.destinations.items():
        weights[names.number(name, (*DESTINATIONS, name))] = weight
    if not weights.any():
        raise document.error(DESTINATIONS, "every weight is 0. Give some vertiport more.")
    return weights


def _interleave(counts: Ints) -> Ints:
    """Each number `counts` times, in an order whose every stretch has about the same mix."""
    turns = np.concatenate([(np.arange(count) + 0.5) / count for count in counts if count])
    return np.repeat(np.arange(len(counts)), counts)[np.argsort(turns, kind="stable")]
