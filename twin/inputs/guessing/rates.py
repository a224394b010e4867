"""What the numbers of a demand table count: passengers a day or an hour, or thousands of them."""

import re
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, listing
from ...model.arrays import Floats
from ...model.clock import DAY
from ..tables.headings import squeezed, words
from ..tables.table import Table

_MINUTES_IN = {
    **dict.fromkeys(["s", "sec", "second"], 1 / 60),
    **dict.fromkeys(["min", "minute"], 1),
    **dict.fromkeys(["h", "hr", "hour", "hourly"], 60),
    **dict.fromkeys(["day", "daily"], DAY),
    **dict.fromkeys(["week", "weekly"], 7 * DAY),
    **dict.fromkeys(["month", "monthly"], 365 / 12 * DAY),
    **dict.fromkeys(["year", "yearly", "annual"], 365 * DAY),
}
_IN_WORDS = {_MINUTES_IN[unit]: unit for unit in ("minute", "hour", "day", "week", "month", "year")}
_RATE = re.compile(
    rf"\b(?P<per>per )?(?:(?P<count>[1-9]\d*) )?(?P<unit>{'|'.join(_MINUTES_IN)})s?\b"
    r"(?P<of> (?:passengers|pax|trips|demand))?"
)
_MANY = re.compile(r"(?:^|[(\[_]|\bin )(?:[x×] ?)?(thousand|million|1?[,.']?000)s?\b(?! \w)")


@dataclass(frozen=True)
class Rate:
    minutes: float | None
    """The time in which a row's passengers come. 0 for the row's own, None if nothing says."""
    passengers: int
    """What a 1 stands for."""

    def factor(self, lengths: Floats | float) -> Floats | int:
        """From rows' numbers to their passengers on one day. A row of length 0 lasts all day."""
        if not self.minutes:
            return self.passengers
        lengths = np.where((lengths > 0) & (self.minutes < DAY), lengths, DAY)
        return self.passengers * lengths / self.minutes


def guess_rate(table: Table, header: str, unit: str = "", *, is_timed: bool) -> Rate:
    """What a table's numbers count, such as passengers an hour, or thousands of them a year.

    The option `per` decides; else the header of the numbers or their unit; else the table's title.
    """
    unit, title = unit or _in_a_column_of_units(table), " ".join([*table.title, table.grid.sheet])
    stating = f"{header} {unit}".replace("/", " per ").replace("p.a.", "per year")
    said = table.headings["trips"].words_in(stating)
    stated = [found for found in _RATE.finditer(" ".join(said)) if _is_a_rate(found)]
    titled = _RATE.finditer(" ".join(words(re.sub(r"(?<=\w\w)/", " per ", title))))
    if table.options.per:
        minutes: float | None = _MINUTES_IN.get(table.options.per, 0)
    elif stated:
        minutes = _minutes(table, stated[-1], is_timed)
    elif found := next((f for f in titled if _is_a_rate(f) and (f["per"] or f["of"])), None):
        table.record.assume(f"read as a rate, since the title says {found[0]!r}.")
        minutes = _minutes(table, found, is_timed)
    else:
        minutes = None
        _mention_a_likely_rate(table, is_timed)
    rate = Rate(minutes, _multiple(table, header, unit, title))
    per = (
        _IN_WORDS.get(minutes or 0, f"{minutes:g} min") if minutes else "row" if is_timed else "day"
    )
    table.record.units["trips"] = f"{rate.passengers:,}s " * (rate.passengers > 1) + f"per {per}"
    table.record.options_used.add("per")
    return rate


def _is_a_rate(found: re.Match[str]) -> bool:
    """Whether a unit of time in a header means "per" that time. In "trips 7 h" it does not."""
    minutes = _MINUTES_IN[found["unit"]]
    is_name = found["unit"].endswith("ly") or minutes >= DAY
    return bool(found["per"] or is_name or (minutes >= 1 and not found["count"]))


def _minutes(table: Table, found: re.Match[str], is_timed: bool) -> float:
    minutes = _MINUTES_IN[found["unit"]] * int((found["per"] and found["count"]) or 1)
    if minutes < DAY and not is_timed:
        table.record.assume("it has no times, so its rates hold for all 24 hours.")
    return minutes


def _mention_a_likely_rate(table: Table, is_timed: bool) -> None:
    """Warn that numbers are read as daily, where the table hints at a month, a year or an hour."""
    named = [header for header in ("month", "year") if header in map(squeezed, table.header)]
    if re.search(r"\bin (19|20)\d\d\b", " ".join(table.title)):  # Such as "Trips in 2023".
        named.append("year")
    likely = ["hour"] if table.grid.is_tntp else named
    if likely and not (is_timed or table.record.days):
        table.record.assume(f'read as passengers a day. If not, give per = "{likely[0]}".')


def _multiple(table: Table, *texts: str) -> int:
    for text in texts:
        if found := _MANY.search(text.lower()):
            multiple = 1_000_000 if found[1] == "million" else 1_000
            table.record.assume(f"multiplied by {multiple:,}, since it says {text.strip()[:60]!r}.")
            return multiple
    return 1


def _in_a_column_of_units(table: Table) -> str:
    columns = [column for column in table.unread() if squeezed(column.header) in ("unit", "units")]
    units = sorted({cell for column in columns for cell in column.cells})
    if len(units) > 1 and not table.options.per:
        raise InputError(
            f"{table.label}, {columns[0].name}: its rows are in several units: "
            f"{listing(map(repr, units), 4)}. Give all in one, or choose some with `where`."
        )
    unit = "".join(units[:1])
    if _RATE.search(" ".join(words(unit))) or _MANY.search(unit.lower()):
        table.assign("unit", *columns)
    return unit
