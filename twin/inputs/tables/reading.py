"""From a file of any supported kind to a `Table`."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from ...errors import InputError, listing, suggest, warn
from ..files import decode, read_bytes
from .boundaries import SEARCHED_ROWS, Recogniser, body, find_header, find_matrix_header, name_key
from .delimited import read_delimited
from .geojson import read_points
from .grid import Grid
from .headings import Heading, squeezed
from .options import TableOptions
from .table import Table
from .workbook import read_sheets

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEARCHED_COLUMNS = 300


def read_table(
    path: str | os.PathLike[str],
    headings: Mapping[str, Heading],
    options: TableOptions | None = None,
    *,
    label: str | None = None,
    sheet_names: Heading | None = None,
    matrix: bool = False,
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
    mapped = {squeezed(header) for header in options.columns.values() if isinstance(header, str)}
    recognise = partial(_count_headers, headings, mapped - {""})
    grids = [grid for grid in _read_grids(Path(path), label, options, recognise) if grid.rows]
    if not grids:
        raise InputError(f"{label} is empty. It needs a header and a row of data.")
    grid = _choose_sheet(grids, label, sheet_names, recognise)

    start = find_header(grid, recognise)
    table = Table(grid, grid.rows[start], "", headings, options)
    corner = find_matrix_header(grid) if matrix else None
    if corner is not None and corner > start and all(map(table.candidates, ("from", "to"))):
        corner = None  # A row of a list can look like a matrix's header.
    start = start if corner is None else corner
    header = grid.rows[start] if corner is None else _with_corner(grid, start)
    title = " ".join(cell for row in grid.rows[:start] for cell in row)
    table = Table(body(grid, start, header), header, title, headings, options, corner is not None)
    if not len(table):
        raise InputError(f"{grid.label} has no rows under its header, {listing(header)}.")
    return _filter(table)


def _count_headers(headings: Mapping[str, Heading], mapped: set[str], row: list[str]) -> int:
    """A field's own name counts twice, so that `name` outranks a place called Airport."""
    cells = row[:_SEARCHED_COLUMNS]
    texts = [cell for cell in cells if cell and not cell[0].isdigit()]
    known = sum(any(map(heading.rank, texts)) for heading in headings.values())
    named = mapped.union(map(squeezed, headings))
    return known + len(named.intersection(map(squeezed, cells if mapped else texts)))


def _read_grids(path: Path, label: str, options: TableOptions, recognise: Recogniser) -> list[Grid]:
    data = read_bytes(path)
    if data.startswith(_ZIP):
        return read_sheets(data, label, options.sheet)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{label} is an old or encrypted workbook. Save it as XLSX or CSV.")
    if options.sheet is not None:
        raise InputError(f"{label} is not a workbook, so it has no sheets. Remove `sheet`.")
    text = decode(data, label, options.encoding)
    if text.lstrip().startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        return [read_points(text, label)]
    return [read_delimited(text, label, recognise)]


def _choose_sheet(
    grids: list[Grid], label: str, names: Heading | None, recognise: Recogniser
) -> Grid:
    named = [grid for grid in grids if names and names.rank(grid.sheet)] or grids
    if len(named) == 1:
        return named[0]
    marks = [
        max(*map(recognise, grid.rows[:SEARCHED_ROWS]), 4 * (find_matrix_header(grid) is not None))
        for grid in named
    ]
    sheets = listing(repr(grid.sheet) for grid in named)
    if marks.count(max(marks)) > 1:
        raise InputError(f"{label} has the sheets {sheets}. Choose one with `sheet`.")
    best = named[marks.index(max(marks))]
    warn(f"{label}: of the sheets {sheets}, {best.sheet!r} was read. `sheet` chooses another.")
    return best


def _with_corner(grid: Grid, start: int) -> list[str]:
    """A matrix's header. R writes it without a cell above the rows' names."""
    header, below = grid.rows[start], grid.rows[start + 1]
    return ["", *header] if header[0] and name_key(header[0]) == name_key(below[0]) else header


def _filter(table: Table) -> Table:
    for header, values in table.options.where.items():
        wanted = [values] if isinstance(values, str) else values
        cells = table.column_at(table.index_of(header)).cells
        if absent := sorted(set(wanted) - set(cells)):
            raise InputError(
                f"{table.label}: no row has {absent[0]!r} under {header!r}. "
                f"{suggest(absent[0], dict.fromkeys(cells))}"
            )
        table = table.select(row for row, cell in enumerate(cells) if cell in wanted)
    return table
