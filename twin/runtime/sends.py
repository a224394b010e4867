"""The orders that events give. Each stands until it is filled, or until its event ends."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..engines.base import Engine
from ..model.scenario import Scenario
from .ticks import SAME_MOMENT


class _Order(NamedTuple):
    at: float
    until: float
    origin: int
    destination: int


class StandingSends:
    """An engine knows only how many are left to send on each way. This knows of which order."""

    def __init__(self, scenario: Scenario, now: float) -> None:
        """Orders given before `now` count as filled, since a state does not tell what is left."""
        self._ordered = _orders_at(scenario, now * (1 - SAME_MOMENT)) if now else {}
        self._left = dict.fromkeys(self._ordered, 0)
        self._expired = 0

    def update(self, scenario: Scenario, engine: Engine) -> None:
        """Give the engine the orders that begin now, and take back those that end."""
        ordered = _orders_at(scenario, engine.now * (1 + SAME_MOMENT))
        if ordered == self._ordered:
            return
        left, sends = self._left_in(engine), np.zeros_like(engine.sends())
        self._expired += sum(count for order, count in left.items() if order not in ordered)
        sent = {order: self._ordered[order] - count for order, count in left.items()}
        self._left = {order: max(n - sent.get(order, 0), 0) for order, n in ordered.items()}
        self._ordered = ordered
        for order, count in self._left.items():
            sends[order.origin, order.destination] += count
        engine.set_sends(sends)

    def unsent(self, engine: Engine) -> int:
        return self._expired + sum(self._left_in(engine).values())

    def _left_in(self, engine: Engine) -> dict[_Order, int]:
        """The vehicles yet to be sent for each order. On one way, the earliest is filled first."""
        sends, left = engine.sends(), {}
        for order in sorted(self._left, reverse=True):
            left[order] = min(self._left[order], int(sends[order.origin, order.destination]))
            sends[order.origin, order.destination] -= left[order]
        return left


def _orders_at(scenario: Scenario, time: float) -> dict[_Order, int]:
    ordered: Counter[_Order] = Counter()
    for event in scenario.events if scenario.passengers else ():
        if (send := event.send) and (at := event.began(time)) is not None:
            until = at + event.until - event.at
            ordered[_Order(at, until, send.origin, send.destination)] += send.vehicles
    return dict(ordered)
