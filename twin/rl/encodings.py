"""What an agent sees and what its action means, in each version of the environment."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, PolicyError
from ..model.arrays import Floats, Ints, ratio
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State
from ..runtime import nearest_orders
from ..theory import shortest_path_costs

Array = NDArray[np.float32]

_TIE = 1e-9  # Costs that differ by a smaller share are equal but for rounding.
_LEAST_COST = 0.1  # Of a leg's own. Were a leg free, vehicles would circle to collect subsidies.


class Encoding(ABC):
    version: int
    lowest_action: float

    @abstractmethod
    def observe(self, scenario: Scenario, network: Network, state: State) -> Array:
        """Values from 0 to 1."""

    @abstractmethod
    def action_shape(self, scenario: Scenario) -> tuple[int, int]: ...

    @abstractmethod
    def policy(self, action: Floats, scenario: Scenario, network: Network) -> Floats: ...

    def checked(self, action: ArrayLike, scenario: Scenario) -> Floats:
        """The action in its shape, although it may come flat."""
        values, shape = np.array(action, dtype=float), self.action_shape(scenario)
        if values.shape not in (shape, (math.prod(shape),)):
            raise PolicyError(
                f"the action has the shape {values.shape}. Give {shape}, as the action space of "
                f"UamTwin-v{self.version} has on this scenario, or name the agent's `version`."
            )
        values = np.maximum(values.reshape(shape), self.lowest_action)
        if not np.isfinite(values).all():
            raise PolicyError(f"the action holds {values.max()}. Give finite numbers.")
        return values


class LinkWeights(Encoding):
    """The whole state in, and the whole policy out."""

    version, lowest_action = 0, 0.0

    def observe(self, scenario: Scenario, network: Network, state: State) -> Array:
        usual = scenario.network
        counts = state.queued, state.in_service, state.in_flight
        parts = [
            *(count / scenario.fleet_size for count in counts),
            _against(network.pads, usual.pads),
            _against(network.service_time, usual.service_time),
            _against(network.flight_time, usual.flight_time),
            network.open,
            network.next_destination if scenario.trips else np.empty(0),
            np.array(state.time / scenario.duration),
        ]
        return np.concatenate([part.ravel() for part in parts], dtype=np.float32)

    def action_shape(self, scenario: Scenario) -> tuple[int, int]:
        return len(scenario.network.names), len(scenario.network.source)

    def policy(self, action: Floats, scenario: Scenario, network: Network) -> Floats:
        # Closed links keep their weight, for they may open again before the next step.
        return replace(network, open=np.ones_like(network.open)).normalize(action, spread=True)


class VertiportTolls(Encoding):
    """A row per vertiport, in and out. The action bends shortest paths and `nearest`."""

    version, lowest_action = 1, -1.0

    def observe(self, scenario: Scenario, network: Network, state: State) -> Array:
        usual = scenario.network
        capacity, usual_capacity = (each.pads / each.service_time for each in (network, usual))
        arrival_rate = network.sum_in(state.in_flight.sum(axis=0) / network.flight_time)
        columns = [
            _against(state.queued.sum(axis=0), network.pads),
            _against(state.in_service.sum(axis=0), network.pads),
            _against(arrival_rate, capacity),
            _against(capacity, usual_capacity.mean()),
        ]
        if scenario.passengers:
            # Long enough to decide on an empty trip and fly it.
            ahead = 2 * (
                usual.minutes.mean(where=np.isfinite(usual.minutes)) + usual.service_time.mean()
            )
            coming = scenario.forecast([state.time, state.time + ahead])[0]
            loads = (
                passengers.sum(axis=1) / scenario.seats for passengers in (state.lines, coming)
            )
            counts = state.idle, state.inbound, *loads
            columns += [_against(count, _even_share(scenario)) for count in counts]
        if scenario.battery:
            where, size = state.vehicles["vertiport"], len(network.names)
            charge = np.bincount(where, state.vehicles["charge"].clip(0, 1), size)
            columns.append(ratio(charge, np.bincount(where, minlength=size), 1.0))
        return np.stack(columns, axis=1, dtype=np.float32)

    def action_shape(self, scenario: Scenario) -> tuple[int, int]:
        return len(scenario.network.names), 2 if scenario.passengers else 1

    def checked(self, action: ArrayLike, scenario: Scenario) -> Floats:
        return np.minimum(super().checked(action, scenario), 1.0)

    def policy(self, action: Floats, scenario: Scenario, network: Network) -> Floats:
        leg = network.flight_time + scenario.hop_penalty
        tolled = np.maximum(leg + leg.mean() * action[network.target, 0], _LEAST_COST * leg)
        cost = shortest_path_costs(network, link_cost=tolled)
        return network.normalize(cost <= network.min_out(cost)[:, network.source] * (1 + _TIE))

    @staticmethod
    def orders(action: Floats, scenario: Scenario, network: Network, state: State) -> Ints:
        return nearest_orders(scenario, network, state, action[:, 1] * _even_share(scenario))


def encoding_of(version: int) -> Encoding:
    for encoding in (LinkWeights(), VertiportTolls()):
        if encoding.version == version:
            return encoding
    raise InputError(f"version is {version!r}. Give 0 for UamTwin-v0, or 1 for UamTwin-v1.")


def _against(value: ArrayLike, yardstick: ArrayLike) -> Floats:
    """0 for nothing, a half at the yardstick, and towards 1 beyond it."""
    return ratio(value, np.add(value, yardstick))


def _even_share(scenario: Scenario) -> float:
    return scenario.fleet_size / len(scenario.network.names)
