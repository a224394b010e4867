"""The part of the day that each row of a demand table is for."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, listing, warn
from ...model.arrays import Floats
from ...model.clock import DAY
from ..tables import Column, Table
from ..tables.boundaries import YEAR
from ..tables.grid import is_blank
from ..tables.headings import squeezed, words
from ..tables.times import TimeUnit, bare_numbers, unit_of_times
from .moments import are_minutes, read_moments, refuse_unread_days, time_column

_HOUR = r"\d\d?(?:[:h.]?[0-5]\d(?::00)?|h)?"
_RANGE = re.compile(
    rf"({_HOUR})(?: ?([ap]m))? ?(?:[-–—]|to) ?({_HOUR})(?: ?([ap]m))?", re.IGNORECASE
)
_HOUR_HEADER = re.compile(rf"(?:h|hr|hour)?[ _]?({_HOUR}(?: ?[ap]m)?)", re.IGNORECASE)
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
    if len(timed) < len(start) and not others:
        untimed = listing(map(table.row_name, np.flatnonzero(np.isnan(start)).tolist()), 3)
        given[0].warn(f"it is empty in {untimed}, whose passengers are spread over the day.")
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
