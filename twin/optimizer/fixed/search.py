"""Branch and price on each class's mean leg time.

The relaxation is exact where each class's time is pinned, so narrowing the ranges does both jobs:
halving them raises the bound, and small ranges around a solution lead down to a local optimum.
"""

import heapq
from dataclasses import dataclass, field, replace

import numpy as np

from ...model.arrays import Floats
from ..problem import GOOD_GAP, MARGIN, PartSolution, Problem, WarmStart, WorkBudget
from .aggregate import least_overload
from .assembly import regret_of, stray_cycles, weights_of
from .master import MasterSolution
from .relaxation import Ranges, Relaxation

# Set by judgement. benchmarks/constants.py tries those that trade time for a closer bound.
_WORK = 2000  # Rounds on a small network at an effort of 1: more close the gap further.
_SMALL = 25  # Vertiports. Up to here branching closes gaps, so it gets more work while one is open:
_EXTRA_WORK = 8  # this many times as much.
_TARGET_GAP = 5e-5  # A range this close to the best solution is not split: less takes longer.
_PENALTIES = (1.0, 30.0, 1e3, 1e5)  # On overload. Low ones keep early columns useful.
# A cycle with less of its class's landings is dropped. Repeated, as that can bring in others.
_STRAY_SHARES = (1e-4, 1e-3, 1e-3, 1e-2, 1e-2)
_RADII = (0.05, 0.01, 0.002)  # Of the trust region, in mean legs: wide moves far, narrow exactly.


def solve(problem: Problem, effort: float, warm_start: WarmStart | None) -> PartSolution:
    allowed = least_overload(problem)
    fits = allowed.max() < 1 + MARGIN
    search = Search(problem, allowed, effort * _WORK if fits else 0)
    bound, finished = search.run(warm_start)
    best, pool = search.final(), search.relaxation.pool
    stopped_early = fits and not finished and best.objective - bound > GOOD_GAP * search.scale
    weights, regret = weights_of(problem, pool, best), regret_of(problem, pool, best)
    return PartSolution(weights, bound, best.prices, regret, bool(stopped_early))


@dataclass(frozen=True, order=True)
class Node:
    estimate: float
    """A bound for the cycles in the pool."""
    bound: float = field(compare=False)
    """A bound for all cycles."""
    solution: MasterSolution = field(compare=False)
    ranges: Ranges = field(compare=False)


