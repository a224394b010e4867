"""Legs as arrays, and the account of the rows that did not become one."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..inputs.tables.table import Table
from ..model.arrays import Bools, Floats, Ints
from ..model.table_record import Omission


@dataclass(frozen=True, eq=False)
class Legs:
    """Sorted by vehicle, then by departure. Times are minutes on the log's axis."""

    row: Ints
    vehicle: NDArray[np.str_]
    source: NDArray[np.str_]
    target: NDArray[np.str_]
    departure: Floats
    arrival: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: Any) -> Self:
        return type(self)(*(column[chosen] for column in vars(self).values()))

    @property
    def minutes(self) -> Floats:
        return self.arrival - self.departure

    def sorted(self) -> Self:
        return self[np.lexsort((self.target, self.arrival, self.departure, self.vehicle))]

    def by_link(self) -> tuple[list[tuple[str, str]], Ints]:
        """The links that were flown, in order, and each leg's index among them."""
        ends = list(zip(self.source.tolist(), self.target.tolist()))
        numbers = {link: number for number, link in enumerate(sorted(set(ends)))}
        return list(numbers), np.array([numbers[link] for link in ends], dtype=int)


class RowFilter:
    """Takes legs out, and enters why in their table's record."""

    def __init__(self, table: Table) -> None:
        self.table, self.rows = table, len(table)
        self._before = len(table.record.left_out)  # Titles, totals and `where` are no legs.

    @property
    def omissions(self) -> list[Omission]:
        return self.table.record.left_out[self._before :]

    def drop(self, legs: Legs, unwanted: Bools, reason: str) -> Legs:
        self.table.count_out(np.sort(legs.row[unwanted]).tolist(), reason)
        return legs[~unwanted]

    def account(self) -> str:
        return "; ".join(f"{each.reason} ({each.where})" for each in self.omissions)
