"""Vertiports' numbers, by name."""

import re
import unicodedata
from collections.abc import Container, Iterable, Sequence

import numpy as np

from ...errors import listing, suggest
from ...model.arrays import Bools, Ints
from ...model.network import Network
from ..document import Document, Key
from ..row_schema import DemandRow, FareRow, LinkRow, RequestRow, WaitingRow

_Pair = LinkRow | DemandRow | FareRow | RequestRow | WaitingRow
_ARROW = re.compile(r"\s*(?:→|-+>|[>–/-])\s*|\s+to\s+")


class VertiportIndex:
    def __init__(self, document: Document, names: Sequence[str]) -> None:
        self._document = document
        self._numbers = {name: number for number, name in enumerate(names)}

    def __contains__(self, name: object) -> bool:
        return name in self._numbers

    def number(self, name: str, key: Key) -> int:
        if name not in self._numbers:
            fix = suggest(name, self._numbers)
            raise self._document.error(key, f"there is no vertiport {name!r}. {fix}")
        return self._numbers[name]

    def ends(self, rows: Sequence[_Pair], key: Key) -> tuple[Ints, Ints]:
        """The numbers in a table's `from` and `to` columns."""
        source = np.array([self._numbers.get(row.source, -1) for row in rows], dtype=np.int64)
        target = np.array([self._numbers.get(row.target, -1) for row in rows], dtype=np.int64)
        for row in np.flatnonzero((source < 0) | (target < 0)).tolist():
            self.number(rows[row].source, (*key, row, "from"))
            self.number(rows[row].target, (*key, row, "to"))
        return source, target


def link_ends(text: str, names: Container[str]) -> list[str] | None:
    """The two vertiports in text such as "A → B" or "A-B", if it can be split in just one way."""
    splits = ([text[: arrow.start()], text[arrow.end() :]] for arrow in _ARROW.finditer(text))
    known = [ends for ends in splits if ends[0] in names and ends[1] in names]
    return known[0] if len(known) == 1 else None


def lookalikes(names: Iterable[str]) -> str:
    """A warning of names such as São Paulo and SAO_PAULO, or 7 and 07.0, if there are any."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        plain = re.sub(r"[\u0300-\u036f]|\.0$", "", unicodedata.normalize("NFKD", name.casefold()))
        numbered = re.sub(r"0*(\d+)", r"(\1)", plain)
        spellings.setdefault(re.sub(r"[\s_.,'’/-]", "", numbered), []).append(repr(name))
    groups = listing((" and ".join(alike) for alike in spellings.values() if alike[1:]), 4)
    fix = "If they are one, spell it one way."
    return groups and f"{groups} differ only in case or spelling, but count as two. {fix}"


def quoted(network: Network, chosen: Bools | Ints) -> str:
    """Some vertiports' names, for a message."""
    return listing(map(repr, np.array(network.names, dtype=object)[chosen]))
