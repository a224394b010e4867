"""Fixed destinations: the convex relaxation for given ranges of each class's mean leg time.

A column is a mix of two cycles for one class, and its weight is the share of that class's vehicles
that fly it. Loads are linear in those weights. The objective is not, because it is a mean over
legs and faster columns fly more of them; taking it as linear errs less the narrower the ranges.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, Ints
from .cycles import Pool
from .oracle import Oracle
from .pairs import Menu, Mixes
from .problem import Budget, Problem
from .program import Program

COLUMN = np.dtype(
    [
        ("owner", np.int64),
        ("first", np.int64),
        ("second", np.int64),
        ("share", float),
        ("priced_time", float),  # What ranges apply to; `time` also counts the floor.
        ("time", float),
        ("cost", float),
        ("last_used", np.int64),
    ]
)
_MOST_ROUNDS = 200
_COLUMNS_PER_ROW = 8


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A solved relaxation. Its mix is also a real policy, whose objective is `objective`."""

    bound: float
    value: float
    """The program's, which the bound approaches but for the floor's cost."""
    objective: float
    """With the penalty on any overload."""
    overload: float
    prices: Floats
    columns: np.ndarray
    legs: Floats
    """Each column's share of its class's legs."""
    times: Floats
    """Each class's mean leg time."""
    errors: Floats
    """How much of `objective − value` is due to each class."""


class Relaxation:
    def __init__(self, problem: Problem, allowed: Floats, budget: Budget) -> None:
        self._problem, self._allowed, self._budget = problem, allowed, budget
        self._mass = problem.vehicles / problem.vehicles.sum()
        self.pool = Pool(problem)
        self._oracle = None if self.pool.complete else Oracle(problem, self.pool, budget)
        size, ones = len(allowed), np.ones(len(self._mass))
        self._program = Program(np.r_[np.full(size, -np.inf), ones], np.r_[allowed, ones])
        self._overloads = self._program.add(0.0, -np.eye(size, size + len(ones)))
        self._columns = np.zeros(0, dtype=COLUMN)
        self._solves = 0

    def penalize(self, penalty: float) -> None:
        """Set the cost of overload, per share of a limit."""
        self._program.set_costs(self._overloads, penalty)

    def solve(
        self,
        low: Floats,
        high: Floats,
        prices: Floats,
        tolerance: float,
        cutoff: float = np.inf,
        prove: bool = True,
    ) -> Relaxed:
        """Generate columns, beginning at `prices`, until converged or the bound passes `cutoff`.

        Without `prove`, the bound holds only for the cycles that are in the pool.
        """
        self._restrict(low, high, Menu(self._problem, self.pool.priced, prices).best(low, high))
        program, size, bound, last = self._program, len(prices), -np.inf, None
        for rounds_left in range(_MOST_ROUNDS, -1, -1):
            value = program.solve()
            prices = np.maximum(-program.duals[:size], 0)
            menu = Menu(self._problem, self.pool.priced, prices)
            best = menu.best(low, high)
            self._budget.spend(1 + menu.cycles.size * menu.cycles.shape[1] / 15_000 + size / 30)
            # The bound is for the true limits, which are a little above what the plan aims at.
            rent = prices @ np.maximum(self._allowed, 1)
            least = self._mass @ best.value - rent
            columns, entries = self._build(best)
            saving = entries @ program.duals - self._mass * columns["cost"]
            paying = saving > 0.1 * tolerance * self._mass
            stalled = not rounds_left or np.array_equal(last, program.duals)
            ended = least >= cutoff or saving[paying].sum() < tolerance or stalled
            if self._oracle is None or not prove:
                bound = max(bound, least)
            elif ended:
                values, grown = self._oracle.certify(menu, prices, best, low, high, tolerance)
                bound = max(bound, self._mass @ values - rent)
                if grown and bound < cutoff and rounds_left and not self._budget.spent:
                    last = None
                    continue
            if ended:
                break
            self._add(columns[paying], entries[paying])
            last = program.duals
        return self._read(float(bound), value, prices)

    def _restrict(self, low: Floats, high: Floats, first: Mixes) -> None:
        """Switch off the columns outside the ranges, and make sure that each class has one."""
        size, columns = len(self._allowed), self._columns
        most = _COLUMNS_PER_ROW * (size + len(low))
        if len(columns) > most:
            stale = columns["last_used"] < np.sort(columns["last_used"])[-most // 2]
            self._program.remove(size + np.flatnonzero(stale))
            columns = self._columns = columns[~stale]
        owners, times = columns["owner"], columns["priced_time"]
        inside = (low[owners] <= times) & (times <= high[owners])
        self._program.set_bounds(size + np.arange(len(columns)), 0, np.where(inside, np.inf, 0))

        same = (first.first[owners] == columns["first"]) & (first.time[owners] == times)
        new = np.ones(len(low), dtype=bool)
        new[owners[same & (first.second[owners] == columns["second"])]] = False
        built, entries = self._build(first)
        self._add(built[new], entries[new])

    def _build(self, mixes: Mixes) -> tuple[np.ndarray, Floats]:
        """One column for each class, as flown with the floor, and its entries `[class, row]`."""
        problem, count = self._problem, len(self._mass)
        orbits = self.pool.flown(np.concatenate([mixes.first, mixes.second]))
        landings, flight, time = (
            (array[:count].T * (1 - mixes.share) + array[count:].T * mixes.share).T
            for array in orbits
        )
        owners = np.arange(count)
        reach = landings[owners, problem.homes] * (problem.homes >= 0)
        columns = np.empty(count, dtype=COLUMN)
        cost = flight - problem.hop_penalty * reach
        for name, values in zip(COLUMN.names or (), (owners, *mixes[:4], time, cost, self._solves)):
            columns[name] = values
        loads = landings * problem.strain * (self._mass / time)[:, None]
        return columns, np.hstack([loads, np.eye(count)])

    def _add(self, columns: np.ndarray, entries: Floats) -> None:
        self._program.add(self._mass[columns["owner"]] * columns["cost"], entries)
        self._columns = np.concatenate([self._columns, columns])

    def _read(self, bound: float, value: float, prices: Floats) -> Relaxed:
        overloads, weights = np.split(self._program.values, [len(prices)])
        used = np.flatnonzero(weights > 1e-11)
        self._solves += 1
        self._columns["last_used"][used] = self._solves
        columns, weights = self._columns[used], weights[used]
        owners: Ints = columns["owner"]

        legs = weights / columns["time"]
        legs /= np.bincount(owners, legs)[owners]
        errors = self._mass * np.bincount(owners, (legs - weights) * columns["cost"])
        times = np.bincount(owners, legs * columns["priced_time"])
        objective = value + float(errors.sum())
        overload = float(overloads.max())
        return Relaxed(bound, value, objective, overload, prices, columns, legs, times, errors)
