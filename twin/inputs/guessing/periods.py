"""The part of the day that each row of a table is for."""

import math
import re
from dataclasses import replace

import numpy as np

from ...model.arrays import Floats
from ...model.clock import DAY
from ..tables.headings import squeezed, words
from ..tables.table import Column, Table
from ..tables.times import TimeUnit, bare_numbers
from .boundaries import YEAR
from .clock import are_minutes, unit_of_times
from .moments import DATED, TimedRows, read_moments, time_column

_HOUR = r"\d\d?(?:[:h.]?[0-5]\d(?::00)?|h)?"
_RANGE = re.compile(
    rf"({_HOUR})(?: ?([ap]m))? ?(?:[-–—]|to) ?({_HOUR})(?: ?([ap]m))?", re.IGNORECASE
)
_HOUR_HEADER = re.compile(rf"(?:h|hr|hour)?[ _]?({_HOUR}(?: ?[ap]m)?)", re.IGNORECASE)
_FINEST = 5  # Minutes. Times that are not multiples of it are those of single requests.


def time_columns(table: Table) -> list[Column]:
    """Those of `at` and `until` that hold something. Ranges such as 7-9 give both."""
    first, last = time_column(table), table.column("until")
    if first and last is None:
        first, last = _split_ranges(first)
    return [column for column in (first, last) if column and column.sample]


def read_periods(rows: TimedRows, given: list[Column], is_counted: bool) -> bool:
    """Give each row its start and end. True if the rows are single requests, which have no end.

    A period has both times, or one that stands for an hour or less.
    """
    unit = unit_of_periods(given)
    rows.start = start = read_moments(given[0], unit)
    if not is_counted or (not are_round(start) and (len(given) == 1 or (start > DATED).any())):
        rows.table.release(*{"until"} - {given[0].field})
        return True
    if len(given) > 1:
        rows.end = _ends(start, read_moments(given[1], unit), given)
    elif given[0].field == "until":
        rows.start, rows.end = start - _length(given[0], start), start
    elif np.nanmax(start) == DAY:
        raise given[0].error(
            int(np.nanargmax(start)),
            "24 could begin an hour or end one. Write 0 for the hour after midnight, or give "
            f'columns = {{ until = "{given[0].header}" }}.',
        )
    else:
        rows.end = start + _length(given[0], start)
    return False


def are_round(times: Floats) -> bool:
    return not (times[np.isfinite(times)].round(3) % _FINEST).any()


def hours_across(table: Table) -> TimedRows | None:
    """For a table with a column for each hour: gives them to `trips`, and returns their times."""
    columns = [c for c in table.unread() if _RANGE.fullmatch(c.header) or _hour_in(c.header)]
    if len(columns) < 2 or table.has("at") or not table.has_header:
        return None
    if all(YEAR.fullmatch(c.header) for c in columns) or "trips" in table.options.columns:
        return None
    cells = [[_hour_in(column.header) or column.header] for column in columns]
    grid = replace(
        table.grid, rows=cells, numbers=[c.index + 1 for c in columns], row_word="column"
    )
    hours = TimedRows(replace(table, grid=grid, header=["hour"] * len(table.header)))
    headers = Column(hours.table, columns[0].index, "at", grid.column(0))
    read_periods(hours, list(filter(None, _split_ranges(headers))), is_counted=True)
    table.assign("trips", *columns)
    if len(set(hours.start.tolist())) < len(columns):
        table.record.assume("several columns begin at the same hour, and were added up.")
    return hours


def unit_of_periods(columns: list[Column]) -> TimeUnit | None:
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
        first.assume('read as hours. If not, give unit = "min".')
        return "hours"
    return "minutes" if all(are_minutes(column, DAY) for column in columns) else None


def _split_ranges(column: Column) -> tuple[Column, Column | None]:
    if not any(map(_RANGE.fullmatch, column.sample)):
        return column, None
    ranges = map(_RANGE.fullmatch, column.cells)
    ends = [_ends_of(found) if found else (cell, cell) for found, cell in zip(ranges, column.cells)]
    first, last = (replace(column, cells=list(map(_as_time, cells))) for cells in zip(*ends))
    return first, last


def _ends_of(found: re.Match[str]) -> tuple[str, str]:
    """The two ends of a range of hours: 7-9am gives 7am and 9am, and 11-1pm gives 11am and 1pm."""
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
    dated = start > DATED
    wrong = half_given | empty | (end - start > DAY) & (dated | (end < DATED))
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
    minutes = np.unique(times[np.isfinite(times)].round() % DAY).astype(int)
    length = math.gcd(60, *np.diff(minutes).tolist())
    steps = set(np.diff(minutes).tolist())
    is_regular = len(steps) == 1 and len(minutes) > 2  # Such as every second hour.
    is_hourly = length == 60 and "hour" in squeezed(column.header) and not is_regular
    if not is_hourly and steps != {length}:
        column.assume(
            f"each time was taken to stand for {length} min. "
            "For other periods, give each row `at` and `until`."
        )
    return length
