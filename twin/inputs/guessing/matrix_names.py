"""Finds the names across the top and down the side of a matrix, or that they are missing."""

import re
from dataclasses import replace
from itertools import pairwise

from ..tables.grid import Grid, is_blank, is_numeral
from .boundaries import SEARCHED_ROWS, YEAR, filled, first_cell, first_wide_row
from .synonyms import end_named

INFINITE = {"inf", "+inf", "infinity", "∞"}
_WHOLE = re.compile(r"\d+(\.0)?")


def name_key(name: str) -> str:
    """Equal for a row's name and for the same name as a header, in any case and spacing."""
    return "".join(name.casefold().replace("_", " ").split())


def find_matrix_header(grid: Grid) -> int | None:
    """The first row whose cells come again down the side of the table, if there is one."""
    for index, row in enumerate(grid.rows[: min(SEARCHED_ROWS, len(grid.rows) - 1)]):
        below = grid.rows[index + 1 : index + 2000]
        across = set(map(name_key, filter(None, row)))
        down = {name_key(first_cell(each)) for each in below}
        # In a list of pairs that lacks its header, places have several rows and a second column.
        second = {name_key(each[1]) for each in below if each[0] and each[1:]}
        is_list = len(second & down) > 1 and not any(map(is_numeral, second))
        if 2 * len(down) > len(below) and len(across & down) >= 2 and not is_list:
            widths = (len(set(title) - {""}) for title in grid.rows[:index])
            return None if max(widths, default=0) >= max(filled(row), 3) else index
    return None


def side_label(grid: Grid) -> tuple[str, Grid]:
    """The end that a label gives to the names down the side, if any, and the grid without it.

    It stands in a column of its own, in a row of its own below the names across the top, as
    pandas writes it, or above those names beside their label.
    """
    top = grid.rows[:SEARCHED_ROWS]
    beside = {row[0] for row in top if row[2:]} - {""}
    labels = list(beside) if len(beside) == 1 else []
    for above, row in pairwise(top[:3]):
        if len(row) == 1 and above[2:]:
            labels.append(row[0])
        elif row[2:] and (
            len(set(above) - {""}) == 2 or (not row[0] and any(map(end_named, above[1:])))
        ):
            labels.append(above[0])
    for label in labels:
        if len(label) > 1 and (end := end_named(label)):
            rows = [["", *row[1:]] if row[0] == label else row for row in grid.rows]
            numbers = [number for number, row in zip(grid.numbers, rows) if any(row)]
            return end, replace(grid, rows=list(filter(any, rows)), numbers=numbers)
    return "", grid


def with_corner(grid: Grid, start: int) -> list[str]:
    """A matrix's header. R writes it without a cell above the rows' names."""
    header, below = grid.rows[start], grid.rows[start + 1]
    return ["", *header] if header[0] and name_key(header[0]) == name_key(below[0]) else header


def lacks_names(grid: Grid, start: int | None) -> bool:
    """Whether a square of numbers has names on one side at most. `start` is the row that would
    be its header: in a symmetric matrix the first row's values come again down the side."""
    if start is None:
        rows = grid.rows[first_wide_row(grid) :]
        return any(map(is_square, (rows, rows[1:], [row[1:] for row in rows])))
    corner, *names = with_corner(grid, start)
    if not all(map(_is_value, [corner, *names])) or YEAR.fullmatch(corner):
        return False
    # An empty corner could begin an empty diagonal, but not one of zeros.
    on_diagonal = is_blank("".join(grid.rows[start + 1][1:2]))
    are_whole = all(_WHOLE.fullmatch(name) for name in names if name)
    return not is_blank(corner) or (on_diagonal and not are_whole)


def is_square(rows: list[list[str]]) -> bool:
    """Whether the rows are a square of values. A triangle may be one column short of that."""
    fits = len(rows) > 1 and 0 <= len(rows) - max(map(len, rows)) <= 1
    return fits and all(_is_value(cell) for row in rows[:SEARCHED_ROWS] for cell in row)


def _is_value(cell: str) -> bool:
    return is_numeral(cell) or is_blank(cell) or cell.lower() in INFINITE