class Search:
    def __init__(self, problem: Problem, allowed: Floats, work: float) -> None:
        self._problem, self._budget = problem, WorkBudget(work)
        self._extra_work = work * _EXTRA_WORK * min(1, _SMALL / len(allowed)) ** 3
        self.relaxation = Relaxation(problem, allowed, self._budget)
        self._penalty = 0.0
        self._best: MasterSolution

    @property
    def scale(self) -> float:
        """What gaps are shares of."""
        return max(abs(self._best.objective), 1e-2)

    def run(self, warm_start: WarmStart | None) -> tuple[float, bool]:
        """Find the best solution. Returns a lower bound, and whether no range is left open."""
        waiting, closed = [self._root(warm_start)], np.inf
        if waiting[0].estimate < self._cutoff:
            self._best = self._descend(self._best)
        descended = self._best
        while waiting and self._worth_more(waiting[0].estimate):
            node = heapq.heappop(waiting)
            if node.estimate >= self._cutoff or node.solution.errors.sum() < self._tolerance:
                closed = min(closed, node.bound)
                continue
            for ranges in _halves(node):
                heapq.heappush(waiting, self._solve(ranges, node))
        if self._best is not descended:
            self._best = self._descend(self._best)
        finished = not waiting or waiting[0].estimate >= self._cutoff
        return min([closed, *(node.bound for node in waiting)]), finished

    def final(self) -> MasterSolution:
        """The best solution, moved to leave room for the margin and the floor."""
        pool, held = self.relaxation.pool, np.zeros(len(self._problem.homes), dtype=bool)
        self.relaxation.tighten(self._penalty, held)
        solution = self._step(self._best, _RADII[-1] / 4)
        solution = self._descend(solution) if solution.overload > 1e-9 else solution

        # A sliver of a class on a cycle of its own gains next to nothing, and traps real vehicles.
        dearest, overload = solution.objective + 2 * self._tolerance, solution.overload + 1e-9
        for share in _STRAY_SHARES:
            if (stray := stray_cycles(pool, solution, share)).any():
                held[solution.by_cycle()[0][stray]] = True
                self.relaxation.tighten(self._penalty, held)
                tidier = self._step(solution.keeping(~stray, pool.priced.time), _RADII[-1])
                if tidier.objective > dearest or tidier.overload > overload:
                    break
                solution = tidier
        return solution

    def _root(self, warm_start: WarmStart | None) -> Node:
        classes = len(self._problem.homes)
        ranges = Ranges(np.zeros(classes), np.full(classes, np.inf))
        self._best = self.relaxation.first(ranges, warm_start)
        for penalty in _PENALTIES:
            self.relaxation.master.penalize(penalty * (1 + self._problem.hop_penalty))
            self._best, estimate = self.relaxation.solve(ranges, self._best, 3e-6)
            if self._best.overload < 1e-9:
                break
        # Far above any price, so that no later range buys a lower objective with overload.
        self._penalty = max(100, 30 * float(self._best.prices.max()))
        self.relaxation.master.penalize(self._penalty)
        return self._certified(Node(estimate, -np.inf, self._best, ranges))

    def _solve(self, ranges: Ranges, parent: Node) -> Node:
        solution, estimate = self._relax(ranges, parent.solution)
        return self._certified(Node(max(estimate, parent.estimate), parent.bound, solution, ranges))

    def _relax(self, ranges: Ranges, start: MasterSolution) -> tuple[MasterSolution, float]:
        solution, estimate = self.relaxation.solve(ranges, start, self._tolerance, self._cutoff)
        if solution.objective < self._best.objective:
            self._best = solution
        return solution, estimate

    def _certified(self, node: Node) -> Node:
        """The node with a true bound, solved again for as long as that turns up new cycles."""
        if self.relaxation.pool.complete:
            return replace(node, bound=node.estimate)
        is_root = node.bound == -np.inf
        while True:
            spare = node.estimate - self._best.objective
            error = float(node.solution.errors.sum())
            tolerance = max(self._tolerance, spare / 2, min(-spare, error) / 10)
            bound, grown = self.relaxation.certify(node.ranges, node.solution.prices, tolerance)
            bound = max(bound, node.bound)
            if not grown or bound >= self._cutoff or not (is_root or self._worth_more(bound)):
                return Node(bound, bound, node.solution, node.ranges)
            solution, estimate = self._relax(node.ranges, node.solution)
            node = Node(estimate, bound, solution, node.ranges)

    def _worth_more(self, bound: float) -> bool:
        wide_open = self._best.objective - bound > 0.5 * GOOD_GAP * self.scale
        return self._budget.left + wide_open * self._extra_work > 0

    @property
    def _cutoff(self) -> float:
        return self._best.objective - _TARGET_GAP * self.scale

    @property
    def _tolerance(self) -> float:
        return 0.2 * _TARGET_GAP * self.scale

    def _descend(self, solution: MasterSolution) -> MasterSolution:
        """A trust-region method: move within each radius for as long as that gains enough."""
        for radius in _RADII:
            gain = np.inf
            while gain > max(self._tolerance, 0.02 * radius**2 * self.scale):
                step = self._step(solution, radius)
                gain = solution.objective - step.objective
                solution = step if gain > 0 else solution
            if step.value > solution.objective - self._tolerance:
                break
        return solution

    def _step(self, solution: MasterSolution, radius: float) -> MasterSolution:
        ranges = Ranges(solution.times * (1 - radius), solution.times * (1 + radius))
        return self.relaxation.solve(ranges, solution, self._tolerance)[0]


def _halves(node: Node) -> tuple[Ranges, Ranges]:
    """Cut the range of the class that errs most, at its present time."""
    (low, high), times = node.ranges, node.solution.times
    worst = np.arange(len(low)) == node.solution.errors.argmax()
    return Ranges(low, np.where(worst, times, high)), Ranges(np.where(worst, times, low), high)
