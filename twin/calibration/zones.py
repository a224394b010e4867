"""Puts a log of local times, as airlines keep them, on one clock."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..inputs.fields import MINUTES
from ..inputs.tables.headings import Heading
from ..inputs.tables.numbers import read_minutes
from ..inputs.tables.table import Table
from ..model.arrays import Bools, Floats
from ..model.clock import DAY
from .legs import Legs, RowFilter

ELAPSED = Heading(
    "elapsed, duration, block time, block minutes, block hours, flight time",
    "actual time flight s sec seconds min minutes h hours hh mm",
    unit=MINUTES,
    decisive=False,
)

_STEP = 30  # Minutes. Zones differ by multiples of it.
_SUSPECT = 55  # Half an hour between the zones makes one way an hour longer than the other.
_MOST = 0.8  # The share of the legs that must agree with the zones that were found.


def on_one_clock(legs: Legs, rows: RowFilter, dated: Bools) -> tuple[Legs, str | None]:
    """The legs on the clock of the busiest place, and that place, if the zones differ.

    A column of elapsed times shows how far each clock is ahead. Without one it can only be
    suspected. `dated` tells the table's rows whose arrival has a date of its own.
    """
    elapsed = _elapsed(rows.table)[legs.row]
    gained = (legs.minutes - elapsed + DAY / 2) % DAY - DAY / 2
    shift = np.round(gained / _STEP) * _STEP
    exact = np.abs(gained - shift) <= 1
    if exact.sum() <= _MOST * np.isfinite(gained).sum():
        _check_both_ways(legs[np.isfinite(legs.minutes)], rows.table)
        return legs, None
    ahead = _offsets(legs[exact], shift[exact])
    source, target = (
        np.array([ahead.get(name, 0.0) for name in end.tolist()])
        for end in (legs.source, legs.target)
    )
    disagrees = exact & (shift != target - source)
    if not any(ahead.values()) or disagrees.mean() > 1 - _MOST:
        if (shift[exact] != 0).any():
            _check_both_ways(legs[exact], rows.table)
        return legs, None
    departure, arrival = legs.departure - source, legs.arrival - target
    arrival = np.where(dated[legs.row], arrival, departure + (arrival - departure) % DAY)
    legs = replace(legs, departure=departure, arrival=arrival)
    legs = rows.drop(legs, disagrees, "its zones differ by another time than usual")
    return legs.sorted(), next(iter(ahead))


def _elapsed(table: Table) -> Floats:
    """Each row's minutes in the column `elapsed`; NaN where the log does not say.

    The column only helps to find time zones. So if it cannot be read it is ignored, unless the user
    named it.
    """
    if column := table.column("elapsed"):
        try:
            cells = [cell if cell[:1].isdigit() else "" for cell in column.cells]
            return np.array(read_minutes(replace(column, cells=cells)), dtype=float)
        except InputError:
            if "elapsed" in table.options.columns:
                raise
            table.release("elapsed")
    return np.full(len(table), np.nan)


def _offsets(legs: Legs, shift: Floats) -> dict[str, float]:
    """Minutes that each place is ahead of the busiest, which comes first. Busy links count most."""
    seen = Counter(zip(legs.source.tolist(), legs.target.tolist(), shift.tolist())).most_common()
    ahead = {Counter(sorted(legs.source.tolist())).most_common(1)[0][0]: 0.0}
    while joining := next((k for k, _ in seen if (k[0] in ahead) != (k[1] in ahead)), None):
        source, target, gained = joining
        if source in ahead:
            ahead[target] = ahead[source] + gained
        else:
            ahead[source] = ahead[target] - gained
    return ahead


def _check_both_ways(legs: Legs, table: Table) -> None:
    links, link = legs.by_link()
    order = np.argsort(link, kind="stable")
    groups = np.split(legs.minutes[order], np.cumsum(np.bincount(link))[:-1])
    usual = {ends: float(np.median(minutes)) for ends, minutes in zip(links, groups)}
    gaps = {(a, b): out - usual[b, a] for (a, b), out in usual.items() if (b, a) in usual}
    if max(gaps.values(), default=0) < _SUSPECT:
        return
    a, b = max(gaps, key=gaps.__getitem__)
    message = (
        f"{a} → {b} takes {usual[a, b]:g} min and the way back {usual[b, a]:g}, so "
        "the times may be local, in different time zones. Write each with its offset, such as "
        '-07:00, or name a column of the legs\' lengths: columns = { elapsed = "…" }.'
    )
    if usual[b, a] <= 0:
        raise InputError(f"{table.label}: {message}")
    table.record.assume(message)
