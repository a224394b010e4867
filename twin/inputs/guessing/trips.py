"""The one reader of trip records: for requests, for demand, and for logs of flights."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, listing
from ...model.arrays import Floats, Ints
from ..building.geography import nearest
from ..tables.numbers import read_degrees
from ..tables.table import Table
from .boundaries import TOTAL
from .columns import ENDS, guess_columns
from .moments import TimedRows
from .synonyms import COORDINATES

Positions = Mapping[str, tuple[float, float]]
"""The latitude and longitude of the vertiports that have them."""

_CANCELLED = {"cancelled", "Cancelled", "CANCELLED", "canceled", "Canceled", "CANCELED"}
_YES = re.compile(r"1([.,]0+)?|true|yes|y|x|.*\d:\d\d.*", re.IGNORECASE)
_CALLED_OFF = re.compile(r"(^|(?<!not)[\s_-])(cancel|cnl|cxl)", re.IGNORECASE)
NO_NAME = {"", "\\n", "null", "n/a", "-"}  # NA may well be a name.
CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(eq=False)
class Trips(TimedRows):
    places: list[str]
    origin: Ints
    """A position in `places`."""
    destination: Ints
    km: Floats
    """From the farther of its ends to the vertiport, for a trip that is given by coordinates."""

    @property
    def pairs(self) -> Ints:
        """A number from 0 up for each trip, the same for those with the same two ends."""
        return np.unique(self.origin * len(self.places) + self.destination, return_inverse=True)[1]

    def leave_out_unflown(self) -> None:
        """Leave out trips that are too far from a vertiport, or that end where they begin.

        Call it last: these trips too show which days and hours the file covers.
        """
        table, within = self.table, self.table.options.within
        if within and table.has("from_lat"):
            table.record.options_used.add("within")
            self.leave_out(self.km > within, f"over {within:g} km from a vertiport")
        if table.has("from_lat"):
            fix = "" if within else ' To leave out those that are far, give within = "3 km".'
            text = f"each end went to the nearest vertiport, up to {self.km.max():.1f} km away."
            table.record.assume(text + fix, is_doubt=not within)
        stay, counts = self.origin == self.destination, table.columns("trips")
        cells = (column.cells[row] for column in counts for row in np.flatnonzero(stay))
        are_empty = bool(counts) and not any(cell.strip("0.,") for cell in cells)
        self.leave_out(stay, "trips that end where they begin", expected=are_empty)


def read_trips(table: Table, positions: Positions | None = None) -> Trips:
    """The rows that are trips, with their ends. Their times are read as each use needs them."""
    guess_columns(table)
    leave_out_cancelled(table)
    if table.has(*COORDINATES) and not table.has(*ENDS):
        table.release(*ENDS)
        trips = _by_coordinates(table, positions or {})
    else:
        table.release(*COORDINATES)
        trips = _by_names(table)
    trips.leave_out((trips.origin < 0) | (trips.destination < 0), "no origin or destination")
    return trips


def leave_out_cancelled(table: Table) -> None:
    """Leave out rows that a flag or a status marks as cancelled, or that hold that word."""
    rows, record = [not _CANCELLED.isdisjoint(row) for row in table.grid.rows], table.record
    first = table.grid.rows[rows.index(True)] if any(rows) else ()
    worded = [index for index, cell in enumerate(first) if cell in _CANCELLED]
    found = record.fields.get("cancelled", worded)
    is_settled = record.ignored.union(record.filters).intersection(found)
    if is_settled or table.options.columns.get("cancelled") == "":
        return table.release("cancelled")
    if found and found[0] in table.free():
        table.assign("cancelled", table.column_at(found[0]))
    if column := table.column("cancelled"):
        states, are_flags = dict.fromkeys(column.cells), "status" not in column.header.lower()
        off = {s for s in states if _CALLED_OFF.search(s) or (are_flags and _YES.fullmatch(s))}
        rows = [said or cell in off for said, cell in zip(rows, column.cells)]
        kept = listing(repr(state[:40]) for state in states if state not in off)
        are_several = len(states.keys() - off - {""}) > 1
        column.assume(f"rows with {kept} are read. `where` picks fewer.", is_doubt=are_several)
    return table.leave_out(rows, "cancelled")


def _by_names(table: Table) -> Trips:
    ends = [table.require(end) for end in ENDS]
    names = list(dict.fromkeys(ends[0].cells + ends[1].cells))
    known = table.places - {""}
    places = [name for name in names if name in known or name.lower() not in NO_NAME]
    for name in filter(CONTROL_CHARACTER.search, places):
        column = next(end for end in ends if name in end.cells)
        problem = f"{name[:40]!r} is not a name, as it holds control characters. Correct it."
        raise column.error(column.cells.index(name), problem)
    numbers = dict.fromkeys(names, -1) | {name: number for number, name in enumerate(places)}
    origin, destination = (np.array([numbers[cell] for cell in end.cells]) for end in ends)
    trips = Trips(table, places, origin, destination, np.zeros(len(table)))
    totals = [numbers[name] for name in set(places) - table.places if TOTAL.fullmatch(name)]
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
        axes = [read_degrees(replace(each, cells=each.without_blanks())) for each in columns]
        points = np.array(axes, float).T
        for row, axis in np.argwhere(np.abs(points) > (90, 360))[:1].tolist():
            problem = f"{columns[axis].cells[row]!r} is not allowed. Are lat and lon swapped?"
            raise columns[axis].error(row, problem)
        is_known = np.isfinite(points).all(axis=1) & points.any(axis=1)  # 0, 0 marks no signal.
        site, km = nearest(sites, np.nan_to_num(points))
        found.append((np.where(is_known, site, -1), km))
    (origin, km_before), (destination, km_after) = found
    return Trips(table, list(positions), origin, destination, np.maximum(km_before, km_after))
