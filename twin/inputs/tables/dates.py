"""Calendar dates as people write them. A day is its number in `date.toordinal`.

`strptime` does the parsing. dateutil would guess: it fills a missing day in from today's date,
and chooses between day and month anew for each cell.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime

from ...errors import InputError
from ..table_options import DateOrder
from .grid import is_blank
from .table import Column

SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
UNIX_EPOCH = date(1970, 1, 1).toordinal()

_YEAR_LAST = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]{3})[a-z]*")
_SHAPES = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y")


def dates_beside(times: Column, field: str = "date") -> list[str] | None:
    """The cells of another column that dates these times."""
    column = times.table.column(field)
    if column is None or column.index == times.index:
        return None
    return ["" if is_blank(cell) else cell for cell in column.cells]


def days_of(times: Column) -> list[str] | None:
    """The date of each time: from one column, or from a year, a month and a day."""
    if dates := dates_beside(times):
        return dates
    parts = [c.cells for field in ("year", "month", "day") if (c := times.table.column(field))]
    if len(parts) == 3:
        return list(map("-".join, zip(*parts)))
    return None if len(parts) == 2 else dates_beside(times, "day")


def find_order(texts: Iterable[str], label: str) -> DateOrder:
    """Whether the day or the month comes first, as the dates themselves show."""
    dates = [found for text in sorted(set(texts)) if (found := _YEAR_LAST.fullmatch(text))]
    day_first = [found[0] for found in dates if int(found[1]) > 12 >= int(found[3])]
    month_first = [found[0] for found in dates if int(found[3]) > 12 >= int(found[1])]
    fix = 'Give date_order = "dmy" or date_order = "mdy".'
    if day_first and month_first:
        raise InputError(
            f"{label}: {day_first[0]!r} has the day first and {month_first[0]!r} the month. {fix}"
        )
    if month_first:
        return "mdy"
    doubtful = [found[0] for found in dates if found[2] != "." and int(found[1]) != int(found[3])]
    if doubtful and not day_first:
        raise InputError(f"{label}: {doubtful[0]!r} could have the day or the month first. {fix}")
    return "dmy"


def read_day(text: str, order: DateOrder) -> int | None:
    """None if the text is no date."""
    if re.fullmatch(r"[2-6]\d{4}(\.0*)?", text):
        return SPREADSHEET_EPOCH + int(float(text))
    shapes: Iterable[str] = _SHAPES
    if _YEAR_LAST.fullmatch(text):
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
