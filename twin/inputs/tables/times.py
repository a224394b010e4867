"""The times of a log, in any usual spelling, as minutes on one axis."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Literal, NamedTuple, cast

import numpy as np

from ...errors import InputError
from ...model.arrays import Bools, Floats
from ...model.clock import DAY
from ..table_options import DateOrder
from ..units import MINUTES_PER
from .dates import SPREADSHEET_EPOCH, UNIX_EPOCH, find_order, read_day
from .grid import is_blank
from .numbers import read_numbers, unit_of
from .spellings import Spellings, spell, spell_all
from .table import Column

TimeUnit = Literal["hhmm", "ms", "seconds", "minutes", "hours", "days"]

TIME_UNITS = {*MINUTES_PER, "hhmm", "ms"}

_MINUTES_PER: dict[TimeUnit, float] = {
    "ms": 1 / 60_000,
    "seconds": 1 / 60,
    "minutes": 1,
    "hours": 60,
    "days": DAY,
}
_COMPACT = r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?$"  # Such as 203005010639.
_NUMBER = re.compile(rf"(?!{_COMPACT})-?\d+(\.\d*(,\d*)?|,\d*(\.\d*)?)?([eE][+-]?\d\d?)?")
_ZONE_NAME = re.compile(r"(?<=[\dMm]) (?!GMT)[A-Z]{1,3}T$")


@dataclass(frozen=True)
class TimeAxis:
    """How one log writes its times."""

    order: DateOrder
    unit: TimeUnit | None
    """What a bare number counts. None if the log has none."""
    epoch: int
    """The day from which it counts them."""
    zone: float | None
    """The offset from UTC that the axis keeps. None for local times."""
    dated: bool

    @property
    def is_one_day(self) -> bool:
        """Whether the log has times of day and nothing else."""
        return not self.dated and self.unit in (None, "hhmm")

    def read(self, text: str, day: float | None) -> float:
        """A moment that the user typed, on that day if it names none. NaN if it is no moment."""
        if self.dated and not _is_number(text) and (whole := read_day(text, self.order)):
            return whole * DAY
        is_count = _is_number(text) and self.unit not in (None, "hhmm")
        spelt = spell_all([text])
        if is_count:
            spelt = _counted(spelt, np.array([float(text)]), self.unit, self.epoch)
        if spelt.dates[0]:
            day = read_day(spelt.dates[0], self.order) if self.dated else None
        elif is_count and self.epoch:
            day = 0
        return math.nan if day is None else day * DAY + float(self.minutes(spelt)[0])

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


class Moments(NamedTuple):
    minutes: Floats
    """NaN where the cell is empty or unreadable."""
    blank: Bools
    dated: Bools
    """False where only the time of day is given, here or in a column of dates."""


def read_times(
    columns: Sequence[Column],
    dates: Sequence[Sequence[str] | None],
    unit: TimeUnit | None = None,
) -> tuple[TimeAxis, list[Moments]]:
    """A column of times, or departures and arrivals, each with its own dates if it has any."""
    table = columns[0].table
    columns = _without_zone_name(columns)
    spelt, unit, epoch = _spell_columns(columns, dates[0] is not None, unit)
    day_of = cache(_date_part)
    days = [
        [own or day_of(other) for own, other in zip(each.dates, beside)] if beside else each.dates
        for each, beside in zip(spelt, dates)
    ]
    texts = set().union(*days) - {""}
    order = table.options.date_order or find_order(texts, table.label)
    midnights = {text: DAY * (read_day(text, order) or math.nan) for text in texts}
    axis = TimeAxis(order, unit, epoch, _zone(spelt, columns), dated=bool(epoch) or any(days[0]))
    is_counted = unit not in (None, "hhmm") and not dates[0]
    moments = []
    for column, each, own in zip(columns, spelt, days):
        # A departure needs a date if any has one; an arrival can follow its departure.
        midnights[""] = math.nan if column is columns[0] and any(own) else 0.0
        minutes = np.array([midnights[day] for day in own]) + axis.minutes(each)
        blank = np.isnan(each.minutes)
        blank[blank] = [is_blank(column.cells[row]) for row in np.flatnonzero(blank)]
        moments.append(Moments(minutes, blank, np.array(list(map(bool, own))) | is_counted))
    return axis, moments


def unit_of_times(column: Column) -> TimeUnit | None:
    """What the table says that a column's bare numbers count."""
    named = unit_of(column, TIME_UNITS)
    if named is None or named in ("hhmm", "ms"):
        return cast("TimeUnit | None", named)
    unit = next(name for name, size in _MINUTES_PER.items() if size == MINUTES_PER[named])
    if unit == "hours":  # "Hour" may head 700 and 1730.
        numbers = bare_numbers(column)
        numbers = numbers[numbers > 0]
        if numbers.size and like_hhmm(numbers).all() and np.median(numbers) >= 500:
            return "hhmm"
    return unit


def bare_numbers(column: Column) -> Floats:
    """NaN for a cell that is anything else."""
    cells = [cell if _NUMBER.fullmatch(cell) else "" for cell in column.cells]
    return np.array(read_numbers(replace(column, cells=cells)), float)


def like_hhmm(numbers: Floats) -> Bools:
    return (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers < 3000)


