"""The decimal mark of a table, and the unit of each of its columns."""

import re
from collections.abc import Collection

from ...errors import InputError, suggest
from ..tables.grid import StoredNumber
from ..tables.headings import squeezed, words
from ..tables.numbers import BY_ROW, DIGITS, EITHER_WAY, GROUPED, MM_SS
from ..tables.table import Column, Table

_STATED = re.compile(r"\s[(\[]([a-z ]+)[)\]]|\bin ((?:nautical )?[a-z]+)", re.IGNORECASE)
_OF_DAY = re.compile(r"of[ _]?(the[ _])?day", re.IGNORECASE)
_PER_TIME = re.compile(r"\b(?:km/h|m/s)\b", re.IGNORECASE)  # As words, these would fall apart.
_MINUTES_AND_SECONDS = ("mm", "ss"), ("m", "ss"), ("min", "sec")
_SEARCHED_CELLS = 20_000


def guess_decimal(table: Table) -> None:
    """Record the decimal mark: the option's, or else the one that a cell such as 1,5 shows."""
    known = {index for columns in table.record.fields.values() for index in columns}
    known.update(
        index
        for index, header in enumerate(table.header)
        if table.is_matrix or any(heading.rank(header) for heading in table.headings.values())
    )
    rows = table.grid.rows[: _SEARCHED_CELLS // max(len(known), 1) + 1]
    cells = {cell for row in rows for index in known for cell in row[index : index + 1]}
    marks = {_mark_shown(cell) for cell in cells if not isinstance(cell, StoredNumber)} - {None}
    table.record.decimal = table.options.decimal or (marks.pop() if len(marks) == 1 else None)


def guess_units(table: Table) -> None:
    """Record each field's unit: from its header, the option, the title or a column of units."""
    record = table.record
    for field, heading in table.headings.items():
        if heading.unit and table.has(field) and field not in record.usual_units:
            record.usual_units[field] = heading.unit.symbol or None
            column, units = table.columns(field)[0], heading.unit.spellings
            is_amount = bool(heading.unit.symbol and units)  # Times of day have no symbol.
            unit = _unit_of(column, units, is_amount)
            if unit := unit or (_by_row(column, units) if is_amount else None):
                record.units[field] = unit


def unit_stated(text: str, units: Collection[str]) -> str | None:
    """The unit in a title such as "Flight times (s)" or "Distances in miles"."""
    found = (squeezed(bracketed or plain) for bracketed, plain in _STATED.findall(text))
    return next((unit for unit in found if unit in units), None)


def _unit_of(column: Column, units: Collection[str], is_amount: bool) -> str | None:
    table, header = column.table, _OF_DAY.sub("", column.header)
    above = [*words(header), *table.headings[column.field].words_in(header), *"%" * ("%" in header)]
    above += [unit.lower() for unit in _PER_TIME.findall(header)]
    below = [*words(column.unit_cell), *"%" * ("%" in column.unit_cell)]
    below += [unit.lower() for unit in _PER_TIME.findall(column.unit_cell)]
    if "s" in units and (above + below)[-2:] in map(list, _MINUTES_AND_SECONDS):
        return MM_SS if is_amount or "hh" not in above + below else None
    if below and is_amount and not any(word in units or word == "mm" for word in below):
        raise InputError(
            f"{table.label}, {column.name}: the row of units has {column.unit_cell!r}. "
            f"{suggest(column.unit_cell, units)}"
        )
    if named := next((word for word in reversed(above + below) if word in units), None):
        return named
    if (given := (table.options.unit or "").lower()) in units:
        table.record.options_used.add("unit")
        return given
    titled = unit_stated(" ".join(table.title), units)
    if titled and not column.has_times:
        column.assume(f"read as {titled}, which the title names.")
    return titled


def _by_row(column: Column, units: Collection[str]) -> str | None:
    """BY_ROW if a column "Unit" gives each row's unit. An unknown unit in it is refused.

    In a list of vertiports, a column "Unit" without any known unit names something else.
    """
    table = column.table
    found = (i for i, header in enumerate(table.header) if squeezed(header) in ("unit", "units"))
    if (index := next(found, None)) is None or index in table.record.ignored:
        return None
    beside = table.column_at(index)
    named = list(map(squeezed, beside.cells))
    if not any(unit in units for unit in named) and "distance" not in table.headings:
        return None
    every = [h.unit.spellings for field, h in table.headings.items() if h.unit and table.has(field)]
    for row, unit in enumerate(named):
        if unit and DIGITS.fullmatch(column.cells[row]) and not any(unit in each for each in every):
            fix = suggest(unit, units)
            raise beside.error(row, f"there is no unit {beside.cells[row]!r}. {fix}")
    table.assign("unit", beside)
    return BY_ROW if any(unit in units for unit in named) else None


def _mark_shown(cell: str) -> str | None:
    """The decimal mark that a cell proves, if any."""
    text = cell[:100].lower().replace("−", "-").rstrip("abcdefghijklmnopqrstuvwxyz°% ")
    if EITHER_WAY.fullmatch(text) or not DIGITS.fullmatch(text):
        return None
    if (grouped := GROUPED.fullmatch(text)) and grouped[1] in ".,":
        return "," if grouped[1] == "." else "."
    marks = [character for character in text if character in ".,"]
    return marks[0] if len(marks) == 1 else None
