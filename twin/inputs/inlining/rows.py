"""Tables of vertiports, links and vehicles, as the rows that a scenario would have inline."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ... import limits
from ...errors import InputError, listing, warn, warnings_to
from ..document import FileRow
from ..fields import SHORTEST_TIME, UNLIMITED
from ..tables import Column, Table, read_degrees, read_km, read_minutes, read_numbers
from ..tables.grid import StoredShare
from ..tables.headings import squeezed, words
from ..tables.numbers import read_kw, read_kwh, read_shares, read_whole, unit_of, with_units
from ..units import KM_PER, KW_PER, KWH_PER, MINUTES_PER, SHARE_PER
from .matrices import link_matrix

Reader = Callable[[Column], Sequence[Any]]

_MOVED = 0.005  # Degrees: about 500 m.
_DURATION_WORDS = "time", "duration", "minutes", "zeit", "dauer", "duree", "temp"
_NO_FIELD = {"id", "objectid", "fid", "index", "zip", "elevation", "elev", "altitude", "population"}
_LEAST_KW = 10  # Less, without a unit, is more likely a number of chargers.
_PLACES_IN_WORDS: dict[str, int | str] = {
    "none": 0,
    UNLIMITED: UNLIMITED,
    "inf": UNLIMITED,
    "∞": UNLIMITED,
}


def vertiport_rows(table: Table, names: Column, wanted: Collection[str]) -> list[FileRow]:
    """`wanted` are the keys of optional layers that the scenario has a use for."""
    readers: dict[str, Reader] = {"pads": _whole, "service_time": read_minutes}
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
    facilities: dict[str, Reader] = {"parking": _places, "charger": _power, "fatos": _places}
    facilities |= {"landing_time": read_minutes, "take_off_time": read_minutes}
    for field, read in facilities.items():
        if _is_meant(table, field, read, is_wanted=field in wanted):
            readers[field] = read
    usual = "pads", "service_time", *(field for field in ("parking", "charger") if field in wanted)
    _mention_unread(table, [field for field in usual if not table.candidates(field)])
    return _once_each(_rows(table, {"name": names}, readers))


def link_rows(table: Table, most: int) -> list[FileRow]:
    """Rows that may also hold their ends' coordinates, as `from_lat` and so on."""
    if table.is_matrix:
        return link_matrix(table, most)
    table = table.with_ends()
    times, distances = table.column("flight_time"), table.column("distance")
    readers: dict[str, Reader] = {"flight_time": read_minutes, "distance": read_km}
    if table.grid.is_tntp:
        readers = {"flight_time": _tntp_times, "distance": _tntp_lengths}
        if times and not unit_of(times, MINUTES_PER):
            times.warn('read as minutes. For hours, give unit = "h".')
    if times is None and distances is None:
        _mention_unread(table, ["flight_time", "distance"])
    elif times is None:
        _mention_unread(table, ["flight_time"], among=_DURATION_WORDS)
    if distances and not unit_of(distances, KM_PER) and _has_bare_numbers(distances, times):
        distances.warn('read as km. For miles, give unit = "mi".')
    readers |= dict.fromkeys(["from_lat", "from_lon", "to_lat", "to_lon"], read_degrees)
    rows = _rows(table, {end: table.require(end) for end in ("from", "to")}, readers)
    return _fastest_of_each(rows) if table.grid.is_tntp else rows


def start_rows(table: Table, battery: bool) -> list[FileRow]:
    if not (table.column("from") or table.column("link")):
        table.require("place")
    readers: dict[str, Reader] = {"elapsed": read_minutes, "count": _whole}
    readers |= dict.fromkeys(["vehicle", "place", "link", "from", "to", "destination"], _texts)
    if battery:
        readers["charge"] = _charge
    elif charges := table.columns("charge"):
        charges[0].warn("not read, since the scenario has no [battery].")
    wanted = ["elapsed", "charge"] if battery else ["elapsed"]
    _mention_unread(table, [field for field in wanted if not table.column(field)])
    rows = _rows(_with_destinations(table), {}, readers)
    for row in rows:
        if "link" in row:
            if "place" in row:
                raise InputError(f"{row.where('link')}: it has a vertiport too. Keep one of them.")
            row["place"] = row.pop("link")
            row.columns = {**row.columns, "place": row.columns["link"]}
    return rows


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


def _fastest_of_each(rows: list[FileRow]) -> list[FileRow]:
    """A road network may join two nodes by several links."""
    kept: dict[tuple[str, str], FileRow] = {}
    for row in rows:
        rival = kept.get((row["from"], row["to"]), row)
        kept[row["from"], row["to"]] = min(rival, row, key=lambda r: r.get("flight_time", 0))
    if parallel := len(rows) - len(kept):
        warn(f"{rows[0].file}: left out {parallel:,} links that run beside a faster one.")
    return list(kept.values())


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


