"""Links and demand as matrices: origins down the side, destinations across the top."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from ... import limits
from ...errors import InputError, listing, warn
from ..document import FileRow
from ..tables import Column, Table, read_km, read_minutes, read_numbers
from ..tables.boundaries import TOTAL
from ..tables.grid import MISSING
from ..tables.headings import words
from ..tables.matrix_names import INFINITE, is_square, name_key
from ..tables.numbers import unit_stated
from ..units import KM_PER, MINUTES_PER
from .synonyms import DESTINATION, ORIGIN, VERTIPORT_HEADINGS

TOO_MANY_LINKS = "List fewer, or pick the vertiports to use with network.sites."

_UNITS = {*KM_PER, *MINUTES_PER}
_YES = {"x", "y", "yes", "true", "✓", "✔"}
_NO_TRIPS = {"", "n", "no", "false", "-", "–", "—"}
_NO_LINK = {*_NO_TRIPS, *INFINITE, *MISSING, "nan"}
_ZERO, _ONE = re.compile(r"0+([.,]0+)?(e\+00)?"), re.compile(r"1([.,]0+)?(e\+00)?")


def link_matrix(table: Table, most: int) -> list[FileRow]:
    side, columns = _split(table, _NO_LINK)
    columns = [
        replace(column, cells=["" if _ZERO.fullmatch(cell) else cell for cell in column.cells])
        for column in columns
    ]
    _mention_odd_names(side, columns)
    count = sum(len(table) - column.cells.count("") for column in columns)
    limits.enforce(table.label, count, "links", most, TOO_MANY_LINKS)
    stated = " ".join([side.header, *table.units[1:]])
    unit = table.options.unit or unit_stated(stated, _UNITS) or _unit_in(words(stated))
    unit = unit or next((cell for cell in table.units if cell in _UNITS), None)
    filled = {cell.lower() for column in columns for cell in column.cells} - {""}
    if filled <= _YES or (unit is None and all(map(_ONE.fullmatch, filled - _YES))):
        if filled - _YES:
            warn(f'{table.label}: 1 was read as "linked". If it is a time, give unit = "min".')
        rows = _cells(side, columns, "flight_time", lambda c: [cell or None for cell in c.cells])
        linked = [row for row in rows if row["from"] != row["to"]]
        for link in linked:
            del link["flight_time"]
        return linked

    unit = (unit or _assume_unit(table)).lower()
    if unit not in _UNITS:
        raise InputError(f'{table.label}: {unit!r} is no unit of links. Give "min", "s" or "km".')
    options = table.options.model_copy(update={"unit": unit})
    columns = [replace(c, table=replace(c.table, options=options)) for c in columns]
    if unit in KM_PER and not (unit in MINUTES_PER and "time" in words(side.header)):
        found = list(_cells(side, columns, "distance", read_km))
    else:
        found = list(_cells(side, columns, "flight_time", read_minutes))
    if loops := [repr(row["from"]) for row in found if row["from"] == row["to"]]:
        warn(f"{table.label}: left out the values on the diagonal, at {listing(loops)}.")
    return [row for row in found if row["from"] != row["to"]]


def demand_matrix(table: Table) -> list[FileRow]:
    return [row for row in _cells(*_split(table, _NO_TRIPS), "trips", read_numbers) if row["trips"]]


def with_names(table: Table, names: list[str] | None) -> Table:
    """A square of bare numbers as a matrix of the listed vertiports, or of 1, 2, 3 and so on."""
    if not is_square(table.grid.rows):
        return table
    names = names or [str(number + 1) for number in range(len(table))]
    if len(names) != len(table):
        raise InputError(
            f"{table.label}: a matrix without names needs a row for each of the {len(names)} "
            f"vertiports, and has {len(table)}. Put names across its top and down its side."
        )
    warn(f"{table.label}: its rows and columns were taken to be {listing(names)}, in that order.")
    grid = replace(table.grid, rows=[[name, *row] for name, row in zip(names, table.grid.rows)])
    return replace(table, grid=grid, header=["", *names], is_matrix=True, has_header=True)


def _split(table: Table, nothing: set[str]) -> tuple[Column, list[Column]]:
    """The column of names, and the columns of values with every word for `nothing` made empty."""
    everything = [table.column_at(index) for index in range(len(table.header))]
    side = next(column for column in everything if any(column.cells))
    names, columns, extra = set(side.names()), [], []
    spelling = {name_key(name): name for name in side.cells}
    header = [h if h in names else spelling.get(name_key(h), h) for h in table.header]
    of_sites = _site_columns(table, [h for h in header[side.index + 1 :] if h not in names])
    on_diagonal = _YES | _NO_LINK
    for index in range(side.index + 1, len(header)):
        column = replace(everything[index], table=replace(table, header=header))
        cells = [
            "" if cell.lower() in (on_diagonal if name == column.header else nothing) else cell
            for name, cell in zip(side.cells, column.cells)
        ]
        has_values = any(cell[0].isdigit() or cell.lower() in _YES for cell in cells if cell)
        is_other = column.header in of_sites or TOTAL.fullmatch(column.header)
        if column.header in names or (has_values and not is_other):
            columns.append(replace(column, cells=cells))
        elif any(cells):
            extra.append(column.name)
    if extra:
        warn(f"{table.label}: left out as totals or notes: {listing(extra)}.")
    for kind, labels in (("rows", side.cells), ("columns", [c.header for c in columns])):
        if len(set(labels)) < len(labels):
            twice = next(label for label in labels if labels.count(label) > 1)
            raise InputError(
                f"{table.label}: read as a matrix, it has two {kind} for {twice!r}. Keep one, or "
                "if it is a list of pairs, give it the headers `from` and `to`."
            )
    ids = sorted(int(name) for name in names if name.isdecimal())
    unsure = len(ids) == len(names) and not side.header and table.options.header is None
    if unsure and ids[-1] - ids[0] >= len(ids):  # Or the values of a symmetric matrix.
        warn(
            f"{table.label}: its first row and column were read as names: {listing(ids)}. "
            "If they are values, give header = false."
        )
    return side, columns


def _mention_odd_names(side: Column, columns: list[Column]) -> None:
    """A misspelt name would be one more vertiport, and one without links one fewer."""
    label, across = side.table.label, [column.header for column in columns]
    only_down = [repr(name) for name in side.cells if name not in across]
    only_across = [repr(name) for name in across if name not in side.cells]
    if only_down and only_across:
        warn(
            f"{label}: {listing(only_down)} stands only down its side, and {listing(only_across)} "
            "only across its top. If they are one place, spell it one way."
        )
    linked = {column.header for column in columns if any(column.cells)}
    linked.update(name for name, *row in zip(side.cells, *(c.cells for c in columns)) if any(row))
    if alone := [repr(name) for name in side.cells if name not in linked]:
        warn(f"{label}: no link leads to or from {listing(alone)}.")


def _site_columns(table: Table, headers: list[str]) -> list[str]:
    """Of the headers that name no row, those of a list of vertiports that shares the sheet."""
    found = {
        header: field
        for header in headers
        for field, heading in VERTIPORT_HEADINGS.items()
        if heading.rank(header)
    }
    if set(found.values()) <= {"name", "x", "y"} and not {"x", "y"} <= set(found.values()):
        return []  # A destination may be called Airport.
    if "name" in found.values():
        raise InputError(
            f"{table.label} holds other columns beside a matrix: {listing(map(repr, found))}. "
            "Give the matrix a sheet of its own, with the names across its top and down its side."
        )
    return list(found)


def _cells(
    side: Column, columns: list[Column], field: str, read: Callable[[Column], Sequence[Any]]
) -> Iterator[FileRow]:
    down, across = ("to", "from") if _is_transposed(side) else ("from", "to")
    table = side.table
    values = [read(column) for column in columns]
    places = [{down: side.name, across: column.name, field: column.name} for column in columns]
    for row, name in enumerate(side.cells):
        row_name = table.row_name(row)
        for column, cells, place in zip(columns, values, places):
            if cells[row] is not None:
                found = {down: name, across: column.header, field: cells[row]}
                yield FileRow(found, table.label, row_name, place)


def _is_transposed(side: Column) -> bool:
    r"""Whether a label, or a corner such as "to \ from", puts the destinations down the side."""
    table, corner = side.table, words(side.header)
    if table.side or ORIGIN.rank(table.title):
        return table.side != "from"
    if len(corner) > 1 and DESTINATION.rank(corner[0]) and ORIGIN.rank(corner[-1]):
        return True
    if DESTINATION.rank(side.header):
        warn(
            f"{table.label}: read with origins down the side, although its corner says "
            f"{side.header!r}. Write `from \\ to` there, or `to \\ from` if they run across."
        )
    return False


def _unit_in(found: Sequence[str]) -> str | None:
    units = [word for word in found if len(word) > 1 and word in _UNITS]
    return units[-1] if units else None


def _assume_unit(table: Table) -> str:
    """Minutes, unless the title names a unit, or it or the file's name speaks of distance."""
    corner = " ".join(table.header[:1])
    clues = words(f"{PurePath(table.label).name} {table.title} {corner}")
    unit = unit_stated(table.title, _UNITS) or _unit_in([word for word in clues if word in KM_PER])
    if unit is None:
        unit = "km" if {"distance", "distances"} & set(clues) else "min"
    warn(
        f"{table.label}: its values were read as {unit}. "
        'To be sure, give the table unit = "min", "s", "km" or "mi".'
    )
    return unit
