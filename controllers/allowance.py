"""What the corrections to a plan may cost."""

import numpy as np

import twin

from .lookahead import Floats

_SAVINGS = 0.2  # The most that is saved up, in legs per vehicle.


class Allowance:
    """An account that earns `slack` times the cost of flying, and pays for straying from the plan.

    It is charged for the legs that are really flown. So however wrong the look ahead may be, the
    objective ends up no more than about `slack` above the plan's.
    """

    def __init__(
        self, scenario: twin.Scenario, network: twin.Network, flow: Floats, slack: float
    ) -> None:
        self.level = 1.0
        """1 when full, 0 when empty, and below that in debt."""
        flow = flow + 1e-300  # Averages over classes that do not fly must not be 0/0.
        charges = _charges_for_trips if scenario.trips else _charges_for_fixed_destinations
        per_leg = charges(network, scenario.hop_penalty, flow, slack)
        self._per_minute = per_leg / network.flight_time / (_SAVINGS * scenario.fleet_size)

    def charge(self, state: twin.State, minutes: float) -> None:
        spent = minutes * float((state.in_flight * self._per_minute).sum())
        self.level = min(max(self.level - spent, -1.0), 1.0)


def _charges_for_trips(
    network: twin.Network, hop_penalty: float, flow: Floats, slack: float
) -> Floats:
    """Charges `[destination, link]` in mean legs. A trip costs its shortest path plus detours."""
    cost, to_go = network.flight_time + hop_penalty, twin.shortest_path_costs(network, hop_penalty)
    least = network.min_out(to_go)[:, network.source]
    detour = np.subtract(to_go, least, out=np.zeros_like(to_go), where=np.isfinite(to_go))
    useful = 1 - (flow * detour).sum() / (flow * cost).sum()
    return (detour - (1 - useful / (1 + slack)) * cost) / np.average(cost, weights=flow.sum(axis=0))


def _charges_for_fixed_destinations(
    network: twin.Network, hop_penalty: float, flow: Floats, slack: float
) -> Floats:
    """The objective may be near 0 here, so `slack` is a share of the flight time."""
    # Half of the reward for an arrival is booked on the way out again, to keep the account calm.
    home = np.arange(len(flow))[:, None]
    cost = (
        network.flight_time
        - hop_penalty * ((network.source == home) | (network.target == home)) / 2
    )
    planned = np.average(cost, axis=1, weights=flow, keepdims=True)
    return (cost - planned) / np.average(network.flight_time, weights=flow.sum(axis=0)) - slack
