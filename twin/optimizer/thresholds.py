"""How far the limits can fall before nothing fits, or before they start to cost."""

import numpy as np
from threadpoolctl import threadpool_limits

from ..model.arrays import Floats
from ..model.network import Network
from ..model.scenario import Scenario
from .aggregate import least_worst_fixed
from .options import Options
from .parts import split
from .trips import least_worst_trips


def least_worst_load(
    scenario: Scenario, network: Network, limits: Floats, options: Options, optimal: bool = False
) -> float:
    """The least worst load ÷ limit of any policy; NaN if no vehicle keeps flying.

    With `optimal`, only of the policies that would be the best if there were no limits.
    """
    max_detour = 1 + 1e-7 if optimal else options.max_detour
    with threadpool_limits(1):
        parts = split(scenario, network, limits, options.epsilon, max_detour)
        if scenario.trips:
            return max((least_worst_trips(part.problem) for part in parts), default=np.nan)
        return max((least_worst_fixed(part.problem, optimal) for part in parts), default=np.nan)
