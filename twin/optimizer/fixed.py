"""Fixed destinations: branch and price on each class's mean leg time."""

import heapq
from itertools import count

import numpy as np

from ..model.arrays import Floats
from .aggregate import least_overload
from .assembly import regret_of, weights_of
from .problem import GOOD_GAP, MARGIN, Budget, Hint, Problem, Solution
from .relaxation import Relaxation, Relaxed

_WORK = 2500  # At an effort of 1, in rounds of column generation on a small network.
_TARGET_GAP = 5e-5
_PENALTIES = (0.1, 10.0, 1e3, 1e5)
_RADII = (0.1, 0.03, 0.01, 0.003, 0.001)


def solve_fixed(problem: Problem, effort: float, hint: Hint | None) -> Solution:
    allowed = least_overload(problem)
    fits = allowed.max() < 1 + MARGIN
    search = Search(problem, allowed, Budget(effort * _WORK * (1 if fits else 0.1)))
    bound = search.run(hint)
    best = search.best
    stopped_early = (
        fits and search.budget.spent and best.objective - bound > GOOD_GAP * search.scale
    )
    pool = search.relaxation.pool
    weights, regret = weights_of(problem, pool, best), regret_of(problem, pool, best)
    return Solution(weights, bound, best.prices, regret, bool(stopped_early))


class Search:
    best: Relaxed

    def __init__(self, problem: Problem, allowed: Floats, budget: Budget) -> None:
        self._problem, self.budget = problem, budget
        self.relaxation = Relaxation(problem, allowed, budget)
        self._widest = np.zeros(len(problem.homes)), np.full(len(problem.homes), np.inf)

    @property
    def scale(self) -> float:
        """What gaps are shares of."""
        return max(abs(self.best.objective), 1e-2)

    def run(self, hint: Hint | None) -> float:
        """Find `best`, and return the lower bound."""
        root = self.best = self._root(
            np.zeros(len(self._problem.limits)) if hint is None else hint.prices
        )
        if not self._settled(root):
            self._descend(root)
        order = count()
        waiting = [(root.bound, next(order), root, *self._widest)]
        closed = np.inf
        while waiting and not self.budget.spent:
            bound, _, node, low, high = heapq.heappop(waiting)
            if self._settled(node) or node.errors.max() <= 0:
                closed = min(closed, bound)
                continue
            for ranges in self._halves(node, low, high):
                child = self._solve(*ranges, node.prices)
                heapq.heappush(waiting, (max(bound, child.bound), next(order), child, *ranges))
        self._descend(self.best)
        return min([closed, *(entry[0] for entry in waiting)])

    def _root(self, prices: Floats) -> Relaxed:
        for penalty in _PENALTIES:
            self.relaxation.penalize(penalty * (1 + self._problem.hop_penalty))
            root = self.relaxation.solve(*self._widest, prices, 3e-6)
            prices = root.prices
            if root.overload < 1e-9:
                self.relaxation.penalize(max(1e3, 100 * prices.max()))
                break
        return root

    def _settled(self, node: Relaxed) -> bool:
        return max(node.bound, node.value - self._tolerance) >= self._cutoff

    @property
    def _cutoff(self) -> float:
        return self.best.objective - _TARGET_GAP * self.scale

    @property
    def _tolerance(self) -> float:
        return 0.2 * _TARGET_GAP * self.scale

    def _solve(self, low: Floats, high: Floats, prices: Floats, prove: bool = True) -> Relaxed:
        cutoff = self._cutoff if prove else self.best.objective
        node = self.relaxation.solve(low, high, prices, self._tolerance, cutoff, prove)
        if node.objective < self.best.objective:
            self.best = node
        return node

    def _halves(self, node: Relaxed, low: Floats, high: Floats) -> list[tuple[Floats, Floats]]:
        worst = np.arange(len(low)) == node.errors.argmax()
        return [(low, np.where(worst, node.times, high)), (np.where(worst, node.times, low), high)]

    def _descend(self, node: Relaxed) -> None:
        for radius in _RADII:
            while True:
                ranges = node.times * (1 - radius), node.times * (1 + radius)
                step = self.relaxation.solve(*ranges, node.prices, self._tolerance, prove=False)
                gain = node.objective - step.objective
                if gain > 0:
                    node = step
                if gain < self._tolerance:
                    break
        if node.objective < self.best.objective:
            self.best = node