def _without_zone_name(columns: Sequence[Column]) -> list[Column]:
    """A name such as CST has no one offset, but times that all bear it are on one clock."""
    cells = (cell for column in columns for cell in column.cells if cell.endswith("T"))
    names = {name for cell in cells for name in _ZONE_NAME.findall(cell)}
    if not names:
        return list(columns)
    if len(names) > 1:
        raise InputError(
            f"{columns[0].table.label}: its times are in{' and'.join(sorted(names))}. "
            "Write each zone as an offset, such as -07:00."
        )
    return [replace(c, cells=[_ZONE_NAME.sub("", cell) for cell in c.cells]) for c in columns]


def _zone(spelt: list[Spellings], columns: Sequence[Column]) -> float | None:
    """The offset from UTC that most times have."""
    offsets = np.concatenate([each.zones[np.isfinite(each.minutes)] for each in spelt])
    if np.isnan(offsets).all():
        return None
    if np.isnan(offsets).any():
        label = columns[0].table.label
        raise InputError(f"{label}: some times name their zone and some do not. Write all alike.")
    _, first, counts = np.unique(offsets, return_index=True, return_counts=True)
    zone = float(offsets[first[counts == counts.max()].min()])
    if len(first) > 1 and len(columns) == 1:
        columns[0].warn(
            f"its times are in several zones, and all were put on the clock of UTC{zone / 60:+g}. "
            "To keep each time of day as it is written, remove the zones."
        )
    return zone


def _date_part(text: str) -> str:
    """Exports often put 00:00 after a date."""
    return (spell(text).date if ":" in text else "") or text


def _spell_columns(
    columns: Sequence[Column], has_dates: bool, unit: TimeUnit | None
) -> tuple[list[Spellings], TimeUnit | None, int]:
    cells = [cell for column in columns for cell in column.cells]
    if not _are_counts(cells, has_dates, unit):
        return [spell_all(column.cells) for column in columns], None, 0
    numbers = np.array([bare_numbers(column) for column in columns])
    unit, epoch = _find_unit(numbers, columns[0], has_dates, unit or unit_of_times(columns[0]))
    spelt = []
    for column, values in zip(columns, numbers):
        is_text = np.isnan(values).tolist()
        others = spell_all(cell if text else "" for cell, text in zip(column.cells, is_text))
        spelt.append(_counted(others, values, unit, epoch))
    return spelt, unit, epoch


def _are_counts(cells: list[str], has_dates: bool, unit: TimeUnit | None) -> bool:
    """Whether bare numbers count some unit. Beside a date, 7.30 is a time of day."""
    some = any(map(_NUMBER.fullmatch, cells))
    if unit or not some:
        return some
    filled = [cell for cell in cells if not is_blank(cell)]
    dotted = has_dates and all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in filled)
    return not dotted and sum(map(_is_number, filled)) > len(filled) / 2


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _find_unit(
    numbers: Floats, column: Column, has_dates: bool, unit: TimeUnit | None
) -> tuple[TimeUnit, int]:
    """What bare numbers count, and from which day. Only legs' lengths tell seconds from minutes."""
    given = numbers[np.isfinite(numbers)]
    typical, lengths = np.median(given), numbers[-1] - numbers[0]
    are_legs = len(numbers) == 2
    brief = np.mean(np.abs(lengths) < 0.5) > 0.5 if are_legs else np.ptp(given) < 400
    if unit in (None, "seconds") and 5e8 < typical < 5e9:
        return "seconds", UNIX_EPOCH
    if unit in (None, "ms") and 5e11 < typical < 5e12:
        return "ms", UNIX_EPOCH
    if unit in (None, "days") and 2e4 < typical < 7e4 and brief and (given % 1).any():
        return "days", SPREADSHEET_EPOCH
    if unit is not None:
        return unit, 0
    on_the_clock = np.mean(like_hhmm(given))
    padded = any(len(cell) == 4 and cell[0] == "0" for cell in column.cells)
    if on_the_clock > 0.9 and (padded or (has_dates and given.max() > 24)):
        return "hhmm", 0
    if has_dates and given.max() <= 1:
        return "days", 0
    like_minutes = are_legs and np.mean(lengths > 180) <= 0.5  # Few legs take 3 h.
    if not has_dates and on_the_clock < 0.9 and typical < 5e8 and like_minutes:
        return "minutes", 0
    row = int(np.isfinite(numbers[0]).argmax())
    raise column.error(
        row,
        f"{column.cells[row]!r} could be seconds, minutes or a time of day. "
        'Give unit = "seconds", "minutes", "hours", "days" or "hhmm".',
    )


def _counted(others: Spellings, numbers: Floats, unit: TimeUnit | None, epoch: int) -> Spellings:
    """A column with the minutes that its bare numbers stand for, beside its other cells."""
    minutes: Floats
    with np.errstate(all="ignore"):
        if unit == "hhmm":
            minutes = numbers // 100 * 60 + numbers % 100
            valid = (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers >= 0) & (numbers < 4800)
        else:
            minutes = numbers * _MINUTES_PER[unit or "minutes"]
            valid = (np.abs(minutes) < 5e8) & (minutes >= 0 if epoch else True)
        if unit == "days":
            minutes = (minutes * 60).round() / 60  # A spreadsheet shows only so many digits.
    minutes = np.where(valid, epoch * DAY + minutes, np.nan)
    return others._replace(minutes=np.where(np.isnan(numbers), others.minutes, minutes))
