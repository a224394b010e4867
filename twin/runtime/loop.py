"""The clock of a run: control periods, events, the warm-up and sampling.

At any one moment things happen in this order: events begin and end, the controller is asked,
waiting vehicles react, the sample is taken, and then vehicles make the moves that are due.
"""

import math
from collections.abc import Iterator
from itertools import count
from time import perf_counter

import numpy as np

from ..engines import engine_class
from ..engines.interface import Totals
from ..model.events import change_times
from .dispatcher import Dispatcher
from .host import PluginHost
from .records import Run
from .sampler import Sampler, snap

_LEGS_PER_STRIDE = 20_000  # An engine returns this often, so that Ctrl-C is prompt.
_SECONDS_PER_BATCH = 0.4


class ControlLoop:
    def __init__(self, run: Run, host: PluginHost, keep_legs: bool, watched: bool) -> None:
        """Batches follow the wall clock only if the run is `watched`; otherwise they repeat."""
        scenario = run.scenario
        self.time, self.network = 0.0, scenario.network_at(0)
        self.decision_due = True
        self._run, self._host, self._keep_legs = run, host, keep_legs
        self._sampler = Sampler(scenario, wanted=host.listens("twin_samples"))
        self.engine = engine_class(run.engine)(
            scenario, self.network, self._sampler.sheet, keep_legs
        )
        self.dispatcher = Dispatcher(run, host, self.engine)

        self._changes = iter(change_times(scenario.events, scenario.duration))
        self._periods = _multiples(scenario.period, scenario.duration)
        self._next_change, self.next_period = next(self._changes, math.inf), next(self._periods)
        typical_leg = float(np.median(self.network.flight_time))
        self._next_stride = self._stride = _LEGS_PER_STRIDE * typical_leg / scenario.fleet_size
        self._warmup_ends = scenario.warmup or math.inf
        self._at_warmup = None if scenario.warmup else self.engine.totals().zeroed()
        self._batch_due = perf_counter() + _SECONDS_PER_BATCH if watched else math.inf

    def run_until(self, end: float) -> None:
        sampler, advance, decide = self._sampler, self.engine.advance, self.dispatcher.decide
        pause = self._next_pause(end)
        while self.time < end:
            if self.decision_due:
                decide(self.time, self.network)
            stop = min(self.next_period, pause)
            rows = sampler.rows_before(stop)
            advance(stop, sampler.filled, rows)
            self.time, sampler.filled = stop, rows
            self.decision_due = stop == self.next_period
            if self.decision_due:
                self.next_period = next(self._periods)
            if stop == pause:
                self._pause()
                pause = self._next_pause(end)
            if perf_counter() > self._batch_due:
                self._batch_due = perf_counter() + _SECONDS_PER_BATCH
                self.deliver()

    def run_out(self) -> Totals:
        """Reach the end, take the last sample, and give the sums since the warm-up."""
        self.run_until(self._run.scenario.duration)
        rows = self._sampler.rows_before(math.inf)
        self.engine.advance(self.time, self._sampler.filled, rows)
        self._sampler.filled = rows
        self.deliver()
        assert self._at_warmup is not None
        return self.engine.totals() - self._at_warmup

    def deliver(self) -> None:
        """Hand the observers what they have not yet seen."""
        self._deliver_legs()
        tallies = None if self._at_warmup is None else self._at_warmup.tallies
        if samples := self._sampler.take(self.network, tallies):
            self._host.tell("twin_samples", run=self._run, samples=samples)

    def _next_pause(self, end: float) -> float:
        due = self._next_change, self._next_stride, self._warmup_ends, self._sampler.horizon
        return min(*due, end)

    def _pause(self) -> None:
        """Do the rarer things that are due now."""
        if self.time == self._warmup_ends:
            self._warmup_ends, self._at_warmup = math.inf, self.engine.totals()
            self.engine.longest_queue(reset=True)
        if self.time == self._next_stride:
            self._next_stride += self._stride
            self._deliver_legs()
        if self.time in (self._sampler.horizon, self._next_change):
            self.deliver()
        if self.time == self._next_change:
            self._next_change, self.decision_due = next(self._changes, math.inf), True
            self.network = self._run.scenario.network_at(self.time)
            self.engine.set_network(self.network)

    def _deliver_legs(self) -> None:
        if self._keep_legs and len(legs := self.engine.take_legs()):
            legs.flags.writeable = False
            self._host.tell("twin_legs", run=self._run, legs=legs)


def _multiples(step: float, duration: float) -> Iterator[float]:
    for first in count(1, 512):
        yield from snap(np.arange(first, first + 512) * step, duration).tolist()
