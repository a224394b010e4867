"""Which day each row is for, which of them the option `days` keeps, and how many a file covers."""

import math
from contextlib import suppress
from datetime import date

import numpy as np

from ...errors import InputError, listing
from ...model.arrays import Bools, Floats, Ints
from ...model.clock import DAY
from ..tables.dates import UNIX_EPOCH, read_day, weekdays_in
from ..tables.spellings import date_part
from ..tables.table import Column, Table
from .clock import date_order
from .evidence import looks_dated
from .trips import DATED, TimedRows

_FIELDS = "date", "year", "month", "day", "weekday"
_NIGHT, _MORNING, _LATE = 3 * 60, 6 * 60, 23 * 60
_LONGEST_LULL = 4 * 60  # Between two rows of one night.
_FEW, _HARDLY_ANY = 1 / 4, 1 / 50  # Of the rows on a usual day.


def date_rows(rows: TimedRows, *, in_order: bool) -> dict[float, str]:
    """Give each row its `day`, keep those that the option `days` names, and return days' names.

    Rows that are only averaged, and so not `in_order`, may have days such as "dry" and "wet".
    """
    table, own = rows.table, rows.start // DAY
    columns, names = _day_columns(table), dict[float, str]()
    is_stamped, latest = (rows.start > DATED).any(), np.nanmax(np.r_[rows.start, 0])
    if is_stamped or (latest >= DAY + _MORNING and not columns):
        rows.day, rows.start, rows.end = own, rows.start - own * DAY, rows.end - own * DAY
    if is_stamped and not (columns and latest < (UNIX_EPOCH + 1) * DAY):  # Else a stand-in date.
        table.release(*_FIELDS)
    elif columns:
        rows.leave_out(np.array(date_labels(table)) == "", "no date")
        rows.day, names = _number_labels(table, in_order)
    elif in_order and latest < DAY and table.record.units.get("at") in ("time of day", "hhmm"):
        _pass_midnight(rows)
    if table.options.days:
        _keep_days(rows, names)
    kinds = [names[day] for day in np.unique(rows.day).tolist() if day in names]
    if kinds[1:] and any(len(weekdays_in(kind)) > 1 for kind in kinds):
        raise InputError(
            f"{table.label}, {columns[-1].name}: its rows are for several kinds of day: "
            f'{listing(map(repr, kinds))}. Choose with days = "weekdays" or days = "weekends", or '
            f'with where = {{ "{columns[-1].header}" = "{kinds[0]}" }}.'
        )
    return names


def count_from_first_day(rows: TimedRows, names: dict[float, str], first: float | None) -> None:
    """Make the times count from one midnight: that of the date `first`, or else the earliest."""
    record, earliest = rows.table.record, rows.day.min()
    if earliest > DATED / DAY:
        record.first_day = earliest = first or earliest
    elif not names:
        earliest = 0
    if record.first_day or names:
        text = (
            f"times count from the midnight that begins {names.get(earliest) or _name(earliest)}."
        )
        record.assume(
            text, is_doubt=record.key == "events" and not (first or rows.table.options.days)
        )
    rows.start, rows.end = (each + (rows.day - earliest) * DAY for each in (rows.start, rows.end))


def refuse_unread_days(table: Table) -> None:
    """For times of day without dates. Requests of several days must not be piled on one."""
    if any(map(table.has, _FIELDS)) or "date" in table.options.columns:
        return
    for column in table.unknown():
        if looks_dated(column) and len(set(column.cells)) > 1:
            raise InputError(
                f"{table.label}, {column.name} looks like a date, and is not read. Give columns = "
                f'{{ date = "{column.header}" }}, or {{ date = "" }} to put all rows on one day.'
            )


def leave_out_strays(rows: TimedRows, *, even_near: bool) -> None:
    """Large logs have a few rows with a wrong date, each of which would count as a whole day."""
    days, counts = np.unique(rows.day[rows.day > DATED / DAY], return_counts=True)
    if len(days) < 2 or rows.table.options.days:
        return
    share = counts / _usual(counts)
    first, *_, last = np.tile(days[share >= _FEW], 2)
    apart = np.maximum(first - days, days - last)
    stray = (apart > 7) | (even_near & (apart > 0) & (share < _HARDLY_ANY))
    if counts[stray].sum() < _FEW * counts.sum():
        rows.leave_out(np.isin(rows.day, days[stray]), "a stray date, outside the rest")


