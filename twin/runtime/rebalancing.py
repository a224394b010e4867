"""The rule `nearest`, for controllers that want to build on it."""

import numpy as np
from numpy.typing import ArrayLike

from ..engines.rules import boarding
from ..engines.tables import pairs_by_minutes
from ..model.arrays import Ints
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State


def nearest_orders(
    scenario: Scenario, network: Network, state: State, wanted: ArrayLike = 0
) -> Ints:
    """Send spare idle vehicles to the vertiports that are short of them, the shortest way first.

    This is the rule `nearest`. With four seats, five people for one place and one for another need
    three vehicles. If one is idle there and one is on its way, the vertiport is one short.

    Args:
        scenario, network, state: As the hook `twin_rebalance` gets them.
        wanted: Vehicles `[vertiport]`, or one number for all, to add to those that the lines need.
            Lines come first: no vertiport keeps a vehicle for later while one elsewhere is short.

    Returns:
        Whole numbers `[from, to]` of vehicles to send empty, which `twin_rebalance` can return.

    Example:
        >>> scenario = twin.load("symmetric", {"fleet.size": 3})
        >>> state = twin.State.build(scenario.network, idle={"A": 3}, lines={("B", "C"): 1})
        >>> twin.nearest_orders(scenario, scenario.network, state, wanted=[0, 0, 1])[0]  # From A.
        array([0, 1, 1])
    """
    lines = zip(state.lines.tolist(), network.minutes.tolist(), network.pads.tolist())
    for_lines = np.array([boarding.vehicles_needed(*line, scenario.seats) for line in lines])
    orders = np.zeros(state.lines.shape, np.int64)
    for extra in (np.minimum(wanted, 0), wanted)[: 1 + bool(np.max(wanted) > 0)]:
        needed = np.rint(for_lines + np.asarray(extra)).clip(0).astype(int)
        idle = state.idle * ~network.no_take_off - orders.sum(axis=1)
        inbound = state.inbound + orders.sum(axis=0)
        surpluses = list(map(boarding.surplus, idle.tolist(), inbound.tolist(), needed.tolist()))
        if max(surpluses) > 0 > min(surpluses):
            more = np.zeros_like(orders)
            boarding.match_nearest(surpluses, pairs_by_minutes(network).tolist(), more)
            orders += more
    return orders
