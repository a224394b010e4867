"""Lists of trips as a scenario would have them inline: summed by pair and period, or one by one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...model.arrays import Floats
from ...model.clock import DAY
from ..document import FileColumns, FileRow
from ..guessing.demand import Counting
from ..guessing.moments import TimedRows
from ..guessing.trips import Trips
from ..tables.numbers import read_numbers, read_shares, read_whole
from ..tables.table import Column, Table


def demand_rows(trips: Trips, counting: Counting) -> list[FileRow]:
    """The trips summed by pair and part of the day, so that a log need not hold a million rows."""
    table = trips.table
    counts = [_amounts(column, counting.blank) for column in table.columns("trips")]
    row = np.tile(np.arange(len(table)), len(counts) or 1)  # For each cell with a count.
    start, end = trips.start, trips.end
    if hours := counting.hours:
        start, end = np.repeat(hours.start, len(table)), np.repeat(hours.end, len(table))
    at, until = _within_a_day(start, end)
    amounts = np.concatenate(counts) if counts else np.ones(len(table))
    amounts = amounts * counting.rate.factor((until - at) % DAY) / counting.days
    if weights := table.column("weight"):
        amounts *= _amounts(weights)[row]

    group = trips.pairs[row]
    for times in (at, until):
        values, number = np.unique(times, return_inverse=True)
        group = group * len(values) + number
    _, firsts, group = np.unique(group, return_index=True, return_inverse=True)
    rows, columns = [], {end: _end(table, end).name for end in ("from", "to")}
    for first, total in sorted(zip(firsts.tolist(), np.bincount(group, amounts).tolist())):
        ends = trips.places[trips.origin[row[first]]], trips.places[trips.destination[row[first]]]
        cells: dict[str, str | float] = {"from": ends[0], "to": ends[1], "trips": total}
        if not math.isnan(at[first]):
            cells |= {"at": float(at[first]), "until": float(until[first])}
        rows.append(FileRow(cells, table.label, table.row_name(row[first]), columns))
    return rows


def request_columns(trips: Trips) -> FileColumns:
    """The requests as a list for each field, with places as numbers, since they may be millions."""
    table = trips.table
    used, ends = np.unique(np.r_[trips.origin, trips.destination], return_inverse=True)
    values = dict(zip(("from", "to"), ends.reshape(2, -1).tolist()))
    values |= {"at": trips.start.round(6).tolist(), "places": [trips.places[n] for n in used]}
    columns = {"from": _end(table, "from"), "to": _end(table, "to"), "at": table.require("at")}
    if counts := table.column("count"):
        columns["count"] = counts
        values["count"] = [1 if count is None else count for count in read_whole(counts)]
    return FileColumns(values, lambda row, field: columns.get(field, columns["at"]).where(row))


def profile_weights(rows: TimedRows) -> list[float]:
    """Weights for equal parts of the day, as short as the rows' times need."""
    weights = _amounts(rows.table.require("weight"), read=read_shares)
    if np.isnan(rows.start).all():
        return weights.tolist()
    at, until = (times.round().astype(int) for times in _within_a_day(rows.start, rows.end))
    step = math.gcd(int(DAY), *at.tolist(), *until.tolist())
    profile = np.zeros(int(DAY) // step)
    for first, length, weight in zip(at // step, (until - at - 1) % int(DAY) // step + 1, weights):
        profile[(first + np.arange(length)) % len(profile)] += weight / length
    return profile.tolist()


def _within_a_day(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    until = (end % DAY).round(3)
    return (start % DAY).round(3), np.where(until == 0, DAY, until)


def _end(table: Table, end: str) -> Column:
    return table.column(end) or table.require(f"{end}_lat")


def _amounts(
    column: Column, blank: str = "", read: Callable[[Column], Sequence[float | None]] = read_numbers
) -> Floats:
    cells = column.calculated().without_blanks() if blank else column.cells
    amounts = np.array(read(replace(column, cells=[cell or blank for cell in cells])), float)
    for row in np.flatnonzero(~(np.isfinite(amounts) & (amounts >= 0)))[:1].tolist():
        raise column.error(row, f"{cells[row]!r} is not allowed. Give 0 or more.")
    if (zeros := (amounts == 0).sum()) and len(column.table.columns(column.field)) == 1:
        column.assume(f"it is 0 in {zeros:,} of the rows.", is_doubt=False)
    return amounts
