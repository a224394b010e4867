"""A hook that decides something, and what becomes of its answers."""

from collections.abc import Callable, Generator
from operator import itemgetter
from types import SimpleNamespace
from typing import Any

import pluggy

from .. import hooks
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State

_ARGUMENTS = ("scenario", "network", "state", "rng")


class Question:
    """One of the three hooks that decide something."""

    def __init__(
        self,
        name: str,
        what: str,
        check: Callable[[Any, Network], Any],
        default: Callable[[Network, Any], Any],
        lasting: bool = True,
    ) -> None:
        """`default` stands in until there is an answer; None repeats one that is `lasting`."""
        self.name, self.what = name, what
        self._check, self._default, self._lasting = check, default, lasting
        self.override: Any = None
        """What stands in for the controller's answer."""
        self.last: Any = None
        """The controller's last valid answer."""
        self.is_answered = self.is_wrapped = self.reads_state = False

    def connect(self, manager: pluggy.PluginManager) -> None:
        self._hook = getattr(manager.hook, self.name)
        found = self._hook.get_hookimpls()
        self.is_wrapped = any(each.wrapper or each.hookwrapper for each in found)
        self.is_answered = any(not (each.wrapper or each.hookwrapper) for each in found)
        self.reads_state = any("state" in each.argnames for each in found)
        # Through pluggy, asking a lone controller takes longer than a period's compiled moves.
        self._alone = found[0] if len(found) == 1 and not self.is_wrapped else None
        if self._alone:
            places = [_ARGUMENTS.index(name) for name in self._alone.argnames]
            self._pick = (
                itemgetter(*places) if len(places) > 1 else lambda a: [a[p] for p in places]
            )
        elif found:
            manager.register(self._innermost())

    def ask(self, arguments: tuple[Scenario, Network, Any, Any]) -> Any:
        """A valid answer; the very same array as before if nothing new was said."""
        network, state = arguments[1], arguments[2]
        if self._alone is not None and self.override is None:
            return self._accept(self._alone.function(*self._pick(arguments)), network, state)
        if self._alone is not None or not (self.is_answered or self.is_wrapped):
            return self._accept(self.override, network, state)
        answer = self._hook(**dict(zip(_ARGUMENTS, arguments)))
        if answer is None:
            return self._accept(None, network, state)
        return answer if answer is self.last else self._check(answer, network)

    def fallback(self, network: Network, state: Any) -> Any:
        """What holds if nothing is said."""
        has_answer = self._lasting and self.last is not None
        return self.last if has_answer else self._default(network, state)

    def _accept(self, answer: object, network: Network, state: Any) -> Any:
        if self.override is not None:
            return self.override
        if answer is not None:
            self.last = self._check(answer, network)
            return self.last
        return self.fallback(network, state)

    def _innermost(self) -> object:
        """Our own place in the hook: inside every wrapper, and ahead of the controller."""

        @hooks.hookimpl(wrapper=True, trylast=True, specname=self.name)
        def accept(network: Network, state: State) -> Generator[None, Any, Any]:
            return self._accept((yield), network, state)

        @hooks.hookimpl(tryfirst=True, specname=self.name)
        def override() -> Any:
            return self.override

        return SimpleNamespace(twin_accept=accept, twin_override=override)
