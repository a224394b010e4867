"""How many days a file covers. Not every date in it is one."""

import math

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.clock import DAY
from .days import LONGEST_LULL, MORNING, has_days
from .moments import DATED, TimedRows

_NIGHT, _LATE = 3 * 60, 23 * 60
_FEW, _HARDLY_ANY = 1 / 4, 1 / 50  # Of the rows on a usual day.


def leave_out_strays(rows: TimedRows, *, even_near: bool) -> None:
    """Leave out the few rows whose dates are over a week from the rest, and so likely wrong.

    With `even_near`, a date just before or after the rest goes too, if it has hardly any rows.
    """
    days, counts = np.unique(rows.day[rows.day > DATED / DAY], return_counts=True)
    if len(days) < 2 or rows.table.options.days:
        return
    share = counts / _usual(counts)
    full = days[share >= _FEW]
    apart = np.maximum(full[0] - days, days - full[-1])
    stray = (apart > 7) | (even_near & (apart > 0) & (share < _HARDLY_ANY))
    if counts[stray].sum() < _FEW * counts.sum():
        rows.leave_out(np.isin(rows.day, days[stray]), "a stray date, outside the rest")


def count_days(rows: TimedRows, *, for_a_mean: bool = True) -> int:
    """How many days the rows cover. The record gets their names."""
    known, record = np.isfinite(rows.day), rows.table.record
    days, which, counts = np.unique(rows.day[known], return_inverse=True, return_counts=True)
    is_part = np.zeros(len(days), bool)
    if len(days) > 1 and np.isfinite(rows.start[known]).all() and not rows.labels:
        earliest, latest = np.full(len(days), math.inf), np.zeros(len(days))
        np.minimum.at(earliest, which, rows.start[known])
        np.maximum.at(latest, which, rows.start[known])
        is_part = _spills(days, counts, earliest, latest)
        if not (is_part.any() or has_days(rows.table)):
            is_part[-1] = _ends_make_one_day(days, earliest, latest)
    if days.any() or rows.labels:
        record.days = list(map(rows.day_name, days[~is_part].tolist()))
    for name in map(rows.day_name, days[is_part].tolist()):
        text = f"{name} is covered only in part, so it counts as no day of its own."
        record.assume(text, is_doubt=for_a_mean)
    return max(len(record.days), 1)


def mention_thin_ends(rows: TimedRows) -> None:
    """Warn if the first or last day has few rows, since the log may have been cut off there."""
    days, counts = np.unique(rows.day[np.isfinite(rows.day)], return_counts=True)
    for end in (0, -1):
        name, record = rows.day_name(days[end]), rows.table.record
        if counts[end] < _FEW * _usual(counts) and name in record.days:
            text = f"{name} has only {counts[end]:,} of the rows, but counts as a whole day."
            record.assume(f"{text} `days` picks others.")


def _spills(days: Floats, counts: Ints, earliest: Floats, latest: Floats) -> Bools:
    """The dates with only the last rows of the night before, or the first of the day after."""
    follows = np.r_[False, np.diff(days) == 1]
    leads, before = np.roll(follows, -1), np.roll(latest, 1)
    goes_on = (latest < MORNING) & (earliest + DAY - before <= LONGEST_LULL)
    tail = follows & ~leads & (before >= MORNING) & (goes_on | (latest < _NIGHT))
    head = leads & ~follows & (earliest >= _LATE) & (np.roll(earliest, -1) < _LATE)
    return tail & (2 * counts <= np.roll(counts, 1)) | head & (2 * counts <= np.roll(counts, -1))


def _ends_make_one_day(days: Floats, earliest: Floats, latest: Floats) -> bool:
    """Whether the first and the last date are two parts of one day, as from noon to noon.

    The log must also span over two hours of the day: trips at 8:10 and next day 8:05 are two days.
    """
    fit_together = latest[-1] < earliest[0] and np.ptp(days) == len(days) - 1
    return fit_together and latest.max() - earliest.min() > 120


def _usual(counts: Ints) -> float:
    """The usual rows in a day: a median weighted by rows, so that [1, 1, 50] gives 50."""
    return float(np.median(np.repeat(counts, counts)))
