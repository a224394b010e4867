"""How low the loads can go, which needs only the total flow on each link."""

import numpy as np

from ...model.arrays import Bools, Floats
from ..problem import MARGIN, SMALL_EPSILON, Problem
from ..program import LinearProgram
from .oracle import best_orbits

_TIE = 1e-5  # Cycles whose costs differ by less, in mean flight times, are equally good.


def least_worst(problem: Problem, optimal_only: bool) -> float:
    """The least worst load ÷ limit of any policy, or of those that are best without limits."""
    if not optimal_only:
        return _whole_fleet(problem).least_worst()
    return _best_flows(problem).least_worst()


def least_excess(problem: Problem) -> Floats:
    """Each load ÷ limit, or 1, for the best policy without limits that is short of fewest pads."""
    return _best_flows(problem).least_excess(np.inf)


def least_overload(problem: Problem) -> Floats:
    """The load ÷ limit to aim at: just under 1, but for the vertiports that are short of pads."""
    flows = _whole_fleet(problem)
    if (worst := flows.least_worst()) < 1 - 2 * MARGIN:
        return np.full(len(problem.limits), 1 - MARGIN)
    return flows.least_excess(worst) * (1 + 1e-8)


def _best_flows(problem: Problem) -> "_Flows":
    ties = problem.routes.regret(best_orbits(problem.routes, problem.leg_objective)[2]) < _TIE
    epsilon = problem.epsilon if problem.epsilon > SMALL_EPSILON else 0.0
    return _Flows(problem, problem.masses, ties, epsilon)


def _whole_fleet(problem: Problem) -> "_Flows":
    every_link = np.ones((1, len(problem.leg_time)), dtype=bool)
    return _Flows(problem, np.ones(1), every_link, problem.epsilon)


class _Flows:
    """Circulations for groups of vehicles, each on its own links, in legs per vehicle and time.

    The variables are each group's take-offs per vertiport, which spread the floor over the links
    out, and its flow above the floor per link.
    """

    def __init__(self, problem: Problem, masses: Floats, usable: Bools, epsilon: float) -> None:
        self._limits = problem.limits
        network, size, groups = problem.network, len(problem.limits), len(masses)
        # Rows: the loads, each group's mass, and its landings and take-offs at each vertiport.
        landed, left = size + groups, size + groups + groups * size
        bounds = np.concatenate([np.zeros(size), masses, np.zeros(2 * groups * size)])
        lower = np.where(np.arange(len(bounds)) < size, -np.inf, bounds)
        # With a group for each class, presolving pays: most links are on no cycle.
        self._program = LinearProgram(lower, bounds, presolve=groups > 1)

        group, link = np.nonzero(usable)
        spots = np.arange(groups * size)
        source, target = group * size + network.source[link], group * size + network.target[link]
        flows, vertiports = len(spots) + np.arange(len(link)), np.arange(size)
        self._excess = len(spots) + len(link) + vertiports
        self._worst = self._excess[-1:] + 1
        self._program.add_entries(
            np.zeros(self._worst[0] + 1),
            (spots, spots % size, problem.unit_load[spots % size]),
            (spots, landed + spots, -1.0),
            (spots, left + spots, epsilon * np.diff(network.first_link)[spots % size] - 1),
            (
                spots,
                size + spots // size,
                epsilon * network.sum_out(problem.leg_time)[spots % size],
            ),
            (source, landed + target, epsilon),
            (flows, landed + target, 1.0),
            (flows, left + source, 1.0),
            (flows, size + group, problem.leg_time[link]),
            (self._excess, vertiports, -1.0),
            (self._worst, vertiports, -1.0),
        )

    def least_worst(self) -> float:
        self._program.set_bounds(self._excess, 0, 0)
        self._program.set_costs(self._worst, 1)
        return self._program.solve()

    def least_excess(self, worst: float) -> Floats:
        """Each load ÷ limit when the fewest pads are added in all, none of them past `worst`."""
        aim = 1 - MARGIN
        self._program.set_bounds(self._worst, aim, aim)
        self._program.set_bounds(self._excess, 0, max(worst * (1 + 1e-8) - aim, 0))
        self._program.set_costs(self._excess, self._limits / self._limits.mean())
        self._program.solve()
        return aim + self._program.values[self._excess]
