"""The hooks that decide something, and what becomes of their answers."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from operator import itemgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
import pluggy

from .. import hooks
from ..engines.base import Engine
from ..model.arrays import Ints
from ..model.policy import check_orders, check_party_sizes, check_policy, check_rates
from ..model.state import State
from .rebalancing import nearest_orders
from .view import View

ARGUMENTS = ("scenario", "network", "state", "rng", "time")


@dataclass(frozen=True, eq=False)
class DecidingHook:
    name: str
    layer: str
    """It is called only in runs with this layer, if it names one."""
    check: Callable[[Any, View], Any]
    usual: Callable[[View, Any], Any]
    """The answer without the hook, from the view and the state."""
    instead_of_none: Callable[[View], Any] | None
    """Gives the answer that a hook's None stands for, such as orders that send nobody.

    A hook without one has answers that last: None repeats its last answer, or else the `usual` one.
    """
    give: Callable[[Engine, Any], None]
    invalid: str
    """What a message calls a bad answer. `after_failure` is what it says was done instead."""
    after_failure: str


def _no_orders(view: View) -> Ints:
    return np.zeros((len(view.network.names),) * 2, np.int64)


def _usual_orders(view: View, state: State) -> Ints:
    if view.true_scenario.rebalancing == "none":
        return _no_orders(view)
    return nearest_orders(view.true_scenario, view.true_network, state)


DECIDING = ROUTING, REBALANCING, HOLDING, POOLING = (
    DecidingHook(
        "twin_routing_policy",
        layer="",
        check=lambda answer, view: check_policy(answer, view.network),
        usual=lambda view, _: view.equal_shares,
        instead_of_none=None,
        give=Engine.set_policy,
        invalid="an invalid policy",
        after_failure="the last policy was kept",
    ),
    DecidingHook(
        "twin_rebalance",
        layer="passengers",
        check=lambda answer, view: check_orders(answer, view.network),
        usual=_usual_orders,
        instead_of_none=_no_orders,
        give=Engine.set_orders,
        invalid="invalid orders",
        after_failure="no vehicle was sent empty",
    ),
    DecidingHook(
        "twin_landing_rates",
        layer="slots",
        check=lambda answer, view: check_rates(answer, view.network),
        usual=View.landing_rates,
        instead_of_none=None,
        give=Engine.set_landing_rates,
        invalid="invalid landing rates",
        after_failure="the last landing rates were kept",
    ),
    DecidingHook(
        "twin_party_sizes",
        layer="passengers",
        check=lambda answer, view: check_party_sizes(answer, view.network, view.scenario.seats),
        usual=lambda view, _: view.full_parties,
        instead_of_none=None,
        give=Engine.set_party_sizes,
        invalid="invalid party sizes",
        after_failure="the last party sizes were kept",
    ),
)
"""In the order in which they are called."""


@dataclass
class Answered:
    """What is remembered of one hook."""

    last: Any = None
    """The controller's last valid answer."""
    override: Any = None
    """What stands in for the controller's answer."""
    usual: Any = None
    """The last answer that was made up for want of one."""


class Question:
    """One deciding hook, as the plugins of one run implement it."""

    def __init__(self, hook: DecidingHook, manager: pluggy.PluginManager, memory: Answered) -> None:
        self.hook, self.memory, self._call = hook, memory, getattr(manager.hook, hook.name)
        found = self._call.get_hookimpls()
        self.is_wrapped = any(each.wrapper or each.hookwrapper for each in found)
        self.is_answered = any(not (each.wrapper or each.hookwrapper) for each in found)
        self._repeats = hook.instead_of_none is None
        self.arguments = {name for each in found for name in each.argnames}
        # Through pluggy, asking a lone controller takes longer than a period's compiled moves.
        self._alone = found[0] if len(found) == 1 and not self.is_wrapped else None
        if self._alone:
            places = [ARGUMENTS.index(name) for name in self._alone.argnames]
            self._pick = (
                itemgetter(*places) if len(places) > 1 else lambda a: [a[p] for p in places]
            )
        elif found:
            manager.register(self._innermost())

    def ask(self, view: View, state: State | None, rng: Any, time: float) -> Any:
        """A valid answer; the very same array as before if nothing new was said."""
        arguments, self._view = (view.scenario, view.network, state, rng, time), view
        if self._alone is not None and self.memory.override is None:
            answer = self._alone.function(*self._pick(arguments))
            if answer is None and self._repeats and (last := self.memory.last) is not None:
                return last
            return self._accept(answer, state)
        if self._alone is not None or not (self.is_answered or self.is_wrapped):
            return self._accept(None, state)
        answer = self._call(**dict(zip(ARGUMENTS, arguments)))
        if answer is None:
            return self._accept(None, state)
        is_checked = answer is self.memory.last or (self._repeats and answer is self.memory.usual)
        return answer if is_checked else self.hook.check(answer, view)

    def standing(self, state: State | None) -> Any:
        """The answer that holds when the controller gives None, or does not have the hook."""
        if self._repeats and self.memory.last is not None:
            return self.memory.last
        if self.hook.instead_of_none and self.is_answered:
            return self.hook.instead_of_none(self._view)
        self.memory.usual = self.hook.usual(self._view, state)
        return self.memory.usual

    def _accept(self, answer: object, state: State | None) -> Any:
        if self.memory.override is not None:
            return self.memory.override
        if answer is None:
            return self.standing(state)
        self.memory.last = self.hook.check(answer, self._view)
        return self.memory.last

    def _innermost(self) -> object:
        """Our own place in the hook: inside every wrapper, and ahead of the controller."""

        @hooks.hookimpl(wrapper=True, trylast=True, specname=self.hook.name)
        def accept(state: State) -> Generator[None, Any, Any]:
            return self._accept((yield), state)

        @hooks.hookimpl(tryfirst=True, specname=self.hook.name)
        def override() -> Any:
            return self.memory.override

        return SimpleNamespace(twin_accept=accept, twin_override=override)
