"""Cells as numbers, quantities and degrees. An empty cell is None."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from functools import cached_property

from ...errors import InputError, listing, suggest
from ..units import (
    KM_PER,
    KW_PER,
    KWH_PER,
    MINUTES_PER,
    SHARE_PER,
    parse_km,
    parse_kw,
    parse_kwh,
    parse_minutes,
    parse_share,
)
from .grid import MISSING, StoredNumber, StoredShare
from .headings import squeezed, words
from .table import Column, Table

_LONGEST_NUMBER = 100
_AS_ASCII = str.maketrans("−－．，０１２３４５６７８９", "--.,0123456789")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_UNMISTAKABLE = re.compile(r"[0-9]+(\.(\d\d?|\d{4,}))?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’\u202f\u2009])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DIGITS = re.compile(r"[+-]?[\d.,]*\d(?:[ '’\u202f\u2009]\d{3}[\d.,]*)*")
_STATED = re.compile(r"\s[(\[]([a-z ]+)[)\]]|\bin ((?:nautical )?[a-z]+)", re.IGNORECASE)
_OF_DAY = re.compile(r"of[ _]?(the[ _])?day", re.IGNORECASE)
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?) ?{_PART}(?:[°º :-]+{_PART}(?:['′’ :-]+{_PART})?)?[°º'′’\"″” ]*([NSEW]?)"
)


def read_numbers(column: Column) -> list[float | None]:
    return _read(column, _Decimals(column.table).number)


def read_minutes(column: Column) -> list[float | None]:
    """Times, in the unit that the cell, the header or the table's options name."""
    return _read_quantities(column, MINUTES_PER, parse_minutes)


def read_km(column: Column) -> list[float | None]:
    return _read_quantities(column, KM_PER, parse_km)


def read_whole(column: Column) -> list[int | None]:
    numbers = read_numbers(column)
    for row, number in enumerate(numbers):
        if number is not None and not (number.is_integer() and number >= 0):
            raise column.error(row, f"{column.cells[row]!r} is not allowed. Give a whole number.")
    return [None if number is None else int(number) for number in numbers]


def read_kw(column: Column) -> list[float | None]:
    return _read_quantities(column, KW_PER, parse_kw)


def read_kwh(column: Column) -> list[float | None]:
    return _read_quantities(column, KWH_PER, parse_kwh)


def read_shares(column: Column) -> list[float | None]:
    return _read_quantities(column, SHARE_PER, parse_share)


def read_degrees(column: Column) -> list[float | None]:
    """Latitudes or longitudes: decimal, or as degrees, minutes and seconds with N, S, E or W."""
    return _read(column, _degrees)


def unit_of(column: Column, units: Container[str]) -> str | None:
    """The unit that the column names, or else the table's options, or else its title."""
    if named := unit_named(column, units):
        return named
    unit = (column.table.options.unit or "").lower()
    return unit if unit in units else unit_stated(column.table.title, units)


def unit_named(column: Column, units: Container[str]) -> str | None:
    """The unit in a field's header, or in the row of units."""
    found = []
    if heading := column.table.headings.get(column.field):
        header = _OF_DAY.sub("", column.header)
        found = [*words(header), *heading.words_in(header), *re.findall("%", header)]
    found += [*words(column.unit), *re.findall("%", column.unit)]
    return next((word for word in reversed(found) if word in units), None)


def unit_stated(text: str, units: Container[str]) -> str | None:
    """The unit in a title such as "Flight times (s)" or "Distances in miles"."""
    found = (squeezed(bracketed or plain) for bracketed, plain in _STATED.findall(text))
    return next((unit for unit in found if unit in units), None)


def _read(column: Column, parse: Callable[[str], float]) -> list[float | None]:
    values: list[float | None] = []
    marked = []
    for row, cell in enumerate(column.calculated().cells):
        if len(cell) > _LONGEST_NUMBER:
            raise column.error(row, f"{cell[:40]!r}… is not a number. Write one, such as 12.5.")
        if not cell or cell.lower() in MISSING:
            values.append(None)
            marked += [row] * bool(cell)
            continue
        try:
            values.append(parse(cell))
        except InputError as error:
            raise column.error(row, str(error)) from None
    if marked:
        rows = listing((column.table.row_name(row) for row in marked), 3)
        column.warn(f"read as empty in {rows}.")
    return values