def _with_destinations(table: Table) -> Table:
    """Two columns of places could be a link, or a vertiport and a destination. Say which."""
    place, source, target, final = map(table.column, ("place", "from", "to", "destination"))
    if source and final and not (place or target or table.column("link")):
        warn(
            f"{table.label}: each vehicle starts on the ground, at the place in {source.name}. "
            "For one in the air, give the end of its link in a column `to`."
        )
    if place and target and not (source or final or "to" in table.options.columns):
        target.warn(
            "read as the destination. "
            "For a vehicle in the air, give its link in columns `from` and `to`."
        )
        return table.mapping("destination", target)
    return table


def _rows(
    table: Table, required: Mapping[str, Column], readers: Mapping[str, Reader]
) -> list[FileRow]:
    values: dict[str, Sequence[Any]] = {field: column.names() for field, column in required.items()}
    optional = {field: found for field in readers if (found := table.column(field))}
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


def _mention_unread(table: Table, absent: list[str], among: Collection[str] = ()) -> None:
    """Where a field has no column, an unknown column of numbers may well have been meant for it.

    `among` are words of which its header would have one.
    """
    absent = [field for field in absent if field not in table.options.columns]
    unread = [
        repr(column.header)
        for column in table.unread()
        if column.has_amounts
        and _NO_FIELD.isdisjoint(words(column.header))
        and (not among or any(word in squeezed(column.header) for word in among))
    ]
    if absent and unread and table.has_header:
        warn(
            f"{table.label}: no column holds {' or '.join(absent)}, and these were not read: "
            f'{listing(unread, 5)}. To use one, give columns = {{ {absent[0]} = "…" }}.'
        )


def _has_bare_numbers(distances: Column, times: Column | None) -> bool:
    """Whether some link's time depends on a distance that has no unit."""
    cells = enumerate(with_units(distances, KM_PER).cells)
    return any(cell[-1:].isdigit() and not (times and times.cells[row]) for row, cell in cells)


def _texts(column: Column) -> list[str | None]:
    return [cell if cell.strip("-–—") else None for cell in column.cells]


def _whole(column: Column) -> list[float | None]:
    return [int(n) if n is not None and n.is_integer() else n for n in read_numbers(column)]


def _tntp_times(column: Column) -> list[float | None]:
    """TNTP joins its zones to the network by links that take no time."""
    minutes = read_minutes(column)
    instant = [n for n, t in enumerate(minutes) if t is not None and 0 <= t < SHORTEST_TIME]
    if instant:
        rows = listing(map(column.table.row_name, instant), 3)
        column.warn(f"a flight takes some time, so 0 was read as {SHORTEST_TIME:g} min in {rows}.")
    for row in instant:
        minutes[row] = SHORTEST_TIME
    return minutes


def _tntp_lengths(column: Column) -> list[float | None]:
    return [km or None for km in read_km(column)]


def _places(column: Column) -> list[int | str | None]:
    said = [_PLACES_IN_WORDS.get(cell.lower()) for cell in column.cells]
    cells = [cell if word is None else "" for cell, word in zip(column.cells, said)]
    counts = read_whole(replace(column, cells=cells))
    return [count if word is None else word for count, word in zip(counts, said)]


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


def _charge(column: Column) -> list[float | str | None]:
    """Shares of the capacity, or text such as "80 kWh"."""
    with_unit = [cell.lower().endswith("wh") for cell in column.cells if cell]
    if unit_of(column, KWH_PER) or (with_unit and all(with_unit)):
        return [None if kwh is None else f"{kwh:f} kWh" for kwh in read_kwh(column)]
    if any(with_unit):
        odd = next(cell for cell in column.cells if cell and not cell.lower().endswith("wh"))
        raise column.error(column.cells.index(odd), f"{odd!r} stands among kWh. Use one unit.")
    shares, in_percent = read_shares(column), unit_of(column, SHARE_PER)
    bare = {
        row: share
        for row, (cell, share) in enumerate(zip(column.cells, shares))
        if share and cell[-1].isdigit() and not isinstance(cell, StoredShare)
    }
    row = max(bare, key=bare.__getitem__, default=None)
    if row is not None and (bare[row] <= 0.01 if in_percent else bare[row] > 1):
        raise column.error(
            row,
            f"{column.cells[row]!r} could be a share, per cent or kWh. Write 0.8 under `charge`, "
            "or 80 under `charge (%)` or `charge (kWh)`.",
        )
    return list(shares)
