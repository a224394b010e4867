"""Tables of demand as inline rows: the trips of each pair, and for passengers their hours."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ...errors import InputError, listing, warn
from ...model.clock import DAY
from ..document import FileRow
from ..tables import Column, Table, read_numbers
from ..tables.grid import is_numeral
from ..tables.headings import words
from .matrices import demand_matrix
from .periods import RowPeriods, hours_across, read_periods, unread_times

_DAYS_IN = {"minute": 1 / DAY, "hour": 1 / 24, "day": 1, "week": 7, "month": 365 / 12, "year": 365}
_PER = {
    **dict.fromkeys(["min", "minute"], "minute"),
    **dict.fromkeys(["h", "hr", "hour", "hourly"], "hour"),
    **dict.fromkeys(["day", "daily"], "day"),
    **dict.fromkeys(["week", "weekly"], "week"),
    **dict.fromkeys(["month", "monthly"], "month"),
    **dict.fromkeys(["year", "yearly", "annual"], "year"),
}
_PER_IN_TITLE = re.compile(rf"(?:\bper |/)({'|'.join(_PER)})\b")

Period = tuple[float, float] | None
Entry = tuple[int, Period, float]
"""A row of the table, the part of the day that it is for, and its trips."""


def trip_rows(table: Table) -> list[FileRow]:
    """One row per pair, so that a million passengers do not end up in every log."""
    if table.is_matrix:
        return demand_matrix(table)
    table = table.with_ends()
    amounts = _amounts(table)
    if times := [column.name for column in unread_times(table) if len(set(column.cells)) > 1]:
        warn(
            f"{table.label}, {listing(times)}: not read, and the rows of each pair are summed, "
            "since fleet.demand has no time of day. For demand by the hour, use [passengers]."
        )
    return _summed(table, ((row, None, trips) for row, trips in enumerate(amounts)))


def passenger_rows(table: Table) -> list[FileRow]:
    """Passengers on the mean day, for each pair and each part of the day that the table names."""
    if table.is_matrix:
        factor = _factor(_per(table, table.header[0], is_timed=False), None)
        rows = demand_matrix(table)
        for row in rows:
            row["trips"] *= factor
        return rows
    table = table.with_ends()
    if across := hours_across(table):
        per = _per(table, "", is_timed=True)
        days = read_periods(table, is_counted=True).days
        entries: Iterable[Entry] = (
            (row, period, trips * _factor(per, period) / days)
            for column, period in across
            for row, trips in enumerate(_counts(column, blank="0"))
        )
        return _summed(table, entries)
    counts = table.column("trips")
    periods = read_periods(table, is_counted=counts is not None)
    if not periods.is_log:
        _refuse_unread_counts(table)
        _check_unread_times(table, periods)
    stated = f"{counts.header} {counts.unit}" if counts else ""
    per = _per(table, stated, is_timed=any(periods.each))
    if counts and per is None and "rate" in words(counts.header) and not periods.are_hours:
        raise InputError(
            f"{table.label}, {counts.name}: nothing says in what time these passengers come. "
            'Give per = "hour", "minute", "day" or "row".'
        )
    amounts = [1.0] * len(table) if periods.is_log and not counts else _amounts(table)
    entries = (
        (row, period, trips * _factor(per, period) / periods.days)
        for row, (period, trips) in enumerate(zip(periods.each, amounts))
    )
    return _summed(table, entries)


def _amounts(table: Table) -> list[float]:
    counts = table.column("trips")
    if counts is None and "trips" not in table.options.columns:
        warn(
            f"{table.label}: no column counts trips, so each of its {len(table):,} rows is one. "
            'If one does, name it, as in columns = { trips = "…" }.'
        )
    elif counts and counts.is_doubtful:
        counts.warn(
            'read as trips. To count each row as one trip instead, give columns = { trips = "" }.'
        )
    return _counts(counts) if counts else [1.0] * len(table)


def _counts(column: Column, blank: str = "") -> list[float]:
    if re.search(r"000|thousand|million", column.unit, re.IGNORECASE):
        raise column.error(0, f"its unit is {column.unit!r}. Give whole trips, and no such unit.")
    amounts = read_numbers(replace(column, cells=[cell or blank for cell in column.cells]))
    for row, trips in enumerate(amounts):
        if trips is None or not 0 <= trips < math.inf:
            raise column.error(row, f"{column.cells[row]!r} is not allowed. Give 0 or more trips.")
    return [trips or 0.0 for trips in amounts]


def _per(table: Table, header: str, is_timed: bool) -> str | None:
    """The time in which a row's passengers come: by the option, the header or the title."""
    said = reversed(table.headings["trips"].words_in(header))
    per: str | None = next((_PER[word] for word in said if word in _PER), None)
    per = table.options.per or per
    if per is None and (stated := _PER_IN_TITLE.search(table.title.lower())):
        per = _PER[stated[1]]
        warn(f"{table.label}: read as passengers per {per}, which the title names.")
    if per in ("minute", "hour") and not is_timed and not table.options.per:
        warn(f"{table.label}: it has no times, so its rates per {per} hold for all 24 hours.")
    if per is None and table.grid.is_tntp:
        warn(f'{table.label}: read as passengers a day. For an hour\'s, give per = "hour".')
    return per


