"""Tells how a grid is laid out: as a matrix, under a header, or without one."""

from ...errors import InputError, listing
from ..tables.grid import Grid, Uncalculated
from ..tables.headings import Vocabulary
from ..tables.table import CALCULATE, Table
from . import boundaries
from .boundaries import SEARCHED_ROWS, filled, find_header, first_wide_row, quoted
from .matrix_names import find_matrix_header, lacks_names, side_label, with_corner


def locate(table: Table, vocabulary: Vocabulary) -> None:
    """Narrow a table from its whole grid to the rows under its header."""
    grid, options = table.grid, table.options
    if options.header is False:
        first = first_wide_row(grid)
        if vocabulary.count(grid.rows[first]) > 2:
            table.record.assume(f"header = false, but row {grid.numbers[first]} looks like one.")
        return _without_header(table)
    start = find_header(grid, vocabulary)
    if table.may_be_matrix and not {"from", "to"} <= options.columns.keys():
        side, bare = side_label(grid)
        if (corner := _matrix_header(table, bare, find_header(bare, vocabulary))) is not None:
            table.grid, table.is_matrix = bare, True
            table.record.origins = {"from": "rows", "to": "columns"}.get(side)
            return _under(table, corner, with_corner(bare, corner), vocabulary)
    is_open = options.header is None and not vocabulary.named
    if is_open and _begins_with_data(table, start, vocabulary):
        return _without_header(table)
    return _under(table, start, grid.rows[start], vocabulary)


def _matrix_header(table: Table, grid: Grid, start: int) -> int | None:
    """The row with a matrix's names. `start` is the row that would head a list of pairs."""
    corner, named = find_matrix_header(grid), table.options.columns
    ends = (table.headings[end] for end in ("from", "to") if end not in named)
    if all(any(map(heading.rank, grid.rows[start])) for heading in ends):
        return None if corner is None or corner > start else corner  # A pair can look like names.
    if not table.options.header and lacks_names(grid, corner):
        raise InputError(
            f"{grid.label} looks like a matrix without names. Put the vertiports' names across "
            "its top and down its side, with an empty corner, or for numbers alone give "
            "header = false. If it does have names, give header = true. A list of pairs needs "
            "the headers `from` and `to`."
        )
    return corner


def _begins_with_data(table: Table, start: int, vocabulary: Vocabulary) -> bool:
    """Whether the file has no header. `start` is the row that is most like one."""
    grid, first = table.grid, first_wide_row(table.grid)
    header = grid.rows[start]
    below = [row for row in grid.rows[start : start + SEARCHED_ROWS] if row != header]
    # A word that comes again below is no header: places may be called O and D.
    known = vocabulary.count([cell for cell in header if not any(cell in row for row in below)])
    verdict = known < 2 and boundaries.is_data(grid, first, vocabulary)
    like_a_name = all(row[0].istitle() for row in (header, *below))  # Airport, above Harbour.
    if verdict:
        table.record.assume(
            f"{table.row_name(first)} looks like data, so the file was read as having no header. "
            "Give header = false, or header = true if it has one."
        )
    elif verdict is None and (not known or like_a_name or start > first or table.options.columns):
        table.record.assume(
            f"{quoted(grid, start)} was taken as the header. If it is data, give header = false."
        )
    return bool(verdict)


def _under(table: Table, start: int, header: list[str], vocabulary: Vocabulary) -> None:
    grid = table.grid
    if formula := next((cell for cell in header if isinstance(cell, Uncalculated)), None):
        raise InputError(f"{grid.label}, row {grid.numbers[start]}: {formula!r} {CALCULATE}")
    units = boundaries.units_row(grid, start, header)
    table.header = boundaries.with_second_line(header, units, vocabulary)
    table.record.headers = list(table.header)
    table.units = units or boundaries.units_above(grid, start)
    if units:
        table.record.assume(f"{quoted(grid, start + 1)} is part of the header.", is_doubt=False)
    like_data = any(len(set(row) - {""}) >= filled(header) for row in grid.rows[:start])
    _take_title(table, start, "above the header", is_doubt=like_data)
    table.grid = boundaries.body(grid, start + 1 + bool(units), header, table.record)


def _without_header(table: Table) -> None:
    """Its columns are called by their numbers."""
    grid, first = table.grid, first_wide_row(table.grid)
    width = max(map(len, grid.rows))
    table.header, table.has_header = [str(number + 1) for number in range(width)], False
    table.record.headers = [""] * width
    _take_title(table, first, "as a title", is_doubt=True)
    table.grid = boundaries.body(grid, first, [""] * width, table.record)


def _take_title(table: Table, end: int, reason: str, is_doubt: bool) -> None:
    table.title = [cell for row in table.grid.rows[:end] for cell in row if cell]
    if end:
        rows = listing((quoted(table.grid, row) for row in range(end)), 3)
        table.record.assume(f"left out {reason}: {rows}.", is_doubt=is_doubt)
