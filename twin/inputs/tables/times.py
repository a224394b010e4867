"""The times of a log, in any usual spelling, as minutes on one axis."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.clock import DAY
from ..table_options import DateOrder
from .dates import read_day
from .grid import is_blank
from .numbers import read_numbers
from .spellings import Spellings, spell_all
from .table import Column

TimeUnit = Literal["hhmm", "ms", "seconds", "minutes", "hours", "days"]

MINUTES_IN: dict[TimeUnit, float] = {
    "ms": 1 / 60_000,
    "seconds": 1 / 60,
    "minutes": 1,
    "hours": 60,
    "days": DAY,
}
_COMPACT = r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?$"  # Such as 203005010639.
_NUMBER = re.compile(rf"(?!{_COMPACT})-?\d+(\.\d*(,\d*)?|,\d*(\.\d*)?)?([eE][+-]?\d\d?)?")


class Moments(NamedTuple):
    minutes: Floats
    """NaN where the cell is empty or unreadable."""
    blank: Bools
    dated: Bools
    """False where only the time of day is given, here or in a column of dates."""


@dataclass(frozen=True)
class TimeAxis:
    """How one log writes its times."""

    order: DateOrder
    unit: TimeUnit | None
    """What a bare number counts. None if the log has none."""
    epoch: int
    """The day from which it counts them."""
    zone: float | None
    """The offset from UTC that the axis keeps. None keeps each time as it is written."""
    dated: bool

    @property
    def is_one_day(self) -> bool:
        """Whether the log has times of day and nothing else."""
        return not self.dated and self.unit in (None, "hhmm")

    def read(self, text: str, day: float | None) -> float:
        """A moment that the user typed, on that day if it names none. NaN if it is no moment."""
        if self.dated and not is_number(text) and (whole := read_day(text, self.order)):
            return whole * DAY
        is_count = is_number(text) and self.unit not in (None, "hhmm")
        spelt = spell_all([text])
        if is_count:
            spelt = _counted(spelt, np.array([float(text)]), self.unit, self.epoch)
        if spelt.dates[0]:
            day = read_day(spelt.dates[0], self.order) if self.dated else None
        elif is_count and self.epoch:
            day = 0
        return math.nan if day is None else day * DAY + float(self.minutes(spelt)[0])

    def moments(self, column: Column, spelt: Spellings, days: list[str], undated: float) -> Moments:
        """The times of a column on its rows' `days`. `undated` is the midnight of one without."""
        midnights = {text: DAY * (read_day(text, self.order) or math.nan) for text in set(days)}
        midnights[""] = undated
        minutes = np.array([midnights[day] for day in days]) + self.minutes(spelt)
        blank = np.isnan(spelt.minutes)
        blank[blank] = [is_blank(column.cells[row]) for row in np.flatnonzero(blank)]
        return Moments(minutes, blank, np.array(list(map(bool, days))))

    def minutes(self, spelt: Spellings) -> Floats:
        """In the axis's own zone."""
        if self.zone is None:
            return spelt.minutes
        return spelt.minutes + np.nan_to_num(self.zone - spelt.zones)

    def show(self, moment: float | np.floating) -> str:
        if not (self.dated or self.is_one_day):
            return f"minute {moment:g}"
        day, minute = divmod(math.floor(moment + 1e-4), int(DAY))
        time = f"{minute // 60:02}:{minute % 60:02}"
        return f"{date.fromordinal(day)} {time}" if self.dated else time


def spell_column(column: Column, unit: TimeUnit | None, epoch: int) -> Spellings:
    """Each cell taken apart. With a `unit`, bare numbers count it from the day `epoch`."""
    if unit is None:
        return spell_all(column.cells)
    numbers = bare_numbers(column)
    is_text = np.isnan(numbers).tolist()
    others = spell_all(cell if text else "" for cell, text in zip(column.cells, is_text))
    return _counted(others, numbers, unit, epoch)


def bare_numbers(column: Column) -> Floats:
    """NaN for a cell that is anything else."""
    cells = [cell if is_number(cell) else "" for cell in column.cells]
    return np.array(read_numbers(replace(column, cells=cells)), float)


def is_number(cell: str) -> bool:
    return ":" not in cell and bool(_NUMBER.fullmatch(cell))


def _counted(others: Spellings, numbers: Floats, unit: TimeUnit | None, epoch: int) -> Spellings:
    """A column with the minutes that its bare numbers stand for, beside its other cells."""
    minutes: Floats
    with np.errstate(all="ignore"):
        if unit == "hhmm":
            minutes = numbers // 100 * 60 + numbers % 100
            valid = (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers >= 0) & (numbers < 4800)
        else:
            minutes = numbers * MINUTES_IN[unit or "minutes"]
            valid = (np.abs(minutes) < 5e8) & (minutes >= 0 if epoch else True)
        if unit == "days":
            minutes = (minutes * 60).round() / 60  # A spreadsheet shows only so many digits.
    minutes = np.where(valid, epoch * DAY + minutes, np.nan)
    return others._replace(minutes=np.where(np.isnan(numbers), others.minutes, minutes))
