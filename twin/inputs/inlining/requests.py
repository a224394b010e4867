"""A log with a row for each request, as the columns that a scenario would have inline."""

from datetime import date
from typing import Any

import numpy as np

from ...errors import warn
from ...model.arrays import Floats
from ...model.clock import DAY
from ..document import FileColumns
from ..tables import Column, Table
from ..tables.dates import days_of
from ..tables.numbers import read_whole
from ..tables.times import unit_of_times
from .moments import are_minutes, read_moments, refuse_unread_days, time_column

_AN_HOUR_OF_SECONDS = 3600
_WEEKDAYS = "mon", "tue", "wed", "thu", "fri", "sat", "sun"


def request_columns(table: Table, run_ends: float) -> FileColumns:
    """`run_ends` is the run's last minute: bare numbers past it may well be seconds."""
    table = table.with_ends()
    times = time_column(table)
    if times is None:
        raise table.lacks("at")
    columns = {"from": table.require("from"), "to": table.require("to"), "at": times}
    values: dict[str, Any] = {end: columns[end].names() for end in ("from", "to")}
    values["at"] = _minutes(times, max(run_ends, _AN_HOUR_OF_SECONDS)).round(6).tolist()
    if counts := table.column("count"):
        columns["count"] = counts
        values["count"] = [1 if count is None else count for count in read_whole(counts)]
        if counts.is_doubtful or counts.numbers_the_rows:
            counts.warn(
                "read as each request's passengers. "
                'For one in each, give columns = { count = "" }.'
            )
    elif "count" not in table.options.columns and (small := _small_numbers(table)):
        warn(
            f"{table.label}: each row was read as one passenger. If {small.name} counts them, "
            f'give columns = {{ count = "{small.header}" }}.'
        )
    return FileColumns(values, lambda row, field: columns.get(field, times).where(row))


def _small_numbers(table: Table) -> Column | None:
    """An unread column that could hold the sizes of parties."""
    sizes = set(map(str, range(1, 10)))
    small = (c for c in table.unread() if sizes.issuperset(c.cells) and {*c.cells} != {"1"})
    return next((column for column in small if not column.numbers_the_rows), None)


def _minutes(times: Column, latest: float) -> Floats:
    """From the first day's midnight."""
    dates = _numbered_days(days_of(times))
    unit = unit_of_times(times) or ("minutes" if are_minutes(times, latest) else None)
    minutes = read_moments(times, dates, unit)
    if np.isnan(minutes).any():
        raise times.error(int(np.isnan(minutes).argmax()), "the cell is empty. Give a time.")
    if minutes.min() > 1000 * DAY:  # Dates count from the year 1.
        minutes = minutes - minutes.min() // DAY * DAY
    elif minutes.max() < DAY:
        refuse_unread_days(times.table)
        if _begins_anew(minutes):
            times.warn("the times begin anew, but have no dates, so they were read as one day.")
    if unit == "hours" and not (minutes % 60).any():
        times.warn(
            "every request comes on the hour. To spread them over their hours, give the "
            "file as passengers.demand."
        )
    return minutes


def _begins_anew(minutes: Floats) -> bool:
    """Whether times in order fall back from an evening to a morning."""
    steps = np.diff(minutes)
    back = steps[steps < 0]
    return 0 < back.size < steps.size / 2 and bool((back < -DAY / 2).all())


def _numbered_days(days: list[str] | None) -> list[str] | None:
    """Days 0, 1, 2, or weekdays from the first row's on, as dates."""
    if days and all(day[:3].lower() in _WEEKDAYS and day.isalpha() for day in days):
        numbers = [_WEEKDAYS.index(day[:3].lower()) for day in days]
        days = [str((number - numbers[0]) % 7) for number in numbers]
    if days and all(day.isdecimal() and len(day) < 4 for day in days):
        return [str(date.fromordinal(date(2001, 1, 1).toordinal() + int(day))) for day in days]
    return days
