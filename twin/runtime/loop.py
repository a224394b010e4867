"""The control loop of a run: control periods, events, passengers to come, and sampling.

At any one moment things happen in this order: events begin and end, the controller is asked,
waiting vehicles react, the sample is taken, and then the moves that are due are made. The
controller already sees the passengers who ask at that moment.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines import engine_class
from ..engines.base import Engine
from ..engines.requests import request_batch
from ..model.arrays import read_only
from ..model.events import change_times, event_times
from ..model.measurements import Measurements, leg_type
from ..model.scenario import Scenario
from ..model.stages import NOWHERE, ON_LINK, Stage
from .cautions import warn_of_surprises
from .dispatcher import Dispatcher
from .host import PluginHost
from .records import Run
from .sampler import Sampler
from .snapshot import Snapshot
from .ticks import SAME_MOMENT, multiples, on_tick

_LEGS_PER_STRIDE = 50_000  # An engine returns this often, so that Ctrl-C is prompt.
_SECONDS_PER_BATCH = 0.4


class ControlLoop:
    def __init__(
        self,
        run: Run,
        host: PluginHost,
        snapshot: Snapshot,
        watched: bool,
        engine: Engine | None = None,
    ) -> None:
        """Batches follow the wall clock only if the run is `watched`; otherwise they repeat.

        An `engine` that holds the snapshot's traffic already spares building one.
        """
        scenario = self._scenario = run.scenario
        self._run, self._host, self.memory = run, host, snapshot
        traffic, self.meter = snapshot.traffic, snapshot.meter
        self.time = self._engine_time = traffic.time
        self.network = traffic.conditions.network
        self._keep_legs = run.legs or host.members_listen("twin_legs")
        self._keep_passengers = run.passengers or host.members_listen("twin_passengers")
        plan = snapshot.sampling._replace(only=snapshot.sampling.only or host.series_read())
        self._sampler = Sampler(run, host.listens("twin_samples"), self.time, plan)
        self.engine = engine or self.engine
        self.dispatcher = Dispatcher(run, host, snapshot.decisions, self.catch_up)

        self._changes = _changes_to_come(scenario, snapshot)
        self._next_change, self._exact_change = next(self._changes, (math.inf, math.inf))
        sends = event_times((event for event in scenario.events if event.send), scenario.duration)
        self._sends = (tick for time in sends if (tick := on_tick(time, scenario)) > traffic.time)
        self._next_send = next(self._sends, math.inf)
        snapshot.sends.update(scenario, self.engine)
        self._periods = multiples(scenario.period, scenario.duration, after=self.time)
        self.next_period = next(self._periods)
        typical_leg = float(np.median(self.network.flight_time))
        self._stride = _LEGS_PER_STRIDE * typical_leg / scenario.fleet_size
        self._next_stride, self._next_requests = self.time + self._stride, traffic.requests.until
        self._batch_due = perf_counter() + _SECONDS_PER_BATCH if watched else math.inf
        if self._next_pause(math.inf) == self.time:
            self._pause()

    @cached_property
    def engine(self) -> Engine:
        """It is up to date whenever `run_until` has returned."""
        run, traffic = self._run, self.memory.traffic
        return engine_class(run.engine)(
            run.scenario, run.layers, traffic, self._sampler.buffer, self._keep_legs
        )

    def hand_over(self) -> tuple[Snapshot, Engine]:
        """Give the engine away, to go on elsewhere. If this loop needs one, it builds another."""
        self.memory.traffic = self.engine.traffic()
        return self.memory, vars(self).pop("engine")

    def snapshot(self) -> Snapshot:
        """The run as it is now, after `deliver`. It shares its records with this loop."""
        return replace(self.memory, traffic=self.engine.traffic())

    def run_until(self, end: float) -> None:
        dispatcher, memory, pause = self.dispatcher, self.memory, self._next_pause(end)
        decisions = memory.decisions
        while self.time < end:
            if memory.decision_due:
                dispatcher.decide(self.time, self.network)
            if decisions.next_due <= self.time:
                dispatcher.apply_delayed(self.time, self.network)
            self.time = self.next_period
            if pause < self.time or decisions.next_due < self.time:  # Quicker than `min` alone.
                self.time = min(pause, decisions.next_due)
            memory.decision_due = self.time == self.next_period
            if memory.decision_due:
                self.next_period = next(self._periods)
            if self.time == pause:
                self._pause()
                pause = self._next_pause(end)
            elif perf_counter() > self._batch_due:
                self.deliver()

    def run_out(self) -> None:
        """Reach the end, and take the last sample and readings."""
        self.run_until(self._scenario.duration)
        self._advance(self._sampler.rows_before(math.inf))
        self.deliver()
        self.meter.add_network(self.network, self.memory.last_change, self.time)
        self.meter.add_waits_going_on(self.engine)
        self._unsent = self.memory.sends.unsent(self.engine)

    def measurements(self, followed: NDArray[Any]) -> Measurements:
        """After `run_out`, given what became of the passengers who were then under way."""
        self._tell_of_passengers(followed)
        measured = self.meter.finish(followed)
        warn_of_surprises(measured, self._unsent)
        return measured

    def deliver(self) -> None:
        """Hand the observers what they have not yet seen."""
        engine, ended, recent = self.catch_up(), None, None
        self._batch_due = max(self._batch_due, perf_counter() + _SECONDS_PER_BATCH)
        self._deliver_legs()
        if self._scenario.passengers:
            ended = recent = engine.take_passengers()
            if self._sampler.filled:
                recent = np.concatenate([ended, engine.passengers_under_way()])
        samples = self._sampler.take(self.network, partial(self.meter.objective, recent=recent))
        if ended is not None:
            self.meter.add_passengers(ended)
            self._tell_of_passengers(ended)
        if samples:
            self._host.tell("twin_samples", run=self._run, samples=samples)

    def moment_of_change(self) -> str | None:
        """Now, in words, if an event has just begun or ended."""
        is_change = 0 < self.time == self.memory.last_change
        return self._scenario.moment(self.time) if is_change else None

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

    def catch_up(self) -> Engine:
        """Bring the engine up to now.

        It lags for as long as nobody looks or changes anything. So a controller that ignores the
        state and keeps its answer costs no call into the engine.
        """
        if self._engine_time < self.time:
            self._engine_time = self.time  # First, so that a move cut off by Ctrl-C is not retried.
            self._advance(self._sampler.rows_before(self.time))
        return self.engine

    def _advance(self, rows: int) -> None:
        self.engine.advance(self.time, self._sampler.filled, rows)
        self._sampler.filled = rows

    def _next_pause(self, end: float) -> float:
        due = self._next_change, self._next_stride, self._next_requests, self._sampler.horizon
        return min(*due, self._next_send, self.meter.next_reading, end)

    def _pause(self) -> None:
        """Do the rarer things that are due now."""
        engine = self.catch_up()
        if self.time == self.meter.next_reading:
            self.meter.read(engine)
        if self.time == self._next_stride:
            self._next_stride += self._stride
            self._deliver_legs()
        # A batch of samples is of one network.
        ends_batch = self.time == self._next_change and self._sampler.filled
        due = self._sampler.horizon, self._next_requests
        if ends_batch or self.time in due or perf_counter() > self._batch_due:
            self.deliver()
        if self.time == self._next_requests:
            batch = request_batch(self._scenario, self.memory.luck, self.time)
            engine.add_requests(batch)
            self._next_requests = batch.until
        if self.time == self._next_send:
            self.memory.sends.update(self._scenario, engine)
            self._next_send = next((tick for tick in self._sends if tick > self.time), math.inf)
        if self.time == self._next_change:
            self.memory.change_due = False
            self.meter.add_network(self.network, self.memory.last_change, self.time)
            self.network = self._scenario.network_at(self._exact_change)
            self.memory.last_change, self.memory.decision_due = self.time, True
            self._next_change, self._exact_change = next(self._changes, (math.inf, math.inf))
            engine.set_network(self.network)

    def _deliver_legs(self) -> None:
        waits = self.engine.take_waits()
        self.meter.add_waits(waits["arrived"], waits["minutes"])
        if self._keep_legs and len(legs := self.engine.take_legs()):
            kind = leg_type(self._run.layers)
            legs = read_only(legs[list(kind.names or ())].astype(kind))
            self._host.tell("twin_legs", run=self._run, legs=legs)

    def _tell_of_passengers(self, passengers: NDArray[Any]) -> None:
        if len(passengers) and self._keep_passengers:
            order = ["ended", "requested", "origin", "destination", "boarded", "vehicle"]
            passengers = passengers[np.lexsort([passengers[name] for name in order[::-1]])]
            self._host.tell("twin_passengers", run=self._run, passengers=read_only(passengers))


def _changes_to_come(scenario: Scenario, snapshot: Snapshot) -> Iterator[tuple[float, float]]:
    """When to make each change, which is on its tick if it has one, and its own exact time."""
    now, last = snapshot.traffic.time, snapshot.last_change
    if snapshot.change_due:
        yield (last := now), now * (1 + SAME_MOMENT)
    times = change_times(scenario.events, scenario.duration)
    ticks = {on_tick(time, scenario): time for time in times if time >= now * (1 - SAME_MOMENT)}
    yield from ((tick, time) for tick, time in ticks.items() if tick > last and tick >= now)
