"""A file's cells, before any row is known to be the header."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from ... import limits

MOST_CELLS = 10 * limits.TABLE_ROWS
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " "}


class StoredNumber(str):
    """A cell that its file holds as a number, so that its point is a decimal point."""


@dataclass(frozen=True)
class Grid:
    label: str
    rows: list[list[str]]
    """The rows that are not empty, without their empty cells at the end."""
    numbers: list[int]
    """Each row's number in the file."""
    separator: str = ""
    sheet: str = ""
    row_word: str = "row"


def tidy(text: str) -> str:
    """Text without the differences that cannot be seen."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    if "\n" in text or "\t" in text:
        text = " ".join(text.split())
    return text.strip()


def filled_rows(label: str, rows: Iterable[list[str]]) -> tuple[list[list[str]], list[int]]:
    """A grid's `rows` and `numbers`."""
    kept, numbers, cells = [], [], 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        if number > limits.TABLE_ROWS or cells > MOST_CELLS:
            enforce_size(label, number, cells)
        while row and not row[-1]:
            row.pop()
        if row:
            kept.append(row)
            numbers.append(number)
    return kept, numbers


def enforce_size(label: str, rows: int, cells: int) -> None:
    limits.enforce(label, rows, "rows", limits.TABLE_ROWS, "Keep only the rows that you need.")
    limits.enforce(label, cells, "cells", MOST_CELLS, "Keep only the columns that you need.")
