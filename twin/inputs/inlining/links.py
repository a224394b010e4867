"""A table of links as inline rows."""

from ...errors import listing, warn
from ..document import FileRow
from ..fields import SHORTEST_TIME
from ..tables import Column, Table, read_degrees, read_km, read_minutes
from ..tables.numbers import unit_of, with_units
from ..units import KM_PER, MINUTES_PER
from .matrices import link_matrix
from .rows import Reader, mention_unread, rows_of

_DURATION_WORDS = "time", "duration", "minutes", "zeit", "dauer", "duree", "temp"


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
        mention_unread(table, ["flight_time", "distance"])
    elif times is None:
        mention_unread(table, ["flight_time"], among=_DURATION_WORDS)
    if distances and not unit_of(distances, KM_PER) and _has_bare_numbers(distances, times):
        distances.warn('read as km. For miles, give unit = "mi".')
    readers |= dict.fromkeys(["from_lat", "from_lon", "to_lat", "to_lon"], read_degrees)
    rows = rows_of(table, {end: table.require(end) for end in ("from", "to")}, readers)
    return _fastest_of_each(rows) if table.grid.is_tntp else rows


def _has_bare_numbers(distances: Column, times: Column | None) -> bool:
    """Whether some link's time depends on a distance that has no unit."""
    cells = enumerate(with_units(distances, KM_PER).cells)
    return any(cell[-1:].isdigit() and not (times and times.cells[row]) for row, cell in cells)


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


def _fastest_of_each(rows: list[FileRow]) -> list[FileRow]:
    """A road network may join two nodes by several links."""
    kept: dict[tuple[str, str], FileRow] = {}
    for row in rows:
        rival = kept.get((row["from"], row["to"]), row)
        kept[row["from"], row["to"]] = min(rival, row, key=lambda r: r.get("flight_time", 0))
    if parallel := len(rows) - len(kept):
        warn(f"{rows[0].file}: left out {parallel:,} links that run beside a faster one.")
    return list(kept.values())
