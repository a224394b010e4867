"""A table of vertiports as inline rows."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from ... import limits
from ...errors import InputError, listing, warn, warnings_to
from ...model.network import BY_VERTIPORT, OPTIONAL
from ..document import FileRow
from ..fields import KW, MINUTES, PLACES, UNLIMITED, WHOLE
from ..schema import KEYS
from ..tables import Column, Table, read_degrees, read_minutes, read_numbers
from ..tables.headings import squeezed, words
from ..tables.numbers import read_kw, read_whole, unit_of
from ..units import KW_PER, MINUTES_PER
from .rows import Reader, mention_unread, rows_of

_MOVED = 0.005  # Degrees: about 500 m.
_LEAST_KW = 10  # Less, without a unit, is more likely a number of chargers.
_PLACES_IN_WORDS: dict[str, int | str] = {
    "none": 0,
    UNLIMITED: UNLIMITED,
    "inf": UNLIMITED,
    "∞": UNLIMITED,
}


def vertiport_rows(table: Table, names: Column, wanted: Collection[str]) -> list[FileRow]:
    """`wanted` are the keys of optional layers that the scenario has a use for."""
    readers = {field: _reader(field) for field in BY_VERTIPORT if field not in OPTIONAL}
    if table.candidates("lat") or table.candidates("lon"):
        readers |= {"lat": read_degrees, "lon": read_degrees}
    else:
        readers |= {"x": read_numbers, "y": read_numbers}
    if pads := table.column("pads"):
        if wanted and "parking" in squeezed(pads.header) and not table.options.columns:
            pads.warn(
                "read as pads, on which vehicles land. "
                f'For parking, give columns = {{ parking = "{pads.header}" }}.'
            )
        table = table.mapping("pads", pads)
    for field in OPTIONAL:
        if _is_meant(table, field, _reader(field), is_wanted=field in wanted):
            readers[field] = _reader(field)
    usual = "pads", "service_time", *(field for field in ("parking", "charger") if field in wanted)
    mention_unread(table, [field for field in usual if not table.candidates(field)])
    return _once_each(rows_of(table, {"name": names}, readers))


def _reader(field: str) -> Reader:
    by_unit: dict[object, Reader] = {
        WHOLE: read_whole,
        PLACES: _places,
        MINUTES: read_minutes,
        KW: _power,
    }
    return by_unit.get(KEYS[f"network.{field}"].unit, read_numbers)


def _is_meant(table: Table, field: str, read: Reader, is_wanted: bool) -> bool:
    """A list of airfields may well have "Parking spaces" or "Docks" for other purposes.

    So where the scenario has no use for a field, its column counts only under the field's own
    name, and only if it could stand inline as it is.
    """
    columns = table.columns(field)
    if field in table.options.columns or not columns:
        return bool(columns)
    column, unread = columns[0], f'To leave it unread, give columns = {{ {field} = "" }}.'
    try:
        with warnings_to(lambda _: None):
            values = read(table.require(field))
    except InputError as error:
        if is_wanted:
            raise InputError(f"{error} {unread}") from None
        values = None
    if not is_wanted and (values is None or not _is_the_key(column, values)):
        if column.has_amounts:
            column.warn(f'not read. To use it, give columns = {{ {field} = "{column.header}" }}.')
        return False
    if column.is_doubtful or not is_wanted:
        column.warn(f"read as {field}. {unread}")
    return True


def _is_the_key(column: Column, values: Sequence[Any]) -> bool:
    name = [word for word in words(column.header) if word not in MINUTES_PER | KW_PER]
    least = int(column.field == "fatos")
    numbers = (value for value in values if value not in (None, UNLIMITED))
    are_allowed = all(least <= number <= limits.PADS for number in numbers)
    return "".join(name) == squeezed(column.field) and are_allowed and not column.has_times


def _places(column: Column) -> list[int | str | None]:
    said = [_PLACES_IN_WORDS.get(cell.lower()) for cell in column.cells]
    cells = [cell if word is None else "" for cell, word in zip(column.cells, said)]
    numbers = read_whole(replace(column, cells=cells))
    return [number if word is None else word for number, word in zip(numbers, said)]


def _power(column: Column) -> list[float | None]:
    cells = ["0" if cell.lower() in ("no", "none", "false") else cell for cell in column.cells]
    powers = read_kw(replace(column, cells=cells))
    for row, kw in enumerate(powers if not unit_of(column, KW_PER) else ()):
        if kw and kw < _LEAST_KW and cells[row][-1].isdigit():
            raise column.error(
                row,
                f"{cells[row]!r} could be kW, MW or a number of chargers. Give each vehicle's "
                'charging power, and its unit in the header or as unit = "kW".',
            )
    return powers


def _once_each(rows: list[FileRow]) -> list[FileRow]:
    """A station that has moved a little is often listed again. Its last place holds."""
    kept: list[FileRow] = []
    places: dict[str, int] = {}
    moved = []
    for row in rows:
        place = places.setdefault(row["name"], len(kept))
        if place < len(kept) and _has_only_moved(kept[place], row):
            kept[place] = row
            moved.append(repr(row["name"]))
        else:
            kept.append(row)
    if moved:
        warn(
            f"{rows[0].file}: listed twice at nearly the same place, so the last row was kept: "
            f"{listing(moved)}."
        )
    return kept


def _has_only_moved(before: FileRow, after: FileRow) -> bool:
    axes = {"lat", "lon"}
    return axes <= before.keys() == after.keys() and all(
        abs(value - after[field]) < _MOVED if field in axes else value == after[field]
        for field, value in before.items()
    )
