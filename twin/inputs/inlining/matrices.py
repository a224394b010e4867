"""A matrix of links, demand or fares as inline rows, read as its record says."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ... import limits
from ...errors import listing
from ..document import FileRow
from ..guessing.kinds import TOO_MANY_LINKS
from ..guessing.matrices import NO_TRIPS, YES, is_link
from ..tables.numbers import read_km, read_minutes, read_numbers, read_prices
from ..tables.table import Column, Table

_OF_PASSENGERS = "trips", "fare"
_READERS: dict[str, Callable[[Column], Sequence[Any]]] = {
    "trips": lambda column: [trips or None for trips in read_numbers(column)],
    "fare": read_prices,
    "flight_time": read_minutes,
    "distance": read_km,
    "link": lambda column: [cell or None for cell in column.cells],
}


def matrix_rows(table: Table, most_links: int = limits.TABLE_ROWS) -> list[FileRow]:
    field = next(filter(table.has, _READERS))
    down, across = ("from", "to") if table.record.origins == "rows" else ("to", "from")
    side = table.require(down)
    columns = [_with_gaps(column, side.cells) for column in table.columns(field)]
    if field not in _OF_PASSENGERS:
        count = sum(len(table) - column.cells.count("") for column in columns)
        limits.enforce(table.label, count, "links", most_links, TOO_MANY_LINKS)
    values = list(map(_READERS[field], columns))
    places = [{down: side.name, across: column.name, field: column.name} for column in columns]
    rows, loops = [], []
    for row, name in enumerate(side.cells):
        row_name = table.row_name(row)
        for column, cells, place in zip(columns, values, places):
            if cells[row] is not None and name == column.header:
                loops.append(f"{column.cells[row]} at {name!r}")
            elif cells[row] is not None:
                found = {down: name, across: column.header, field: cells[row]}
                found.pop("link", None)  # A mark says no more than that there is one.
                rows.append(FileRow(found, table.label, row_name, place))
    if loops:
        text = f"left out the values on the diagonal, which end where they begin: {listing(loops)}."
        table.record.assume(text, is_doubt=field != "link")
    return rows


def _with_gaps(column: Column, side: list[str]) -> Column:
    """The column with every word for nothing made empty. The diagonal may have any mark."""

    def holds(name: str, cell: str) -> bool:
        if name == column.header:
            return is_link(cell) and cell.lower() not in YES
        return cell.lower() not in NO_TRIPS if column.field in _OF_PASSENGERS else is_link(cell)

    cells = [cell if holds(name, cell) else "" for name, cell in zip(side, column.cells)]
    return replace(column, cells=cells)
