"""Shortest paths between all vertiports."""

import numpy as np

from ..model.arrays import Bools, Floats, ratio
from ..model.graphs import least_costs
from ..model.network import Network


def shortest_path_costs(
    network: Network, hop_penalty: float = 0.0, link_cost: Floats | None = None
) -> Floats:
    """Give the least cost of reaching each destination by taking each link first.

    Args:
        network: The `Network`. Its closed links are not used.
        hop_penalty: What to add to the cost of every leg, in minutes.
        link_cost: The cost of each `[link]`; by default its flight time.

    Returns:
        Costs `[destination, link]`; infinite where there is no way. For a link out of the
        destination itself, it is the cost of leaving and coming back.

    Example:
        >>> network = twin.load("symmetric").network  # Every flight takes a minute.
        >>> to_c = twin.shortest_path_costs(network)[network.names.index("C")]
        >>> print(to_c[network.link("A", "C")], to_c[network.link("A", "B")])
        1.0 2.0
    """
    cost = network.flight_time if link_cost is None else link_cost
    cost = np.where(network.open, cost + hop_penalty, np.inf)
    to_go = least_costs(len(network.names), network.source, network.target, cost)
    return cost + to_go[:, network.target]


def shortest_links(network: Network, hop_penalty: float) -> Bools:
    """Whether each `[destination, link]` begins a shortest way there."""
    costs = shortest_path_costs(network, hop_penalty)
    return np.isfinite(costs) & (costs <= network.min_out(costs)[:, network.source] * (1 + 1e-9))


def shortest_path_flow(network: Network, hop_penalty: float) -> Floats:
    """Legs `[link]` if the demand flew there and back; with none, one trip for each pair."""
    best, size = shortest_links(network, hop_penalty), len(network.names)
    shares = ratio(best, network.sum_out(1.0 * best)[:, network.source])
    trips = np.ones((size, size)) if network.demand is None else network.demand + network.demand.T
    return _follow(network, shares, trips).sum(axis=0)


def _follow(network: Network, policy: Floats, trips: Floats) -> Floats:
    """The legs `[destination, link]` of trips `[origin, destination]`, on routes without loops."""
    away = ~np.eye(len(trips), dtype=bool)
    leaving, flow = trips.T * away, np.zeros(policy.shape)
    for _ in network.names:
        flow += (legs := leaving[:, network.source] * policy)
        if not (leaving := network.sum_in(legs) * away).any():
            break
    return flow
