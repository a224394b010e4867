"""From a file of any supported kind to a `Table`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ... import limits
from ...errors import InputError, listing, suggest, warn
from ..formats import read_grids
from ..table_options import TableOptions
from .boundaries import (
    SEARCHED_ROWS,
)
from .grid import Grid
from .headings import Heading, Vocabulary
from .layouts import locate
from .matrix_names import find_matrix_header
from .table import Table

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
    vocabulary = Vocabulary(headings, options.columns.values(), sheet_names)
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
    if grid.has_header is not None:
        options = options.model_copy(update={"header": grid.has_header})
    whole = Table(grid, [], "", headings, options, may_be_matrix=matrix)
    table = locate(whole, vocabulary)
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
