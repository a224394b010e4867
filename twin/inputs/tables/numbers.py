"""Cells as numbers, in the unit and with the decimal mark of the record. An empty cell is None."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TypeVar

from ...errors import InputError, listing
from .. import units
from ..fields import UNLIMITED
from .grid import MISSING, StoredNumber, StoredShare
from .headings import squeezed
from .table import Column, Table

BY_ROW, MM_SS = "by row", "mm:ss"
"""Two units of the record: the one that a column of units gives, and minutes with seconds."""
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’\u202f\u2009])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
DIGITS = re.compile(r"[+-]?[\d.,]*\d(?:[ '’\u202f\u2009]\d{3}[\d.,]*)*")

_Number = TypeVar("_Number", int, float)
_LONGEST_NUMBER = 100
_LEAST_KW = 10  # Less, without a unit, is more likely MW or a number of chargers.
_AS_ASCII = str.maketrans("−－．，０１２３４５６７８９", "--.,0123456789")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_UNMISTAKABLE = re.compile(r"[0-9]+(\.(\d\d?|\d{4,}))?", re.ASCII)
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?) ?{_PART}(?:[°º :-]+{_PART}(?:['′’ :-]+{_PART})?)?[°º'′’\"″” ]*([NSEW]?)"
)
_FLAGS = dict.fromkeys(["true", "yes", "y", "x", "1", "closed"], True)
_FLAGS |= dict.fromkeys(["false", "no", "n", "0", "open"], False)
_CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥₹₩]")
_NO_DIRECTION = "calm", "vrb", "var", "variable"
_LIMITS_IN_WORDS = {"none": 0, **dict.fromkeys([UNLIMITED, "inf", "∞"], UNLIMITED)}


def read_numbers(column: Column) -> list[float | None]:
    return _read(column, partial(_number, column.table))


def read_whole(column: Column) -> list[int | None]:
    def whole(cell: str) -> int:
        if (number := _number(column.table, cell)) < 0 or not number.is_integer():
            raise InputError(f"{cell!r} is not allowed. Give a whole number.")
        return int(number)

    return _read(column, whole)


def read_places(column: Column) -> list[object]:
    return _read_limits(column, read_whole)


def read_power_limits(column: Column) -> list[object]:
    return _read_limits(column, partial(_read_kw, doubt="kW or MW. Give its unit"))


def _read_limits(column: Column, read: Callable[[Column], Sequence[object]]) -> list[object]:
    """Numbers, or words for none and for no limit."""
    said = [_LIMITS_IN_WORDS.get(cell.lower()) for cell in column.cells]
    cells = [cell if word is None else "" for cell, word in zip(column.cells, said)]
    numbers = read(replace(column, cells=cells))
    return [number if word is None else word for number, word in zip(numbers, said)]


def read_flags(column: Column) -> list[bool | None]:
    for row, cell in enumerate(column.cells):
        if cell and cell.lower() not in _FLAGS:
            raise column.error(row, f"{cell[:40]!r} is not allowed. Write true or false.")
    return [_FLAGS.get(cell.lower()) for cell in column.cells]


def read_minutes(column: Column) -> list[float | None]:
    return _read_quantities(column, units.MINUTES_PER, units.parse_minutes)


def read_km(column: Column) -> list[float | None]:
    return _read_quantities(column, units.KM_PER, units.parse_km)


def read_wind_speeds(column: Column) -> list[float | None]:
    cells = ["0" if cell.lower() == "calm" else cell for cell in column.cells]
    return _read_quantities(replace(column, cells=cells), units.KMH_PER, units.parse_kmh)


def read_directions(column: Column) -> list[float | None]:
    """Degrees from north. A wind that is calm or variable has none."""

    def direction(cell: str) -> float:
        is_number = DIGITS.fullmatch(cell)
        return _number(column.table, cell) if is_number else units.parse_direction(cell)

    cells = ["" if cell.lower() in _NO_DIRECTION else cell for cell in column.cells]
    return _read(replace(column, cells=cells), direction)


def read_prices(column: Column) -> list[float | None]:
    """A sign such as $ or € may stand beside each, as long as it is the same one."""
    signs = [_CURRENCY.findall(cell) for cell in column.cells]
    first = next(filter(None, signs), None)
    for row in (row for row, own in enumerate(signs) if own and own != first):
        raise column.error(row, f"{column.cells[row]!r} is in another currency. Use one for all.")
    return read_numbers(replace(column, cells=list(map(without_currency, column.cells))))


def without_currency(cell: str) -> str:
    return _CURRENCY.sub("", cell).strip() if _CURRENCY.search(cell) else cell


def read_shares(column: Column) -> list[float | None]:
    return _read_quantities(column, units.SHARE_PER, units.parse_share)


def read_power(column: Column) -> list[float | None]:
    doubt = "kW, MW or a number of chargers. Head a number `chargers`. For a power, give its unit"
    return _read_kw(column, doubt)


def _read_kw(column: Column, doubt: str) -> list[float | None]:
    cells = ["0" if cell.lower() in ("no", "none", "false") else cell for cell in column.cells]
    powers = _read_quantities(replace(column, cells=cells), units.KW_PER, units.parse_kw)
    for row, kw in enumerate(powers if column.unit is None else ()):
        if kw and kw < _LEAST_KW and cells[row][-1].isdigit():
            problem = f'{cells[row]!r} could be {doubt} in the header or as unit = "kW".'
            raise column.error(row, problem)
    return powers


def read_charge(column: Column) -> Sequence[float | str | None]:
    """Shares of the capacity, or text such as "80 kWh"."""
    with_unit = [cell.lower().endswith("wh") for cell in column.cells if cell]
    if column.unit in units.KWH_PER or (with_unit and all(with_unit)):
        energies = _read_quantities(column, units.KWH_PER, units.parse_kwh)
        return [None if kwh is None else f"{kwh:f} kWh" for kwh in energies]
    if any(with_unit):
        odd = next(cell for cell in column.cells if cell and not cell.lower().endswith("wh"))
        raise column.error(column.cells.index(odd), f"{odd!r} stands among kWh. Use one unit.")
    shares = read_shares(column)
    bare = {
        row: share
        for row, (cell, share) in enumerate(zip(column.cells, shares))
        if share and cell[-1].isdigit() and not isinstance(cell, StoredShare)
    }
    row = max(bare, key=bare.__getitem__, default=None)
    if row is not None and (bare[row] <= 0.01 if column.unit else bare[row] > 1):
        raise column.error(
            row,
            f"{column.cells[row]!r} could be a share, per cent or kWh. Write 0.8 under `charge`, "
            "or 80 under `charge (%)` or `charge (kWh)`.",
        )
    return shares


def read_degrees(column: Column) -> list[float | None]:
    """Latitudes or longitudes: decimal, or as degrees, minutes and seconds with N, S, E or W."""
    return _read(column, _degrees)


def _read(column: Column, parse: Callable[[str], _Number]) -> list[_Number | None]:
    marks = set()

    @lru_cache(maxsize=4096, typed=True)
    def read(cell: str) -> _Number | None:
        if len(cell) > _LONGEST_NUMBER:
            raise InputError(f"{cell[:40]!r}… is not a number. Write one, such as 12.5.")
        if cell.lower() in MISSING:
            marks.add(cell)
        return parse(cell) if cell and cell not in marks else None

    values: list[_Number | None] = []
    cells = column.calculated().cells
    try:
        values += map(read, cells)
    except InputError as error:
        raise column.error(len(values), str(error)) from None
    if marks:
        rows = (column.table.row_name(row) for row, cell in enumerate(cells) if cell in marks)
        column.assume(f"read as empty in {listing(rows, 3)}.")
    return values


def _read_quantities(
    column: Column, scales: dict[str, float], parse: Callable[[str], float]
) -> list[float | None]:
    unit, number = column.unit or "", partial(_number, column.table)

    def quantity(cell: str) -> float:
        if isinstance(cell, StoredShare):
            return float(cell)
        if cell.count(":") == 1 and unit == MM_SS:
            return parse(cell) / 60
        if cell.count(":") == 1 and unit in scales and scales[unit] <= 1:
            raise InputError(f"{cell!r} could be h:mm or mm:ss. Write it as h:mm:ss.")
        if ":" in cell:
            return parse(cell)
        if cell[-1].isalpha() or cell[-1] == "%":
            return parse(DIGITS.sub(lambda digits: repr(number(digits[0])), cell))
        return scales.get(unit, 1.0) * number(cell)

    if unit == BY_ROW:
        beside = zip(column.cells, map(squeezed, column.table.require("unit").cells))
        cells = [f"{c} {own}" if DIGITS.fullmatch(c) and own in scales else c for c, own in beside]
        column = replace(column, cells=cells)
    return _read(column, quantity)


def _number(table: Table, cell: str) -> float:
    """Reads 1.5 and 1,5 alike. 1.234 and 1,234 need the table's decimal mark.

    The exception is a comma-separated file, in which a point is taken as the decimal mark.
    """
    if isinstance(cell, StoredNumber) or _UNMISTAKABLE.fullmatch(cell):
        return float(cell)
    text = cell.translate(_AS_ASCII)
    if EITHER_WAY.fullmatch(text):
        used = text[-4]
        mark = table.record.decimal or ("." if (used, table.grid.separator) == (".", ",") else "")
        if not mark:
            raise InputError(
                f"{cell!r} could be {text.replace(used, '')} or {text.replace(used, '.')}. "
                'Give the table\'s decimal mark, as decimal = "." or decimal = ",".'
            )
        text = text if mark == used else text.replace(used, "")
    elif grouped := GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        raise InputError(f"{cell!r} is not a number. Write one, such as 12.5.")
    return float(text)


def _degrees(cell: str) -> float:
    if _PLAIN.fullmatch(cell):
        return float(cell)
    angle = _ANGLE.fullmatch(cell.translate(_AS_ASCII).upper().replace(",", "."))
    if not angle or (angle[1] and angle[5]) or max(float(angle[i] or 0) for i in (3, 4)) > 60:
        raise InputError(f"{cell!r} is not an angle. Give degrees, such as -122.39 or 122.39 W.")
    size = float(angle[2]) + float(angle[3] or 0) / 60 + float(angle[4] or 0) / 3600
    return -size if (angle[1] or angle[5]) in ("-", "S", "W") else size
