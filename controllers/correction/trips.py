"""Corrections with trips, where a vehicle draws a new destination on each arrival."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats
from .corrector import Corrector, planned_flows


class TripCorrector(Corrector):
    def _charges(self, slack: float) -> Floats:
        """What each leg `[destination, link]` takes from the budget, in mean legs.

        A leg pays for its detour from the shortest path. It earns the share of its own cost that
        the plan, with `slack` added, spends on detours.
        """
        network, hop_penalty = self._network, self._scenario.hop_penalty
        flow, cost = planned_flows(self._plan), network.flight_time + hop_penalty
        to_go = twin.shortest_path_costs(network, hop_penalty)
        least = network.min_out(to_go)[:, network.source]
        detour = np.subtract(to_go, least, out=np.zeros_like(to_go), where=np.isfinite(to_go))
        useful = 1 - (flow * detour).sum() / (flow * cost).sum()
        mean_leg = np.average(cost, weights=flow.sum(axis=0))
        return (detour - (1 - useful / (1 + slack)) * cost) / mean_leg

    def _regret(self) -> Floats:
        """The plan's regret `[destination, link]`, raised to at least the detour by that link.

        A plan that is short of pads gains by keeping vehicles in the air, so its own regret can be
        0 for a long way round.
        """
        network = self._network
        to_go = twin.shortest_path_costs(network, self._scenario.hop_penalty)
        planned = network.sum_out(np.nan_to_num(to_go, posinf=0) * self._planned)
        longer = np.nan_to_num(to_go - planned[:, network.source], posinf=0)
        return np.maximum(self._plan.regret, longer)

    def _on_arrival(self, vehicles: Floats) -> Floats:
        next_trips = self._network.next_destination.T * vehicles.diagonal()
        np.fill_diagonal(vehicles, 0)
        return vehicles + next_trips

    def _price_after_arrival(self, prices: Floats) -> Floats:
        np.fill_diagonal(prices, np.vecdot(prices.T, self._network.next_destination))
        return prices
