"""Tells how a grid is laid out: as a matrix, under a header, or without one."""

from dataclasses import replace

from ...errors import InputError, listing, warn
from .boundaries import (
    SEARCHED_ROWS,
    body,
    find_header,
    first_wide_row,
    is_data,
    units_above,
    units_row,
    with_second_line,
)
from .grid import Grid, Uncalculated
from .headings import Vocabulary
from .matrix_names import find_matrix_header, lacks_names, side_label, with_corner
from .table import CALCULATE, Table


def locate(whole: Table, vocabulary: Vocabulary) -> Table:
    """The table within a whole grid."""
    grid, options = whole.grid, whole.options
    if options.header is False:
        first = first_wide_row(grid)
        if vocabulary.count(grid.rows[first]) > 2:
            warn(f"{grid.label}: header = false, but row {grid.numbers[first]} looks like one.")
        return _without_header(whole)
    start = find_header(grid, vocabulary)
    if whole.may_be_matrix and not {"from", "to"} <= options.columns.keys():
        side, bare = side_label(grid, whole.headings)
        matrix = replace(whole, grid=bare, is_matrix=True, side=side)
        if (corner := _matrix_header(matrix, find_header(bare, vocabulary))) is not None:
            return _under(matrix, corner, with_corner(bare, corner), vocabulary)
    is_open = options.header is None and not vocabulary.named
    if is_open and _begins_with_data(whole, start, vocabulary):
        return _without_header(whole)
    return _under(whole, start, grid.rows[start], vocabulary)


def _matrix_header(whole: Table, start: int) -> int | None:
    """The row with a matrix's names. `start` is the row that would head a list of pairs."""
    grid, corner = whole.grid, find_matrix_header(whole.grid)
    as_list = replace(whole, header=grid.rows[start])
    if all(map(as_list.candidates, ("from", "to"))):
        return None if corner is None or corner > start else corner  # A pair can look like names.
    if not whole.options.header and lacks_names(grid, corner):
        raise InputError(
            f"{grid.label} looks like a matrix without names. Put the vertiports' names across "
            "its top and down its side, with an empty corner, or for numbers alone give "
            "header = false. If it does have names, give header = true. A list of pairs needs "
            "the headers `from` and `to`."
        )
    return corner


def _begins_with_data(whole: Table, start: int, vocabulary: Vocabulary) -> bool:
    """Whether the file has no header. `start` is the row that is most like one."""
    grid, first = whole.grid, first_wide_row(whole.grid)
    header = grid.rows[start]
    below = [row for row in grid.rows[start : start + SEARCHED_ROWS] if row != header]
    # A word that comes again below is no header: places may be called O and D.
    known = vocabulary.count([cell for cell in header if not any(cell in row for row in below)])
    verdict = known < 2 and is_data(grid, first, vocabulary)
    like_a_name = all(row[0].istitle() for row in (header, *below))  # Airport, above Harbour.
    if verdict:
        warn(
            f"{grid.label}: {grid.row_word} {grid.numbers[first]} looks like data, so the file "
            "was read as having no header. Give header = false, or header = true if it has one."
        )
    elif verdict is None and (not known or like_a_name or start > first or whole.options.columns):
        warn(
            f"{grid.label}: {grid.row_word} {grid.numbers[start]} ({header[0][:40]!r}) was taken "
            "as the header. If it is data, give header = false."
        )
    return bool(verdict)


def _under(whole: Table, start: int, header: list[str], vocabulary: Vocabulary) -> Table:
    grid = whole.grid
    if formula := next((cell for cell in header if isinstance(cell, Uncalculated)), None):
        raise InputError(f"{grid.label}, row {grid.numbers[start]}: {formula!r} {CALCULATE}")
    units = units_row(grid, start, header)
    rows = body(grid, start, start + 1 + bool(units), header)
    header, units = with_second_line(header, units, vocabulary), units or units_above(grid, start)
    return replace(whole, grid=rows, header=header, title=_title(grid, start), units=units)


def _without_header(whole: Table) -> Table:
    """Its columns are called by their numbers."""
    grid, first = whole.grid, first_wide_row(whole.grid)
    if first:
        titles = (f"row {grid.numbers[i]} ({_title(grid, i + 1)[:40]!r})" for i in range(first))
        warn(f"{grid.label}: left out as a title: {listing(titles, 1)}.")
    header = [str(number + 1) for number in range(max(map(len, grid.rows)))]
    rows = body(grid, 0, first, [""] * len(header))
    return replace(whole, grid=rows, header=header, title=_title(grid, first), has_header=False)


def _title(grid: Grid, start: int) -> str:
    return " ".join(cell for row in grid.rows[:start] for cell in row)
