"""Keeps an engine's policy, orders and landing rates up to date with the controller's answers."""

import math
from collections import deque
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import RunError, warn
from ..model.arrays import Floats, Ints, read_only
from ..model.network import Network
from ..model.state import State
from .host import PluginHost
from .question import Question
from .records import Run
from .ticks import on_tick

if TYPE_CHECKING:
    from .loop import ControlLoop

_FAILURES_SHOWN = 3
Answers = tuple[Floats, Ints | None, Floats | None, float]
"""A policy, orders, landing rates, and the seconds that they took."""


class Dispatcher:
    def __init__(self, run: Run, host: PluginHost, loop: "ControlLoop") -> None:
        self.policy: Floats | None = None
        """The policy as flown: without weight on closed links."""
        self.decisions, self.seconds, self.failures = 0, 0.0, 0
        self.next_answer = math.inf
        """When the next delayed answer takes effect."""
        self._run, self._scenario, self._host, self._loop = run, run.scenario, host, loop
        self._delayed: deque[tuple[float, Answers]] = deque()
        self._asked = self._answer = host.fallback
        self._network: Network | None = None
        self._rates: Floats | None = None
        self._has_orders = False
        self._holds, self._rebalances = "slots" in run.layers, "passengers" in run.layers
        self._warn_of_idle_settings()

    def state(self) -> State:
        loop, engine = self._loop, self._loop.engine
        lines = engine.lines() if self._rebalances else None
        labels = self._scenario.start.labels
        return State.of_rows(loop.time, loop.network, engine.vehicles(), lines, labels)

    def decide(self, time: float, network: Network) -> None:
        host = self._host
        state = self.state() if host.reads_state else None
        began = perf_counter()
        self._asked = policy = self._ask(host.routing, network, state, time, self._asked)
        if not self.decisions and host.controller.is_shared:
            self._warn_if_unanswered()
        question, orders = host.rebalancing, None
        gives_orders = question.is_answered or question.is_wrapped or question.override is not None
        if self._rebalances and gives_orders:
            orders = self._ask(question, network, state, time, None)
        rates = None
        if self._holds:
            rates = self._ask(host.holding, network, state, time, None)
            rates = host.holding.fallback(network, state) if rates is None else rates
        seconds = perf_counter() - began
        self.decisions += 1
        self.seconds += seconds
        if orders is not None:
            orders = orders - np.diag(orders.diagonal())  # To stay is no order.
        elif self._rebalances and not gives_orders and self._scenario.rebalancing == "nearest":
            orders = self._loop.engine.nearest_orders()
        # The first answer is the plan that the day begins with, and so is never late.
        if not self._scenario.delay or self.policy is None:
            self._apply(time, network, policy, orders, rates, seconds)
            return
        due = on_tick(time + self._scenario.delay, self._scenario)
        self._delayed.append((due, (policy, orders, rates, seconds)))
        self.next_answer = self._delayed[0][0]
        self._route(time, network, self._answer, 0.0)  # Closed links cannot wait for it.

    def apply_delayed(self, time: float, network: Network) -> None:
        while self._delayed and self._delayed[0][0] <= time:
            self._apply(time, network, *self._delayed.popleft()[1])
        self.next_answer = self._delayed[0][0] if self._delayed else math.inf

    def _ask(
        self, question: Question, network: Network, state: State | None, time: float, instead: Any
    ) -> Any:
        try:
            return self._host.put(question, network, state, time)
        except RunError as error:
            if self._scenario.on_error == "stop":
                raise
            self.failures += 1
            if self.failures <= _FAILURES_SHOWN:
                done = {
                    self._host.routing: "the last policy was kept",
                    self._host.rebalancing: "no vehicle was sent empty",
                    self._host.holding: "the last landing rates were kept",
                }
                warn(f"{done[question]}, because {error}")
            return instead

    def _apply(
        self,
        time: float,
        network: Network,
        policy: Floats,
        orders: Ints | None,
        rates: Floats | None,
        seconds: float,
    ) -> None:
        if policy is not self._answer or network is not self._network:
            self._route(time, network, policy, seconds)
        if orders is not None or self._has_orders:
            self._loop.engine.set_orders(orders)
            self._has_orders = orders is not None
        if rates is not self._rates and rates is not None:
            self._loop.engine.set_landing_rates(rates)
            self._rates = rates

    def _route(self, time: float, network: Network, answer: Floats, seconds: float) -> None:
        self._answer, self._network = answer, network
        policy = read_only(network.normalize(answer, spread=True))
        if self.policy is None or not (policy == self.policy).all():
            self.policy = policy
            self._loop.engine.set_policy(policy)
            self._host.tell(
                "twin_policy_changed", run=self._run, time=time, policy=policy, seconds=seconds
            )

    def _warn_if_unanswered(self) -> None:
        routing = self._host.routing
        if routing.last is None and routing.override is None and not self.failures:
            warn(
                f"{self._run.controller!r} gave no policy at minute 0, so vehicles split evenly "
                "until it does. If it remembers an earlier run, pass its class, not an object."
            )

    def _warn_of_idle_settings(self) -> None:
        scenario, host = self._scenario, self._host
        if self._rebalances and scenario.rebalancing == "none" and host.rebalancing.is_answered:
            warn(
                f"control.rebalancing changes nothing here: {self._run.controller!r} sends empty "
                "vehicles itself, through twin_rebalance. Try it with -c shortest-path."
            )
        if host.holding.is_answered and scenario.slots is not None:
            warn("control.slots holds only until twin_landing_rates has given rates of its own.")
        if self._holds and scenario.slots is None and not scenario.network.parking.any():
            warn(
                "there is no parking to hold on: a vehicle that waits for a slot keeps its pad, "
                "which can lengthen the queue in the air. Set network.parking."
            )
