"""Means with their intervals, as columns that line up and never have a digit cut off."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from . import output

Column = tuple[str, Sequence[Text]]
"""A heading and its cells."""

_GAP = 2
_WIDEST_LABEL = 34


def lined_up(figures: Sequence[tuple[str, str]]) -> list[Text]:
    """Cells of one width, with their ± signs one above the other."""
    left, right = (max(len(figure[part]) for figure in figures) for part in (0, 1))
    return [
        Text.assemble(number.rjust(left), (f" {tail:<{right}}" if right else "", "dim"))
        for number, tail in figures
    ]


def print_columns(corner: str, labels: Sequence[str], columns: Sequence[Column]) -> None:
    """A table, continued below itself where the terminal is too narrow."""
    first = min(max(map(_width, [corner, *labels])), _WIDEST_LABEL)
    for part in _parts(columns, Console().width - first):
        headings = [corner, *(name for name, _ in part)]
        rows = zip(labels, *(cells for _, cells in part))
        output.table(headings, rows, align="l" * len(headings))
        output.say()


def _parts(columns: Sequence[Column], room: int) -> Iterator[list[Column]]:
    part: list[Column] = []
    used = 0
    for name, cells in columns:
        width = max(_width(name), *(cell.cell_len for cell in cells))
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


def _width(text: str) -> int:
    return max(Text(line).cell_len for line in text.split("\n"))
