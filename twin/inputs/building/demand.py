"""Demand for trips, as a matrix that one fleet can serve."""

from dataclasses import replace

import numpy as np

from ...errors import listing
from ...model.arrays import Bools, Floats, Ints
from ...model.graphs import strong_components
from ...model.network import Network
from ..document import Document, Key
from ..row_schema import DemandRow
from .names import VertiportIndex, quoted

USE_PASSENGERS = "To fly the demand as it is, and count who is not served, use [passengers]."
_TOLERATED_MIX = 0.1  # The share of the trips that may differ from the demand without a warning.


def build_demand(document: Document, rows: list[DemandRow], network: Network, key: Key) -> Floats:
    """Trips `[origin, destination]`. Rows for the same pair add up."""
    size = len(network.names)
    demand = np.zeros((size, size))
    ends = VertiportIndex(document, network.names).ends(rows, key)
    trips = np.array([row.trips for row in rows])
    usable = travelling(document, key, network, *ends, trips)
    np.add.at(demand, ends, trips * usable)
    _check_circulates(document, replace(network, demand=demand), demand, key)
    return demand


def travelling(
    document: Document, key: Key, network: Network, origin: Ints, destination: Ints, trips: Floats
) -> Bools:
    """The rows in which somebody goes somewhere."""
    if (stay := (origin == destination) & (trips > 0)).any():
        document.warn(
            key,
            f"left out {trips[stay].sum():g} trips that end where they begin, at "
            f"{quoted(network, np.unique(origin[stay]))}.",
        )
    usable = ~stay & (trips > 0)
    if not usable.any():
        raise document.error(key, "there are no trips. Give some pair of vertiports more than 0.")
    return usable


def _check_circulates(document: Document, network: Network, demand: Floats, key: Key) -> None:
    possible = network.next_destination > 0
    groups = strong_components(len(possible), *np.nonzero(possible))
    closed = [g for g in groups if possible[g].sum() == possible[np.ix_(g, g)].sum()]
    if len(closed) > 1:
        described = listing((f"({quoted(network, group)})" for group in closed), 4)
        raise document.error(
            key,
            f"the demand splits into separate groups that no trip leaves: {described}. "
            "Add trips between them, make a scenario of each, or use [passengers].",
        )
    unserved = np.setdiff1d(np.flatnonzero(demand.any(axis=1)), closed[0])
    if unserved.size:
        document.warn(
            key,
            f"no trips lead back to {quoted(network, unserved)}, so trips from there die out: "
            "a vehicle's next trip begins where its last one ended. "
            f"{USE_PASSENGERS}",
        )
    else:
        _check_mix(document, network, demand / demand.sum(), key)


def _check_mix(document: Document, network: Network, asked: Floats, key: Key) -> None:
    """Warn if the trips that will be flown are far from the demand.

    A vehicle's next trip begins where its last one ended. So a demand of 9 from A to B and 1 back
    is flown as 5 each way.
    """
    size = len(asked)
    balance = network.next_destination.T - np.eye(size)
    balance[0] = 1
    leaving = np.linalg.solve(balance, np.eye(size)[0])
    moved = np.abs(leaving[:, None] * network.next_destination - asked).sum() / 2
    if round(moved, 6) > _TOLERATED_MIX:
        worst = int((asked.sum(axis=1) - leaving).argmax())
        document.warn(
            key,
            f"the mix of trips that is flown is far from this demand: {moved:.0%} of them differ. "
            f"{network.names[worst]!r} has {asked[worst].sum():.0%} of the demand but "
            f"{leaving[worst]:.0%} of the departures, because a vehicle's next trip begins where "
            f"its last one ended. {USE_PASSENGERS}",
        )
