"""Connected parts and shortest paths of a graph given as arrays of sources and targets."""

import numpy as np

from .arrays import Bools, Floats, Ints


def strong_components(size: int, source: Ints, target: Ints) -> list[Ints]:
    """Groups of nodes that can all reach each other, in the order of their first nodes."""
    start = np.arange(size) == 0
    if reachable(start, source, target).all() and reachable(start, target, source).all():
        return [np.arange(size)]  # The usual answer, found without importing NetworkX.
    import networkx as nx

    graph = nx.DiGraph(zip(source.tolist(), target.tolist()))
    graph.add_nodes_from(range(size))
    return [
        np.array(nodes) for nodes in sorted(map(sorted, nx.strongly_connected_components(graph)))
    ]


def reachable(start: Bools, source: Ints, target: Ints) -> Bools:
    """The nodes that some path from a starting node leads to, the starting nodes included."""
    seen = start.copy()
    while (found := target[seen[source] & ~seen[target]]).size:
        seen[found] = True
    return seen


def least_costs_to(goals: Bools, source: Ints, target: Ints, cost: Floats) -> Floats:
    """The least cost from each node to any goal, by Bellman and Ford."""
    least = np.where(goals, 0.0, np.inf)
    while (better := cost + least[target] < least[source]).any():
        np.minimum.at(least, source[better], (cost + least[target])[better])
    return least


def least_costs(size: int, source: Ints, target: Ints, cost: Floats) -> Floats:
    """The least cost `[to, from]` between all nodes, by Floyd and Warshall.

    On networks of our size this is done before SciPy's graph routines could be imported.
    """
    least = np.full((size, size), np.inf)
    least[target, source] = cost
    np.fill_diagonal(least, 0.0)
    for via in range(size):
        np.minimum(least, least[:, via, None] + least[via], out=least)
    return least
