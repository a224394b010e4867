"""The ways that vehicles take across one network, and how long they take."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Bools, Floats, Ints
from ..pads import pad_minutes
from .durations import Durations

# Settled by trial on generated cities. More links give shorter empty flights, and a slower solve.
# Empty flights may use at least so many links into and out of a vertiport, and any link without
# which the way would be so many times as long.
_NEIGHBOURS, _STRETCH = 8, 1.5
_LATER_NEIGHBOURS, _LATER_STRETCH = 3, 3.0  # For those that are not to leave soon.


class Itineraries:
    """The quickest ways when nobody waits for a pad. A pair is origin × size + destination."""

    def __init__(self, scenario: twin.Scenario, network: twin.Network) -> None:
        self.network, self.size = network, len(network.names)
        self.flights = Durations(scenario.flight.kind, scenario.flight.cv)
        self.services = Durations(scenario.service.kind, scenario.service.cv)
        self.flight_time = network.flight_time + network.take_off_time[network.source]
        self.flight_outcomes = self.flights.left(self.flight_time)
        self.turnaround = pad_minutes(scenario, network)
        """The minutes `[vertiport]` from getting a pad to being ready."""
        self.leg_time = self.flight_time + self.turnaround[network.target]

        costs = twin.shortest_path_costs(network, link_cost=self.leg_time)
        self.minutes = network.min_out(costs).T - self.turnaround
        """From take-off to the last landing, `[origin, destination]`; infinite with no way."""
        np.fill_diagonal(self.minutes, np.inf)
        self.reachable = np.isfinite(self.minutes)
        trips = np.where(self.reachable, self.minutes + self.turnaround, 0)
        weights = (1e-9 + (0 if network.demand is None else network.demand)) * self.reachable
        self.usual_trip = float(_mean(trips, weights, None)) or scenario.period
        """The mean minutes from boarding to being ready again."""
        self.supply_time = _mean(trips, weights + weights.T * self.reachable, 0)
        """The same for a vehicle sent to each `[vertiport]` from where its passengers travel."""
        self.next_link = _cheapest_links(network, costs)
        """`[destination, vertiport]`"""
        self.pair, self.stop, self.stop_after = self._landings()
        """A row for each landing on each pair's way: where, and the minutes since take-off."""
        self.empty_links = np.flatnonzero(_spanner(network, self.leg_time, _NEIGHBOURS, _STRETCH))
        main = _spanner(network, self.leg_time, _LATER_NEIGHBOURS, _LATER_STRETCH)
        self.is_main_link = main[self.empty_links]
        """Which of those are offered also to the flights that are only planned."""

    def policy(self, stop_prices: Floats) -> Floats:
        """The quickest ways if a stop costs so many minutes `[vertiport]` more."""
        network = self.network
        cost = self.leg_time + stop_prices[network.target]
        chosen = _cheapest_links(network, twin.shortest_path_costs(network, link_cost=cost))
        policy = np.zeros((self.size, len(cost)))
        np.put_along_axis(policy, chosen, 1.0, axis=1)
        return policy

    def _landings(self) -> tuple[Ints, Ints, Floats]:
        pair: Ints = np.flatnonzero(self.reachable)
        here, clock = pair // self.size, np.zeros(len(pair))
        legs = [(pair[:0], here[:0], clock[:0])]
        while len(pair):
            link = self.next_link[pair % self.size, here]
            here, clock = self.network.target[link], clock + self.flight_time[link]
            legs.append((pair, here, clock))
            on = here != pair % self.size
            pair, here, clock = pair[on], here[on], (clock + self.turnaround[here])[on]
        pair, here, clock = map(np.concatenate, zip(*legs))
        return pair, here, clock


def _mean(values: Floats, weights: Floats, axis: int | None) -> Floats:
    """The weighted mean, or 0 without weight."""
    return (values * weights).sum(axis) / (weights.sum(axis) + 1e-300)


def _cheapest_links(network: twin.Network, costs: Floats) -> Ints:
    """The link `[destination, vertiport]` to take. With no way there, the shortest that is open."""
    longest = network.flight_time.max()
    lost = np.isinf(network.min_out(costs))[:, network.source]
    costs = np.where(lost, np.where(network.open, network.flight_time, 2 * longest), costs)
    best = costs == network.min_out(costs)[:, network.source]
    return network.min_out(np.where(best, np.arange(costs.shape[1]), np.inf)).astype(int)


def _spanner(network: twin.Network, minutes: Floats, neighbours: int, stretch: float) -> Bools:
    """The links that are offered to empty flights: on a dense network, far from all."""
    size = len(network.names)
    apart = np.where(np.eye(size), 0, np.inf)
    kept, out, into = np.zeros(len(minutes), bool), np.zeros(size), np.zeros(size)
    for link in np.argsort(minutes, kind="stable"):
        i, j = network.source[link], network.target[link]
        needed = min(out[i], into[j]) < neighbours or apart[i, j] > stretch * minutes[link]
        if network.open[link] and needed:
            kept[link], out[i], into[j] = True, out[i] + 1, into[j] + 1
            np.minimum(apart, apart[:, i, None] + minutes[link] + apart[j], out=apart)
    return kept
