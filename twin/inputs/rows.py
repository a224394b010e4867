"""Tables from files, as the rows that a scenario would have inline."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .. import limits
from ..errors import InputError, listing, warn
from .document import FileRow
from .matrices import TOO_MANY_LINKS, demand_matrix, link_matrix
from .tables import Column, Table, read_degrees, read_km, read_minutes, read_numbers
from .tables.numbers import unit_of, with_units
from .units import KM_PER

Reader = Callable[[Column], Sequence[Any]]


def vertiport_rows(table: Table, names: Column) -> list[FileRow]:
    readers: dict[str, Reader] = {"pads": _whole, "service_time": read_minutes}
    if table.candidates("lat") or table.candidates("lon"):
        readers |= {"lat": read_degrees, "lon": read_degrees}
    else:
        readers |= {"x": read_numbers, "y": read_numbers}
    _mention_unread(table, [field for field in ("pads", "service_time") if not table.column(field)])
    return _rows(table, {"name": names}, readers)


def link_rows(table: Table, most: int) -> list[FileRow]:
    """Rows that may also hold their ends' coordinates, as `from_lat` and so on."""
    if table.is_matrix:
        return link_matrix(table, most)
    limits.enforce(table.label, len(table), "links", most, TOO_MANY_LINKS)
    ends = {"from": table.require("from"), "to": table.require("to")}
    times, distances = table.column("flight_time"), table.column("distance")
    if times is None and distances is None:
        _mention_unread(table, ["flight_time", "distance"])
    elif distances and not unit_of(distances, KM_PER) and _has_bare_numbers(distances, times):
        warn(f'{table.label}, {distances.name}: read as km. For miles, give unit = "mi".')
    readers: dict[str, Reader] = {"flight_time": read_minutes, "distance": read_km}
    readers |= dict.fromkeys(["from_lat", "from_lon", "to_lat", "to_lon"], read_degrees)
    return _rows(table, ends, readers)


def demand_rows(table: Table) -> list[FileRow]:
    """One row per pair, so that a million passengers do not end up in every log."""
    if table.is_matrix:
        return demand_matrix(table)
    ends = {"from": table.require("from"), "to": table.require("to")}
    counts = table.column("trips")
    if counts is None and "trips" not in table.options.columns:
        warn(
            f"{table.label}: no column counts trips, so each of its {len(table):,} rows is one. "
            'If one does, name it, as in columns = { trips = "…" }.'
        )
    elif counts and counts.is_doubtful:
        warn(
            f"{table.label}, {counts.name}: read as trips. "
            'To count each row as one trip instead, give columns = { trips = "" }.'
        )
    amounts = read_numbers(counts) if counts else [1.0] * len(table)
    first_row: dict[tuple[str, str], int] = {}
    totals: dict[tuple[str, str], float] = {}
    for row, (pair, trips) in enumerate(zip(zip(ends["from"].cells, ends["to"].cells), amounts)):
        if counts and (trips is None or trips < 0):
            raise counts.error(row, f"{counts.cells[row]!r} is not allowed. Give 0 or more trips.")
        first_row.setdefault(pair, row)
        totals[pair] = totals.get(pair, 0.0) + (trips or 0.0)
    pairs = table.select(first_row.values())
    rows = _rows(pairs, {end: pairs.column_at(column.index) for end, column in ends.items()}, {})
    for merged, trips in zip(rows, totals.values()):
        merged["trips"] = trips
    return rows


def start_rows(table: Table) -> list[FileRow]:
    if not (table.column("from") or table.column("link")):
        table.require("place")
    readers: dict[str, Reader] = {"elapsed": read_minutes, "count": _whole}
    readers |= dict.fromkeys(["vehicle", "place", "link", "from", "to", "destination"], _texts)
    _mention_unread(table, [] if table.column("elapsed") else ["elapsed"])
    rows = _rows(_with_destinations(table), {}, readers)
    for row in rows:
        if "link" in row:
            if "place" in row:
                raise InputError(f"{row.where('link')}: it has a vertiport too. Keep one of them.")
            row["place"] = row.pop("link")
            row.columns = {**row.columns, "place": row.columns["link"]}
    return rows


def _with_destinations(table: Table) -> Table:
    """Two columns of places could be a link, or a vertiport and a destination. Say which."""
    place, source, target, final = map(table.column, ("place", "from", "to", "destination"))
    if source and final and not (place or target or table.column("link")):
        warn(
            f"{table.label}: each vehicle starts on the ground, at the place in {source.name}. "
            "For one in the air, give the end of its link in a column `to`."
        )
    if place and target and not (source or final or "to" in table.options.columns):
        warn(
            f"{table.label}, {target.name}: read as the destination. "
            "For a vehicle in the air, give its link in columns `from` and `to`."
        )
        return table.mapping("destination", target)
    return table


def _rows(
    table: Table, required: Mapping[str, Column], readers: Mapping[str, Reader]
) -> list[FileRow]:
    for column in required.values():
        if "" in column.cells:
            raise column.error(column.cells.index(""), "the cell is empty. Name a vertiport.")
    optional = {field: found for field in readers if (found := table.column(field))}
    values: dict[str, Sequence[Any]] = {field: column.cells for field, column in required.items()}
    values |= {field: readers[field](column) for field, column in optional.items()}
    places = {field: column.name for field, column in {**required, **optional}.items()}
    return [
        FileRow(
            {field: value for field, value in zip(values, cells) if value is not None},
            table.label,
            table.row_name(row),
            places,
        )
        for row, cells in enumerate(zip(*values.values()))
    ]


def _mention_unread(table: Table, absent: list[str]) -> None:
    """Where a field has no column, an unknown column of numbers may well have been meant for it."""
    absent = [field for field in absent if field not in table.options.columns]
    known = {index for field in table.headings for index in table.candidates(field)}
    unread = [
        repr(header)
        for index, header in enumerate(table.header)
        if absent and header and index not in known and _has_numbers(table.column_at(index))
    ]
    if unread:
        warn(
            f"{table.label}: no column holds {' or '.join(absent)}, and these were not read: "
            f'{listing(unread, 5)}. To use one, give columns = {{ {absent[0]} = "…" }}.'
        )


def _has_numbers(column: Column) -> bool:
    return any(column.cells) and all(cell[0].isdigit() for cell in column.cells if cell)


def _has_bare_numbers(distances: Column, times: Column | None) -> bool:
    """Whether some link's time depends on a distance that has no unit."""
    cells = enumerate(with_units(distances, KM_PER).cells)
    return any(cell[-1:].isdigit() and not (times and times.cells[row]) for row, cell in cells)


def _texts(column: Column) -> list[str | None]:
    return [cell if cell.strip("-–—") else None for cell in column.cells]


def _whole(column: Column) -> list[float | None]:
    return [int(n) if n is not None and n.is_integer() else n for n in read_numbers(column)]
