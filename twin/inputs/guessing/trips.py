"""The one reader of trip records: for requests, for demand, and for logs of flights."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError, listing
from ...model.arrays import Bools, Floats, Ints
from ...model.clock import DAY
from ..building.geography import nearest
from ..tables.dates import UNIX_EPOCH
from ..tables.headings import words
from ..tables.numbers import MM_SS, read_degrees, read_minutes
from ..tables.table import Column, Table
from ..tables.times import TimeUnit
from .boundaries import TOTAL
from .clock import read_times
from .columns import ENDS, guess_columns
from .synonyms import COORDINATES

Positions = Mapping[str, tuple[float, float]]
"""The latitude and longitude of the vertiports that have them."""

DATED = 1000 * DAY
"""Dates count from the year 1, so a time past this has one."""

_CANCELLED = {
    spell(word) for word in ("cancelled", "canceled") for spell in (str, str.title, str.upper)
}
_YES = re.compile(r"1([.,]0+)?|true|yes|y|x", re.IGNORECASE)
_CALLED_OFF = re.compile(r"(^|[\s_-])(cancel|cnl|cxl)", re.IGNORECASE)
NO_NAME = {"", "\\n", "null", "n/a", "-"}  # NA may well be a name.
_NOT_A_NAME = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(:\d\d){0,2}")
_AMOUNT = re.compile(r"\d ?(s|secs?|seconds?|mins?|minutes?|h|hours?)$")


@dataclass(eq=False)
class TimedRows:
    """Each array has an entry for each row of the table that is still in use."""

    table: Table
    start: Floats = field(init=False)
    """Minutes after the midnight that begins its `day`. NaN for a row without a time."""
    end: Floats = field(init=False)
    day: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.start = self.end = np.full(len(self.table), math.nan)
        self.day = np.zeros(len(self.table))

    def leave_out(self, rows: Bools, reason: str, *, expected: bool = False) -> None:
        self.table.leave_out(rows, reason, expected=expected)
        for name, values in vars(self).items() if rows.any() else ():
            if isinstance(values, np.ndarray):
                setattr(self, name, values[~rows])


@dataclass(eq=False)
class Trips(TimedRows):
    places: list[str]
    origin: Ints
    """A position in `places`."""
    destination: Ints
    km: Floats
    """From the farther of its ends to the vertiport, for a trip that is given by coordinates."""

    def leave_out_unflown(self) -> None:
        """It comes last, since these trips too show which days and hours the file covers."""
        table, within = self.table, self.table.options.within
        if within and table.has("from_lat"):
            table.record.options_used.add("within")
            self.leave_out(self.km > within, f"over {within:g} km from a vertiport")
        stay, counts = self.origin == self.destination, table.columns("trips")
        cells = (column.cells[row] for column in counts for row in np.flatnonzero(stay))
        are_empty = bool(counts) and not any(cell.strip("0.,") for cell in cells)
        self.leave_out(stay, "trips that end where they begin", expected=are_empty)
        if table.has("from_lat"):
            fix = "" if within else ' To leave out those that are far, give within = "3 km".'
            text = f"each end went to the nearest vertiport, up to {self.km.max():.1f} km away."
            table.record.assume(text + fix, is_doubt=not within)


def read_trips(table: Table, positions: Positions | None = None) -> Trips:
    """The rows that are trips, with their ends. Their times are read as each use needs them."""
    guess_columns(table)
    _leave_out_cancelled(table)
    if table.has(*COORDINATES) and not table.has(*ENDS):
        table.release(*ENDS)
        trips = _by_coordinates(table, positions or {})
    else:
        table.release(*COORDINATES)
        trips = _by_names(table)
    trips.leave_out((trips.origin < 0) | (trips.destination < 0), "no origin or destination")
    return trips


def time_column(table: Table) -> Column | None:
    """The column `at`, with the minutes, or the AM and PM, that other columns hold for it."""
    times, minutes, halves = map(table.column, ("at", "minute", "am_pm"))
    if times and minutes and words(times.header) == ("hour",):
        times = replace(times, cells=[f"{h}:{m:0>2}" for h, m in zip(times.cells, minutes.cells)])
    else:
        table.release("minute")
    if times and halves and all(map(_TWELVE_HOURS.fullmatch, times.cells)):
        return replace(times, cells=list(map(" ".join, zip(times.cells, halves.cells))))
    table.release("am_pm")
    return times


def read_moments(column: Column, unit: TimeUnit | None) -> Floats:
    """Minutes on the table's axis. NaN for an empty cell, and an error for an unreadable one."""
    if column.unit == MM_SS or any(map(_AMOUNT.search, column.sample)):
        return np.array(read_minutes(column), dtype=float)
    axis, (moments,) = read_times([column], [None], unit)
    if (unreadable := np.isnan(moments.minutes) & ~moments.blank).any():
        row, example = int(unreadable.argmax()), "2030-05-01 06:39" if axis.dated else "06:39"
        raise column.error(
            row, f"{column.cells[row][:60]!r} is not a time. Write one as {example}."
        )
    said = words(f"{column.header} {column.unit_cell}")
    if axis.zone == 0 or axis.epoch == UNIX_EPOCH or "utc" in said:
        column.assume(
            "its times are UTC, and so are the scenario's "
            "times of day. For local ones, write the times without a zone or with their offset."
        )
    if (early := moments.minutes < 0).any():
        row = int(early.argmax())
        raise column.error(row, f"{column.cells[row]!r} is before midnight. Give 0 or more.")
    return moments.minutes


