"""Recognises a column by its header, in any case, spacing and word order."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

from ...errors import InputError, listing, suggest
from ..keys import Unit

if TYPE_CHECKING:
    from .table import Column

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_A-Za-z]+")
# Unlike DepTime, kW is one word.
_ELECTRIC = re.compile(r"(?<![A-Z])[kKM] ?Wh?(?![a-z])")
_NAUTICAL_MILES = re.compile(r"\bnautical ?mi(les?)?\b")
_LONGEST_HEADER, _SEARCHED_COLUMNS = 60, 300

OWN_NAME, EXACT, WITH_OTHER_WORDS, DOUBTFUL, LOOSE = range(5)


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """Lower-case words without accents: "DepTime (min)" is dep, time, min."""
    header = _ELECTRIC.sub(lambda unit: f" {unit[0].replace(' ', '').lower()} ", header)
    letters = (c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    text = " ".join(_WORD.findall("".join(letters))).casefold()
    return tuple(_NAUTICAL_MILES.sub("nmi", text).split())


def squeezed(header: str) -> str:
    """Equal for headers that differ only in case, accents, spaces and punctuation."""
    return "".join(words(header))


def _no_say(column: "Column") -> bool | None:
    return None


class Heading:
    """How the column of one field is known and read.

    `synonyms` are its headers, separated by commas, the likeliest first. `ignoring` are words that
    may stand beside a synonym without changing its meaning, such as "id" or a unit. `doubtful`
    synonyms often mean something else, and count only where no other column fits.

    `cells` tells whether a column's cells are such as the field has, or None if they do not show.
    Where they are, it is enough that a header has the words of one of `loosely` among any others.
    Two columns that fit equally and differ are refused, unless the field is not `decisive`.
    """

    def __init__(
        self,
        synonyms: str,
        ignoring: str | Iterable[str] = (),
        doubtful: str = "",
        *,
        loosely: str | None = None,
        cells: Callable[["Column"], bool | None] = _no_say,
        unit: Unit | None = None,
        read: Callable[["Column"], Sequence[Any]] | None = None,
        decisive: bool = True,
    ) -> None:
        self.cells, self.unit, self.read, self.decisive = cells, unit, read, decisive
        self._loosely = [] if loosely is None else [set(p.split()) for p in loosely.split(",")]
        phrases = [phrase.split() for phrase in f"{synonyms},{doubtful}".split(",") if phrase]
        self._sure = synonyms.count(",") + 1
        self._ignoring = set(ignoring.split() if isinstance(ignoring, str) else ignoring)
        self._vocabulary = self._ignoring.union(*phrases)
        self._exact = {"".join(phrase): order for order, phrase in enumerate(phrases)}
        self._any_order = {frozenset(phrase): order for order, phrase in enumerate(phrases)}

    def rank(self, header: str) -> tuple[int, int] | None:
        """How well a header fits, if at all, and then its synonym's place. Lower is better."""
        if len(header) > _LONGEST_HEADER:
            return None
        if (order := self._exact.get(squeezed(header))) is not None:
            return EXACT if order < self._sure else DOUBTFUL, order
        found = frozenset(self.words_in(header))
        core = found - self._ignoring
        if not found or not core <= self._vocabulary:
            return None
        orders = [order for phrase, order in self._any_order.items() if core <= phrase <= found]
        if not orders:
            return None
        return WITH_OTHER_WORDS if min(orders) < self._sure else DOUBTFUL, min(orders)

    def is_mentioned_in(self, header: str) -> bool:
        found = set(words(header[:_LONGEST_HEADER]))
        return any(phrase <= found for phrase in self._loosely)

    def words_in(self, header: str) -> list[str]:
        """The header's words, with those that were run together (FLIGHTTIMEMIN) taken apart."""
        parts = [part for word in words(header) for part in self._split(word) or [word]]
        if self._vocabulary.issuperset(parts):
            return parts
        return self._split(squeezed(header[:_LONGEST_HEADER])) or parts  # As in PUlocationID.

    def _split(self, word: str) -> list[str]:
        if word in self._vocabulary:
            return [word]
        for cut in range(len(word) - 2, 1, -1):
            if word[:cut] in self._vocabulary and (rest := self._split(word[cut:])):
                return [word[:cut], *rest]
        return []


@lru_cache(maxsize=4096)
def _fitting(text: str, headings: tuple[Heading, ...]) -> tuple[int, ...]:
    """Their places. A table repeats its cells, and is searched once for each separator."""
    return tuple(place for place, heading in enumerate(headings) if heading.rank(text))


class Vocabulary:
    """The headers that one table may have: those of its fields, and those that the user named."""

    def __init__(
        self, headings: Mapping[str, Heading], named: Iterable[str | int], sheets: Heading | None
    ) -> None:
        self.headings, self.sheets = headings, sheets
        self.named = [header for header in named if isinstance(header, str) and squeezed(header)]
        self._named, self._each = set(map(squeezed, self.named)), tuple(headings.values())

    def count(self, row: list[str]) -> int:
        """Score a row as a header: a point for each field that one of its cells could head.

        A field's own name scores twice, so a row with "name" beats one with a place called Airport.
        """
        cells = [cell for cell in row[:_SEARCHED_COLUMNS] if 0 < len(cell) < 1000]
        texts = [cell for cell in cells if not cell[0].isdigit()]
        known = len(set().union(*(_fitting(text, self._each) for text in texts)))
        own = self._named.union(map(squeezed, self.headings))
        return known + len(own.intersection(map(squeezed, cells if self.named else texts)))

    def choose(self, parts: list[str], wanted: str | None, label: str, kind: str) -> str:
        """Of the parts of a file, the one that is wanted, or else the one named like the table."""
        stems = {part: PurePosixPath(part).stem for part in parts}
        if wanted is not None:
            exact = [part for part in parts if squeezed(part) == squeezed(wanted)]
            found = exact or [part for part in parts if squeezed(stems[part]) == squeezed(wanted)]
            if not found:
                raise InputError(f"{label} has no {kind} {wanted!r}. {suggest(wanted, parts)}")
        else:
            found = [p for p in parts if self.sheets and self.sheets.rank(stems[p])] or parts
        if found[1:]:
            raise InputError(
                f"{label} holds {listing(map(repr, found), 16)}. "
                f'Choose the {kind}, as in sheet = "{found[0]}".'
            )
        return found[0]

    def are_named_in(self, row: list[str]) -> bool:
        return self._named.issubset(squeezed(cell) for cell in row if len(cell) < 1000)
