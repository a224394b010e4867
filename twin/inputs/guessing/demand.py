"""What a list of demand counts: single requests or sums, for which hours and days."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError, listing
from ...model.clock import DAY
from ..tables.headings import DOUBTFUL, words
from ..tables.numbers import read_numbers
from ..tables.table import Column, Table
from .boundaries import TOTAL
from .columns import fit, guess_columns
from .coverage import count_days, leave_out_strays, mention_thin_ends
from .days import date_rows, refuse_unread_days
from .evidence import are_amounts, looks_dated, looks_timed
from .moments import TimedRows
from .periods import are_round, hours_across, read_periods, time_columns
from .rates import Rate, guess_rate
from .trips import Trips

_ALL = re.compile(rf"{TOTAL.pattern}|(all|total) .*|.*gesamt", re.IGNORECASE)
_COUNTS = re.compile(r"trips|passengers|pax|rider|journeys|commuters|demand|count", re.IGNORECASE)
_MOST_LABELS = 30  # A column with more has no categories, of which one could be the total.


class Counting(NamedTuple):
    """How a table's numbers become passengers on the mean day."""

    rate: Rate = Rate(None, 1)
    days: int = 1
    hours: TimedRows | None = None
    """The times of its columns, if it has one for each hour."""
    blank: str = ""
    """What an empty cell counts. Where that is nothing, it is refused."""


def guess_mix(trips: Trips) -> Counting:
    """For `fleet.demand`, which has no times: all rows of a pair are summed."""
    table = trips.table
    if table.options.days:
        if given := time_columns(table):
            read_periods(trips, given, is_counted=False)
        date_rows(trips, in_order=False)
    _guess_counts(trips, is_log=False)
    for column in filter(looks_timed, table.unread()):
        column.hint(
            f"The rows of each pair are summed over {column.header!r}, since fleet.demand has no "
            "time of day. For demand by the hour, use [passengers]."
        )
    trips.start = trips.end = np.full(len(table), np.nan)
    trips.leave_out_unflown()
    return Counting()


def guess_passengers(trips: Trips) -> Counting:
    table, hours = trips.table, hours_across(trips.table)
    if times := table.column("at"):
        totals = [cell.isalpha() and bool(TOTAL.fullmatch(cell)) for cell in times.cells]
        trips.leave_out(np.array(totals), "totals")
    given = [] if hours else time_columns(table)
    is_log = bool(given) and read_periods(trips, given, is_counted=table.has("trips"))
    if table.has("trips") and not (is_log or hours):
        _leave_out_totals(trips)
    if is_log and not (trips.start >= DAY).any():
        refuse_unread_days(table)
    date_rows(trips, in_order=False)
    if is_log:
        leave_out_strays(trips, even_near=True)
    days = count_days(trips)
    if not hours:
        _guess_counts(trips, is_log)
    if is_log:
        mention_thin_ends(trips)
        trips.start, trips.end = trips.start // 60 * 60, trips.start // 60 * 60 + 60
        given[0].assume(
            "the rows were read as single requests, and counted by the hour. To replay them, give "
            "the file as passengers.requests."
        )
        if given[0].field == "until":
            given[0].assume('the ends were read, for want of starts: columns = { at = "…" }.')
    elif not hours:
        _check_unread_times(trips)
    if given and (untimed := np.flatnonzero(np.isnan(trips.start)).tolist()):
        rows = listing(map(table.row_name, untimed), 3)
        given[0].assume(f"it is empty in {rows}, whose passengers are spread over the day.")
    rate = _rate(trips, is_timed=bool(given or hours), has_one_column=not hours)
    if days > 1:
        _mention_mean(trips, days, is_daily=is_log or rate.minutes is not None)
    trips.leave_out_unflown()
    return Counting(rate, days, hours, "0" if hours else "1" if is_log else "")


