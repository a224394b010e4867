"""How a column writes its times: what its bare numbers count, its dates' order and its zone."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import cast

import numpy as np

from ...errors import InputError
from ...model.arrays import Bools, Floats
from ...model.clock import DAY
from ..table_options import DateOrder
from ..tables.dates import SPREADSHEET_EPOCH, UNIX_EPOCH, YEAR_LAST
from ..tables.grid import is_blank
from ..tables.headings import squeezed
from ..tables.spellings import Spellings, date_part
from ..tables.table import Column, Table
from ..tables.times import (
    MINUTES_IN,
    Moments,
    TimeAxis,
    TimeUnit,
    bare_numbers,
    is_number,
    spell_column,
)
from ..units import MINUTES_PER

_ZONE_NAME = re.compile(r"(?<=[\dMm]) (?!GMT)[A-Z]{1,3}T$")
_SHORTEST_SEASON = 120 * DAY


def read_times(
    columns: Sequence[Column],
    dates: Sequence[Sequence[str] | None],
    unit: TimeUnit | None = None,
) -> tuple[TimeAxis, list[Moments]]:
    """A column of times, or departures and arrivals, each with its own dates if it has any."""
    table = columns[0].table
    columns = _without_zone_name(columns)
    has_dates = any(map(table.has, ("date", "day", "weekday")))
    epoch = 0
    if _are_counts([cell for column in columns for cell in column.cells], has_dates, unit):
        unit, epoch = _find_unit(columns, has_dates, unit or unit_of_times(columns[0]))
    else:
        unit = None
    spelt = [spell_column(column, unit, epoch) for column in columns]
    day_of = cache(date_part)
    days = [
        [own or day_of(other) for own, other in zip(each.dates, beside)] if beside else each.dates
        for each, beside in zip(spelt, dates)
    ]
    order = date_order(table, set().union(*days))
    axis = TimeAxis(order, unit, epoch, _zone(spelt, columns), dated=bool(epoch) or any(days[0]))
    is_counted = unit not in (None, "hhmm") and not dates[0]
    moments = []
    for column, each, own in zip(columns, spelt, days):
        # A departure needs a date if any has one; an arrival can follow its departure.
        undated = math.nan if column is columns[0] and any(own) else 0
        found = axis.moments(column, each, own, undated)
        moments.append(found._replace(dated=found.dated | is_counted))
        written = "date and time" if any(each.dates) else "time of day"
        table.record.units[column.field] = unit or written
    return axis, moments


def date_order(table: Table, texts: Iterable[str]) -> DateOrder:
    """Whether the day or the month comes first, as the dates themselves show."""
    dates = [found for text in sorted(set(texts)) if (found := YEAR_LAST.fullmatch(text))]
    if dates and table.options.date_order:
        table.record.options_used.add("date_order")
        return table.options.date_order
    day_first = [found[0] for found in dates if int(found[1]) > 12 >= int(found[3])]
    month_first = [found[0] for found in dates if int(found[3]) > 12 >= int(found[1])]
    fix = 'Give date_order = "dmy" or date_order = "mdy".'
    if day_first and month_first:
        raise InputError(
            f"{table.label}: {day_first[0]!r} has the day first and {month_first[0]!r} the "
            f"month. {fix}"
        )
    if month_first:
        return "mdy"
    doubtful = [found[0] for found in dates if found[2] != "." and int(found[1]) != int(found[3])]
    if doubtful and not day_first:
        raise InputError(
            f"{table.label}: {doubtful[0]!r} could have the day or the month first. {fix}"
        )
    return table.options.date_order or "dmy"


def unit_of_times(column: Column) -> TimeUnit | None:
    """What the table says that a column's bare numbers count."""
    if column.unit not in MINUTES_PER:
        return cast("TimeUnit", column.unit) if column.unit in ("hhmm", "ms") else None
    unit = next(name for name, size in MINUTES_IN.items() if size == MINUTES_PER[column.unit])
    if unit == "hours":  # "Hour" may head 700 and 1730.
        numbers = bare_numbers(column)
        numbers = numbers[numbers > 0]
        if numbers.size and _like_hhmm(numbers).all() and np.median(numbers) >= 500:
            return "hhmm"
    return unit


def are_minutes(column: Column, latest: float = math.inf) -> bool:
    """Whether a column's bare numbers are minutes as they would be inline: it bears the key's own
    name, they go no further than `latest`, and they do not look like 0830 or 1715."""
    if squeezed(column.header) != column.field:
        return False
    numbers = bare_numbers(column)
    numbers = np.unique(numbers[np.isfinite(numbers)])
    if not numbers.size or numbers[-1] > latest:
        return False
    padded = any(len(cell) == 4 and cell[0] == "0" and cell.isdigit() for cell in column.cells)
    like_a_clock = _like_hhmm(numbers).all() and numbers[-1] >= 100
    return not (like_a_clock and (padded or len(numbers) >= 12 or column.table.has("date")))


def _like_hhmm(numbers: Floats) -> Bools:
    return (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers < 3000)


def _without_zone_name(columns: Sequence[Column]) -> list[Column]:
    """The columns with a zone's name, such as CST, taken off each time.

    Such a name has no single offset. That does no harm if all times bear the same one; several
    names are an error.
    """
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
    """The offset from UTC to put all times on, or None to keep each as it is written.

    An 8:00 commuter comes at 8:00 in summer time too, so one column keeps its clock. Departures and
    arrivals get one offset, or a leg across the change would gain an hour.
    """
    offsets = np.concatenate([each.zones[np.isfinite(each.minutes)] for each in spelt])
    if np.isnan(offsets).all():
        return None
    if np.isnan(offsets).any():
        label = columns[0].table.label
        raise InputError(f"{label}: some times name their zone and some do not. Write all alike.")
    _, first, counts = np.unique(offsets, return_index=True, return_counts=True)
    zone = float(offsets[first[counts == counts.max()].min()])
    if len(first) == 1 or len(columns) > 1:
        return zone
    zones_of_days = set(zip(spelt[0].dates, np.nan_to_num(spelt[0].zones, nan=zone).tolist()))
    days = len(set(spelt[0].dates))
    if np.ptp(offsets) <= 60 and len(zones_of_days) - days <= 1 + days * DAY / _SHORTEST_SEASON:
        columns[0].assume("its clock changes, and each time was kept as written.", is_doubt=False)
        return None
    columns[0].assume(
        f"its times are in several zones, and all were put on the clock of UTC{zone / 60:+g}. "
        "To keep each time of day as it is written, remove the zones."
    )
    return zone


def _are_counts(cells: list[str], has_dates: bool, unit: TimeUnit | None) -> bool:
    """Whether bare numbers count some unit. Beside a date, 7.30 is a time of day."""
    some = any(map(is_number, cells))
    if unit or not some:
        return some
    filled = [cell for cell in cells if not is_blank(cell)]
    dotted = has_dates and all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in filled)
    return not dotted and sum(map(is_number, filled)) > len(filled) / 2


def _find_unit(
    columns: Sequence[Column], has_dates: bool, unit: TimeUnit | None
) -> tuple[TimeUnit, int]:
    """What bare numbers count, and from which day. Only legs' lengths tell seconds from minutes."""
    column, numbers = columns[0], np.array(list(map(bare_numbers, columns)))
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
    on_the_clock = np.mean(_like_hhmm(given))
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