def _leave_out_cancelled(table: Table) -> None:
    """By a column of flags or of states, or by the word itself in any cell, such as a time."""
    if table.options.columns.get("cancelled") == "":
        return
    rows = [not _CANCELLED.isdisjoint(row) for row in table.grid.rows]
    if any(rows) and not table.has("cancelled"):
        row = table.grid.rows[rows.index(True)]
        index = next(index for index, cell in enumerate(row) if cell in _CANCELLED)
        if index in table.record.ignored:
            return
        if index in table.free():
            table.assign("cancelled", table.column_at(index))
    if column := table.column("cancelled"):
        states, are_flags = dict.fromkeys(column.cells), "status" not in column.header.lower()
        off = {s for s in states if _CALLED_OFF.search(s) or (are_flags and _YES.fullmatch(s))}
        rows = [said or cell in off for said, cell in zip(rows, column.cells)]
        kept = [repr(state[:40]) for state in states if state not in off]
        text = f"rows with {listing(kept)} are read. `where` picks fewer."
        column.assume(
            text, is_doubt=len(states.keys() - off - {""}) > 1 and not table.options.where
        )
    table.leave_out(rows, "cancelled")


def _by_names(table: Table) -> Trips:
    ends = [table.require(end) for end in ENDS]
    names = list(dict.fromkeys(ends[0].cells + ends[1].cells))
    places = [name for name in names if name in table.places - {""} or name.lower() not in NO_NAME]
    for name in filter(_NOT_A_NAME.search, places):
        column = next(end for end in ends if name in end.cells)
        problem = f"{name[:40]!r} is not a name, as it holds control characters. Correct it."
        raise column.error(column.cells.index(name), problem)
    numbers = dict.fromkeys(names, -1) | {name: number for number, name in enumerate(places)}
    origin, destination = (np.array([numbers[cell] for cell in end.cells]) for end in ends)
    trips = Trips(table, places, origin, destination, np.zeros(len(table)))
    totals = [
        numbers[name] for name in places if TOTAL.fullmatch(name) and name not in table.places
    ]
    trips.leave_out(np.isin(origin, totals) | np.isin(destination, totals), "totals")
    return trips


def _by_coordinates(table: Table, positions: Positions) -> Trips:
    if not positions:
        raise InputError(
            f"{table.label}: its trips are given by coordinates, so each vertiport needs `lat` and "
            '`lon`. Add them, or name the columns of names: columns = { from = "…", to = "…" }.'
        )
    sites, found = np.array(list(positions.values())), []
    for end in ENDS:
        columns = [table.require(f"{end}_{axis}") for axis in ("lat", "lon")]
        points = np.array(list(map(read_degrees, columns)), float).T
        for row, axis in np.argwhere(np.abs(points) > (90, 360))[:1].tolist():
            problem = f"{columns[axis].cells[row]!r} is not allowed. Are lat and lon swapped?"
            raise columns[axis].error(row, problem)
        is_known = np.isfinite(points).all(axis=1) & points.any(axis=1)  # 0, 0 marks no signal.
        site, km = nearest(sites, np.nan_to_num(points))
        found.append((np.where(is_known, site, -1), km))
    (origin, km_before), (destination, km_after) = found
    return Trips(table, list(positions), origin, destination, np.maximum(km_before, km_after))
