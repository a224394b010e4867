"""Column generation for given ranges of each class's mean leg time."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ..problem import Problem, WarmStart, WorkBudget
from .cycles import CyclePool
from .master import CycleMaster, MasterSolution, columns_of
from .oracle import Oracle
from .pairs import CyclePairs, Mixes

# Set by judgement. benchmarks/constants.py tries those that trade time for a closer bound.
_MOST_ROUNDS = 500  # Stopping there saves time and weakens the bound, but leaves it true.
_USED = 1e-3  # A smaller share of landings is the floor's doing.
_ROUGH = 0.05  # Converge to this share of the relaxation's own error: less is slower, for little.


class Ranges(NamedTuple):
    low: Floats
    high: Floats


class Relaxation:
    def __init__(self, problem: Problem, allowed: Floats, budget: WorkBudget) -> None:
        self._problem, self._allowed, self._budget = problem, allowed, budget
        self._held: Bools = np.zeros(len(problem.homes), dtype=bool)
        self.pool = pool = CyclePool(problem)
        self._oracle = None if pool.complete else Oracle(problem, pool, budget)
        self._at_most = np.maximum(allowed, 1)  # Without the margin, so that bounds are true.
        # A complete pool is priced without the floor, which keeps the program sparse and quick.
        self.master = CycleMaster(problem, self._at_most, lambda numbers: pool.priced.take(numbers))

    def first(self, ranges: Ranges, warm_start: WarmStart | None) -> MasterSolution:
        """A solution to begin with: of each class's best cycle, and of those in the last plan."""
        prices = np.zeros(len(self._allowed)) if warm_start is None else warm_start.prices
        self.master.include(columns_of(self._price(ranges, prices)[1]))
        if warm_start is not None:
            cycles = self.pool.priced
            unused = 1.0 * (warm_start.landings < _USED) @ (cycles.landings > _USED).T
            owners, numbers = np.nonzero(unused == 0)
            self.master.seed(owners, numbers, cycles.time)
        return self.master.solve()

    def tighten(self, penalty: float, held: Bools) -> None:
        """From now on keep the margin, count the floor's flights, and give `held` no new cycles."""
        self.master, self._held = CycleMaster(self._problem, self._allowed, self.pool.flown), held
        self.master.penalize(penalty)

    def solve(
        self, ranges: Ranges, start: MasterSolution, tolerance: float, cutoff: float = np.inf
    ) -> tuple[MasterSolution, float]:
        """The best solution within the ranges, and a bound on any policy there.

        It ends sooner if the bound passes `cutoff`. Unless the pool is
        complete, the bound holds only for its cycles: `certify` gives the true one.
        """
        self.master.restrict(*ranges)
        self.master.resume(start, *ranges, self.pool.priced.time)
        bound = -np.inf
        for _ in range(_MOST_ROUNDS):
            solution = self.master.solve()
            pairs, best = self._price(ranges, solution.prices)
            bound = max(bound, self._bound(best.value, solution.prices))
            if bound >= cutoff:
                break
            rough = _ROUGH * min(solution.objective - solution.value, cutoff - solution.value)
            saving = self.master.offer(columns_of(best)[~self._held], 0.1 * tolerance)
            if saving < max(tolerance, rough):
                if not (
                    self._oracle and self._oracle.probe(pairs, solution.prices, best, tolerance)
                ):
                    break
                bound = -np.inf
        return solution, bound

    def certify(self, ranges: Ranges, prices: Floats, tolerance: float) -> tuple[float, bool]:
        """A bound over all cycles at these prices, and whether finding it has grown the pool."""
        assert self._oracle is not None
        pairs, best = self._price(ranges, prices)
        values, grown = self._oracle.certify(pairs, prices, best, *ranges, tolerance)
        return self._bound(values, prices), grown

    def _price(self, ranges: Ranges, prices: Floats) -> tuple[CyclePairs, Mixes]:
        pairs = CyclePairs(self._problem, self.pool.priced, prices)
        self._budget.spend(1 + pairs.work + len(prices) / 30)
        return pairs, pairs.best(*ranges)

    def _bound(self, values: Floats, prices: Floats) -> float:
        return float(self._problem.masses @ values - prices @ self._at_most)
