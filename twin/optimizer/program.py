"""A linear program that grows by columns and is solved again from its last basis."""

from collections.abc import Iterable, Mapping
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from ..errors import RunError
from ..model.arrays import Floats, Ints

_NEGLIGIBLE = 1e-11
_OPTIONS = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,  # We scale. HiGHS would be misled by entries of the size of ε².
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_FALLBACKS: tuple[dict[str, object], ...] = (  # Each on top of the last.
    {},
    {"dual_feasibility_tolerance": 1e-7},
    {"simplex_scale_strategy": 2},
    {"presolve": "on", "primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-6},
    {"solver": "ipm"},
)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


def highs_solver() -> highspy.Highs:
    """Make a HiGHS solver for a controller's own linear programs.

    Returns:
        An empty, silent `highspy.Highs`. HiGHS fixes its number of threads at the first solve of a
        process; this one works whatever that number was.

    Example:
        >>> highs = twin.highs_solver()
        >>> _ = highs.maximize(2 * highs.addVariable(ub=3))
        >>> highs.getObjectiveValue()
        6.0
    """
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # The first solve fixes the number of threads, and HiGHS then refuses any other. So ask for
    # one on an empty model, where a refusal does no harm, and then take whatever number it has.
    highs.setOptionValue("threads", 1)
    highs.run()
    highs.setOptionValue("threads", 0)
    return highs


class LinearProgram:
    """Minimise cost · x over x ≥ 0, with each row between its bounds."""

    def __init__(self, lower: Floats, upper: Floats, presolve: bool = False) -> None:
        self._highs = highs_solver()
        self._configure(_OPTIONS | {"presolve": "on" if presolve else "off"})
        self._highs.addRows(len(lower), lower, upper, 0, _indices([]), _indices([]), np.zeros(0))
        self._only_grew = False
        self.values = self.duals = np.zeros(0)

    def add(self, costs: ArrayLike, entries: Floats) -> Ints:
        """Append the columns `[column, row]` and return their numbers."""
        column, row = np.nonzero(np.abs(entries) > _NEGLIGIBLE)
        costs = np.broadcast_to(costs, len(entries)).astype(float)
        return self.add_entries(costs, (column, row, entries[column, row]))

    def add_entries(self, costs: Floats, *entries: tuple[ArrayLike, ArrayLike, ArrayLike]) -> Ints:
        """The same from groups of (columns, rows, values), with the new columns counted from 0."""
        column, row, value = map(np.concatenate, zip(*(np.broadcast_arrays(*e) for e in entries)))
        first, count = self._highs.getNumCol(), len(costs)
        order = np.argsort(column, kind="stable")
        starts = _indices(np.searchsorted(column[order], np.arange(count)))
        bounds = np.zeros(count), np.full(count, np.inf)
        matrix = len(value), starts, _indices(row[order]), value[order].astype(float)
        self._highs.addCols(count, costs, *bounds, *matrix)
        return np.arange(first, first + count)

    def add_row(self, columns: Ints, values: Floats) -> int:
        """Append a row that has no limit yet, and return its number."""
        self._highs.addRow(-np.inf, np.inf, len(columns), _indices(columns), values)
        return int(self._highs.getNumRow()) - 1

    def set_row_limits(self, rows: Iterable[int], most: Iterable[Any]) -> None:
        for row, limit in zip(rows, most):
            self._highs.changeRowBounds(row, -np.inf, float(limit))
        self._only_grew = False

    def remove(self, columns: Ints) -> None:
        """Delete columns; later ones move up."""
        self._highs.deleteCols(len(columns), _indices(columns))

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self._highs.changeColsCost(len(columns), _indices(columns), _each(costs, columns))

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = _each(lower, columns), _each(upper, columns)
        self._highs.changeColsBounds(len(columns), _indices(columns), *bounds)
        self._only_grew = False

    def set_entries(self, rows: ArrayLike, columns: ArrayLike, values: Floats) -> None:
        for entry in zip(*(each.tolist() for each in np.broadcast_arrays(rows, columns, values))):
            self._highs.changeCoeff(*entry)
        self._only_grew = False

    def forget_basis(self) -> None:
        self._highs.clearSolver()
        self._only_grew = False

    def solve(self) -> float:
        """The least cost. Sets `values`, and `duals`: the cost's slope in each row's bound."""
        # New columns leave the basis feasible, which suits the primal method; new bounds do not.
        method = _PRIMAL_SIMPLEX if self._only_grew else _DUAL_SIMPLEX
        if not (self._run(method) or self._run_afresh()):
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise RunError(
                f"the optimizer's linear program ended as {status!r}. Times or pads that differ "
                "by many orders of magnitude can cause this; bring them closer together."
            )
        self._only_grew = True
        solution = self._highs.getSolution()
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        return float(self._highs.getObjectiveValue())

    def losses(self) -> Floats:
        """Each column's reduced cost at the last solution."""
        return np.array(self._highs.getSolution().col_dual)

    def _run(self, method: int) -> bool:
        self._highs.setOptionValue("simplex_strategy", method)
        self._highs.run()
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _run_afresh(self) -> bool:
        """After numerical trouble: drop the basis, and try looser and more wary settings."""
        for changes in _FALLBACKS:
            self._configure(changes)
            for method in (_DUAL_SIMPLEX, _PRIMAL_SIMPLEX):
                self._highs.clearSolver()
                if self._run(method):
                    self._configure(_OPTIONS)
                    return True
        return False

    def _configure(self, options: Mapping[str, object]) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)


def _indices(numbers: ArrayLike) -> Ints:
    return np.asarray(numbers, dtype=np.int32)


def _each(values: ArrayLike, columns: Ints) -> Floats:
    return np.full(len(columns), values, dtype=float)
