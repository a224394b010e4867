"""Calendar dates as people write them. A day is its number in `date.toordinal`.

`strptime` does the parsing. dateutil would guess: it fills a missing day in from today's date,
and chooses between day and month anew for each cell.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime

from ..table_options import DateOrder
from .headings import words

SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
UNIX_EPOCH = date(1970, 1, 1).toordinal()


_WEEK = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_KINDS_OF_DAY = dict.fromkeys(["weekday", "workday", "workingday"], range(5))
_KINDS_OF_DAY |= dict.fromkeys(["weekend", "weekendday"], range(5, 7))
YEAR_LAST = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]{3})[a-z]*")
_SHAPES = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y")


def weekdays_in(text: str) -> Sequence[int]:
    """The days of the week, with Monday as 0, in text such as "Tue", "Mon-Fri" or "weekends"."""
    said = [word.removesuffix("s") for word in words(text[:30]) if word not in ("average", "to")]
    days = [
        n for word in said for n, name in enumerate(_WEEK) if word[2:] and name.startswith(word)
    ]
    if days and len(days) == len(said) <= 2:
        return [(days[0] + step) % 7 for step in range((days[-1] - days[0]) % 7 + 1)]
    return _KINDS_OF_DAY.get("".join(said), ())


def read_day(text: str, order: DateOrder) -> int | None:
    """None if the text is no date."""
    if re.fullmatch(r"[2-6]\d{4}(\.0*)?", text):
        return SPREADSHEET_EPOCH + int(float(text))
    shapes: Iterable[str] = _SHAPES
    if YEAR_LAST.fullmatch(text):
        start = "%d %m" if order == "dmy" else "%m %d"
        shapes = f"{start} %Y", f"{start} %y"
    elif re.fullmatch(r"\d{8}", text):
        shapes = ["%Y%m%d"]
    parts = " ".join(map("".join, _PARTS.findall(_WEEKDAY.sub("", text.lower()))))
    for shape in shapes:
        try:
            return datetime.strptime(parts, shape).toordinal()
        except ValueError:
            continue
    return None
