"""Which day each row is for, and which of them the option `days` keeps."""

from contextlib import suppress
from datetime import date

import numpy as np

from ...errors import InputError, listing
from ...model.clock import DAY
from ..tables.dates import UNIX_EPOCH, read_day, weekdays_in
from ..tables.spellings import date_part
from ..tables.table import Column, Table
from .clock import date_order
from .evidence import looks_dated
from .moments import DATED, TimedRows

MORNING = 6 * 60  # Until then, a time may belong to the day before.
LONGEST_LULL = 4 * 60  # Between two rows of one night.

_FIELDS = "date", "year", "month", "day", "weekday"


def date_rows(rows: TimedRows, *, in_order: bool) -> None:
    """Give each row its `day`, and keep those that the option `days` names.

    Requests and events need their days `in_order`. For a mean, any labels will do: "dry", "wet".
    """
    table, own, latest = rows.table, rows.start // DAY, np.nanmax(np.r_[rows.start, 0])
    if latest < DATED and not any(map(table.has, ("date", "day", "weekday"))):
        _refuse_months(table)
    columns = _day_columns(table)
    if latest > DATED or (latest >= DAY + MORNING and not columns):
        rows.day, rows.start, rows.end = own, rows.start - own * DAY, rows.end - own * DAY
    # Programs put a time of day on a date in 1900 or 1970, for want of one.
    if latest > ((UNIX_EPOCH + 1) * DAY if columns else DATED):
        table.release(*_FIELDS)
    elif columns:
        rows.leave_out(np.array(date_labels(table)) == "", "no date")
        _number_days(rows, in_order)
    elif in_order and latest < DAY and table.record.units.get("at") in ("time of day", "hhmm"):
        _pass_midnight(rows)
    if table.options.days:
        _keep_days(rows)
    kinds = {
        label: len(weekdays_in(label)) for day, label in rows.labels.items() if day in rows.day
    }
    if len(kinds) > 1 and max(kinds.values()) > 1:
        fix = "" if table.options.days else 'days = "weekdays" or days = "weekends", or with '
        raise InputError(
            f"{table.label}, {columns[-1].name}: its rows are for several kinds of day: "
            f"{listing(map(repr, kinds))}. Choose with {fix}{_where(rows)}."
        )
    if (odd := [repr(label) for label, days in kinds.items() if not days]) and any(kinds.values()):
        columns[-1].assume(f"{listing(odd)} was counted as one day. `where` picks days.")


def count_from_first_day(
    rows: TimedRows, first: float | None = None, is_doubt: bool = False
) -> None:
    """Make the times count from one midnight: that of the date `first`, or else the earliest."""
    record, earliest = rows.table.record, rows.day.min()
    if earliest * DAY > DATED:
        record.first_day = earliest = first or earliest
    if record.first_day or rows.labels:
        text = f"times count from the midnight that begins {rows.day_name(earliest)}."
        record.assume(text, is_doubt=is_doubt)
        rows.day = rows.day - earliest
    rows.start, rows.end = rows.start + rows.day * DAY, rows.end + rows.day * DAY


def has_days(table: Table) -> bool:
    """Whether the days have columns of their own."""
    return any(map(table.has, _FIELDS))


def refuse_unread_days(table: Table) -> None:
    """Refuse an unread column that looks like dates, or several days would be piled on one."""
    if has_days(table) or "date" in table.options.columns:
        return
    for column in table.unknown():
        if looks_dated(column) and len(set(column.cells)) > 1:
            raise InputError(
                f"{table.label}, {column.name} looks like a date, and is not read. Give columns = "
                f'{{ date = "{column.header}" }}, or {{ date = "" }} to put all rows on one day.'
            )


def _refuse_months(table: Table) -> None:
    for column in (*table.columns("month"), *table.columns("year")):
        if len(set(column.cells)) > 1:
            raise InputError(
                f"{table.label}, {column.name}: the rows are for several {column.field}s. Choose "
                f'one with `where`. For their mean give columns = {{ date = "{column.header}" }} '
                f'and per = "{column.field}"; for their sum, {{ {column.field} = "" }}.'
            )


def date_labels(table: Table) -> list[str] | None:
    """The day of each row as text, such as "2030-5-6" or "Mon". None if no column has days."""
    parts = zip(*(column.without_blanks() for column in _day_columns(table)))
    return ["-".join(cells) if all(cells) else "" for cells in parts] or None


