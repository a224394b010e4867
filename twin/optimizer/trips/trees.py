"""The cheapest way to serve each destination when every link has a price.

That is a tree of shortest paths, unless a cycle has a negative price, as it does when keeping
vehicles in the air is what frees the pads. Then vehicles fly laps until they give up, and go home.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...theory import shortest_path_costs
from ..problem import Problem

# Set by judgement. benchmarks/constants.py tries those that trade time for a closer bound.
# The chance of going home after a leg of a lap: less is closer, but ill-conditioned.
_GIVE_UP = 1e-6
_SHUTTLES = 4  # Laps offered at once, per vertiport: more take fewer rounds, but larger ones.


@dataclass(frozen=True, eq=False)
class TripLegs:
    """Legs `[row, link]` per trip of each row's class."""

    classes: Ints
    flow: Floats
    weights: Floats
    """The take-offs from each vertiport, put on the links that were chosen there."""


class Trees:
    def __init__(self, problem: Problem) -> None:
        self._routes, self._homes = problem.routes, problem.homes
        network = problem.network
        assert network.demand is not None
        self._leg_cost = network.flight_time + problem.hop_penalty
        trips = network.demand.T[self._homes]
        self.shares = trips.sum(axis=1) / trips.sum()
        """Each class's share of all trips."""
        self.origins = trips / trips.sum(axis=1, keepdims=True)
        costs = shortest_path_costs(network, problem.hop_penalty)[self._homes]
        self.homeward = self._choice = self._routes.cheapest(costs)
        """The last choice that led home from everywhere."""
        self.values: Floats = np.zeros(self.origins.shape)
        """The cost of the rest of a trip `[class, vertiport]`, as last priced."""

    def price(self, link_costs: Floats) -> Floats:
        """The least cost of each class's mean trip."""
        routes, homes = self._routes, self._homes
        costs = np.broadcast_to(link_costs, (len(homes), routes.links))
        direct = routes.values(routes.policy(self.homeward), homes, costs)
        costs = costs + _GIVE_UP * routes.ahead(direct, homes)
        self._choice, self.values = routes.improve(self.homeward, homes, costs, _GIVE_UP, direct)
        arrives = (routes.ends(self._choice, homes) == homes[:, None]).all(axis=1)
        self.homeward = np.where(arrives[:, None], self._choice, self.homeward)
        return (self.origins * self.values).sum(axis=1)

    def outlook(self, link_costs: Floats) -> Floats:
        """The cost of the rest of a trip `[class, link]`, by that link first."""
        return link_costs + self._routes.ahead(self.values, self._homes)

    def least_cost(self, link_costs: Floats, values: Floats) -> float:
        """A lower bound on the plain cost of the mean trip, in plans no dearer at these prices.

        It is true for any `values`: if no leg gains more on them than `slack` times its plain
        cost, then neither does a trip.
        """
        gain = values - self._routes.best(link_costs + self._routes.ahead(values, self._homes))
        slack = max(0, (gain / self._routes.network.min_out(self._leg_cost)).max())
        return float(self.shares @ (self.origins * values).sum(axis=1) / (1 + slack))

    def traffic(self, classes: Ints) -> TripLegs:
        """What these classes fly at the last prices."""
        laps = (self._choice != self.homeward).any(axis=1)[classes]
        return self._fly(classes, self._routes.weights(self._choice[classes]), laps)

    def traffic_under(self, shares: Floats) -> TripLegs:
        """What every class flies under another policy, even one that strands vehicles."""
        return self._fly(np.arange(len(shares)), shares, np.ones(len(shares), dtype=bool))

    def shuttles(self) -> TripLegs:
        """Laps on the longest two-way links, each flown by the class that passes there most."""
        network, homes = self._routes.network, self._homes[:, None]
        number = np.full((len(network.names),) * 2, -1)
        number[network.source, network.target] = np.arange(len(network.source))
        back = number[network.target, network.source]
        out = np.flatnonzero((back >= 0) & (network.source < network.target))
        out = out[np.argsort(-network.flight_time[out], kind="stable")[: _SHUTTLES * len(number)]]
        here, there = network.source[out], network.target[out]

        take_offs = self._routes.visits(
            self._routes.policy(self.homeward), self._homes, self.origins
        )
        passing = self.shares[:, None] * (take_offs[:, here] + take_offs[:, there])
        classes = np.where((homes == here) | (homes == there), -1, passing).argmax(axis=0)
        choice, rows = self.homeward[classes], np.arange(len(out))
        choice[rows, here], choice[rows, there] = out, back[out]
        return self._fly(classes, self._routes.weights(choice), np.ones(len(out), dtype=bool))

    def _fly(self, classes: Ints, shares: Floats, strays: Bools) -> TripLegs:
        """Those that may stray follow `shares` until they give up. Then all go home."""
        routes, network = self._routes, self._routes.network
        homes, start = self._homes[classes], self.origins[classes]
        flow, weights = np.zeros((2, len(homes), routes.links))

        if strays.any():
            policy = routes.floored(shares[strays])
            take_offs = routes.visits(policy, homes[strays], start[strays], _GIVE_UP)
            flow[strays] = take_offs[:, network.source] * policy
            weights[strays] = take_offs[:, network.source] * shares[strays]
            start[strays] = _GIVE_UP * network.sum_in(flow[strays])
            start[np.arange(len(homes)), homes] = 0

        policy = routes.policy(self.homeward[classes])
        take_offs = routes.visits(policy, homes, start)
        flow += take_offs[:, network.source] * policy
        return TripLegs(classes, flow, weights + routes.weights(self.homeward[classes], take_offs))
