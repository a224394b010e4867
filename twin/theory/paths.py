"""Shortest paths between all vertiports."""

import numpy as np

from ..model.arrays import Floats
from ..model.network import Network


def shortest_path_costs(
    network: Network, hop_penalty: float = 0.0, link_cost: Floats | None = None
) -> Floats:
    """The least cost `[destination, link]` of reaching the destination by taking that link first.

    Each leg costs `hop_penalty` plus its `link_cost`, which is by default its flight time. From
    the destination itself it is the cost of coming back. It is infinite where there is no way.
    """
    cost = network.flight_time if link_cost is None else link_cost
    cost = np.where(network.open, cost + hop_penalty, np.inf)
    size = len(network.names)
    to_go = np.full((size, size), np.inf)  # [destination, vertiport]
    to_go[network.target, network.source] = cost
    np.fill_diagonal(to_go, 0.0)
    for via in range(size):  # Floyd-Warshall: done before SciPy's graph routines could be imported.
        np.minimum(to_go, to_go[:, via, None] + to_go[via], out=to_go)
    return cost + to_go[:, network.target]
