"""Tables of demand as inline rows: the trips of each pair, and for passengers their hours."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ...errors import InputError, listing, warn
from ..document import FileRow
from ..tables import Column, Table, read_numbers
from ..tables.headings import words
from .matrices import demand_matrix
from .moments import unread_times
from .periods import RowPeriods, hours_across, read_periods
from .rates import Period, read_rate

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
        factor = read_rate(table, table.header[0], is_timed=False).factor(None)
        rows = demand_matrix(table)
        for row in rows:
            row["trips"] *= factor
        return rows
    table = table.with_ends()
    if across := hours_across(table):
        rate = read_rate(table, "", is_timed=True)
        days = read_periods(table, is_counted=True).days
        entries: Iterable[Entry] = (
            (row, period, trips * rate.factor(period) / days)
            for column, period in across
            for row, trips in enumerate(_counts(column, blank="0"))
        )
        return _summed(table, entries)
    counts = table.column("trips")
    periods = read_periods(table, is_counted=counts is not None)
    _refuse_unread_counts(table, periods)
    if periods.requested:
        warn(
            f"{table.label}: its rows were read as single requests, and counted by the hour of "
            f"{periods.requested.name}. To replay them, give the file as passengers.requests."
        )
    else:
        _check_unread_times(table, periods)
    header, unit = (counts.header, counts.unit) if counts else ("", "")
    rate = read_rate(table, header, unit, is_timed=any(periods.each))
    if counts and rate.minutes is None and "rate" in words(header) and not periods.are_hours:
        raise InputError(
            f"{table.label}, {counts.name}: nothing says in what time these passengers come. "
            'Give per = "hour", "minute", "day" or "row".'
        )
    amounts = [1.0] * len(table) if periods.requested and not counts else _amounts(table)
    entries = (
        (row, period, trips * rate.factor(period) / periods.days)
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
    amounts = read_numbers(replace(column, cells=[cell or blank for cell in column.cells]))
    for row, trips in enumerate(amounts):
        if trips is None or not 0 <= trips < math.inf:
            raise column.error(row, f"{column.cells[row]!r} is not allowed. Give 0 or more trips.")
    return [trips or 0.0 for trips in amounts]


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


def _refuse_unread_counts(table: Table, periods: RowPeriods) -> None:
    """Rows for round times, or one for each pair, are no single passengers if they have numbers."""
    if table.candidates("trips") or "trips" in table.options.columns:
        return
    pairs = set(zip(table.require("from").cells, table.require("to").cells))
    are_sums = periods.are_round if any(periods.each) else len(pairs) == len(table)
    if are_sums and any(c.has_amounts and not c.has_times for c in table.unread()):
        fix = 'If each row is one passenger, give columns = { trips = "" }.'
        raise InputError(f"{table.lacks('trips')} {fix}")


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
