"""Solves one linear program after another, each from the last one's basis."""

from typing import Any

import highspy
import numpy as np

import twin

from ..arrays import Floats, Ints

_OPTIONS = {
    "presolve": "off",
    "simplex_scale_strategy": 0,  # The entries are shares of a vehicle already.
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than the solve.
}
_DECIMALS = 6  # The last bits differ between processors, and would decide between equal plans.


class WarmSolver:
    """Minimises cost · x with A x = supply and x within bounds, for programs of one shape.

    Rows and columns come in a block for each step. The basis is not shifted as time passes: that
    often leaves it singular, and is slower than letting the simplex method move it.
    """

    def __init__(self, steps: int, rows: int, column: Ints, lag: Ints, row: Ints) -> None:
        """Where one step's entries are, sorted by column. A row lies `lag` steps later."""
        self._highs = _new_highs()
        self._basis: highspy.HighsBasis | None = None
        step = np.arange(steps)[:, None]
        self._within = step + lag < steps
        self._row = ((step + lag) * rows + row).astype(np.int32)
        self._column = step * (column[-1] + 1) + column

    def __deepcopy__(self, _: object) -> "WarmSolver":
        """HiGHS cannot be copied, but the last basis is all that a solve starts from."""
        other = object.__new__(WarmSolver)
        vars(other).update(vars(self), _highs=_new_highs())
        return other

    def __getstate__(self) -> dict[str, Any]:
        """For a copy in another process, to which the basis goes as plain numbers."""
        basis = self._basis
        plain = basis and [list(map(int, side)) for side in (basis.col_status, basis.row_status)]
        return vars(self) | {"_highs": None, "_basis": plain}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _highs=_new_highs())
        if sides := state["_basis"]:
            basis = self._basis = highspy.HighsBasis()
            basis.col_status, basis.row_status = (
                list(map(highspy.HighsBasisStatus, side)) for side in sides
            )
            basis.valid, basis.alien, basis.was_alien = True, False, False

    def solve(
        self, entries: Floats, cost: Floats, lower: Floats, upper: Floats, supply: Floats
    ) -> tuple[Floats, Floats]:
        """x `[step, column]` and the duals `[step, row]`. Every argument has a row per step."""
        entries = entries.round(_DECIMALS)
        highs, kept = self._highs, self._within & (entries != 0)
        counts = np.bincount(self._column[kept], minlength=cost.size)
        highs.passModel(
            *(cost.size, supply.size, int(counts.sum())),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(array.ravel().round(_DECIMALS) for array in (cost, lower, upper, supply, supply)),
            *((counts.cumsum() - counts).astype(np.int32), self._row[kept], entries[kept]),
            np.zeros(cost.size, np.int32),  # No variable is an integer.
        )
        if self._basis is not None:
            highs.setBasis(self._basis)
        if not self._run():
            highs.clearSolver()  # The old basis can be near to singular in the new program.
            if not self._run():
                status = highs.modelStatusToString(highs.getModelStatus())
                raise twin.RunError(f"HiGHS did not solve the look-ahead ({status}).")
        self._basis, solution = highs.getBasis(), highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return values.reshape(cost.shape), duals.reshape(supply.shape)

    def _run(self) -> bool:
        self._highs.run()
        return self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _new_highs() -> highspy.Highs:
    highs = twin.highs_solver()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    return highs
