"""Steering a class of vehicles to its planned shares of cycles that the plan does not join."""

from __future__ import annotations

from typing import Any

import numpy as np

import twin

from ..arrays import Bools, Floats

# Set by judgement, and not tuned.
_FLOWN = 1e-3  # A link with less of a class's legs joins no cycles. Higher steers more classes.
_SURPLUS = 0.6  # Vehicles. Lower keeps closer to the plan, but at a half one goes back and forth.


class SplitClass:
    """The vehicles of one fixed destination, and the sets of vertiports planned for them."""

    def __init__(
        self,
        network: twin.Network,
        destination: int,
        cycles: Bools,
        flow: Floats,
        minutes_to_go: Floats,
    ) -> None:
        self._network, self._destination, self._cycles = network, destination, cycles
        self._planned = cycles @ network.sum_in(flow * _leg_times(network))
        to_cycle = np.array([minutes_to_go[cycle].min(axis=0) for cycle in cycles])
        least = network.min_out(to_cycle)
        self._within_reach = np.isfinite(least)  # [cycle, vertiport]
        self._detour = to_cycle - np.where(self._within_reach, least, 0)[:, network.source]

    def steer(self, state: twin.State, take_offs: Floats, policy: Floats, regret: Floats) -> None:
        """Amend `policy` and `regret`: strays and surplus vehicles go where most are missing."""
        network, row, cycles = self._network, self._destination, self._cycles
        inbound = network.sum_in(state.in_flight[row] * 1.0)
        surplus = cycles @ (state.queued[row] + state.in_service[row] + inbound) - self._planned
        missing = np.where(self._within_reach, -surplus[:, None], -np.inf)
        goal = missing.argmax(axis=0)[network.source]
        detour = self._detour[goal, np.arange(len(goal))]

        departures = np.maximum(cycles @ take_offs[row], surplus.clip(1))
        spare = (surplus > _SURPLUS) * surplus / departures
        from_cycle = spare @ cycles * (missing.max(axis=0) > 0)
        leaving = np.where(cycles.any(axis=0), from_cycle, self._within_reach.any(axis=0))
        leaving = leaving[network.source]
        way = (detour == 0) * 1.0
        policy[row] += leaving * (way / network.sum_out(way).clip(1)[network.source] - policy[row])
        regret[row] = np.where(leaving == 1, detour, regret[row])


def split_classes(network: twin.Network, flows: Floats) -> list[SplitClass]:
    """The classes whose planned flows `[destination, link]` fall into several parts."""
    import networkx as nx

    minutes_to_go, found = twin.shortest_path_costs(network, link_cost=_leg_times(network)), []
    for destination, (flow, flown) in enumerate(zip(flows, flown_links(flows))):
        graph: Any = nx.Graph(zip(network.source[flown].tolist(), network.target[flown].tolist()))
        parts = [list(part) for part in nx.connected_components(graph)]
        if len(parts) > 1:
            cycles = np.array([np.isin(np.arange(len(flows)), part) for part in parts])
            found.append(SplitClass(network, destination, cycles, flow, minutes_to_go))
    return found


def flown_links(flows: Floats) -> Bools:
    """The links `[destination, link]` that carry more of a class than the odd vehicle."""
    return flows > _FLOWN * flows.sum(axis=1, keepdims=True)


def _leg_times(network: twin.Network) -> Floats:
    return network.flight_time + network.service_time[network.target]
