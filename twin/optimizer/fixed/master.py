"""The linear program over the columns found so far.

A column is a mix of two cycles for one class, and its weight is the share of that class's vehicles
that fly it. Loads are linear in those weights. The objective is not, because it is a mean over
legs and faster columns fly more of them. The program takes it as linear, which errs the less the
closer a class's columns are in leg time.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Bools, Floats, Ints
from ..problem import Problem
from ..program import LinearProgram
from .cycles import LegMeans
from .pairs import Mixes

Columns = NDArray[Any]
_FIELDS = {
    "owner": np.int64,
    "first": np.int64,
    "second": np.int64,
    "share": float,
    "priced_time": float,  # What ranges apply to; `time` may also count the floor.
    "time": float,
    "cost": float,
    "last_used": np.int64,
}
_COLUMN = np.dtype(list(_FIELDS.items()))
# Set by judgement. benchmarks/constants.py tries those that trade time for a closer bound.
_COLUMNS_PER_ROW = 6  # Past these the older half goes: fewer solve quicker, but leave a wider gap.
_LATELY = 10  # So many solves give a new range its first columns: more save rounds, but crowd it.


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """A solution of the program, which is also a real policy."""

    value: float
    """The program's."""
    objective: float
    """The policy's. Both include the penalty on any overload."""
    overload: float
    prices: Floats
    columns: Columns
    legs: Floats
    """Each column's share of its class's legs."""
    times: Floats
    """Each class's mean leg time."""
    errors: Floats
    """How much of `objective − value` is due to each class."""

    def by_cycle(self) -> tuple[Ints, Ints, Floats]:
        """Owners, cycles and shares of the owner's legs: all first cycles, then all second."""
        columns, share = self.columns, self.columns["share"]
        cycles = np.concatenate([columns["first"], columns["second"]])
        return np.tile(columns["owner"], 2), cycles, np.r_[1 - share, share] * np.tile(self.legs, 2)

    def keeping(self, kept: Bools, times: Floats) -> "MasterSolution":
        """A solution to resume from, of only these entries of `by_cycle`. Its figures are stale."""
        owners, cycles, legs = self.by_cycle()
        owners, cycles, legs = owners[kept], cycles[kept], legs[kept]
        columns = _columns(owners, cycles, cycles, np.zeros(len(cycles)), times[cycles])
        means = np.bincount(owners, legs * times[cycles]) / np.bincount(owners, legs)
        return replace(self, columns=columns, legs=legs, times=means)


