"""What the corrections to a plan may cost."""

from __future__ import annotations

import numpy as np

import twin

from .lookahead import Floats
from .shares import flown_links

_SAVINGS = 0.5  # The most that is saved up, in legs per vehicle.
_LONGEST_WAY = 50  # In legs.


class Allowance:
    """An account that earns `slack` times the cost of flying, and pays for straying from the plan.

    It is charged for the legs that are really flown. So however wrong the look ahead may be, the
    objective ends up no more than about `slack` above the plan's.
    """

    def __init__(
        self, scenario: twin.Scenario, network: twin.Network, plan: twin.Plan, slack: float
    ) -> None:
        self.level = 1.0
        """From 0, when empty, to 1."""
        charges = _charges_for_trips if scenario.trips else _charges_for_fixed_destinations
        per_leg = charges(network, scenario.hop_penalty, plan, slack)
        self._per_minute = per_leg / network.flight_time / (_SAVINGS * scenario.fleet_size)

    def charge(self, state: twin.State, minutes: float) -> None:
        spent = minutes * float((state.in_flight * self._per_minute).sum())
        self.level = min(max(self.level - spent, 0.0), 1.0)


def _charges_for_trips(
    network: twin.Network, hop_penalty: float, plan: twin.Plan, slack: float
) -> Floats:
    """Charges `[destination, link]` in mean legs. A trip costs its shortest path plus detours."""
    flow = _as_weights(plan)
    cost, to_go = network.flight_time + hop_penalty, twin.shortest_path_costs(network, hop_penalty)
    least = network.min_out(to_go)[:, network.source]
    detour = np.subtract(to_go, least, out=np.zeros_like(to_go), where=np.isfinite(to_go))
    useful = 1 - (flow * detour).sum() / (flow * cost).sum()
    return (detour - (1 - useful / (1 + slack)) * cost) / np.average(cost, weights=flow.sum(axis=0))


def _charges_for_fixed_destinations(
    network: twin.Network, hop_penalty: float, plan: twin.Plan, slack: float
) -> Floats:
    """The objective may be near 0 here, so `slack` is a share of the flight time."""
    flow, home = _as_weights(plan), np.arange(len(network.names))[:, None]
    # Half of the reward for an arrival is booked on the way out again, to keep the account calm.
    at_home = (network.source == home) | (network.target == home)
    cost = network.flight_time - hop_penalty * at_home / 2
    excess = cost - np.average(cost, axis=1, weights=flow, keepdims=True)

    # The way back to its cycles is charged when a vehicle strays, so a scattered start is free.
    astray = network.sum_out(flown_links(plan.steady.flow) * 1.0) == 0
    way_back = np.zeros(astray.shape)
    for _ in range(min(len(network.names), _LONGEST_WAY)):
        way_back = astray * network.sum_out(plan.policy * (excess + way_back[:, network.target]))
    excess += way_back[:, network.target] - way_back[:, network.source]
    return excess / np.average(network.flight_time, weights=flow.sum(axis=0)) - slack


def _as_weights(plan: twin.Plan) -> Floats:
    """The planned flows, such that an average over a class that does not fly is not 0/0."""
    return plan.steady.flow + 1e-300
