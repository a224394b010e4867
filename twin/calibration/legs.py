"""Legs as arrays, and the account of the rows that did not become one."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..errors import listing
from ..inputs.tables import Table
from ..model.arrays import Bools, Floats, Ints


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


@dataclass(frozen=True)
class Omission:
    """The rows that were left out for one reason."""

    reason: str
    rows: int
    where: str
    """The first few, as the file numbers them."""

    def __str__(self) -> str:
        return f"Left out {self.rows:,} ({self.reason}): {self.where}."


@dataclass
class RowFilter:
    """Takes legs out, and remembers why."""

    table: Table
    omissions: list[Omission] = field(default_factory=list)

    def drop(self, legs: Legs, unwanted: Bools, reason: str) -> Legs:
        rows = np.sort(legs.row[unwanted]).tolist()
        if rows:
            where = listing(map(self.table.row_name, rows), 3)
            self.omissions.append(Omission(reason, len(rows), where))
        return legs[~unwanted]

    def account(self) -> str:
        return "; ".join(f"{each.reason} ({each.where})" for each in self.omissions)