class CycleMaster:
    """`means_of` describes cycles by number, with the floor or without it."""

    def __init__(self, problem: Problem, allowed: Floats, means_of: Callable[[Ints], LegMeans]):
        self._problem, self._means_of = problem, means_of
        self._size, ones = len(allowed), np.ones(len(problem.homes))
        self._program = LinearProgram(
            np.r_[np.full(self._size, -np.inf), ones], np.r_[allowed, ones]
        )
        self._overloads = self._program.add(0.0, -np.eye(self._size, self._size + len(ones)))
        self._columns: Columns = np.zeros(0, dtype=_COLUMN)
        self._solves = 0

    def penalize(self, penalty: float) -> None:
        """Set the cost of overload, per share of a limit."""
        self._program.set_costs(self._overloads, penalty)

    def restrict(self, low: Floats, high: Floats) -> None:
        """Switch off the columns whose time is outside their class's range."""
        columns, most = self._columns, _COLUMNS_PER_ROW * (self._size + len(low))
        if len(columns) > most and self._solves:
            stale = columns["last_used"] < max(1, np.sort(columns["last_used"])[-most // 2])
            self._program.remove(self._size + np.flatnonzero(stale))
            columns = self._columns = columns[~stale]
        numbers = self._size + np.arange(len(columns))
        self._program.set_bounds(numbers, 0, np.where(_within(columns, low, high), np.inf, 0))

    def seed(self, owners: Ints, cycles: Ints, times: Floats) -> None:
        """Let these classes fly these cycles alone."""
        self.include(_columns(owners, cycles, cycles, np.zeros(len(cycles)), times[cycles]))

    def resume(self, solution: MasterSolution, low: Floats, high: Floats, times: Floats) -> None:
        """Give each class columns in its range, from the cycles of the solution and of late use."""
        recent = self._columns[self._columns["last_used"] > max(self._solves - _LATELY, 0)]
        used = [
            columns["owner"] * len(times) + columns[end]
            for columns in (solution.columns, recent)
            for end in ("first", "second")
        ]
        owners, cycles = np.divmod(np.unique(np.concatenate(used)), len(times))
        ends, own = np.array([low[owners], high[owners]]), times[cycles]
        end, one, other = np.nonzero(
            (owners[:, None] == owners) & (own < ends)[:, :, None] & (own > ends)[:, None]
        )
        share = (ends[end, one] - own[one]) / (own[other] - own[one])
        at_ends = _columns(owners[one], cycles[one], cycles[other], share, ends[end, one])
        inside = solution.columns[_within(solution.columns, low, high)]
        self.include(np.concatenate([inside, at_ends]))

    def include(self, columns: Columns) -> None:
        """Add those of these columns that the program lacks."""
        key = ["owner", "first", "second", "priced_time"]
        known = set(self._columns[key].tolist())
        columns = columns[[name not in known for name in columns[key].tolist()]]
        self._add(columns, self._entries(columns))

    def offer(self, columns: Columns, least_saving: float) -> float:
        """Add those that would save this much per vehicle, and return what they save in all."""
        entries, mass = self._entries(columns), self._problem.masses[columns["owner"]]
        saving = entries @ self._program.duals - mass * columns["cost"]
        paying = saving > least_saving * mass
        self._add(columns[paying], entries[paying])
        return float(saving[paying].sum())

    def solve(self) -> MasterSolution:
        value = self._program.solve()
        overloads, weights = self._program.values[: self._size], self._program.values[self._size :]
        used = np.flatnonzero(weights > 1e-11)
        self._solves += 1
        self._columns["last_used"][used] = self._solves
        columns, weights = self._columns[used], weights[used]

        owners, legs = columns["owner"], weights / columns["time"]
        legs /= np.bincount(owners, legs)[owners]
        errors = self._problem.masses * np.bincount(owners, (legs - weights) * columns["cost"])
        return MasterSolution(
            value=value,
            objective=value + float(errors.sum()),
            overload=float(overloads.max()),
            prices=np.maximum(-self._program.duals[: self._size], 0),
            columns=columns,
            legs=legs,
            times=np.bincount(owners, legs * columns["priced_time"]).astype(float),
            errors=errors,
        )

    def _entries(self, columns: Columns) -> Floats:
        """Fill in the columns' time and cost, and return their entries `[column, row]`."""
        problem, owners, share = self._problem, columns["owner"], columns["share"]
        rows, homes = np.arange(len(owners)), problem.homes[owners]
        both = self._means_of(np.concatenate([columns["first"], columns["second"]]))
        landings, flight, time = (
            (means[: len(rows)].T * (1 - share) + means[len(rows) :].T * share).T for means in both
        )
        columns["time"] = time
        columns["cost"] = flight - problem.hop_penalty * landings[rows, homes] * (homes >= 0)
        entries = np.zeros((len(rows), self._size + len(problem.homes)))
        loads = landings * problem.unit_load * (problem.masses[owners] / time)[:, None]
        entries[:, : self._size], entries[rows, self._size + owners] = loads, 1
        return entries

    def _add(self, columns: Columns, entries: Floats) -> None:
        if len(columns):
            self._program.add(self._problem.masses[columns["owner"]] * columns["cost"], entries)
            self._columns = np.concatenate([self._columns, columns])


def columns_of(mixes: Mixes) -> Columns:
    """One column for each class."""
    return _columns(np.arange(len(mixes.time)), *mixes[:4])


def _columns(*fields: Ints | Floats) -> Columns:
    columns = np.zeros(len(fields[0]), dtype=_COLUMN)
    for name, values in zip(_FIELDS, fields):
        columns[name] = values
    return columns


def _within(columns: Columns, low: Floats, high: Floats) -> Bools:
    owners, times = columns["owner"], columns["priced_time"]
    return (low[owners] <= times) & (times <= high[owners])