def _mention_mean(trips: Trips, days: int, is_daily: bool) -> None:
    table = trips.table
    first, *_, last = table.record.days
    text = f"read as the mean of its {days:,} days, {first} to {last}. `days` picks some."
    gaps = np.diff(np.unique(trips.day))
    if not (is_daily or trips.labels) and gaps.size and gaps.min() >= 7:
        text += ' If a row is for more than its date, give per = "week", "month" or "year".'
    if table.has("weight"):
        text += f" If the weights already give one day, set passengers.scale = {days}."
    table.record.assume(text, is_doubt=table.has("weight") or not table.options.days)


def guess_profile(table: Table) -> TimedRows:
    """Weights by time of day. Without times, its rows are equal parts of the day."""
    guess_columns(table)
    rows = TimedRows(table)
    if given := time_columns(table):
        if read_periods(rows, given, is_counted=True):
            raise InputError(
                f"{table.label}, {given[0].name}: its times are those of single trips, not of "
                "parts of the day. Give round ones, or give each row `at` and `until`."
            )
        rows.leave_out(np.isnan(rows.start), "no time")
        date_rows(rows, in_order=False)
        count_days(rows, for_a_mean=False)
    else:
        table.record.assume(f"its rows were read as {len(table):,} equal parts of the day.")
    return rows


def _guess_counts(trips: Trips, is_log: bool) -> None:
    """Checks the columns `trips` and `weight` against the cells, and says what they leave open."""
    table, counts = trips.table, trips.table.column("trips")
    if table.has("weight"):
        weights = table.require("weight")
        what = counts.name if counts else "each row"
        weights.assume(f"{what} was multiplied by it. Add a column to `ignore` to leave it out.")
        trips.leave_out(np.array(weights.without_blanks()) == "", "no weight")
    for column in () if table.has("weight") else table.unread():
        if {"weight", "wt", "wgt", "expansion"}.intersection(words(column.header)):
            fix = f'columns = {{ weight = "{column.header}" }}'
            column.hint(f"To multiply each row by a weight, give {fix}.")
    if counts and (empty := np.array(table.require("trips").without_blanks()) == "").any():
        if is_log:
            counts.assume(f"it is empty in {empty.sum():,} rows, each of which counts as one.")
        else:
            trips.leave_out(empty, "no count")
    if "trips" in table.options.columns:
        return
    if counts and (position := _position_within(table.require("trips"))):
        table.release("trips")
        counts.assume(f"{position.name} counts up to it, so it was not read: each row is one trip.")
    elif counts and fit(counts)[0] == DOUBTFUL:
        fix = 'To count each row as one trip instead, give columns = { trips = "" }.'
        counts.assume(f"read as trips. {fix}")
    elif not counts and not table.has("weight"):
        _check_uncounted(trips, is_log)


def _position_within(counts: Column) -> Column | None:
    """The column that counts up to `counts`, if any, as the 2 in a survey's "trip 2 of 3"."""
    if not all(map(str.isdecimal, counts.cells)) or set(counts.cells) == {"1"}:
        return None
    subject = {word.removesuffix("s") for word in words(counts.header)}
    for column in (c for c in counts.table.unread() if subject.intersection(words(c.header))):
        expected, before = 1, ""
        for position, length in zip(column.cells, counts.cells):
            if position != str(expected) or (expected > 1 and length != before):
                break
            expected, before = 1 if position == length else expected + 1, length
        else:
            if expected == 1 and set(column.cells) != {"1"}:
                return column
    return None


