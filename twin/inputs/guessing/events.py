"""When each row of a table of events is in force."""

import math
from collections import defaultdict

import numpy as np

from ...errors import InputError, listing
from ...model.arrays import Bools
from ...model.clock import DAY
from ..tables.headings import words
from ..tables.table import Table
from ..tables.times import TimeUnit
from .clock import are_minutes
from .columns import guess_columns
from .days import count_from_first_day, date_rows
from .evidence import looks_dated
from .moments import DATED, TimedRows, read_moments
from .periods import time_columns, unit_of_periods
from .synonyms import EVENT_CHANGES
from .trips import leave_out_cancelled

_SUBJECTS = "vertiport", "link", "from", "to"


def guess_events(
    table: Table, begins: float, first_day: float | None, *, of_chosen_sites: bool
) -> tuple[TimedRows, bool]:
    """The rows' times, and whether they count from a midnight, as opposed to the run's start.

    The run `begins` at that time of day, on the `first_day` of its requests if they have dates.
    """
    guess_columns(table)
    changes = [field for field in EVENT_CHANGES if table.has(field)]
    if not changes:
        raise InputError(
            f"{table.label}: no column changes anything. Add one of {listing(EVENT_CHANGES, 20)}, "
            'or name its header, as in columns = { closed = "…" }. A wind takes both its columns.'
        )
    leave_out_cancelled(table)
    for field in filter(table.has, ("vertiport", "from", "to")) if of_chosen_sites else ():
        outside = [bool(cell) and cell not in table.places for cell in table.require(field).cells]
        table.leave_out(outside, "for places that were not chosen")
    _check_unread(table)
    _check_wind(table)
    rows = _read_spans(table)
    by_clock = table.record.units.get("at") not in ("minutes", "seconds") or rows.start[0] > DATED
    date_rows(rows, in_order=True)
    count_from_first_day(rows, first_day, is_doubt=not (first_day or table.options.days))
    if by_clock:
        overnight = rows.start + (rows.end - rows.start) % DAY
        rows.end = np.where(rows.end < rows.start, overnight, rows.end)
    _end_open_rows(rows)
    cells = zip(*(table.require(field).cells for field in changes))
    rows.leave_out(np.array([not any(row) for row in cells]), "no change", expected=True)
    # Times of day that all lie before the start are the next day's, as they would be inline.
    if by_clock and (table.record.first_day or rows.start.max() >= begins):
        rows.leave_out((rows.end <= begins) & ~_are_daily(table), "over before the run begins")
        rows.start = np.where(_are_daily(table), rows.start, np.maximum(rows.start, begins))
    return rows, by_clock


def _check_unread(table: Table) -> None:
    """Refuse an unread column that may end the events, and warn of one that may place them."""
    unread = [column for column in table.unread() if column.index not in table.record.filters]
    for column in unread:
        may_end = column.has_times or "duration" in words(column.header)
        if looks_dated(column) or (may_end and not table.has("until")):
            raise InputError(
                f"{table.label}, {column.name} may say when events end, and is not read. Give each "
                "end in one cell under `until`, with its date if it has one, or add it to `ignore`."
            )
    if unread and not (table.record.ignores_all or any(map(table.has, _SUBJECTS))):
        fix = 'If one does, give columns = { vertiport = "…" }.'
        table.record.assume(f"no column names a vertiport, so each row holds everywhere. {fix}")


def _check_wind(table: Table) -> None:
    if table.has("wind_from") or table.has("wind_speed"):
        table.require("wind_from")
        speed = table.require("wind_speed")
        if not speed.unit and any(cell.strip("0.,")[-1:].isdigit() for cell in speed.cells):
            speed.assume('read as km/h. For knots, give unit = "kt".')


def _read_spans(table: Table) -> TimedRows:
    if "" in (starts := table.require("at").without_blanks()):
        raise table.require("at").error(starts.index(""), "the cell is empty. Give a time.")
    rows, given = TimedRows(table), time_columns(table)
    unit: TimeUnit | None = "minutes" if all(map(are_minutes, given)) else unit_of_periods(given)
    rows.start = read_moments(given[0], unit)
    if given[1:]:
        rows.end = read_moments(given[1], unit)
    return rows


def _end_open_rows(rows: TimedRows) -> None:
    """A row without an end lasts until the next one about the same vertiport or link."""
    table = rows.table
    about = [c.cells for field in _SUBJECTS if (c := table.column(field))]
    subjects = defaultdict(list)
    for row in range(len(table)):
        subjects[tuple(cells[row] for cells in about)].append(row)
    following, is_daily = np.empty(len(table)), _are_daily(table)
    for own in subjects.values():
        starts = np.unique(rows.start[own])
        later = np.r_[starts, starts[0] + DAY if is_daily[own].all() else math.inf]
        following[own] = later[np.searchsorted(starts, rows.start[own], side="right")]
    if np.isnan(rows.end).any():
        text = "a row without `until` lasts until the next for the same subject, or else for good."
        table.record.assume(text, is_doubt=False)
    rows.end = np.where(np.isnan(rows.end), following, rows.end)


def _are_daily(table: Table) -> Bools:
    every = table.column("every")
    return np.array(every.cells if every else [""] * len(table)) != ""
