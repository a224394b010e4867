"""Solves one linear program after another, each from the last one's basis."""

from typing import Any

import highspy
import numpy as np

import twin

from ..arrays import Bools, Floats, Ints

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

    def __init__(self, used: Bools, rows: int, column: Ints, lag: Ints, row: Ints) -> None:
        """Where one step's entries are, sorted by column. A row lies `lag` steps later.

        A `[step, column]` that is not `used` is left out, and is 0.
        """
        self._highs = _new_highs()
        self._basis: highspy.HighsBasis | None = None
        step, self._used = np.arange(len(used))[:, None], np.flatnonzero(used)
        kept = (step + lag < len(used)) & used[:, column]
        self._kept, self._row = np.flatnonzero(kept), ((step + lag) * rows + row)[kept]
        starts = (step * used.shape[1] + column)[kept].searchsorted(self._used)
        self._starts, self._row = starts.astype(np.int32), self._row.astype(np.int32)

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
        highs, used, total = self._highs, self._used, supply.ravel().round(_DECIMALS)
        highs.passModel(
            *(len(used), len(total), len(self._row)),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(array.take(used).round(_DECIMALS) for array in (cost, lower, upper)),
            *(total, total, self._starts, self._row, entries.take(self._kept).round(_DECIMALS)),
            np.zeros(len(used), np.int32),  # No variable is an integer.
        )
        if self._basis is not None:
            highs.setBasis(self._basis)
        if not self._run():
            highs.clearSolver()  # The old basis can be near to singular in the new program.
            if not self._run():
                status = highs.modelStatusToString(highs.getModelStatus())
                raise twin.RunError(f"HiGHS did not solve the look-ahead ({status}).")
        self._basis, solution = highs.getBasis(), highs.getSolution()
        values = np.zeros(cost.shape)
        values.put(used, solution.col_value)
        return values, np.array(solution.row_dual).reshape(supply.shape)

    def _run(self) -> bool:
        self._highs.run()
        return self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _new_highs() -> highspy.Highs:
    highs = twin.highs_solver()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    return highs
