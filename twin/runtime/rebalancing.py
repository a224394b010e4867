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
    """Orders `[from, to]` that send spare vehicles to shortages, the shortest way first.

    `wanted` is vehicles `[vertiport]` to add to those that the lines need. Those who wait come
    first: a vertiport keeps no vehicle for later while a line elsewhere is short of one.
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
