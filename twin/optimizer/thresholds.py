"""How far the limits can fall before nothing fits, or before they start to cost."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.network import Network
from ..model.scenario import Scenario
from .aggregate import least_worst_fixed
from .options import EPSILON, MAX_DETOUR, checked_limits, checked_options
from .parts import split
from .threads import one_thread
from .trips import least_worst_trips


def least_worst_load(
    scenario: Scenario,
    network: Network,
    limits: ArrayLike,
    *,
    optimal: bool = False,
    epsilon: float = EPSILON,
    max_detour: float = MAX_DETOUR,
) -> float:
    """The least worst load ÷ limit of any policy; NaN if no vehicle keeps flying.

    With `optimal`, only of the policies that would be the best if there were no limits.
    """
    options = checked_options(network, epsilon, max_detour, 1)
    allowed, detour = checked_limits(network, None, limits), 1 if optimal else options.max_detour
    with one_thread():
        parts = split(scenario, network, allowed, options.epsilon, detour)
        if scenario.trips:
            return max((least_worst_trips(part.problem) for part in parts), default=np.nan)
        return max((least_worst_fixed(part.problem, optimal) for part in parts), default=np.nan)
