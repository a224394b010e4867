"""The little that we need and SimPy lacks. Only this module touches its private fields."""

from collections.abc import Generator
from heapq import heappush
from typing import Any, TypeVar

import simpy

_T = TypeVar("_T")
Steps = Generator[simpy.Event, Any, _T]

# Who goes first at one moment. SimPy's interrupts have priority 0, and its timeouts 1.
REACTION, REQUEST, ORDERS, HANDOVER, MOVE, LINE_DUE, GIVING_UP = -1, 0.3, 0.6, 0.8, 1, 2, 3


class ExactEnvironment(simpy.Environment):
    """Keeps to given times exactly, where `run(until)` and `timeout` go by a rounded delay."""

    __slots__ = ("_now",)

    def at(self, time: float, priority: float = MOVE) -> simpy.Event:
        # Built without `__init__`: a leg's two events would otherwise be a tenth of its cost.
        event = object.__new__(simpy.Event)
        event.env, event.callbacks, event._ok, event._value = self, [], True, None
        heappush(self._queue, (time, priority, next(self._eid), event))  # type: ignore[misc]
        return event

    def timeout(self, delay: float) -> simpy.Event:  # type: ignore[override]
        return self.at(self._now + delay)

    def advance(self, until: float) -> None:
        """Process every event before `until`."""
        queue, step = self._queue, self.step
        while queue and queue[0][0] < until:
            step()
        self._now = until

    def agenda(self) -> list[tuple[float, simpy.Event]]:
        """The events to come, with their times, in the order in which they will happen."""
        return [(time, event) for time, _, _, event in sorted(self._queue)]

    def react(self) -> None:
        """Process the interrupts and reactions that are pending, and no move."""
        while self._queue and self._queue[0][:2] < (self._now, REQUEST):
            self.step()


# `env.now` is read seven times a leg, and a slot is read five times as fast as a property.
ExactEnvironment.now = vars(ExactEnvironment)["_now"]  # type: ignore[method-assign]


class Signal(simpy.Event):
    """An event that resumes its process at once.

    So whoever hands out a pad sees it taken before handing out the next.
    """

    def fire(self, value: Any = None) -> None:
        self._ok, self._value = True, value
        callbacks, self.callbacks = self.callbacks, None  # type: ignore[assignment]
        for callback in callbacks:
            callback(self)
