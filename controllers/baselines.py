"""The controllers that others are measured against."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

import twin

from .remembering import Remembering

_TIE = 1e-9  # Costs that differ by a smaller share are equal but for rounding.


class Baseline(Remembering, ABC):
    """A rule that looks at the network alone, and so speaks only when that changes."""

    @twin.hookimpl
    def twin_routing_policy(
        self, scenario: twin.Scenario, network: twin.Network
    ) -> NDArray[Any] | None:
        if network is self._network:
            return None
        self._network = network
        return network.normalize(self.weights(scenario, network), spread=True)

    @abstractmethod
    def weights(self, scenario: twin.Scenario, network: twin.Network) -> NDArray[Any]: ...


class Uniform(Baseline):
    """Equal shares over the open links.

    This is the controller `uniform`. It ignores destinations, and has no options.

    Example:
        >>> twin.solve("symmetric", "uniform").policy["C"]["A"]  # Bound for C, at A.
        {'B': 0.5, 'C': 0.5}
    """

    def weights(self, scenario: twin.Scenario, network: twin.Network) -> NDArray[Any]:
        return network.open


class Greedy(Baseline):
    """The shortest open flight, whatever the destination.

    This is the controller `greedy`. A tie goes to the vertiport listed first. It has no options.

    Example:
        >>> twin.solve("symmetric", "greedy").policy["C"]["A"]  # Bound for C, at A.
        {'B': 1.0}
    """

    def weights(self, scenario: twin.Scenario, network: twin.Network) -> NDArray[Any]:
        shortest = np.flatnonzero(
            _least(network, np.where(network.open, network.flight_time, np.inf))
        )
        # Links are sorted by target, so the first of a tie leads to the vertiport listed first.
        _, first = np.unique(network.source[shortest], return_index=True)
        return np.isin(np.arange(len(network.source)), shortest[first])


class ShortestPath(Baseline):
    """The least flight time and stops to the destination, blind to pads.

    This is the controller `shortest-path`. Each leg costs its flight time plus the scenario's
    `hop_penalty`, and ties are split equally. It has no options.

    Example:
        >>> twin.solve("symmetric", "shortest-path").policy["C"]["A"]  # Bound for C, at A.
        {'C': 1.0}
    """

    def weights(self, scenario: twin.Scenario, network: twin.Network) -> NDArray[Any]:
        return _least(network, twin.shortest_path_costs(network, scenario.hop_penalty))


def _least(network: twin.Network, costs: NDArray[Any]) -> NDArray[np.bool_]:
    """The links that tie for the least cost out of their vertiport."""
    return costs <= network.min_out(costs)[..., network.source] * (1 + _TIE)
