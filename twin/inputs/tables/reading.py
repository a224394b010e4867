"""From a file of any supported kind to a `Table`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ... import limits
from ...errors import InputError, listing, suggest, warn
from ..table_options import TableOptions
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
from .formats import read_grids
from .grid import Grid, Uncalculated
from .headings import Heading, Vocabulary
from .matrix_names import find_matrix_header, lacks_names, side_label, with_corner
from .table import CALCULATE, Table

_BESIDES_DATA = 5_000  # Rows that may be titles, notes or comments.


class RowLimit(NamedTuple):
    most: int
    what: str
    fix: str


def read_table(
    path: str | os.PathLike[str],
    headings: Mapping[str, Heading],
    options: TableOptions | None = None,
    *,
    label: str | None = None,
    sheet_names: Heading | None = None,
    matrix: bool = False,
    limit: RowLimit | None = None,
) -> Table:
    """Read the table whose fields have these `headings`. A file's content tells its kind.

    `sheet_names` picks a workbook's sheet by its name. With `matrix`, a table without `from` and
    `to` columns may instead have places across its top and down its side.
    """
    label, options = label or os.fspath(path), options or TableOptions()
    for field in options.columns:
        if field not in headings:
            raise InputError(
                f"{label}: `columns` maps a field to a header, and there is no field {field!r}. "
                f"{suggest(field, headings)}"
            )
    vocabulary = Vocabulary(headings, options.columns.values())
    most = limit.most + _BESIDES_DATA if limit and not options.where else limits.TABLE_ROWS
    grids = [grid for grid in read_grids(Path(path), label, options, vocabulary, most) if grid.rows]
    if not grids:
        raise InputError(f"{label} is empty. It needs a header and a row of data.")
    grid = _choose_sheet(grids, label, sheet_names, vocabulary)
    if limit and not grid.is_whole:
        if len(grid.rows) < most:  # It was too wide.
            limit = limit._replace(most=limits.VERTIPORTS, what="vertiports")
        raise InputError(
            f"{grid.label}: its {limit.what} are past the limit of {limit.most:,}. {limit.fix}"
        )
    whole = Table(grid, [], "", headings, options, may_be_matrix=matrix)
    table = _locate(whole, vocabulary)
    if not len(table):
        raise InputError(f"{grid.label} has no rows under its header, {listing(table.header)}.")
    table = _filter(table)
    if limit:
        limits.enforce(table.label, len(table), limit.what, limit.most, limit.fix)
    return table


def _choose_sheet(
    grids: list[Grid], label: str, names: Heading | None, vocabulary: Vocabulary
) -> Grid:
    named = [grid for grid in grids if names and names.rank(grid.sheet)] or grids
    if len(named) == 1:
        return named[0]
    marks = [
        max(
            *map(vocabulary.count, grid.rows[:SEARCHED_ROWS]),
            4 * (find_matrix_header(grid) is not None),
        )
        for grid in named
    ]
    sheets = listing(repr(grid.sheet) for grid in named)
    if marks.count(max(marks)) > 1:
        raise InputError(f"{label} has the sheets {sheets}. Choose one with `sheet`.")
    best = named[marks.index(max(marks))]
    warn(f"{label}: of the sheets {sheets}, {best.sheet!r} was read. `sheet` chooses another.")
    return best


def _locate(whole: Table, vocabulary: Vocabulary) -> Table:
    """The table within a whole grid: as a matrix, under a header, or without one."""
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


def _filter(table: Table) -> Table:
    for header, values in table.options.where.items():
        cells = table.column_at(table.index_of(header)).cells
        present, wanted = dict.fromkeys(cells), set()
        for value in [values] if isinstance(values, str) else values:
            wanted |= {value} if value in present else set(map(str.strip, value.split(",")))
        if absent := sorted(wanted - present.keys()):
            raise InputError(
                f"{table.label}: no row has {absent[0]!r} under {header!r}. "
                f"{suggest(absent[0], present)}"
            )
        table = table.select(row for row, cell in enumerate(cells) if cell in wanted)
    return table
