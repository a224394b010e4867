"""A list as the rows that a scenario would have inline, read as its record says."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError, listing
from ...model.arrays import Floats
from ...model.clock import DAY, time_of_day
from ..building.names import link_ends
from ..document import FileRow
from ..fields import SHORTEST_TIME
from ..guessing.moments import TimedRows, times_of_day
from ..tables.table import Table

# Minutes. An arrival time outside these belongs to another moment than the run's start.
_MOST_OVERDUE, _LONGEST_FLIGHT = 30, 240


def rows_of(table: Table, **more: Sequence[Any]) -> list[FileRow]:
    """Each field by its heading's reader, and `more` fields that have been read already."""
    columns = {field: column for field in table.headings if (column := table.column(field))}
    readers = {field: read for field in columns if (read := table.headings[field].read)}
    values = {field: read(columns[field]) for field, read in readers.items()} | more
    places = {field: column.name for field, column in columns.items()}
    return [
        FileRow(
            {field: value for field, value in zip(values, cells) if value is not None},
            table.label,
            table.row_name(row),
            places,
        )
        for row, cells in enumerate(zip(*values.values()))
    ]


def link_rows(table: Table) -> list[FileRow]:
    """Rows that may also hold their ends' coordinates, as `from_lat` and so on."""
    rows = rows_of(table)
    if table.grid.is_tntp:  # It joins its zones to the network by links of no time and no length.
        instant = [row for row in rows if 0 <= row.get("flight_time", 1) < SHORTEST_TIME]
        for row in instant:
            row["flight_time"] = SHORTEST_TIME
        for row in (row for row in rows if row.get("distance") == 0):
            del row["distance"]
        if instant:
            where = listing((row.row for row in instant), 3)
            text = f"a flight takes some time, so 0 was read as {SHORTEST_TIME:g} min in {where}."
            table.require("flight_time").assume(text)
    return rows


def start_rows(table: Table, begins: float) -> list[FileRow]:
    """The rows of `fleet.start`. An ETA becomes the minutes `remaining` after the run `begins`."""
    more = {}
    if eta := table.column("eta"):
        ahead = (times_of_day(eta) - begins + DAY / 2) % DAY - DAY / 2
        for number in np.flatnonzero((ahead < -_MOST_OVERDUE) | (ahead > _LONGEST_FLIGHT))[:1]:
            problem = f"{eta.cells[number]!r} is far from run.start, {time_of_day(begins)}."
            raise eta.error(number, f"{problem} Set that to the present, or correct the time.")
        more["remaining"] = _given(ahead.clip(0))
    rows = rows_of(table, **more)
    for row in rows:
        if eta:
            row.columns = {**row.columns, "remaining": eta.name}
        if "link" in row:
            if "place" in row:
                raise InputError(f"{row.where('link')}: it has a vertiport too. Keep one of them.")
            row["place"] = row.pop("link")
            row.columns = {**row.columns, "place": row.columns["link"]}
    return rows


def waiting_rows(table: Table) -> list[FileRow]:
    since = table.column("at")
    return rows_of(table, **{"at": _given(times_of_day(since))} if since else {})


def _given(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.round(6).tolist()]


def event_rows(times: TimedRows, by_clock: bool) -> list[FileRow]:
    def written(minutes: float) -> float | str | None:
        if math.isinf(minutes):
            return None
        if not by_clock:
            return minutes
        whole, seconds = divmod(round(60 * minutes), 60)
        return f"{whole // 60}:{whole % 60:02}:{seconds:02}".removesuffix(":00")

    starts, ends = (list(map(written, each.tolist())) for each in (times.start, times.end))
    rows = rows_of(times.table, at=starts, until=ends)
    if times.table.has("wind_speed"):
        _join_winds(times.table, rows)
    for row in rows:
        if "send" in row:
            ends_of_order = {end: row.pop(end) for end in ("from", "to") if end in row}
            row["send"] = ends_of_order | {"vehicles": row["send"]}
        elif text := row.get("link"):
            row["link"] = link_ends(text, times.table.places) or [text]
        elif "from" in row or "to" in row:
            row["link"] = [row.pop(end) for end in ("from", "to") if end in row]
    return rows


def _join_winds(table: Table, rows: list[FileRow]) -> None:
    """Put the two columns of a wind under the one key that an event has for it."""
    variable = []
    for row in rows:
        direction, speed = row.pop("wind_from", None), row.pop("wind_speed", None)
        if speed is None and direction is not None:
            raise InputError(f"{row.where('wind_speed')}: the cell is empty. Give a speed, or 0.")
        if speed is not None:
            variable += [row.row] * (direction is None and speed > 0)
            wind = {"from": direction or 0.0, "speed": 0.0 if direction is None else speed}
            places = {"from": row.columns["wind_from"], "speed": row.columns["wind_speed"]}
            row["wind"] = FileRow(wind, row.file, row.row, places)
    if variable:
        text = f"a wind without a direction was read as calm, in {listing(variable, 3)}."
        table.require("wind_from").assume(text)
