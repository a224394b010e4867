"""Where and when passengers were lost, and what stood in their way, as far as samples show."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...logs import RunLog
from ...model.arrays import Bools, Floats, Ints
from ...model.clock import DAY
from ...model.events import change_times
from ...model.scenario import Scenario
from ...model.stages import ACTIVITIES
from ..history import History, count_in_force, read_samples
from ..timeline import Timeline
from .periods import Periods

LIMIT = "limit"
"""Vehicles waited to land there. The table names the limit that they waited for."""
CAUSES = (
    "Curfew",
    "Closed",
    "A closed destination",
    "Nobody on duty",
    "Vehicles waiting for a charger",
    LIMIT,
    "Vehicles held up elsewhere",
    "Vehicles idle elsewhere",
    "Too few on duty",
    "Too few vehicles",
)
_HELD_UP, _IDLE = 0.2, 0.1  # Shares of the fleet from which it is not simply too small.
_SERIES = "lost_passengers waiting_passengers pads queue_length parked awaiting_charger"


@dataclass(frozen=True, eq=False)
class Losses:
    """Passengers are counted at their origin, when they are lost."""

    by_period: Floats
    """`[period, vertiport]`."""
    by_hour: Floats
    """`[hour, vertiport]`, while measured. All 0 where every hour is like the next."""
    timeline: Timeline
    """The hours count from its first midnight."""
    by_cause: Floats
    """`[cause, vertiport]`. Where nobody gives up, it counts those who wait with no vehicle."""

    def worst_hour(self, vertiport: int) -> str:
        hours = self.by_hour[:, vertiport]
        start = 60 * int(hours.argmax()) - (self.timeline.clock or 0)
        return self.timeline.between(start, start + 60) if hours.max() > 0 else ""

    def cause(self, vertiport: int) -> str:
        causes = self.by_cause[:, vertiport]
        return CAUSES[causes.argmax()] if causes.max() > 0 else ""


def read_losses(log: RunLog, history: History, periods: Periods) -> Losses:
    scenario, size = history.scenario, len(log.vertiports)
    assert scenario.passengers is not None
    hours = ((history.time + (scenario.clock or 0)) // 60).astype(int)
    by_period, by_hour = np.zeros((len(periods.edges), size)), np.zeros((hours[-1] + 1, size))
    by_cause = np.zeros((len(CAUSES), size))
    cut_off = _cut_off(log, history)
    for rows, block, lost in _losses_after_samples(log):
        np.add.at(by_period, periods.of_sample[rows], lost)
        measured = history.timeline.is_measured(history.time[rows])[:, None]
        np.add.at(by_hour, hours[rows], lost * measured)
        causes = _causes(history, rows, block, cut_off[rows])
        if np.isinf(scenario.passengers.patience):
            cannot_leave = causes < CAUSES.index(LIMIT)
            lost = block["waiting_passengers"] * (cannot_leave | (block["parked"] == 0))
        np.add.at(by_cause, (causes, np.arange(size)), lost * measured)
    by_period = by_period[:-1] * periods.per_period[:, None]
    return Losses(by_period, by_hour * _has_peaks(scenario), history.timeline, by_cause)


def _has_peaks(scenario: Scenario) -> bool:
    """Whether any hour is unlike the next. If none is, the worst is only the one chance picks."""
    expected = scenario.forecast(np.linspace(0, min(scenario.duration, DAY), 25))
    return scenario.duration > 60 and (
        bool(scenario.events) or not np.allclose(expected, expected[0])
    )


def _losses_after_samples(log: RunLog) -> Iterator[tuple[slice, dict[str, Ints], Ints]]:
    """Blocks of samples, each sample with those who were lost before the next."""
    first = 0
    for block in log.samples.blocks([name for name in _SERIES.split() if name in log.samples]):
        so_far = block["lost_passengers"]
        rows = slice(first, first := first + len(so_far))
        following = log.samples.read("lost_passengers", slice(first, first + 1))
        lost = np.diff(so_far, axis=0, append=following if following.size else so_far[-1:])
        yield rows, block, lost


def _cut_off(log: RunLog, history: History) -> Bools:
    """Whether a closed destination explains half of an origin's losses, `[sample, origin]`."""
    scenario, last = history.scenario, len(history.time) - 1
    cut_off = np.zeros((last + 1, len(log.vertiports)), bool)
    end = history.timeline.end
    for period in itertools.pairwise([0.0, *change_times(scenario.events, end), end]):
        if (closed := scenario.network_at(period[0]).pads == 0).any():
            rows = history.time.searchsorted(period)
            before, after = read_samples(log, "lost_passengers", np.minimum(rows, last))
            bound = scenario.forecast(period)[0][:, closed].sum(axis=1)
            cut_off[slice(*rows)] = 2 * bound > after - before
    return cut_off


def _causes(history: History, rows: slice, block: dict[str, Ints], cut_off: Bools) -> Ints:
    """The first of `CAUSES` that holds, `[sample, vertiport]`."""
    scenario = history.scenario
    fleet = dict(zip(ACTIVITIES, history.totals["activity"][rows].T / scenario.fleet_size))
    off_duty = np.reshape(fleet.get("off duty", 0), (-1, 1))
    curfews = (event for event in scenario.events if event.curfew)
    holds = [
        count_in_force(curfews, history.time[rows])[:, None] > 0,
        block["pads"] == 0,
        cut_off,
        off_duty == 1,
        block.get("awaiting_charger", 0) > 0,
        block["queue_length"] > 0,
        (fleet["queued"] + fleet["held"] >= _HELD_UP)[:, None],
        (fleet["idle"] >= _IDLE)[:, None],
        off_duty > 0,
    ]
    return np.select(np.broadcast_arrays(*holds), range(len(holds)), len(holds))
