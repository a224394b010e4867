"""A matrix: which of its rows and columns are places, which way it runs, and what it holds."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile
from pathlib import PurePath

from ...errors import InputError, listing
from ..tables.grid import MISSING
from ..tables.headings import words
from ..tables.table import Column, Table
from ..units import KM_PER, MINUTES_PER
from .boundaries import TOTAL, sums_up
from .matrix_names import INFINITE, is_square, name_key
from .quantities import unit_stated
from .synonyms import VERTIPORT_HEADINGS, end_named

YES = {"x", "y", "yes", "true", "✓", "✔"}
NO_TRIPS = {"", "n", "no", "false", "-", "–", "—"}
_NO_LINK = {*NO_TRIPS, *INFINITE, *MISSING, "nan"}
_ZERO = re.compile(r"0+([.,]0+)?(e\+00)?")

_UNITS = {*KM_PER, *MINUTES_PER}
_ONE = re.compile(r"1([.,]0+)?(e\+00)?")
_ORIGINS = {  # By the ends that labels give to the side and to the top.
    **dict.fromkeys([("from", "to"), ("from", ""), ("", "to")], "rows"),
    **dict.fromkeys([("to", "from"), ("to", ""), ("", "from")], "columns"),
}
_SIDES = {"row", "rows", "column", "columns", "across", "zeilen", "spalten"}
_WHICH_WAY = 'Give origins = "rows" if that is right, or else origins = "columns".'


def give_names(table: Table, names: list[str]) -> None:
    """A square of bare numbers is a matrix of the listed vertiports, or of 1, 2, 3 and so on."""
    if table.options.header is not False or table.options.columns or not is_square(table.grid.rows):
        return
    names = names or [str(number + 1) for number in range(len(table))]
    if len(names) != len(table):
        raise InputError(
            f"{table.label}: a matrix without names needs a row for each of the {len(names)} "
            f"vertiports, and has {len(table)}. Put names across its top and down its side."
        )
    table.record.assume(f"its rows and columns were taken to be {listing(names)}, in that order.")
    table.grid = replace(table.grid, rows=[[n, *row] for n, row in zip(names, table.grid.rows)])
    table.header, table.record.headers = ["", *names], ["", *names]
    table.is_matrix = table.has_header = True


def guess_matrix(table: Table, holds: str) -> None:
    """Give the names to `from` or `to`, and the rest to what it `holds`: links, trips or fare."""
    side, *others = dropwhile(lambda column: not any(column.cells), table.unread())
    names = set(side.names())
    spelling = {name_key(name): name for name in side.cells}
    table.header = [h if h in names else spelling.get(name_key(h), h) for h in table.header]
    of_sites = _site_columns(table, [each.header for each in others if each.header not in names])
    columns = [
        column
        for column in others
        if column.header in names or (column.header not in of_sites and _has_values(column))
    ]
    totals = _leave_out_totals(side, columns, by_sums=holds == "trips")
    side = table.column_at(side.index)
    columns = [table.column_at(column.index) for column in columns if column not in totals]
    _check_names(side, columns)
    _guess_origins(side, totals)
    table.assign("from" if table.record.origins == "rows" else "to", side)
    table.assign(_link_field(side, columns) if holds == "links" else holds, *columns)


def _has_values(column: Column) -> bool:
    values = (cell for cell in column.cells if is_link(cell))
    is_place = column.header in column.table.places
    return is_place or any(cell[0].isdigit() or cell.lower() in YES for cell in values)


def _leave_out_totals(side: Column, columns: list[Column], by_sums: bool) -> list[Column]:
    """The first or last row or column is a total if it names no vertiport, and sums the others.
    Returns the columns that are."""
    table = side.table

    def totals(names: Sequence[str], lines: Sequence[Sequence[str]]) -> list[int]:
        unknown = [n for n, name in enumerate(names) if name not in table.places]
        found = [n for n in unknown if TOTAL.fullmatch(names[n])]
        for n in {0, len(names) - 1}.intersection(unknown) if by_sums and len(names) > 2 else ():
            if not found and sums_up(lines[n], zip(*lines[:n], *lines[n + 1 :])):
                found.append(n)
        return found

    cells = [column.cells for column in columns]
    across = [columns[n] for n in totals([column.header for column in columns], cells)]
    down = totals(side.cells, list(zip(*cells))) if columns else []
    table.leave_out([row in down for row in range(len(table))], "totals")
    for column in across:
        column.assume("left out as a total.")
        table.record.ignored.add(column.index)
    return across


def _check_names(side: Column, columns: list[Column]) -> None:
    table = side.table
    for kind, labels in (("rows", side.cells), ("columns", [c.header for c in columns])):
        if len(set(labels)) < len(labels):
            twice = next(label for label in labels if labels.count(label) > 1)
            raise InputError(
                f"{table.label}: read as a matrix, it has two {kind} for {twice!r}. Keep one, or "
                "if it is a list of pairs, give it the headers `from` and `to`."
            )
    ids = sorted(int(name) for name in side.cells if name.isdecimal())
    unsure = len(ids) == len(table) and not side.header and table.options.header is None
    if unsure and ids[-1] - ids[0] >= len(ids):  # Or the values of a symmetric matrix.
        table.record.assume(
            f"its first row and column were read as names: {listing(ids)}. "
            "If they are values, give header = false."
        )


def _guess_origins(side: Column, totals: list[Column]) -> None:
    r"""By the option, else by a label or a corner such as "to \ from", else down the side."""
    table, record = side.table, side.table.record
    record.options_used.add("origins")
    parts, corner = re.split(r"[\\/|]", side.header), words(side.header)
    if len(parts) == 1 and corner[1:] and end_named(corner[0]) and end_named(corner[-1]):
        parts = list(corner)
    down, across = (parts[0], parts[-1]) if parts[1:] else ("", " ".join(table.title))
    by_labels = record.origins or _ORIGINS.get((end_named(down), end_named(across)))
    said = table.options.origins or by_labels
    record.origins = said or "rows"
    labels = [side.header, *(column.header for column in totals)]
    doubtful = [label for label in labels if "\\" in label or end_named(label) == "to"]
    speaks_of_sides = _SIDES.intersection(words(" ".join(table.title)))
    doubtful += table.title if len(table.title) == 2 or speaks_of_sides else ()
    if doubtful and not said:
        says = listing(map(repr, doubtful))
        record.assume(f"read with origins down the side, although it says {says}. {_WHICH_WAY}")
    else:
        way = "down the side" if record.origins == "rows" else "across the top"
        record.assume(f"read as a matrix with origins {way}.", is_doubt=False)


def _link_field(side: Column, columns: list[Column]) -> str:
    """Whether a matrix of links holds flight times or distances, or only marks each `link`."""
    table = side.table
    _mention_odd_names(side, columns)
    stated = " ".join([side.header, *table.units[1:]])
    unit = table.options.unit or unit_stated(stated, _UNITS) or _unit_in(words(stated))
    unit = unit or next((cell for cell in table.units if cell in _UNITS), None)
    table.record.options_used.add("unit")
    filled = {cell.lower() for column in columns for cell in column.cells if is_link(cell)}
    if filled <= YES or (unit is None and all(map(_ONE.fullmatch, filled - YES))):
        if filled - YES:
            table.record.assume('1 was read as "linked". If it is a time, give unit = "min".')
        return "link"
    unit = (unit or _assume_unit(table)).lower()
    if unit not in _UNITS:
        raise InputError(f'{table.label}: {unit!r} is no unit of links. Give "min", "s" or "km".')
    is_time = unit not in KM_PER or (unit in MINUTES_PER and "time" in words(side.header))
    field = "flight_time" if is_time else "distance"
    table.record.units[field] = unit
    return field


def is_link(cell: str) -> bool:
    return cell.lower() not in _NO_LINK and not _ZERO.fullmatch(cell)


def _mention_odd_names(side: Column, columns: list[Column]) -> None:
    """Warn of names that stand on only one side of a matrix, and of places that have no link.

    The first may be one place spelt in two ways, and the second would drop out of the network.
    """
    record, across = side.table.record, [column.header for column in columns]
    only_down = [repr(name) for name in side.cells if name not in across]
    only_across = [repr(name) for name in across if name not in side.cells]
    if only_down and only_across:
        record.assume(
            f"{listing(only_down)} stands only down its side, and {listing(only_across)} "
            "only across its top. If they are one place, spell it one way."
        )
    cells = ((c.header, name, cell) for c in columns for name, cell in zip(side.cells, c.cells))
    linked = {end for *ends, cell in cells if ends[0] != ends[1] and is_link(cell) for end in ends}
    if alone := [repr(name) for name in side.cells if name not in linked]:
        record.assume(f"no link leads to or from {listing(alone)}.")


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


def _unit_in(found: Sequence[str]) -> str | None:
    units = [word for word in found if len(word) > 1 and word in _UNITS]
    return units[-1] if units else None


def _assume_unit(table: Table) -> str:
    """Minutes, unless the title names a unit, or it or the file's name speaks of distance."""
    title, corner = " ".join(table.title), " ".join(table.header[:1])
    clues = words(f"{PurePath(table.label).name} {title} {corner}")
    unit = unit_stated(title, _UNITS) or _unit_in([word for word in clues if word in KM_PER])
    if unit is None:
        unit = "km" if {"distance", "distances"} & set(clues) else "min"
    table.record.assume(
        f"its values were read as {unit}. "
        'To be sure, give the table unit = "min", "s", "km" or "mi".'
    )
    return unit
