"""Demand for trips, as a matrix that one fleet can serve."""

from dataclasses import replace

import numpy as np

from ..errors import listing
from ..model.arrays import Floats, Ints
from ..model.graphs import strong_components
from ..model.network import Network
from .document import Document, Key
from .names import Names
from .schema import DemandRow

USE_PASSENGERS = "To fly the demand as it is, and count who is not served, use [passengers]."
_TOLERATED_MIX = 0.1  # The share of the trips that may differ from the demand without a warning.


def build_demand(document: Document, rows: list[DemandRow], network: Network, key: Key) -> Floats:
    """Trips `[origin, destination]`. Rows for the same pair add up."""
    size = len(network.names)
    demand = np.zeros((size, size))
    np.add.at(demand, Names(document, network.names).ends(rows, key), [row.trips for row in rows])
    warn_of_round_trips(document, key, network, demand.diagonal())
    np.fill_diagonal(demand, 0)
    if not demand.any():
        raise document.error(key, "there are no trips. Give some pair of vertiports more than 0.")
    _check_circulates(document, replace(network, demand=demand), demand, key)
    return demand


def warn_of_round_trips(document: Document, key: Key, network: Network, trips: Floats) -> None:
    if trips.any():
        document.warn(
            key,
            f"left out {trips.sum():g} trips that end where they begin, at "
            f"{_quoted(network, np.flatnonzero(trips))}.",
        )


def _check_circulates(document: Document, network: Network, demand: Floats, key: Key) -> None:
    possible = network.next_destination > 0
    groups = strong_components(len(possible), *np.nonzero(possible))
    closed = [g for g in groups if possible[g].sum() == possible[np.ix_(g, g)].sum()]
    if len(closed) > 1:
        described = listing((f"({_quoted(network, group)})" for group in closed), 4)
        raise document.error(
            key,
            f"the demand splits into separate groups that no trip leaves: {described}. "
            "Add trips between them, make a scenario of each, or use [passengers].",
        )
    unserved = np.setdiff1d(np.flatnonzero(demand.any(axis=1)), closed[0])
    if unserved.size:
        document.warn(
            key,
            f"no trips lead back to {_quoted(network, unserved)}, so trips from there die out: "
            "a vehicle's next trip begins where its last one ended. "
            f"{USE_PASSENGERS}",
        )
    else:
        _check_mix(document, network, demand / demand.sum(), key)


def _check_mix(document: Document, network: Network, asked: Floats, key: Key) -> None:
    """As many trips leave a vertiport as reach it, whatever the demand asks for."""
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


def _quoted(network: Network, vertiports: Ints) -> str:
    return listing(repr(network.names[i]) for i in vertiports)
