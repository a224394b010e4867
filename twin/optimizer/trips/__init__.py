"""Trips: the least cost per trip, as the linear program in `master`, whose columns are `trees`."""

from dataclasses import replace

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.network import Network
from ...model.scenario import Scenario
from ...model.state import expected_start
from ..problem import Classes, rounded
from .master import least_excess, least_worst, solve

__all__ = ["classes", "least_excess", "least_worst", "solve"]


def classes(
    scenario: Scenario, network: Network, vertiports: Ints, inner: Network, fleet: Floats
) -> Classes:
    """One for each destination in the mix of trips that is flown here in the long run."""
    wanted = network.next_destination[vertiports]
    next_trip = replace(inner, demand=wanted[:, vertiports]).next_destination
    on_ground, flying = expected_start(scenario, network)
    first = (on_ground.sum(axis=1) + flying.sum(axis=1))[vertiports]
    demand = _trip_mix(next_trip, first if first.any() else first + 1)
    homes = np.flatnonzero(demand.any(axis=0))
    contained = not np.delete(wanted, vertiports, axis=1).any()
    return Classes(demand, vertiports[homes], homes, fleet.sum(keepdims=True), contained)


def _trip_mix(next_trip: Floats, first: Floats) -> Floats:
    """The long-run share of trips `[origin, destination]`, after first trips to `first`."""
    ahead = (next_trip + np.eye(len(first))) / 2  # Pausing leaves the shares, and ends any period.
    for _ in range(50):
        ahead = ahead @ ahead
        ahead[ahead < 1e-100] = 0
        ahead /= ahead.sum(axis=1, keepdims=True)
    return rounded((first @ ahead / first.sum())[:, None] * next_trip)
