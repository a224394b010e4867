"""What a run's samples say, small enough to draw."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..logs import RunLog
from ..model.arrays import Floats, Ints
from ..model.scenario import Scenario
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
    """Its sample with the most vehicles waiting."""
    queue: Floats
    """The longest at each vertiport."""
    pads: Floats
    """The fewest at each vertiport."""
    busy: Floats
    """The mean number of pads in use."""
    flying: Floats
    """The mean number of vehicles on each link."""


@dataclass(frozen=True, eq=False)
class History:
    scenario: Scenario
    timeline: Timeline
    steps: Steps
    time: Floats
    """Of each sample. The next four arrays are the whole network's at those times."""
    waiting: Floats
    on_pads: Floats
    violations: Floats
    objective: Floats

    @property
    def first_measured(self) -> int:
        """The first sample after the warm-up."""
        return int(np.searchsorted(self.time, self.scenario.warmup))

    def telling_step(self) -> int:
        """The longest queue after the warm-up, counted again for each event then in force."""
        steps = self.steps
        time = self.time[steps.worst]
        events = sum((mark.at <= time) & (time < mark.until) for mark in self.timeline.marks)
        score = (1 + self.waiting[steps.worst]) * (1 + events)
        if steps.start[-1] >= self.scenario.warmup:
            score[steps.start < self.scenario.warmup] = 0
        ties = np.flatnonzero(score == score.max())
        return int(ties[0] if self.waiting[steps.worst[ties[0]]] else ties[len(ties) // 2])


def read_history(log: RunLog, scenario: Scenario) -> History:
    """The log must hold a sample."""
    time = log.samples["time"]
    edges = bucket_edges(len(time), min(_MOST_STEPS, _MOST_CELLS // len(log.vertiports)))
    sizes = np.diff(edges)

    def totals(name: str) -> Floats:
        return np.concatenate([block.sum(axis=1, dtype=float) for block in blocks(log, name)])

    waiting = totals("queue_length")
    steps = Steps(
        minutes=float(sizes[0] * scenario.sample_every),
        start=time[edges[:-1]],
        end=time[edges[1:] - 1],
        worst=np.array([a + waiting[a:b].argmax() for a, b in itertools.pairwise(edges)]),
        queue=fold(np.maximum, blocks(log, "queue_length"), edges),
        pads=fold(np.minimum, blocks(log, "pads"), edges),
        busy=fold(np.add, blocks(log, "in_service"), edges) / sizes[:, None],
        flying=fold(np.add, blocks(log, "in_flight"), edges) / sizes[:, None],
    )
    return History(
        scenario=scenario,
        timeline=Timeline.of(scenario, scenario.duration if log.complete else float(time[-1])),
        steps=steps,
        time=time,
        waiting=waiting,
        on_pads=totals("in_service"),
        violations=totals("violations"),
        objective=log.samples["objective"],
    )


def blocks(log: RunLog, name: str) -> Iterator[Ints]:
    return (block[name] for block in log.samples.blocks([name]))
