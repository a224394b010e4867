"""A vertiport's pads as a SimPy resource.

`simpy.Resource` cannot close or change its capacity. This one can, and it grants a pad and times
the service with a single event.
"""

import math
from bisect import bisect_left
from collections import deque

from simpy import Environment, Event, Timeout
from simpy.events import NORMAL, URGENT

from . import rules


class Clock(Environment):
    """An environment that stops exactly at a given time, which `run(until=...)` does not."""

    def advance(self, until: float) -> None:
        queue, step = self._queue, self.step
        while queue and queue[0][0] < until:
            step()
        self._now = until


class Signal(Event):
    """An event that a vehicle waits on until someone else moves it along."""

    def fire_after(self, delay: float, value: bool) -> None:
        self._ok, self._value = True, value
        self.env.schedule(self, NORMAL, delay)

    def fire_now(self, value: bool) -> None:
        """Resume the vehicle before returning. For use between steps only."""
        self._ok, self._value = True, value
        self.env.schedule(self, URGENT)
        self.env.step()


class Vehicle:
    __slots__ = ("arrived", "destination", "number", "place", "served")

    def __init__(self, number: int, destination: int) -> None:
        self.number, self.destination = number, destination
        self.place = 0
        self.arrived = self.served = math.nan


class Backlog:
    """The number of vehicles waiting in the whole network, and its peak."""

    def __init__(self) -> None:
        self.length = self.peak = 0
        self.since = 0.0

    def change(self, now: float, by: int) -> None:
        if now - self.since > rules.INSTANT and self.length > self.peak:
            self.peak = self.length
        self.length += by
        self.since = now


class Pads:
    """First come, first served. Times are kept as sums of end times less sums of start times."""

    def __init__(
        self, env: Clock, places: tuple[int, int], count: list[int], backlog: Backlog, limit: float
    ) -> None:
        self.capacity, self.service_time = 0, 0.0
        self.has_exit, self.diverting = True, False
        self.landings = self.waits = 0
        self._env, self._count, self._backlog, self._limit = env, count, backlog, limit
        self._in_queue, self._on_pad = places
        self._queue: deque[tuple[Vehicle, float, Signal]] = deque()
        self._violations = 0
        self._minutes_queued = self._minutes_on_pads = 0.0

    def request(self, vehicle: Vehicle, work: float, now: float) -> Event:
        """An event that is True when the service ends, or False if the vehicle is sent away."""
        if self._count[self._on_pad] < self.capacity:
            self._occupy(vehicle, now)
            return Timeout(self._env, work * self.service_time, True)
        signal = Signal(self._env)
        self._queue.append((vehicle, work, signal))
        vehicle.place = self._in_queue
        self._count[self._in_queue] += 1
        self._minutes_queued -= now
        self.waits += 1
        self._backlog.change(now, 1)
        return signal

    def release(self, now: float) -> None:
        self._count[self._on_pad] -= 1
        self._minutes_on_pads += now
        if self._queue:
            self._admit(now)

    def settle(self, now: float) -> None:
        """Serve or send away those who wait, after a change of the network."""
        self.diverting = rules.diverts(self.capacity, self.has_exit)
        while self.diverting and self._queue:
            self._leave_queue(now)[2].fire_now(False)
        self._admit(now)

    def violations(self, now: float) -> int:
        """Waits past the limit, whether they have ended or not."""
        if not self._queue:
            return self._violations
        return self._violations + bisect_left(
            self._queue,
            True,
            key=lambda entry: not rules.overdue(entry[0].arrived, now, self._limit),
        )

    def minutes_queued(self, now: float) -> float:
        return self._minutes_queued + self._count[self._in_queue] * now

    def minutes_on_pads(self, now: float) -> float:
        return self._minutes_on_pads + self._count[self._on_pad] * now

    def _occupy(self, vehicle: Vehicle, now: float) -> None:
        vehicle.place, vehicle.served = self._on_pad, now
        self._count[self._on_pad] += 1
        self._minutes_on_pads -= now

    def _admit(self, now: float) -> None:
        while self._queue and self._count[self._on_pad] < self.capacity:
            vehicle, work, signal = self._leave_queue(now)
            self._occupy(vehicle, now)
            signal.fire_after(work * self.service_time, True)

    def _leave_queue(self, now: float) -> tuple[Vehicle, float, Signal]:
        entry = self._queue.popleft()
        arrived = entry[0].arrived
        self._count[self._in_queue] -= 1
        self._minutes_queued += now
        self._violations += rules.overdue(arrived, now, self._limit)
        self.waits -= not rules.overdue(arrived, now, 0.0)
        self._backlog.change(now, -1)
        return entry
