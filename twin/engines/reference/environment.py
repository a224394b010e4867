"""The little that we need and SimPy lacks. Only this module touches its private fields."""

from collections.abc import Generator
from functools import partial
from heapq import heappush
from typing import Any, TypeVar

import simpy

_T = TypeVar("_T")
Steps = Generator[simpy.Event, Any, _T]

# Who goes first at one moment. SimPy's interrupts have priority 0, and its timeouts 1.
REACTION, REQUEST, ORDERS, MOVE, LINE_DUE, GIVING_UP = -1, 0.3, 0.6, 1, 2, 3


class _Timeout(simpy.Event):
    """`simpy.Timeout` in one call and not three."""

    _ok, _value = True, None

    def __init__(self, env: simpy.Environment, delay: float) -> None:
        self.env, self.callbacks = env, []
        heappush(env._queue, (env._now + delay, MOVE, next(env._eid), self))  # type: ignore[misc]


class ExactEnvironment(simpy.Environment):
    """Keeps to given times exactly, where `run(until)` and `timeout` go by a rounded delay."""

    __slots__ = ("_now",)

    def __init__(self) -> None:
        super().__init__()
        self.timeout = partial(_Timeout, self)  # type: ignore[method-assign, assignment]

    def at(self, time: float, priority: float = MOVE) -> simpy.Event:
        event = simpy.Event(self)
        event._ok, event._value = True, None
        heappush(self._queue, (time, priority, next(self._eid), event))  # type: ignore[misc]
        return event

    def advance(self, until: float) -> None:
        """Process every event before `until`."""
        while self._queue and self._queue[0][0] < until:
            self.step()
        self._now = until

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
