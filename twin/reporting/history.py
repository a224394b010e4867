"""What a run's samples say, small enough to draw."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..logs import RunLog
from ..model.arrays import Bools, Floats, Ints
from ..model.scenario import Scenario
from ..model.series import SERIES
from .thinning import bucket_edges, fold
from .timeline import Timeline

_MOST_STEPS = 181  # No more than a phone's heat map has pixels, or it would drop some.
_MOST_CELLS = 40_000  # Steps × vertiports.


@dataclass(frozen=True, eq=False)
class Steps:
    """Runs of consecutive samples. The first axis of every array is the step."""

    minutes: float
    """From one step to the next."""
    start: Floats
    end: Floats
    """The time of the step's last sample."""
    worst: Ints
    """Its sample with the most `History.waiting`."""
    queue: Floats
    """The longest at each vertiport."""
    pads: Floats
    """The fewest at each vertiport."""
    busy: Floats
    """The mean number of pads in use."""
    flying: Floats
    """The mean number of vehicles on each link."""
    empty: Floats
    """Those of them with nobody aboard. Like the next two, 0 without its layer."""
    parked: Floats
    """The mean at each vertiport."""
    passengers: Floats
    """The most that waited at each vertiport."""


@dataclass(frozen=True, eq=False)
class History:
    scenario: Scenario
    layers: frozenset[str]
    timeline: Timeline
    steps: Steps
    time: Floats
    """Of each sample."""
    totals: dict[str, Floats]
    """Each series at those times, for the whole network. The activities keep their axis."""

    @property
    def queue(self) -> Floats:
        return self.totals["queue_length"]

    @property
    def waiting(self) -> Floats:
        """Whom the page is about: passengers if there are any, and else vehicles in the air."""
        return _waiting(self.totals)

    @property
    def measured(self) -> slice:
        """The samples that the figures cover."""
        first, last = self.timeline.measured
        if self.time[-1] < self.scenario.warmup:
            return slice(len(self.time), len(self.time))
        return slice(int(self.time.searchsorted(first)), int(self.time.searchsorted(last, "right")))

    def in_curfew(self, time: Floats) -> Bools:
        banned = np.zeros(len(time), bool)
        for event in self.scenario.events:
            if event.curfew:
                since = (time - event.at) % event.every if event.every else time - event.at
                banned |= (event.at <= time) & (since < event.until - event.at)
        return banned

    def telling_step(self) -> int:
        """The most waiting while measured, counted again for each one-off event then in force."""
        steps, waiting = self.steps, self.waiting[self.steps.worst]
        time = self.time[steps.worst]
        one_off = [event for event in self.scenario.events if not event.every]
        score = (1 + waiting) * (1 + sum((e.at <= time) & (time < e.until) for e in one_off))
        score[self.in_curfew(time)] /= 1 + score.max()  # Nothing flies then: a last resort.
        if (measured := self.timeline.is_measured(steps.start)).any():
            score[~measured] = -1
        ties = np.flatnonzero(score == score.max())
        return int(ties[0] if waiting[ties[0]] else ties[len(ties) // 2])


def read_history(log: RunLog, scenario: Scenario) -> History:
    """The log must hold a sample."""
    time = log.samples["time"]
    edges = bucket_edges(len(time), min(_MOST_STEPS, _MOST_CELLS // len(log.vertiports)))
    sizes = np.diff(edges)

    def by_step(combine: np.ufunc, name: str) -> Floats:
        if name not in log.samples:
            columns = log.links if SERIES[name].axis == "link" else log.vertiports
            return np.zeros((len(sizes), len(columns)))
        folded = fold(combine, blocks(log, name), edges)
        return folded / sizes[:, None] if combine is np.add else folded

    totals = {name: _total(log, name) for name in SERIES if name in log.samples}
    waiting = _waiting(totals)
    steps = Steps(
        minutes=float(sizes[0] * scenario.sample_every),
        start=time[edges[:-1]],
        end=time[edges[1:] - 1],
        worst=np.array([a + waiting[a:b].argmax() for a, b in itertools.pairwise(edges)]),
        queue=by_step(np.maximum, "queue_length"),
        pads=by_step(np.minimum, "pads"),
        busy=by_step(np.add, "in_service"),
        flying=by_step(np.add, "in_flight"),
        empty=by_step(np.add, "empty_flights"),
        parked=by_step(np.add, "parked"),
        passengers=by_step(np.maximum, "waiting_passengers"),
    )
    end = scenario.duration if log.complete else float(time[-1])
    return History(
        scenario, log.layers, Timeline.of(scenario, end, log.window), steps, time, totals
    )


def blocks(log: RunLog, name: str) -> Iterator[Ints]:
    return (block[name] for block in log.samples.blocks([name]))


def _total(log: RunLog, name: str) -> Floats:
    if SERIES[name].axis in (None, "activity"):
        return log.samples[name]
    return np.concatenate([block.sum(axis=1, dtype=float) for block in blocks(log, name)])


def _waiting(totals: dict[str, Floats]) -> Floats:
    return totals.get("waiting_passengers", totals["queue_length"])
