"""The times of a table's rows."""

import math
import re
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.clock import DAY
from ..tables.dates import UNIX_EPOCH
from ..tables.headings import words
from ..tables.numbers import MM_SS, read_minutes
from ..tables.table import Column, Table
from ..tables.times import TimeUnit
from .clock import read_times, unit_of_times

DATED = 1000 * DAY
"""Dates count from the year 1, so a time past this has one."""

_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(:\d\d){0,2}")
_AMOUNT = re.compile(r"\d ?(s|secs?|seconds?|mins?|minutes?|h|hours?)$")


@dataclass(eq=False)
class TimedRows:
    """Each array has an entry for each row of the table that is still in use."""

    table: Table
    start: Floats = field(init=False)
    """Minutes after the midnight that begins its `day`. NaN for a row without a time."""
    end: Floats = field(init=False)
    day: Floats = field(init=False)
    labels: dict[float, str] = field(init=False, default_factory=dict)
    """What the file calls its days, if they are no dates: "Monday", say."""

    def __post_init__(self) -> None:
        self.start = self.end = np.full(len(self.table), math.nan)
        self.day = np.zeros(len(self.table))

    def day_name(self, day: float) -> str:
        is_date = day * DAY > DATED
        return (
            str(date.fromordinal(int(day))) if is_date else self.labels.get(day, f"day {day + 1:g}")
        )

    def leave_out(self, rows: Bools, reason: str, *, expected: bool = False) -> None:
        self.table.leave_out(rows, reason, expected=expected)
        for name, values in vars(self).items() if rows.any() else ():
            if isinstance(values, np.ndarray):
                setattr(self, name, values[~rows])


def time_column(table: Table) -> Column | None:
    """The column `at`, with the minutes, or the AM and PM, that other columns hold for it."""
    times, minutes, halves = map(table.column, ("at", "minute", "am_pm"))
    if times and minutes and words(times.header) == ("hour",):
        times = replace(times, cells=[f"{h}:{m:0>2}" for h, m in zip(times.cells, minutes.cells)])
    else:
        table.release("minute")
    if times and halves and all(map(_TWELVE_HOURS.fullmatch, times.cells)):
        return replace(times, cells=list(map(" ".join, zip(times.cells, halves.cells))))
    table.release("am_pm")
    return times


def read_moments(column: Column, unit: TimeUnit | None) -> Floats:
    """Minutes on the table's axis. NaN for an empty cell, and an error for an unreadable one."""
    if column.unit == MM_SS or any(map(_AMOUNT.search, column.sample)):
        return np.array(read_minutes(column), dtype=float)
    axis, (moments,) = read_times([column], [None], unit)
    if (unreadable := np.isnan(moments.minutes) & ~moments.blank).any():
        row, example = int(unreadable.argmax()), "2030-05-01 06:39" if axis.dated else "06:39"
        problem = f"{column.cells[row][:60]!r} is not a time. Write one as {example}."
        raise column.error(row, problem)
    said = words(f"{column.header} {column.unit_cell}")
    if axis.zone == 0 or axis.epoch == UNIX_EPOCH or "utc" in said:
        column.assume(
            "its times are UTC, and so are the scenario's "
            "times of day. For local ones, write the times without a zone or with their offset."
        )
    if (early := moments.minutes < 0).any():
        row = int(early.argmax())
        raise column.error(row, f"{column.cells[row]!r} is before midnight. Give 0 or more.")
    return moments.minutes


def times_of_day(column: Column) -> Floats:
    """Minutes since midnight, whatever the date; NaN for an empty cell."""
    return read_moments(column, unit_of_times(column)) % DAY
