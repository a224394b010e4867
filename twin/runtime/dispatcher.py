"""Asks the controller for a decision, and has the engine carry it out when it is due."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

from ..engines.base import Engine
from ..errors import RunError, warn
from ..model.arrays import Floats, Ints, read_only
from ..model.cautions import caution
from ..model.network import Network, equal_shares
from ..model.state import State, with_model
from .host import PluginHost
from .questions import HOLDING, POOLING, REBALANCING, ROUTING, DecidingHook
from .rebalancing import nearest_orders
from .records import Run
from .ticks import on_tick

_FAILURES_SHOWN = 3
Decision = tuple[dict[str, Any], float]
"""The answer of each hook by its name, and the seconds that they took."""


@dataclass
class Decisions:
    """Those of a run so far, as plain data."""

    count: int = 0
    seconds: float = 0.0
    failures: int = 0
    delayed: deque[tuple[float, Decision]] = field(default_factory=deque)
    """Each with the time at which it takes effect."""
    next_due: float = math.inf
    latest: dict[str, Any] = field(default_factory=dict)
    in_force: dict[str, Any] = field(default_factory=dict)
    """The same answers as `latest`, unless those are delayed."""
    routed_on: Network | None = None


class Dispatcher:
    def __init__(
        self, run: Run, host: PluginHost, decisions: Decisions, engine_now: Callable[[], Engine]
    ) -> None:
        """`engine_now` brings the engine up to the loop's time, and gives it."""
        self._run, self._scenario, self._host = run, run.scenario, host
        self.decisions, self._engine_now = decisions, engine_now
        self._orders, self._asked = host.questions[REBALANCING], list(host.deciding)
        # The engine knows the rule `nearest`, and is quicker with it than a state is built.
        is_hooked = self._orders.is_answered or self._orders.is_wrapped
        self._engine_orders = REBALANCING in self._asked and not is_hooked
        if self._engine_orders:
            self._asked.remove(REBALANCING)
        self._warn_of_idle_settings()

    def decide(self, time: float, network: Network) -> None:
        host, decisions = self._host, self.decisions
        state = state_of(self._engine_now()) if host.reads_state else None
        if state is not None and self._scenario.believed:
            view = host.view(network, time)
            state = with_model(state, view.scenario, view.network)
        answers, before, began = {}, decisions.latest, perf_counter()
        # Answers that are the same as last time need not be applied again, which saves time.
        is_news = network is not decisions.routed_on
        for hook in self._asked:
            try:
                answer = answers[hook.name] = host.ask(hook, network, state, time)
            except RunError as error:
                answer = answers[hook.name] = self._after_failure(hook, error, state)
            is_news = is_news or answer is not before.get(hook.name) or bool(hook.instead_of_none)
        seconds = perf_counter() - began
        if self._engine_orders:
            orders = self._orders.memory.override
            if orders is None and self._scenario.rebalancing == "nearest":
                orders = _nearest(self._engine_now())
            answers[REBALANCING.name] = orders
            is_news = is_news or orders is not None or before[REBALANCING.name] is not None
        decisions.latest = answers
        decisions.count += 1
        decisions.seconds += seconds
        if decisions.count == 1:  # It is the plan that the day begins with, and so is never late.
            self._warn_if_unanswered()
        elif self._scenario.delay:
            due = on_tick(time + self._scenario.delay, self._scenario)
            decisions.delayed.append((due, (answers, seconds)))
            decisions.next_due = decisions.delayed[0][0]
            # Closed links cannot wait for it.
            self._route(time, network, decisions.in_force[ROUTING.name], 0.0)
            return
        if is_news:
            self._apply(time, network, (answers, seconds))

    def apply_delayed(self, time: float, network: Network) -> None:
        delayed = self.decisions.delayed
        while delayed and delayed[0][0] <= time:
            self._apply(time, network, delayed.popleft()[1])
        self.decisions.next_due = delayed[0][0] if delayed else math.inf

    def _after_failure(self, hook: DecidingHook, error: RunError, state: State | None) -> Any:
        if self._scenario.on_error == "stop":
            raise error
        decisions = self.decisions
        decisions.failures += 1
        if decisions.failures <= _FAILURES_SHOWN:
            warn(caution("failed_decision", instead=hook.after_failure, error=str(error)))
        if hook is not ROUTING:
            return None if hook.instead_of_none else self._host.questions[hook].standing(state)
        return decisions.latest.get(hook.name, equal_shares(self._scenario.network))

    def _apply(self, time: float, network: Network, decision: Decision) -> None:
        (answers, seconds), before = decision, self.decisions.in_force
        self.decisions.in_force = answers
        for hook in self._host.deciding:
            answer: Any = answers.get(hook.name)  # A fork may have gained a hook since then.
            is_new = answer is not before.get(hook.name)
            if hook is ROUTING:
                if is_new or network is not self.decisions.routed_on:
                    self._route(time, network, answer, seconds)
            elif is_new or (answer is not None and hook.instead_of_none):  # Orders get used up.
                self._give(hook, answer)

    def _give(self, hook: DecidingHook, answer: Any) -> None:
        scenario, engine = self._scenario, self._engine_now()
        own = self._host.questions[hook].memory.last
        if hook is HOLDING:
            engine.book_by_fatos(self._host.slots == "auto" and own is None)
        if hook is POOLING and answer is own and scenario.seats > 1 and not scenario.parties_gather:
            warn(caution("party_sizes_unused", scenario=scenario.name))
        hook.give(engine, answer)

    def _route(self, time: float, network: Network, answer: Floats, seconds: float) -> None:
        self.decisions.routed_on, engine = network, self._engine_now()
        policy = read_only(network.normalize(answer, spread=True))
        if engine.policy is None or not (policy == engine.policy).all():
            ROUTING.give(engine, policy)
            self._host.tell(
                "twin_policy_changed", run=self._run, time=time, policy=policy, seconds=seconds
            )

    def _warn_if_unanswered(self) -> None:
        routing = self._host.questions[ROUTING].memory
        silent = routing.last is None and routing.override is None and not self.decisions.failures
        if silent and self._host.controller.is_shared:
            warn(caution("no_first_policy", controller=self._run.controller))

    def _warn_of_idle_settings(self) -> None:
        scenario, questions = self._scenario, self._host.questions
        sends_its_own = scenario.passengers and questions[REBALANCING].is_answered
        if sends_its_own and scenario.rebalancing == "none":
            warn(caution("rebalancing_unused", controller=self._run.controller))
        if questions[HOLDING].is_answered and scenario.slots is not None:
            warn(caution("slots_outranked"))
        holds = self._host.slots or self._host.listens(HOLDING.name)
        if holds and scenario.slots is None and not scenario.network.parking.any():
            warn(caution("no_parking"))


def _nearest(engine: Engine) -> Ints | None:
    if not engine.is_request_due():
        return engine.nearest_orders()
    orders = nearest_orders(engine.scenario, engine.network, state_of(engine))
    return orders if orders.any() else None


def state_of(engine: Engine) -> State:
    scenario = engine.scenario
    lines = engine.lines() if scenario.passengers else None
    return State.of_rows(
        engine.now, engine.network, engine.vehicles(), lines, scenario.start.labels, scenario
    )
