"""How far the limits can fall before nothing fits, or before they start to cost."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.network import Network
from ..model.scenario import Scenario
from .options import EPSILON, MAX_DETOUR, checked_limits, checked_options
from .parts import split
from .program import one_thread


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
    allowed = checked_limits(network, None, limits)
    # Limits that sum to the fleet give an answer near 1, which the solvers' tolerances suit.
    scale = scenario.fleet_size / (allowed.sum() or 1)
    with one_thread():
        parts = split(scenario, network, allowed * scale, options.epsilon, options.max_detour)
        worst = [part.solver.least_worst(part.problem, optimal) for part in parts]
    return float(scale * max(worst, default=np.nan))
