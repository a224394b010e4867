"""A file's cells, before any row is known to be the header."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from operator import itemgetter
from typing import Any

from ... import limits
from ...errors import InputError
from ...model.table_record import Omission

MOST_CELLS = 10 * limits.TABLE_ROWS
FORMATS = (
    "Tables are read from CSV, TSV, XLSX, Parquet, JSON, GeoJSON, KML, OMX and TNTP, "
    "also within .gz or .zip."
)
MISSING = {"-", "–", "—", "na", "n/a", "#n/a", "null", "none", "\\n"}

_BESIDE_A_MATRIX = 100  # Rows or columns that may be titles, names or totals.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " "}
_NUMERAL = re.compile(r"[-+−]?[.,]?\d[\d.,:/ -]*(e[-+]?\d+)?", re.IGNORECASE)


class StoredNumber(str):
    """A cell that its file holds as a number, so that its point is a decimal point."""


class StoredShare(StoredNumber):
    """A number that a spreadsheet shows in per cent: 0.8 for 80%."""


class Uncalculated(str):
    """A formula whose value the workbook does not hold."""


@dataclass(frozen=True)
class Grid:
    label: str
    rows: list[list[str]]
    """The rows that are not empty, without their empty cells at the end."""
    numbers: list[int]
    """Each row's number in the file."""
    is_whole: bool = True
    """False if the reading stopped, since there were more rows or columns than could be used."""
    separator: str = ""
    sheet: str = ""
    row_word: str = "row"
    is_tntp: bool = False
    left_out: tuple[Omission, ...] = ()
    """What the file holds beside its rows, such as lines among points."""
    has_header: bool | None = None
    """Whether its first row is a header, where the format settles that."""
    _columns: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    def column(self, index: int) -> list[str]:
        if index not in self._columns:
            try:
                self._columns[index] = list(map(itemgetter(index), self.rows))
            except IndexError:
                self._columns[index] = [row[index] if index < len(row) else "" for row in self.rows]
        return self._columns[index]


def make_grid(label: str, rows: Iterable[list[str]], most: int, **details: Any) -> Grid:
    """Collect a file's rows into a `Grid`, without empty rows or the empty cells that end a row.

    Reading stops early, so that a file far too large is not parsed in full, and the grid's
    `is_whole` is then false. That happens at the first row beyond `most`. Where `most` is below the
    general limit on rows, it also happens at a row too wide for any matrix of vertiports, once the
    first hundred rows, which may be titles, are past. `details` are other fields of the `Grid`.
    """
    widest = limits.VERTIPORTS + _BESIDE_A_MATRIX if most < limits.TABLE_ROWS else MOST_CELLS
    kept: list[list[str]] = []
    numbers: list[int] = []
    cells = 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        if number > limits.TABLE_ROWS or cells > MOST_CELLS:
            enforce_size(label, number, cells)
        while row and not row[-1]:
            row.pop()
        if row and (len(kept) == most or (len(row) > widest and len(kept) > _BESIDE_A_MATRIX)):
            return Grid(label, kept, numbers, is_whole=False, **details)
        if row:
            kept.append(row)
            numbers.append(number)
    return Grid(label, kept, numbers, **details)


def enforce_size(label: str, rows: int, cells: int) -> None:
    limits.enforce(label, rows, "rows", limits.TABLE_ROWS, "Keep only the rows that you need.")
    limits.enforce(label, cells, "cells", MOST_CELLS, "Keep only the columns that you need.")


@contextmanager
def failing_as(label: str, kind: str) -> Iterator[None]:
    """Turn any error from a format's library into an InputError that names the file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{label} cannot be read as {kind} ({error}). {FORMATS}") from None


def text_of(value: object) -> str:
    """The cell for a value that a file stores with its type."""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return "" if value != value else StoredNumber(str(value).removesuffix(".0"))
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else tidy(str(value))


def tidy(text: str) -> str:
    """Text without the differences that cannot be seen."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    if "\n" in text or "\t" in text:
        text = " ".join(text.split())
    return text.strip()


def is_numeral(cell: str) -> bool:
    """Whether a cell is a number, a time or a date in digits."""
    return bool(_NUMERAL.fullmatch(cell))


def is_blank(cell: str) -> bool:
    return not cell or cell.lower() in MISSING or cell.lower() in ("nan", "nat")
