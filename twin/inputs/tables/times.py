"""The times of a log, in any usual spelling, as minutes on one axis."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, lru_cache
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
_ZONE = r" ?(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d:?(?:\d\d)?)?(?: ?\(?\+1\)?)?"
_SPELLINGS = [
    re.compile(pattern + _ZONE, re.IGNORECASE)
    for pattern in (
        r"(?:(?P<date>.*?)(?:t|,? +(?:at )?|_))??(?P<h>\d\d?)[:h.](?P<m>[0-5]\d)"
        r"(?:[:.](?P<s>[0-5]\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m?\.?)?",
        r"(?:(?P<date>.*?),? +)?(?P<h>\d\d?) ?(?P<half>[ap])\.?m\.?",
        r"(?:(?P<date>\d{8}|.*?(?=[t _]))[t _]?)?(?P<h>\d\d?)(?P<m>[0-5]\d)",
        r"(?P<date>\d{8}|.*?(?=[t _]))[t _]?(?P<h>\d\d)(?P<m>[0-5]\d)(?P<s>[0-5]\d)",
    )
]
_ISO = re.compile(r"(\d{4}-\d\d-\d\d)[T ]([0-2]\d):([0-5]\d)(?::([0-5]\d))?")
_TIME_FIRST = re.compile(
    r"(\d\d?:[\d:]+(?: ?[ap]m)?),? ((?:[\w ,]+ )?\d[\d./-]{3,})$", re.IGNORECASE
)
_ZONE_NAME = re.compile(r"(?<=[\dMm]) (?!GMT)[A-Z]{1,3}T$")


class Spelling(NamedTuple):
    """A cell taken apart."""

    date: str
    minute: float
    """Since the day began, or since the axis did; NaN if the cell holds no time."""
    zone: float | None = None
    """Minutes ahead of UTC."""


_NO_TIME = Spelling("", math.nan)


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
        if _is_number(text) and self.unit not in (None, "hhmm"):
            spelling = _counted(float(text), self.unit, self.epoch)
        else:
            spelling = _spell(text)
        if spelling.date:
            day = read_day(spelling.date, self.order) if self.dated else None
        elif self.epoch and _is_number(text):
            day = 0
        return math.nan if day is None else day * DAY + self.on_axis(spelling)

    def on_axis(self, spelling: Spelling) -> float:
        if spelling.zone is None or self.zone is None:
            return spelling.minute
        return spelling.minute - spelling.zone + self.zone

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
    label = columns[0].table.label
    columns = _without_zone_name(columns)
    spelt, unit, epoch = _spell_columns(columns, dates[0] is not None, unit)
    day_of = cache(_date_part)
    days = [
        [cell.date or (day_of(own[row]) if own else "") for row, cell in enumerate(cells)]
        for cells, own in zip(spelt, dates)
    ]
    texts = set().union(*days) - {""}
    order = columns[0].table.options.date_order or find_order(texts, label)
    starts = {text: DAY * (read_day(text, order) or math.nan) for text in texts}

    zones = Counter(cell.zone for cells in spelt for cell in cells if cell is not _NO_TIME)
    if None in zones and len(zones) > 1:
        raise InputError(f"{label}: some times name their zone and some do not. Write all alike.")
    zone = zones.most_common(1)[0][0] if zones else None
    axis = TimeAxis(order, unit, epoch, zone, dated=bool(epoch) or any(days[0]))
    # A departure needs a date if any has one; an arrival can follow its departure.
    no_date = math.nan if any(days[0]) else 0.0, 0.0
    return axis, [
        Moments(
            np.array([starts.get(day, unset) + axis.on_axis(c) for day, c in zip(each, cells)]),
            np.array([is_blank(cell) for cell in column.cells]),
            np.array([bool(day) for day in each]) | (unit not in (None, "hhmm") and not dates[0]),
        )
        for column, cells, each, unset in zip(columns, spelt, days, no_date)
    ]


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
    cells = [cell if _is_number(cell) else "" for cell in column.cells]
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


def _date_part(text: str) -> str:
    """Exports often put 00:00 after a date."""
    return (_spell(text).date if ":" in text else "") or text


def _spell_columns(
    columns: Sequence[Column], has_dates: bool, unit: TimeUnit | None
) -> tuple[list[list[Spelling]], TimeUnit | None, int]:
    filled = [cell for column in columns for cell in column.cells if not is_blank(cell)]
    spell = lru_cache(2**14)(_spell)  # Times of day repeat; a million stamps do not.
    dotted = unit is None and has_dates and all(re.fullmatch(r"\d\d?\.[0-5]\d", c) for c in filled)
    numeric = sum(map(_is_number, filled))
    if dotted or numeric <= (0 if unit else len(filled) / 2):
        return [[spell(cell) for cell in column.cells] for column in columns], None, 0
    numbers = np.array([bare_numbers(column) for column in columns])
    unit, epoch = _find_unit(numbers, columns[0], has_dates, unit or unit_of_times(columns[0]))
    return (
        [
            [
                _counted(number, unit, epoch) if math.isfinite(number) else spell(cell)
                for cell, number in zip(column.cells, values)
            ]
            for column, values in zip(columns, numbers.tolist())
        ],
        unit,
        epoch,
    )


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


def _counted(number: float, unit: TimeUnit | None, epoch: int) -> Spelling:
    if unit == "hhmm":
        return _spell(f"{number:04.0f}") if number.is_integer() and 0 <= number < 4800 else _NO_TIME
    minute = number * _MINUTES_PER[unit or "minutes"]
    if unit == "days":
        minute = round(minute * 60) / 60  # A spreadsheet shows only so many digits.
    in_range = 0 <= minute < 5e8 if epoch else abs(minute) < 5e8
    return Spelling("", epoch * DAY + minute) if in_range else _NO_TIME


def _spell(cell: str) -> Spelling:
    if iso := _ISO.fullmatch(cell):  # Most long logs are, and the general patterns are slow.
        return Spelling(iso[1], 60 * int(iso[2]) + int(iso[3]) + int(iso[4] or 0) / 60)
    cell = " ".join(cell.split())
    text = _TIME_FIRST.sub(r"\2 \1", cell[:60])
    found = next(filter(None, (each.fullmatch(text) for each in _SPELLINGS)), None)
    if found is None or len(cell) > 60:
        return _NO_TIME
    part = {name: text.lower() for name, text in found.groupdict().items() if text}
    hour = int(part["h"])
    if hour > (12 if "half" in part else 47):  # Timetables write 25:10 for ten past one at night.
        return _NO_TIME
    if "half" in part:
        hour = hour % 12 + 12 * (part["half"] == "p")
    seconds = float(part.get("s", "0").replace(",", "."))
    minute = 60 * hour + int(part.get("m", 0)) + seconds / 60
    return Spelling(part.get("date", ""), minute, _zone(part.get("zone")))


def _zone(text: str | None) -> float | None:
    if text is None:
        return None
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    return (-1 if "-" in text else 1) * (60 * int(digits[:2]) + int(digits[2:]))