def _read_quantities(
    column: Column, units: dict[str, float], parse: Callable[[str], float]
) -> list[float | None]:
    decimals, unit = _Decimals(column.table), unit_of(column, units)
    scale = units[unit] if unit else 1.0
    spelling = words(f"{column.header} {column.unit}")
    if words(column.unit) and not unit_named(replace(column, field=""), {*units, "mm"}):
        raise InputError(
            f"{column.table.label}, {column.name}: the row of units has {column.unit!r}. "
            f"{suggest(column.unit, units)}"
        )
    if scale != 1 and not unit_of(replace(column, table=replace(column.table, title="")), units):
        column.warn(f"read as {unit}, which the title names.")

    def quantity(cell: str) -> float:
        if isinstance(cell, StoredShare):
            return float(cell)
        if cell.count(":") == 1:
            if spelling[-2:] in (("mm", "ss"), ("m", "ss"), ("min", "sec")):
                return parse(cell) / 60
            if unit and scale <= 1:
                raise InputError(f"{cell!r} could be h:mm or mm:ss. Write it as h:mm:ss.")
        if ":" in cell:
            return parse(cell)
        if cell[-1].isalpha() or cell[-1] == "%":
            return parse(_DIGITS.sub(lambda digits: repr(decimals.number(digits[0])), cell))
        return scale * decimals.number(cell)

    return _read(column if unit else with_units(column, units), quantity)


def with_units(column: Column, units: dict[str, float]) -> Column:
    """Bare numbers, each followed by its row's cell in a column of units if there is one."""
    table = column.table
    for index, header in enumerate(table.header):
        if column.field and squeezed(header) in ("unit", "units"):
            cells = [
                f"{cell} {unit}" if _DIGITS.fullmatch(cell) and unit in units else cell
                for cell, unit in zip(column.cells, map(squeezed, table.column_at(index).cells))
            ]
            return replace(column, cells=cells)
    return column


def _degrees(cell: str) -> float:
    text = cell.translate(_AS_ASCII).upper().replace(",", ".")
    if _PLAIN.fullmatch(text):
        return float(text)
    angle = _ANGLE.fullmatch(text)
    if not angle or (angle[1] and angle[5]) or max(float(angle[i] or 0) for i in (3, 4)) > 60:
        raise InputError(f"{cell!r} is not an angle. Give degrees, such as -122.39 or 122.39 W.")
    size = float(angle[2]) + float(angle[3] or 0) / 60 + float(angle[4] or 0) / 3600
    return -size if (angle[1] or angle[5]) in ("-", "S", "W") else size


class _Decimals:
    """Reads 1.5 and 1,5 alike. For 1.234 or 1,234 it needs evidence of the table's decimal mark."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def number(self, cell: str) -> float:
        if isinstance(cell, StoredNumber) or _UNMISTAKABLE.fullmatch(cell):
            return float(cell)
        text = cell.translate(_AS_ASCII)
        if _EITHER_WAY.fullmatch(text):
            used = text[-4]
            mark = self._mark or ("." if used == "." and self._table.grid.separator == "," else "")
            if not mark:
                raise InputError(
                    f"{cell!r} could be {text.replace(used, '')} or {text.replace(used, '.')}. "
                    'Give the table\'s decimal mark, as decimal = "." or decimal = ",".'
                )
            text = text if mark == used else text.replace(used, "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text):
            raise InputError(f"{cell!r} is not a number. Write one, such as 12.5.")
        return float(text)

    @cached_property
    def _mark(self) -> str | None:
        table = self._table
        if table.options.decimal:
            return table.options.decimal
        indices: Iterable[int] = range(1, len(table.header))
        if not table.is_matrix:
            indices = {index for field in table.headings for index in table.candidates(field)}
        cells = (cell for index in indices for cell in table.column_at(index).cells)
        marks = {_mark_shown(cell) for cell in cells if not isinstance(cell, StoredNumber)} - {None}
        return marks.pop() if len(marks) == 1 else None


def _mark_shown(cell: str) -> str | None:
    """The decimal mark that a cell proves, if any."""
    text = cell[:_LONGEST_NUMBER].lower().replace("−", "-").rstrip("abcdefghijklmnopqrstuvwxyz°% ")
    if _EITHER_WAY.fullmatch(text) or not _DIGITS.fullmatch(text):
        return None
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] in ".,":
        return "," if grouped[1] == "." else "."
    marks = [character for character in text if character in ".,"]
    return marks[0] if len(marks) == 1 else None
