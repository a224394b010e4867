"""How far the limits can fall before nothing fits, or before they start to cost."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.threads import one_thread
from ..theory import turnaround
from .options import EPSILON, MAX_DETOUR, checked_limits, checked_options
from .parts import split


def least_worst_load(
    scenario: Scenario,
    network: Network,
    limits: ArrayLike,
    *,
    optimal: bool = False,
    epsilon: float = EPSILON,
    max_detour: float = MAX_DETOUR,
    flow: Floats | None = None,
) -> float:
    """The least worst load ÷ limit of any policy; NaN if no vehicle keeps flying.

    With `optimal`, only of the policies that would be the best if there were no limits. Charging
    is taken to be that of the `flow[link]`.
    """
    options = checked_options(network, epsilon, max_detour, 1)
    allowed, times = checked_limits(network, None, limits), turnaround(scenario, network, flow)
    # Limits that sum to the fleet give an answer near 1, which the solvers' tolerances suit.
    scale = scenario.fleet_size / (allowed.sum() or 1)
    with one_thread():
        parts = split(scenario, times, allowed * scale, options.epsilon, options.max_detour)
        worst = [part.solver.least_worst(part.problem, optimal) for part in parts]
    return float(scale * max(worst, default=np.nan))


def least_raised_limits(
    scenario: Scenario, network: Network, limits: Floats, epsilon: float, flow: Floats | None
) -> Floats:
    """The limits, raised by as few pads in all as leave the best routes free."""
    epsilon, raised = checked_options(network, epsilon, 1, 1).epsilon, limits.copy()
    with one_thread():
        for part in split(scenario, turnaround(scenario, network, flow), limits, epsilon, 1):
            raised[part.vertiports] *= part.solver.least_excess(part.problem)
    return raised
