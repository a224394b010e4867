"""The hooks with passengers. Routing, orders and party sizes all come from one decision."""

from __future__ import annotations

import math
from typing import NamedTuple

import twin

from ..arrays import Floats, Ints
from .orders import OrderBook
from .planner import LookAhead


class Answers(NamedTuple):
    policy: Floats
    orders: Ints
    party_sizes: Ints | None


class LookingAhead:
    _scenario: twin.Scenario | None = None
    _network: twin.Network | None = None
    _state: twin.State | None = None
    _time, _book_of = math.inf, tuple[str, ...]()

    def answers(self, scenario: twin.Scenario, network: twin.Network, state: twin.State) -> Answers:
        is_new_run = state.time < self._time
        if is_new_run or scenario is not self._scenario or network is not self._network:
            if is_new_run or network.names != self._book_of:
                self._book, self._book_of = OrderBook(), network.names
            self._scenario, self._network, self._state = scenario, network, None
            self._planner = LookAhead(scenario, network, self._book)
        if state is not self._state:
            self._state, self._time = state, state.time
            self._answers = Answers(*self._planner.decide(state))
        return self._answers
