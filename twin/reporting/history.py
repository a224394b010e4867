"""What a run's samples say, small enough to draw."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..logs import RunLog
from ..model.arrays import Floats, Ints
from ..model.events import Event
from ..model.scenario import Scenario
from ..model.series import SERIES
from .thinning import bucket_edges, fold
from .timeline import Timeline

_MOST_STEPS = 181  # No more than a phone's heat map has pixels, or it would drop some.
_MOST_CELLS = 40_000  # Steps × vertiports.
_ON_THE_MAP = "queue_length pads in_service parked waiting_passengers in_flight empty_flights"


@dataclass(frozen=True, eq=False)
class Steps:
    """Runs of consecutive samples. The first axis of every array is the step."""

    length: int
    """In samples."""
    start: Floats
    longest_queue: Floats
    """At each vertiport."""
    sample: Ints
    """The one that the map shows for the step, so that all its numbers agree."""
    time: Floats
    """Of that sample."""
    shown: dict[str, Floats]
    """Its series, by vertiport or by link. Those of a layer that the run lacks are 0."""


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

    def telling_step(self) -> int:
        """The step at which the map opens: the most crowded one, with a preference for mishaps.

        A step scores one more than those who wait, times one more than the one-off events in
        force. So 30 who wait during a closure score 62, and beat 50 who wait without one.
        """
        time, waiting = self.steps.time, self.waiting[self.steps.sample]
        events = self.scenario.events
        score = (1 + waiting) * (
            1 + count_in_force((e for e in events if not (e.every or e.send)), time)
        )
        nightly = count_in_force((e for e in events if e.every and e.curfew), time) > 0
        score[nightly] /= 1 + score.max()  # Nothing flies then: a last resort.
        if (measured := self.timeline.is_measured(time)).any():
            score[~measured] = -1
        ties = np.flatnonzero(score == score.max())
        return int(ties[0] if waiting[ties[0]] else ties[len(ties) // 2])


def read_history(log: RunLog, scenario: Scenario) -> History:
    """The samples of a log that has at least one, thinned for drawing."""
    time = log.samples["time"]
    totals = {name: _total(log, name) for name in SERIES if name in log.samples}
    end = scenario.duration if log.complete else float(time[-1])
    timeline = Timeline.of(scenario, end, log.window)
    steps = _read_steps(log, scenario, time, _waiting(totals))
    return History(scenario, log.layers, timeline, steps, time, totals)


def _read_steps(log: RunLog, scenario: Scenario, time: Floats, waiting: Floats) -> Steps:
    edges = bucket_edges(len(time), min(_MOST_STEPS, _MOST_CELLS // len(log.vertiports)))
    # A step is shown at its most crowded, but a brief event must not fall between two steps.
    mishaps = count_in_force((e for e in scenario.events if not (e.every or e.send)), time)
    rank = mishaps * (1 + waiting.max()) + waiting
    chosen = np.array([a + rank[a:b].argmax() for a, b in itertools.pairwise(edges)])
    return Steps(
        length=int(edges[1]),
        start=time[edges[:-1]],
        longest_queue=fold(np.maximum, blocks(log, "queue_length"), edges),
        sample=chosen,
        time=time[chosen],
        shown={name: read_samples(log, name, chosen) for name in _ON_THE_MAP.split()},
    )


def count_in_force(events: Iterable[Event], time: Floats) -> Ints:
    """How many of those events hold at each time."""
    held = np.zeros(len(time), int)
    for event in events:
        since = (time - event.at) % event.every if event.every else time - event.at
        held += (event.at <= time) & (since < event.until - event.at)
    return held


def read_samples(log: RunLog, name: str, rows: Iterable[int]) -> Floats:
    """Those samples of one series, `[row, vertiport]` or `[row, link]`; 0 if the log lacks it."""
    if name not in log.samples:
        columns = log.links if SERIES[name].axis == "link" else log.vertiports
        return np.array([np.zeros(len(columns)) for _ in rows])
    return np.array([log.samples.read(name, slice(row, row + 1))[0] for row in rows], float)


def blocks(log: RunLog, name: str) -> Iterator[Ints]:
    return (block[name] for block in log.samples.blocks([name]))


def _total(log: RunLog, name: str) -> Floats:
    if SERIES[name].axis in (None, "activity"):
        return log.samples[name]
    return np.concatenate([block.sum(axis=1, dtype=float) for block in blocks(log, name)])


def _waiting(totals: dict[str, Floats]) -> Floats:
    return totals.get("waiting_passengers", totals["queue_length"])