def _factor(per: str | None, period: Period) -> float:
    """From a row's number to its passengers on one day."""
    if per is None or per == "row":
        return 1.0
    if period is None or _DAYS_IN[per] >= 1:
        return 1 / _DAYS_IN[per]
    return ((period[1] - period[0]) % DAY or DAY) / (DAY * _DAYS_IN[per])


def _check_unread_times(table: Table, periods: RowPeriods) -> None:
    """Rows for different times must not be added up as if they were for one."""
    if "" in map(table.options.columns.get, ("at", "date")):
        return
    ends = (table.require(end).cells for end in ("from", "to"))
    keys = list(zip(*ends, periods.each, periods.dates))
    splitting = [c for c in table.unread() if len(set(zip(keys, c.cells))) > len(set(keys))]
    for column in unread_times(table):
        varies = column.has_times or len(set(column.cells)) > 1
        if column.index in (other.index for other in splitting) or (
            varies and not any(periods.each)
        ):
            raise InputError(
                f"{table.label}, {column.name} looks like a time, and is not read. For times of "
                f'day, give columns = {{ at = "{column.header}" }}; for the mean of several days, '
                f'{{ date = "{column.header}" }}; to add the rows up, {{ date = "" }}.'
            )
    if splitting and table.candidates("trips"):
        names = listing(column.name for column in splitting)
        warn(f"{table.label}, {names}: not read, so the rows that differ there were added up.")


def _refuse_unread_counts(table: Table) -> None:
    """With one row for each pair it is no list of passengers, so its numbers must count them."""
    pairs = set(zip(table.require("from").cells, table.require("to").cells))
    has_numbers = any(is_numeral(column.cells[0]) for column in table.unread())
    is_settled = table.candidates("trips") or "trips" in table.options.columns
    if has_numbers and len(pairs) == len(table) and not is_settled:
        raise table.lacks("trips")


def _summed(table: Table, entries: Iterable[Entry]) -> list[FileRow]:
    source, target = table.require("from"), table.require("to")
    origins, destinations = source.names(), target.names()
    first_row: dict[tuple[str, str, Period], int] = {}
    totals: dict[tuple[str, str, Period], float] = defaultdict(float)
    for row, period, trips in entries:
        key = origins[row], destinations[row], period
        first_row.setdefault(key, row)
        totals[key] += trips
    places = {"from": source.name, "to": target.name}
    return [
        FileRow(
            {"from": key[0], "to": key[1], "trips": trips}
            | dict(zip(("at", "until"), key[2] or ())),
            table.label,
            table.row_name(first_row[key]),
            places,
        )
        for key, trips in totals.items()
    ]
