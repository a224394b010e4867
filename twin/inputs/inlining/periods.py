"""The part of the day that each row of a demand table is for."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, warn
from ...model.arrays import Floats
from ...model.clock import DAY
from ..tables import Column, Table, read_minutes
from ..tables.boundaries import YEAR
from ..tables.dates import UNIX_EPOCH, read_day
from ..tables.grid import is_blank
from ..tables.headings import squeezed, words
from ..tables.times import TimeUnit, bare_numbers, like_hhmm, read_times, unit_of_times

_TIME_WORDS = {
    *("time", "timestamp", "hour", "hours", "hr", "minute", "tod", "period", "interval", "slot"),
    *("when", "peak", "shift", "date", "day", "weekday", "week", "month", "season", "daypart"),
    *("hora", "horario", "periodo", "intervalo", "heure", "uhrzeit", "zeit", "stunde", "tag"),
}
_TIME_HEADERS = {"at", "until", "start", "end", "t", "h", "hh", "uhr"}  # Only on their own.
_LENGTH_WORDS = {
    *("per", "travel", "flight", "trip", "drive", "driving", "journey", "duration", "wait"),
    *("waiting", "saved", "saving", "savings", "value", "car", "transit", "trips", "passengers"),
}
_HOUR = r"\d\d?(?:[:h.]?[0-5]\d(?::00)?|h)?"
_RANGE = re.compile(
    rf"({_HOUR})(?: ?([ap]m))? ?(?:[-–—]|to) ?({_HOUR})(?: ?([ap]m))?", re.IGNORECASE
)
_HOUR_HEADER = re.compile(rf"(?:h|hr|hour)?[ _]?({_HOUR}(?: ?[ap]m)?)", re.IGNORECASE)
_DAY_WORDS = {"date", "day", "weekday", "dow", "datum", "tag", "fecha"}
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(:\d\d){0,2}")
_AMOUNT = re.compile(r"\d ?(s|secs?|seconds?|mins?|minutes?|h|hours?)$")
_FINEST = 5  # Minutes. Times that are not multiples of it are those of single requests.


@dataclass(frozen=True)
class RowPeriods:
    each: Sequence[tuple[float, float] | None]
    """From and until, in minutes from midnight. None for a row without times."""
    dates: Sequence[Hashable]
    """Equal for the rows of one day."""
    days: int
    requested: Column | None = None
    """The times, if the rows are single requests, which were put into their hours."""
    are_round: bool = True

    @property
    def are_hours(self) -> bool:
        return all(period and (period[1] - period[0]) % DAY == 60 for period in self.each)


def read_periods(table: Table, is_counted: bool) -> RowPeriods:
    """From a start and an end, a range such as 7-9, or one time that stands for an hour or less."""
    first, last = time_column(table), table.column("until")
    if first and last is None:
        first, last = _split_ranges(first)
    given = [column for column in (first, last) if column and not all(map(is_blank, column.cells))]
    labels = _date_labels(table, given)
    if not given:
        return _over_days(table, RowPeriods([None] * len(table), labels, len(set(labels))))
    unit = _unit(given)
    start, *others = (read_moments(column, None, unit) for column in given)
    timed = start[np.isfinite(start)]
    off_grid = bool((timed.round(3) % _FINEST).any())
    is_log = not is_counted or (off_grid and (not others or timed.min() > 1000 * DAY))
    if is_log:
        if timed.max() < DAY and len(set(labels)) == 1:
            refuse_unread_days(table)
        start, end = start // 60 * 60, start // 60 * 60 + 60
    elif others:
        end = _ends(start, others[0], given)
    elif given[0] is last:
        start, end = start - _length(last, timed), start
    else:
        if timed.max() == DAY:
            raise given[0].error(
                int(np.nanargmax(start)),
                "24 could begin an hour or end one. Write 0 for the hour after midnight, or give "
                f'columns = {{ until = "{given[0].header}" }}.',
            )
        end = start + _length(given[0], timed)
    # A day that runs from 4:00 to 4:00 touches two dates, and is still one day.
    days = min(len(np.unique(timed // DAY)), int(np.ptp(timed) // DAY) + 1)
    each = [
        None if math.isnan(at) else (round(at % DAY, 3), round(until % DAY, 3) or DAY)
        for at, until in zip(start.tolist(), end.tolist())
    ]
    dates = list(zip(labels, np.nan_to_num(start // DAY).tolist()))
    days, requested = days if days > 1 else len(set(labels)), given[0] if is_log else None
    return _over_days(table, RowPeriods(each, dates, days, requested, are_round=not off_grid))


def hours_across(table: Table) -> list[tuple[Column, tuple[float, float]]]:
    """The columns of a table that has one for each hour, each with its part of the day."""
    columns = [c for c in table.unread() if _RANGE.fullmatch(c.header) or _hour_in(c.header)]
    if len(columns) < 2 or table.candidates("at") or not table.has_header:
        return []
    if all(YEAR.fullmatch(column.header) for column in columns):
        return []
    if "trips" in table.options.columns:
        return []
    rows = [[_hour_in(column.header) or column.header] for column in columns]
    grid = replace(table.grid, rows=rows, numbers=[c.index + 1 for c in columns], row_word="column")
    options = table.options.model_copy(update={"columns": {}})
    headers = Table(grid, ["hour"], "", table.headings, options)
    periods = read_periods(headers, is_counted=True).each
    return [(column, period) for column, period in zip(columns, periods) if period]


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


def _unit(columns: list[Column]) -> TimeUnit | None:
    """What bare numbers count, where the table shows it."""
    first = columns[0]
    if named := next(filter(None, map(unit_of_times, columns)), None):
        return named
    numbers = np.concatenate([bare_numbers(column) for column in columns])
    numbers = numbers[np.isfinite(numbers)]
    if numbers.size and numbers.max() <= 24:
        could_be_index = {"period", "interval", "slot", "at", "until"} & set(words(first.header))
        if could_be_index or (numbers % 1).any():
            return None
        first.warn('read as hours. If not, give unit = "min".')
        return "hours"
    return "minutes" if all(are_minutes(column, DAY) for column in columns) else None


def _split_ranges(column: Column) -> tuple[Column, Column | None]:
    ranges = [_RANGE.fullmatch(cell) for cell in column.cells]
    if not any(ranges):
        return column, None
    ends = [_ends_of(found) if found else (cell, cell) for found, cell in zip(ranges, column.cells)]
    first, last = (replace(column, cells=list(map(_as_time, cells))) for cells in zip(*ends))
    return first, last


def _ends_of(found: re.Match[str]) -> tuple[str, str]:
    """In 7-9am both are in the morning, and in 11-1pm only the first."""
    first, first_half, last, half = (part.lower() for part in found.groups(""))
    if half and not first_half:
        hours = [int(re.split(r"\D", end)[0]) % 12 for end in (first, last)]
        first_half = half if hours[0] <= hours[1] else {"am": "pm", "pm": "am"}[half]
    return first + first_half, last + half


def _hour_in(header: str) -> str | None:
    found = _HOUR_HEADER.fullmatch(header)
    return _as_time(found[1]) if found else None


def _as_time(text: str) -> str:
    """7, 7h, 7.30 and 0730 with a colon, so that they are not taken for counts."""
    found = re.fullmatch(r"(\d\d?)(?:h|\.?(\d\d))?", text)
    return f"{found[1]}:{found[2] or '00'}" if found else text


def _ends(start: Floats, end: Floats, columns: list[Column]) -> Floats:
    end = end + (end % 15 == 14)  # 7:00 to 7:59 is an hour.
    half_given = np.isnan(start) != np.isnan(end)
    empty = (start == end) & (start % DAY != 0)
    dated = start > 1000 * DAY
    wrong = half_given | empty | (end - start > DAY) & (dated | (end < 1000 * DAY))
    if wrong.any():
        row = int(wrong.argmax())
        raise columns[1].error(
            row,
            f"from {columns[0].cells[row]!r} until {columns[1].cells[row]!r} is no part of a day. "
            "Give both times, up to 24 hours apart, or neither.",
        )
    return end


def _length(column: Column, times: Floats) -> int:
    """The minutes for which one time stands: an hour, or the step between the times if shorter."""
    minutes = np.unique(times.round() % DAY).astype(int)
    length = math.gcd(60, *np.diff(minutes).tolist())
    steps = set(np.diff(minutes).tolist())
    is_regular = len(steps) == 1 and len(minutes) > 2  # Such as every second hour.
    is_hourly = length == 60 and "hour" in squeezed(column.header) and not is_regular
    if not is_hourly and steps != {length}:
        column.warn(
            f"each time was taken to stand for {length} min. "
            "For other periods, give each row `at` and `until`."
        )
    return length


def _date_labels(table: Table, times: list[Column]) -> list[Hashable]:
    """Whatever tells one day from another, be it a date or "Monday"."""
    taken = {column.index for column in times}
    found = {f: c for f in ("date", "day", "month", "year") if (c := table.column(f))}
    columns = [column.cells for column in found.values() if column.index not in taken]
    if "date" not in found and "day" not in found:
        for field, column in found.items():
            if len(set(column.cells)) > 1:
                raise InputError(
                    f"{table.label}, {column.name}: the rows are for several {field}s. Choose one "
                    f'with `where`, or add them up with columns = {{ {field} = "" }}.'
                )
    return list(zip(*columns)) or [()] * len(table)


def _over_days(table: Table, periods: RowPeriods) -> RowPeriods:
    if periods.days > 1:
        warn(f"{table.label}: read as the mean of its {periods.days:,} days. `where` picks some.")
    return periods
