"""Vertiports' numbers, by name."""

from collections.abc import Sequence

import numpy as np

from ...errors import listing, suggest
from ...model.arrays import Bools, Ints
from ...model.network import Network
from ..document import Document, Key
from ..schema import DemandRow, LinkRow, RequestRow


class VertiportIndex:
    def __init__(self, document: Document, names: Sequence[str]) -> None:
        self._document = document
        self._numbers = {name: number for number, name in enumerate(names)}

    def __contains__(self, name: str) -> bool:
        return name in self._numbers

    def number(self, name: str, key: Key) -> int:
        if name not in self._numbers:
            fix = suggest(name, self._numbers)
            raise self._document.error(key, f"there is no vertiport {name!r}. {fix}")
        return self._numbers[name]

    def ends(self, rows: Sequence[LinkRow | DemandRow | RequestRow], key: Key) -> tuple[Ints, Ints]:
        """The numbers in a table's `from` and `to` columns."""
        source = np.array([self._numbers.get(row.source, -1) for row in rows], dtype=np.int64)
        target = np.array([self._numbers.get(row.target, -1) for row in rows], dtype=np.int64)
        for row in np.flatnonzero((source < 0) | (target < 0)).tolist():
            self.number(rows[row].source, (*key, row, "from"))
            self.number(rows[row].target, (*key, row, "to"))
        return source, target


def quoted(network: Network, chosen: Bools | Ints) -> str:
    """Some vertiports' names, for a message."""
    return listing(map(repr, np.array(network.names, dtype=object)[chosen]))