def _check_uncounted(trips: Trips, is_log: bool) -> None:
    """For a table without a column `trips`: refuse it if an unread column may well be that.

    That is so if its rows look like sums, with round times or one row for each pair, and an unread
    column holds numbers. Otherwise each row counts as one trip.
    """
    table = trips.table
    are_sums = are_round(trips.start) if is_log else trips.pairs.max() + 1 == len(table)
    may_lack_counts = are_sums and "at" in table.headings and not table.has("from_lat")
    if may_lack_counts and (numeric := [c.header for c in table.unknown() if are_amounts(c)]):
        likely = next(filter(_COUNTS.search, numeric), "…" if numeric[1:] else numeric[0])
        raise InputError(
            f"{table.label}: no column holds 'trips', but {listing(map(repr, numeric))} could. "
            f'Give columns = {{ trips = "{likely}" }}, or {{ trips = "" }} if each row is one.'
        )
    if not is_log:
        table.record.assume(
            f"no column counts trips, so each of its {len(table):,} rows is one. "
            'If one does, name it, as in columns = { trips = "…" }.'
        )


def _leave_out_totals(trips: Trips) -> None:
    """Leave out rows that are the sum of the other rows for their pair, such as "All modes".

    If its label does not call a row a total, it goes only if the sum fits for every pair, and there
    are at least three. Otherwise it could be chance.
    """
    table, pair = trips.table, trips.pairs
    amounts = np.nan_to_num(np.array(read_numbers(table.require("trips")), float))
    marks = [(np.isnan(trips.start) | ((trips.end - trips.start) % DAY == 0), True)]
    for column in (*table.unread(), *table.columns("day"), *table.columns("weekday")):
        if len(labels := set(column.cells)) <= _MOST_LABELS:
            cells = np.array(column.cells, object)
            for label in sorted(labels):
                if (says_so := bool(_ALL.fullmatch(label))) or not column.field:
                    marks.append((cells == label, says_so))
    totals = np.zeros(len(table), bool)
    for marked, says_so in marks:
        own, rest = marked & ~totals, ~marked & ~totals
        sums = (np.bincount(pair, each) for each in (own * amounts, rest * amounts, rest))
        total, of_parts, parts = sums
        fits = np.isclose(total, of_parts, rtol=0.01) & (parts > 1) & (total > 0)
        if says_so or (fits.all() and len(fits) > 2):
            totals |= own & fits[pair]
    trips.leave_out(totals, "totals")


def _check_unread_times(trips: Trips) -> None:
    """Refuse an unread column of times or dates, or rows for different times would be added up."""
    table = trips.table
    if "" in map(table.options.columns.get, ("at", "date")):
        return
    parts = trips.pairs, trips.start, trips.end, trips.day
    keys = list(zip(*(np.nan_to_num(part, nan=-1).tolist() for part in parts)))
    for column in table.unknown():
        splits = len(set(zip(keys, column.cells))) > len(set(keys))
        varies = column.has_times or len(set(column.cells)) > 1
        is_untimed = np.isnan(trips.start).all() and (column.has_times or not table.record.days)
        is_date = splits and not table.has_header and looks_dated(column)
        if is_date or (looks_timed(column) and (splits or (varies and is_untimed))):
            raise InputError(
                f"{table.label}, {column.name} looks like a time, and is not read. For times of "
                f'day, give columns = {{ at = "{column.header}" }}; for the mean of several days, '
                f'{{ date = "{column.header}" }}; to add the rows up, {{ date = "" }}.'
            )
        if splits and table.has("trips") and not table.has("from_lat"):
            column.hint(f"Rows that differ in {column.name} were added up; `where` picks some.")


def _rate(trips: Trips, is_timed: bool, has_one_column: bool) -> Rate:
    counts = trips.table.column("trips") if has_one_column else None
    header, unit = (counts.header, counts.unit_cell) if counts else ("", "")
    rate = guess_rate(trips.table, header, unit, is_timed=is_timed)
    are_hours = ((trips.end - trips.start).round(3) % DAY == 60).all()
    if counts and rate.minutes is None and "rate" in words(header) and not are_hours:
        raise InputError(
            f"{trips.table.label}, {counts.name}: nothing says in what time these passengers come. "
            'Give per = "hour", "minute", "day" or "row".'
        )
    return rate