def _day_columns(table: Table) -> list[Column]:
    """A date, or its parts, or else the day of the week. The others stay unread."""
    found = {field: column for field in _FIELDS if (column := table.column(field))}
    if "date" in found and len("".join(found["date"].sample[:1])) > 4:
        used = ["date"]
    else:
        day = next((field for field in ("date", "day", "weekday") if field in found), None)
        used = [field for field in ("year", "month", day) if field in found] if day else []
    if used and len(used) < 3:  # A year or a month that is the same throughout tells nothing.
        used = [field for field in used if field == used[-1] or len(set(found[field].cells)) > 1]
    table.release(*found.keys() - set(used))
    return [found[field] for field in used]


def _number_days(rows: TimedRows, in_order: bool) -> None:
    table, labels = rows.table, date_labels(rows.table) or []
    texts = list(dict.fromkeys(labels))
    numbers: list[int | None] = [None] * len(texts)
    if all(len(weekdays_in(text)) == 1 for text in texts):
        numbers = [(weekdays_in(text)[0] - weekdays_in(texts[0])[0]) % 7 for text in texts]
    elif all(text.isdecimal() and len(text) < 4 for text in texts):
        numbers = [int(text) for text in texts]
    else:
        try:
            order = date_order(table, map(date_part, texts))
            numbers = [read_day(date_part(text), order) for text in texts]
        except InputError:  # To count the days, it is enough to tell them apart.
            if in_order or table.options.days:
                raise
    if None in numbers:
        odd = texts[numbers.index(None)]
        if (in_order and not any(map(weekdays_in, texts))) or (any(numbers) and table.options.days):
            problem = f"{odd[:60]!r} is not a date. Write one as 2030-05-01."
            raise _day_columns(table)[-1].error(labels.index(odd), problem)
        numbers = list(range(len(texts)))
    days = dict(zip(texts, np.array(numbers, float).tolist()))
    rows.labels = {day: text for text, day in days.items() if day * DAY < DATED}
    rows.day = np.array([days[label] for label in labels])


def _pass_midnight(rows: TimedRows) -> None:
    """In an undated log such as 23:30, 23:50, 0:10, move the last rows to the next day."""
    timed = np.flatnonzero(np.isfinite(rows.start))
    steps = np.diff(times := rows.start[timed])
    falls = np.flatnonzero(steps < -60)
    if not falls.size or (steps[falls] > -DAY / 2).any():
        return
    is_one_night = falls.size == 1 < steps.size and times[-1] < max(times[0], MORNING)
    if is_one_night and steps[falls[0]] + DAY <= LONGEST_LULL:
        row = timed[falls[0] + 1]
        later = DAY * (np.arange(len(rows.table)) >= row)
        rows.start, rows.end = rows.start + later, rows.end + later
        text = f"the times pass midnight in {rows.table.row_name(row)}, into the next day."
    elif falls.size < steps.size / 2:
        text = "the times begin anew, but have no dates, so they were read as one day."
    else:
        return
    rows.table.require("at").assume(text)


def _keep_days(rows: TimedRows) -> None:
    table, days = rows.table, np.unique(rows.day[np.isfinite(rows.day)]).tolist()
    are_dates = days[0] > DATED / DAY
    weekdays = {d: [(d - 1) % 7] if are_dates else weekdays_in(rows.day_name(d)) for d in days}
    kept = set()
    table.record.options_used.add("days")
    for text in table.options.days:
        span = _span(text, table.label)
        if not are_dates and (span or not all(weekdays.values())):
            fix = 'Name one, as in columns = { date = "…" }'
            if rows.labels:
                fix = (
                    f"Its days are {listing(map(repr, rows.labels.values()))}. Give {_where(rows)}"
                )
            raise InputError(f"{table.label}: days = {text!r} needs a column of dates. {fix}.")
        kept |= {d for d in days if d in span or set(weekdays_in(text)).intersection(weekdays[d])}
    if not kept:
        raise InputError(
            f"{table.label}: no row is for days = {listing(map(repr, table.options.days))}. "
            f"Its days run from {rows.day_name(days[0])} to {rows.day_name(days[-1])}."
        )
    rows.leave_out(~np.isin(rows.day, list(kept)), "not chosen by `days`", expected=True)


def _where(rows: TimedRows) -> str:
    return f'where = {{ "{_day_columns(rows.table)[-1].header}" = "{rows.day_name(rows.day[0])}" }}'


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
