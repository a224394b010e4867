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

    `wanted` is vehicles `[vertiport]` to add to those that the lines need.
    """
    lines = zip(state.lines.tolist(), network.minutes.tolist())
    needed = np.array([boarding.vehicles_needed(*line, scenario.seats) for line in lines])
    needed = np.rint(needed + np.asarray(wanted)).clip(0).astype(int).tolist()
    surpluses = list(map(boarding.surplus, state.idle.tolist(), state.inbound.tolist(), needed))
    orders = np.zeros(state.lines.shape, np.int64)
    if max(surpluses) > 0 > min(surpluses):
        boarding.match_nearest(surpluses, pairs_by_minutes(network).tolist(), orders)
    return orders
