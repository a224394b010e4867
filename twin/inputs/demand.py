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


def build_demand(document: Document, rows: list[DemandRow], network: Network, key: Key) -> Floats:
    """Trips `[origin, destination]`. Rows for the same pair add up."""
    size = len(network.names)
    demand = np.zeros((size, size))
    np.add.at(demand, Names(document, network.names).ends(rows, key), [row.trips for row in rows])
    if demand.trace():
        document.warn(
            key,
            f"left out {demand.trace():g} trips that end where they begin, at "
            f"{_quoted(network, np.flatnonzero(demand.diagonal()))}.",
        )
        np.fill_diagonal(demand, 0)
    if not demand.any():
        raise document.error(key, "there are no trips. Give some pair of vertiports more than 0.")
    _check_circulates(document, replace(network, demand=demand), demand, key)
    return demand


def _check_circulates(document: Document, network: Network, demand: Floats, key: Key) -> None:
    possible = network.next_destination > 0
    groups = strong_components(len(possible), *np.nonzero(possible))
    closed = [g for g in groups if possible[g].sum() == possible[np.ix_(g, g)].sum()]
    if len(closed) > 1:
        described = listing((f"({_quoted(network, group)})" for group in closed), 4)
        raise document.error(
            key,
            f"the demand splits into separate groups that no trip leaves: {described}. "
            "Add trips between them, or make a scenario of each.",
        )
    unserved = np.setdiff1d(np.flatnonzero(demand.any(axis=1)), closed[0])
    if unserved.size:
        document.warn(
            key,
            f"no trips lead back to {_quoted(network, unserved)}, so trips from there die out: "
            "a vehicle's next trip begins where its last one ended.",
        )


def _quoted(network: Network, vertiports: Ints) -> str:
    return listing(repr(network.names[i]) for i in vertiports)
