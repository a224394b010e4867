"""Means with their intervals, as columns that line up and never have a digit cut off."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from . import output

Column = tuple[str, Sequence[Text]]
"""A heading and its cells."""

_GAP = 2
_NARROWEST_LABEL, _WIDEST_LABEL = 22, 34
_NUMBER = re.compile(r"[-+]?[\d.,e+-]+( ± .*)?")


def lined_up(figures: Sequence[str]) -> list[Text]:
    """Cells of one width. Numbers have their ± signs one above the other, and words are centred."""
    numbers = {text: text.partition(" ±") for text in figures if _NUMBER.fullmatch(text)}
    left = max((len(mean) for mean, _, _ in numbers.values()), default=0)
    right = max((len(sign + margin) for _, sign, margin in numbers.values()), default=0)
    cells = []
    for text in figures:
        mean, sign, margin = numbers.get(text, ("", "", ""))
        number = Text.assemble(mean.rjust(left), ((sign + margin).ljust(right), "dim"))
        cells.append(number if text in numbers else Text(text))
    width = max(cell.cell_len for cell in cells)
    for cell in cells:
        cell.align("center", width)
    return cells


def print_columns(corner: str, labels: Sequence[str], columns: Sequence[Column]) -> None:
    """A table, continued below itself where the terminal is too narrow."""
    first = min(max(map(_width, [corner, *labels])), _WIDEST_LABEL)
    spare = Console().width - sum(_GAP + _column_width(column) for column in columns)
    if _NARROWEST_LABEL <= spare < first:  # Labels on two lines read better than a second table.
        first, labels = spare, [textwrap.fill(label, spare) for label in labels]
    for number, part in enumerate(_parts(columns, Console().width - first)):
        if number:
            output.say()
        headings = [corner, *(name for name, _ in part)]
        rows = zip(labels, *(cells for _, cells in part))
        output.table(headings, rows, align="l" * len(headings))


def _parts(columns: Sequence[Column], room: int) -> Iterator[list[Column]]:
    part: list[Column] = []
    used = 0
    for name, cells in columns:
        width = _column_width((name, cells))
        if part and used + _GAP + width > room:
            yield part
            part, used = [], 0
        # Padded here, because rich drops the trailing spaces that keep the ± signs in line.
        lines = [" " * ((width - _width(line) + 1) // 2) + line for line in name.split("\n")]
        part.append(
            ("\n".join(lines), [Text(" " * ((width - c.cell_len) // 2)) + c for c in cells])
        )
        used += _GAP + width
    yield part


def _column_width(column: Column) -> int:
    heading, cells = column
    return max(_width(heading), *(cell.cell_len for cell in cells))


def _width(text: str) -> int:
    return max(Text(line).cell_len for line in text.split("\n"))
