"""Calendar dates as people write them. A day is its number in `date.toordinal`.

`strptime` does the parsing. dateutil would guess: it fills a missing day in from today's date,
and chooses between day and month anew for each cell.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime

from ..table_options import DateOrder
from .headings import squeezed

SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
UNIX_EPOCH = date(1970, 1, 1).toordinal()

WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"

_KINDS_OF_DAY = {
    **dict.fromkeys(["weekday", "workday", "workingday", "monfri", "mondayfriday"], range(5)),
    **dict.fromkeys(["weekend", "weekendday", "satsun"], range(5, 7)),
}
YEAR_LAST = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]{3})[a-z]*")
_SHAPES = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y")


def weekdays_in(text: str) -> Sequence[int]:
    """The days of the week, with Monday as 0, that text such as "Tue" or "weekends" stands for."""
    word = squeezed(text[:30]).removeprefix("average").removesuffix("s")
    named = [n for n, name in enumerate(WEEKDAYS) if word[2:] and name.lower().startswith(word)]
    return _KINDS_OF_DAY.get(word, named)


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
