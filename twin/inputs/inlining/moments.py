"""Finds the column that times a table's passengers, and reads it."""

import re
from dataclasses import replace

import numpy as np

from ...errors import InputError, warn
from ...model.arrays import Floats
from ..tables import Column, Table, read_minutes
from ..tables.dates import UNIX_EPOCH, read_day
from ..tables.headings import squeezed, words
from ..tables.times import TimeUnit, bare_numbers, like_hhmm, read_times

_TIME_WORDS = {
    *("time", "timestamp", "hour", "hours", "hr", "minute", "tod", "period", "interval", "slot"),
    *("when", "peak", "shift", "date", "day", "weekday", "week", "month", "season", "daypart"),
    *("hora", "horario", "periodo", "intervalo", "heure", "uhrzeit", "zeit", "stunde", "tag"),
}
_TIME_HEADERS = {"at", "until", "start", "end", "t", "h", "hh", "uhr"}  # Only on their own.
_DAY_WORDS = {"date", "day", "weekday", "dow", "datum", "tag", "fecha"}
_LENGTH_WORDS = {
    *("per", "travel", "flight", "trip", "drive", "driving", "journey", "duration", "wait"),
    *("waiting", "saved", "saving", "savings", "value", "car", "transit", "trips", "passengers"),
}
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(:\d\d){0,2}")
_AMOUNT = re.compile(r"\d ?(s|secs?|seconds?|mins?|minutes?|h|hours?)$")


def time_column(table: Table) -> Column | None:
    """With the AM or PM that another column holds for it."""
    times = _time_column(table)
    if times and all(map(_TWELVE_HOURS.fullmatch, times.cells)):
        for column in table.unread():
            if all(cell.lower() in ("am", "pm") for cell in column.cells):
                return replace(times, cells=list(map(" ".join, zip(times.cells, column.cells))))
    return times


def _time_column(table: Table) -> Column | None:
    """Of "Date" and "Time", the second. Of "Date" alone, that one, if it holds times too."""
    dates = table.candidates("date")
    times = [column for column in table.columns("at") if column.index not in dates]
    if [squeezed(column.header) for column in times] == ["hour", "minute"]:
        cells = [f"{hour}:{minute:0>2}" for hour, minute in zip(*(part.cells for part in times))]
        return replace(times[0], cells=cells)
    if len(times) > 1 and times[0].is_doubtful:
        warn(
            f"{table.label}: the times were taken from {times[0].name}. "
            f'For another, give columns = {{ at = "{times[1].header}" }}.'
        )
    elif len(times) > 1:
        return table.column("at")
    if times or "at" in table.options.columns:
        return times[0] if times else None
    stamps = (replace(column, field="at") for column in table.columns("date") if column.has_times)
    return next((c for c in stamps if len({cell[-8:] for cell in c.cells}) > 1), None)


def read_moments(column: Column, dates: list[str] | None, unit: TimeUnit | None) -> Floats:
    """Minutes on the table's axis. NaN for an empty cell, and an error for an unreadable one."""
    said = words(f"{column.header} {column.unit}")
    are_lengths = said[-2:] == ("mm", "ss") and "hh" not in said
    if not dates and (are_lengths or any(map(_AMOUNT.search, column.cells[:100]))):
        return np.array(read_minutes(column), dtype=float)
    axis, (moments,) = read_times([column.calculated()], [dates], unit)
    if (unreadable := np.isnan(moments.minutes) & ~moments.blank).any():
        row = int(unreadable.argmax())
        text = f"{dates[row] if dates else ''} {column.cells[row]}".strip()[:60]
        example = "2030-05-01 06:39" if axis.dated else "06:39"
        raise column.error(row, f"{text!r} is not a time. Write one as {example}.")
    if axis.zone == 0 or axis.epoch == UNIX_EPOCH or "utc" in said:
        column.warn(
            "its times are UTC, and so are the scenario's "
            "times of day. For local ones, write the times without a zone or with their offset."
        )
    if (early := moments.minutes < 0).any():
        row = int(early.argmax())
        raise column.error(row, f"{column.cells[row]!r} is before midnight. Give 0 or more.")
    return moments.minutes


def are_minutes(column: Column, latest: float) -> bool:
    """Whether a column's bare numbers are minutes as they would be inline: it bears the key's own
    name, they go no further than `latest`, and they do not look like 0830 or 1715."""
    if squeezed(column.header) != column.field:
        return False
    numbers = bare_numbers(column)
    numbers = np.unique(numbers[np.isfinite(numbers)])
    if not numbers.size or numbers[-1] > latest:
        return False
    padded = any(len(cell) == 4 and cell[0] == "0" and cell.isdigit() for cell in column.cells)
    like_a_clock = like_hhmm(numbers).all() and numbers[-1] >= 100
    telling = padded or len(numbers) >= 12 or bool(column.table.candidates("date"))
    return not (like_a_clock and telling)


def unread_times(table: Table) -> list[Column]:
    """The columns that look like a time of day or a date, and that no field takes."""

    def looks_timed(column: Column) -> bool:
        said = set(words(column.header))
        named = said & _TIME_WORDS or squeezed(column.header) in _TIME_HEADERS
        return bool(named or column.has_times) and not said & _LENGTH_WORDS

    return list(filter(looks_timed, table.unread()))


def refuse_unread_days(table: Table) -> None:
    """For times of day without dates. Requests of several days must not be piled on one."""
    for column in table.unread() if "date" not in table.options.columns else ():
        said, first = set(words(column.header)), column.cells[0]
        is_date = 8 <= len(first) < 40 and (read_day(first, "dmy") or read_day(first, "mdy"))
        if (is_date or said & _DAY_WORDS) and len({*column.cells}) > 1:
            raise InputError(
                f"{table.label}, {column.name} looks like a date, and is not read. Give columns = "
                f'{{ date = "{column.header}" }}, or {{ date = "" }} to put all rows on one day.'
            )
