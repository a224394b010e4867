"""Array types, and sums over links for code that runs every period."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


class LinkEnds:
    """Maps `[row, link]` to `[row, vertiport]` and back, by one end of each link.

    On small networks this takes a third of the time of `network.sum_in` and `network.sum_out`.
    """

    def __init__(self, ends: Ints, rows: int, vertiports: int) -> None:
        self._cells = np.arange(rows)[:, None] * vertiports + ends
        self._flat, self._shape, self._size = self._cells.ravel(), (rows, -1), rows * vertiports

    def sum(self, per_link: Floats) -> Floats:
        sums: NDArray[Any] = np.bincount(self._flat, per_link.ravel(), self._size)
        return sums.reshape(self._shape)

    def spread(self, per_vertiport: Floats) -> Floats:
        return per_vertiport.take(self._cells)
