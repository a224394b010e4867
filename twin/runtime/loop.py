"""The control loop of a run: control periods, events, passengers to come, and sampling.

At any one moment things happen in this order: events begin and end, the controller is asked,
waiting vehicles react, the sample is taken, and then the moves that are due are made.
"""

import math
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines import engine_class
from ..engines.base import Engine
from ..engines.requests import request_batches
from ..model.arrays import read_only
from ..model.events import change_times
from ..model.measurements import Measurements, leg_type
from ..model.stages import NOWHERE, ON_LINK, Stage
from .cautions import warn_of_surprises
from .dispatcher import Dispatcher
from .host import PluginHost
from .meter import Meter
from .records import Run
from .sampler import Sampler
from .ticks import multiples, on_tick

_LEGS_PER_STRIDE = 50_000  # An engine returns this often, so that Ctrl-C is prompt.
_SECONDS_PER_BATCH = 0.4


class ControlLoop:
    def __init__(
        self, run: Run, host: PluginHost, keep_legs: bool, keep_passengers: bool, watched: bool
    ) -> None:
        """Batches follow the wall clock only if the run is `watched`; otherwise they repeat."""
        scenario = self._scenario = run.scenario
        self.time, self.network = 0.0, scenario.network_at(0)
        self.decision_due = True
        self._run, self._host, self._keep_legs = run, host, keep_legs
        self._keep_passengers = keep_passengers
        self._sampler = Sampler(run, wanted=host.listens("twin_samples"))
        self._engine = engine_class(run.engine)(
            scenario, self.network, run.layers, self._sampler.buffer, keep_legs
        )
        self.dispatcher, self.meter = Dispatcher(run, host, self), Meter(run)

        # Each change is made on its tick, if it has one, with the network of its own exact time.
        times = change_times(scenario.events, scenario.duration)
        self._changes = iter({on_tick(time, scenario): time for time in times}.items())
        self._next_change, self._exact_change = next(self._changes, (math.inf, math.inf))
        self._engine_time = self._last_change = 0.0
        self._periods = multiples(scenario.period, scenario.duration)
        self.next_period = next(self._periods)
        typical_leg = float(np.median(self.network.flight_time))
        self._next_stride = self._stride = _LEGS_PER_STRIDE * typical_leg / scenario.fleet_size
        self._batch_due = perf_counter() + _SECONDS_PER_BATCH if watched else math.inf
        self._next_requests = math.inf
        if scenario.passengers:
            self._requests = request_batches(scenario, scenario.passengers)
            self._add_requests()
        if self.meter.next_reading == 0:
            self.meter.read(self._engine)

    @property
    def engine(self) -> Engine:
        """The engine, brought up to now.

        It lags for as long as nobody looks or changes anything. So a controller that ignores the
        state and keeps its answer costs no call into the engine.
        """
        if self._engine_time < self.time:
            self._engine_time = self.time
            self._advance(self._sampler.rows_before(self.time))
        return self._engine

    def run_until(self, end: float) -> None:
        dispatcher, pause = self.dispatcher, self._next_pause(end)
        while self.time < end:
            if self.decision_due:
                dispatcher.decide(self.time, self.network)
            if dispatcher.next_answer <= self.time:
                dispatcher.apply_delayed(self.time, self.network)
            self.time = min(self.next_period, pause, dispatcher.next_answer)
            self.decision_due = self.time == self.next_period
            if self.decision_due:
                self.next_period = next(self._periods)
            if self.time == pause:
                self._pause()
                pause = self._next_pause(end)
            elif perf_counter() > self._batch_due:
                self.deliver()

    def run_out(self) -> Measurements:
        """Reach the end, take the last sample, and give what was measured."""
        self.run_until(self._scenario.duration)
        self._advance(self._sampler.rows_before(math.inf))
        self.deliver()
        self.meter.add_network(self.network, self._last_change, self.time)
        under_way = self._engine.passengers_under_way() if self._scenario.passengers else None
        self._tell_of_passengers(under_way)
        measured = self.meter.finish(self._engine, under_way)
        warn_of_surprises(measured, under_way)
        return measured

    def deliver(self) -> None:
        """Hand the observers what they have not yet seen."""
        engine, ended, recent = self.engine, None, None
        self._batch_due = max(self._batch_due, perf_counter() + _SECONDS_PER_BATCH)
        self._deliver_legs()
        if self._scenario.passengers:
            ended = recent = engine.take_passengers()
            if self._sampler.filled:
                recent = np.concatenate([ended, engine.passengers_under_way()])
        samples = self._sampler.take(self.network, partial(self.meter.objective, recent=recent))
        if ended is not None:
            self.meter.add_passengers(ended, self.time)
            self._tell_of_passengers(ended)
        if samples:
            self._host.tell("twin_samples", run=self._run, samples=samples)

    def moment_of_change(self) -> str | None:
        """Now, in words, if an event has just begun or ended."""
        return self._scenario.moment(self.time) if 0 < self.time == self._last_change else None

    def unfinished_legs(self) -> NDArray[Any] | None:
        """Each vehicle's leg so far, with the `vertiport` that it starts from."""
        if not self._keep_legs:
            return None
        rows = self.engine.vehicles()
        legs = np.zeros(len(rows), [*leg_type(self._run.layers).descr, ("vertiport", np.int32)])
        for name in set(legs.dtype.names or ()) & set(rows.dtype.names or ()):
            legs[name] = rows[name]
        on_link = ON_LINK[rows["stage"]]
        legs["vehicle"], legs["landed"] = np.arange(len(rows)), np.nan
        legs["link"] = np.where(on_link, rows["link"], NOWHERE)
        legs["vertiport"] = np.where(on_link, self.network.source[rows["link"]], rows["place"])
        legs["departed"][rows["stage"] != Stage.IN_FLIGHT] = np.nan
        return read_only(legs)

    def _advance(self, rows: int) -> None:
        self._engine.advance(self.time, self._sampler.filled, rows)
        self._sampler.filled = rows

    def _next_pause(self, end: float) -> float:
        due = self._next_change, self._next_stride, self._next_requests, self._sampler.horizon
        return min(*due, self.meter.next_reading, end)

    def _pause(self) -> None:
        """Do the rarer things that are due now."""
        engine = self.engine
        if self.time == self.meter.next_reading:
            self.meter.read(engine)
        if self.time == self._next_stride:
            self._next_stride += self._stride
            self._deliver_legs()
        due = self._sampler.horizon, self._next_change, self._next_requests
        if self.time in due or perf_counter() > self._batch_due:
            self.deliver()
        if self.time == self._next_requests:
            self._add_requests()
        if self.time == self._next_change:
            self.meter.add_network(self.network, self._last_change, self.time)
            self.network = self._scenario.network_at(self._exact_change)
            self._last_change, self.decision_due = self.time, True
            self._next_change, self._exact_change = next(self._changes, (math.inf, math.inf))
            engine.set_network(self.network)

    def _add_requests(self) -> None:
        batch = next(self._requests)
        self._engine.add_requests(batch)
        self._next_requests = batch.until if batch.until < self._scenario.duration else math.inf

    def _deliver_legs(self) -> None:
        waits = self._engine.take_waits()
        self.meter.add_waits(waits["arrived"], waits["minutes"])
        if self._keep_legs and len(legs := self._engine.take_legs()):
            kind = leg_type(self._run.layers)
            legs = read_only(legs[list(kind.names or ())].astype(kind))
            self._host.tell("twin_legs", run=self._run, legs=legs)

    def _tell_of_passengers(self, passengers: NDArray[Any] | None) -> None:
        if passengers is not None and len(passengers) and self._keep_passengers:
            order = ["ended", "requested", "origin", "destination", "boarded", "vehicle"]
            passengers = passengers[np.lexsort([passengers[name] for name in order[::-1]])]
            self._host.tell("twin_passengers", run=self._run, passengers=read_only(passengers))
