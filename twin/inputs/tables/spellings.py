"""Times of day as people write them, with or without a date and a zone."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats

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
_TIME_FIRST = re.compile(
    r"(\d\d?:[\d:]+(?: ?[ap]m)?),? ((?:[\w ,]+ )?\d[\d./-]{3,})$", re.IGNORECASE
)
_DATE = re.compile(r"\d+[-./]\d\d?[-./]\d+")
_LONGEST = 60


class Spelling(NamedTuple):
    """A cell taken apart."""

    date: str = ""
    minute: float = math.nan
    """Since the day began; NaN if the cell holds no time."""
    zone: float = math.nan
    """Minutes ahead of UTC, if it says."""


class Spellings(NamedTuple):
    """The same for a whole column."""

    dates: list[str]
    minutes: Floats
    zones: Floats


def spell_all(cells: Iterable[str]) -> Spellings:
    """A million stamps all differ, but their times of day repeat, so each is worked out once."""
    spelt = lru_cache(2**17)(spell)
    date_of = lru_cache(2**12)(lambda text: text if _DATE.fullmatch(text) else "")
    dates, minutes, zones = [], [], []
    for cell in cells:
        before, _, time = cell.partition("T" if "T" in cell[:11] else " ")
        day = date_of(before) if ":" in time[:3] else ""
        date, minute, zone = spelt(time if day else cell)
        dates.append(day or date)
        minutes.append(minute)
        zones.append(zone)
    return Spellings(dates, np.array(minutes), np.array(zones))


def spell(cell: str) -> Spelling:
    cell = " ".join(cell.split())
    text = _TIME_FIRST.sub(r"\2 \1", cell[:_LONGEST])
    found = next(filter(None, (each.fullmatch(text) for each in _SPELLINGS)), None)
    if found is None or len(cell) > _LONGEST:
        return Spelling()
    part = {name: text.lower() for name, text in found.groupdict().items() if text}
    hour = int(part["h"])
    if hour > (12 if "half" in part else 47):  # Timetables write 25:10 for ten past one at night.
        return Spelling()
    if "half" in part:
        hour = hour % 12 + 12 * (part["half"] == "p")
    seconds = float(part.get("s", "0").replace(",", "."))
    minute = 60 * hour + int(part.get("m", 0)) + seconds / 60
    return Spelling(part.get("date", ""), minute, _offset(part.get("zone")))


def _offset(zone: str | None) -> float:
    if zone is None:
        return math.nan
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (-1 if "-" in zone else 1) * (60 * int(digits[:2]) + int(digits[2:]))


def date_part(text: str) -> str:
    """The date in a cell, without a time such as the 00:00 that exports often put after it."""
    return (spell(text).date if ":" in text else "") or text