def count_days(rows: TimedRows, names: dict[float, str], *, is_log: bool) -> int:
    """How many days the rows cover. The record gets their names."""
    known, record = np.isfinite(rows.day), rows.table.record
    days, which, counts = np.unique(rows.day[known], return_inverse=True, return_counts=True)
    earliest, latest = np.full(len(days), math.inf), np.full(len(days), -math.inf)
    if np.isfinite(rows.start[known]).all():
        np.minimum.at(earliest, which, rows.start[known])
        np.maximum.at(latest, which, rows.start[known])
    is_part = np.zeros(len(days), bool)
    if len(days) > 1 and np.isfinite(latest).all() and not names:
        is_part = _spills(days, counts, earliest, latest)
        if not (is_part.any() or any(map(rows.table.has, _FIELDS))):
            is_part[-1] = _ends_make_one_day(days, counts, earliest, latest)
    called = [names.get(day) or _name(day) for day in days.tolist()]
    if len(days) > 1 or names or days.any():
        record.days = [name for name, part in zip(called, is_part) if not part]
    for day in np.flatnonzero(is_part).tolist():
        text = f"{called[day]} is covered only in part, so it counts as no day of its own."
        record.assume(text, is_doubt=record.key != "passengers.requests")
    for day in {0, len(days) - 1} if is_log else ():
        if counts[day] < _FEW * _usual(counts) and not is_part[day]:
            few = f"{called[day]} has only {counts[day]:,} of the rows, but counts as a whole day."
            record.assume(f"{few} `days` picks others.")
    return max(len(record.days), 1)


def _spills(days: Floats, counts: Ints, earliest: Floats, latest: Floats) -> Bools:
    """The dates with only the last rows of the night before, or the first of the day after."""
    follows = np.r_[False, np.diff(days) == 1]
    leads, before = np.roll(follows, -1), np.roll(latest, 1)
    goes_on = (latest < _MORNING) & (earliest + DAY - before <= _LONGEST_LULL)
    tail = follows & ~leads & (before >= _MORNING) & (goes_on | (latest < _NIGHT))
    head = leads & ~follows & (earliest >= _LATE) & (np.roll(earliest, -1) < _LATE)
    return tail & (2 * counts <= np.roll(counts, 1)) | head & (2 * counts <= np.roll(counts, -1))


def _ends_make_one_day(days: Floats, counts: Ints, earliest: Floats, latest: Floats) -> bool:
    """As in a log from one noon to another. One trip each morning, at 8:10 and 8:05, does not."""
    usual = np.median(counts[1:-1]) if len(days) > 2 else math.inf
    fit_together = latest[-1] < earliest[0] and counts[0] + counts[-1] < 1.5 * usual
    return fit_together and np.ptp(days) == len(days) - 1 and latest.max() - earliest.min() > 120


def _usual(counts: Ints) -> float:
    """The rows on the day of a typical row, which stray dates do not move."""
    return float(np.median(np.repeat(counts, counts)))


def _name(day: float) -> str:
    return str(date.fromordinal(int(day))) if day > DATED / DAY else f"day {day + 1:g}"


def date_labels(table: Table) -> list[str] | None:
    """What says which day each row is for, if anything does. Empty where a row does not say."""
    parts = zip(*(column.without_blanks() for column in _day_columns(table)))
    return ["-".join(cells) if all(cells) else "" for cells in parts] or None


def _day_columns(table: Table) -> list[Column]:
    """A date, or its parts, or else the day of the week. The others stay unread."""
    found = {field: column for field in _FIELDS if (column := table.column(field))}
    if "date" in found and len(found["date"].cells[0]) > 4:
        used = ["date"]
    else:
        day = next((field for field in ("date", "day", "weekday") if field in found), None)
        used = [field for field in ("year", "month", day) if field in found] if day else []
    for field, column in found.items() if not used else ():
        if len(set(column.cells)) > 1:
            raise InputError(
                f"{table.label}, {column.name}: the rows are for several {field}s. Choose one "
                f'with `where`, or add them up with columns = {{ {field} = "" }}.'
            )
    if used and len(used) < 3:  # A year or a month that is the same throughout tells nothing.
        used = [field for field in used if field == used[-1] or len(set(found[field].cells)) > 1]
    table.release(*found.keys() - set(used))
    return [found[field] for field in used]


def _number_labels(table: Table, in_order: bool) -> tuple[Floats, dict[float, str]]:
    """Each row's day as a number, and the names of those that are no dates."""
    labels = date_labels(table) or []
    texts = list(dict.fromkeys(labels))
    numbers: list[int | None] = [None] * len(texts)
    if all(len(weekdays_in(text)) == 1 for text in texts):
        numbers = [(weekdays_in(text)[0] - weekdays_in(texts[0])[0]) % 7 for text in texts]
    elif all(text.isdecimal() and len(text) < 4 for text in texts):
        numbers = [int(text) for text in texts]
    else:
        with suppress(*[] if in_order or table.options.days else [InputError]):
            dates = list(map(date_part, texts))
            order = date_order(table, dates)
            numbers = [read_day(text, order) for text in dates]
    if None in numbers:
        odd = texts[numbers.index(None)]
        if (in_order and not any(map(weekdays_in, texts))) or (any(numbers) and table.options.days):
            fix = "Write one as 2030-05-01."
            raise _day_columns(table)[-1].error(
                labels.index(odd), f"{odd[:60]!r} is not a date. {fix}"
            )
        numbers = list(range(len(texts)))
    by_label = dict(zip(texts, numbers))
    names = {float(n): text for text, n in by_label.items() if n is not None and n < DATED / DAY}
    return np.array([by_label[label] for label in labels], float), names


def _pass_midnight(rows: TimedRows) -> None:
    """Times in order that fall back from the evening to the night go on into the next day."""
    timed = np.flatnonzero(np.isfinite(rows.start))
    steps = np.diff(times := rows.start[timed])
    falls = np.flatnonzero(steps < -60)
    if not falls.size or (steps[falls] > -DAY / 2).any():
        return
    is_one_night = falls.size == 1 < steps.size and times[-1] < max(times[0], _MORNING)
    if is_one_night and steps[falls[0]] + DAY <= _LONGEST_LULL:
        row = timed[falls[0] + 1]
        rows.start[row:] += DAY
        rows.end = rows.end + DAY * (np.arange(len(rows.end)) >= row)
        text = (
            f"the times pass midnight in {rows.table.row_name(row)}, and go on into the next day."
        )
    elif falls.size < steps.size / 2:
        text = "the times begin anew, but have no dates, so they were read as one day."
    else:
        return
    rows.table.require("at").assume(text)


def _keep_days(rows: TimedRows, names: dict[float, str]) -> None:
    table, days = rows.table, np.unique(rows.day[np.isfinite(rows.day)]).tolist()
    are_dates = days[0] > DATED / DAY
    weekdays = {d: [(d - 1) % 7] if are_dates else weekdays_in(names.get(d, "")) for d in days}
    kept = set()
    table.record.options_used.add("days")
    for text in table.options.days:
        span = _span(text, table.label)
        if not (are_dates or (not span and any(weekdays.values()))):
            raise InputError(
                f"{table.label}: days = {text!r} needs a column of dates, and none was read. Name "
                'one, as in columns = { date = "…" }, or pick rows with `where`.'
            )
        wanted = set(weekdays_in(text))
        kept |= {d for d in days if d in span or (weekdays[d] and wanted >= set(weekdays[d]))}
    if not kept:
        first, last = (names.get(day) or _name(day) for day in (days[0], days[-1]))
        raise InputError(
            f"{table.label}: no row is for days = {listing(map(repr, table.options.days))}. "
            f"Its days run from {first} to {last}."
        )
    rows.leave_out(~np.isin(rows.day, list(kept)), "not chosen by `days`", expected=True)


def _span(text: str, label: str) -> range:
    """The dates that an entry of `days` names. Empty for days of the week."""
    if weekdays_in(text):
        return range(0)
    with suppress(ValueError):
        ends = [date.fromisoformat(end.strip()).toordinal() for end in text.split("..", 1)]
        if ends[0] <= ends[-1]:
            return range(ends[0], ends[-1] + 1)
    raise InputError(
        f"{label}: days = {text!r} is not allowed. "
        'Give "2030-05-06", "2030-05-06..2030-05-10", "weekdays", "weekends" or "Monday".'
    )
