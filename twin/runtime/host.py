"""One run's controller and plugins: asks them, through any wrappers, for valid answers."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pluggy

from .. import hooks
from ..engines.start import controller_rng
from ..errors import InputError, PolicyError, RunError, TwinError, warn
from ..model.arrays import Floats, Ints, read_only
from ..model.events import Event, in_force
from ..model.network import Network
from ..model.policy import check_orders, check_policy, check_rates
from ..model.scenario import Scenario, as_shown
from ..model.state import State
from ..theory import landing_capacity
from .loading import OnShortestPaths, PluginSpec, own_traceback
from .question import Question
from .rebalancing import nearest_orders
from .records import Run
from .ticks import SAME_MOMENT
from .timeout import TimedOut, call_within

if TYPE_CHECKING:
    from ..optimizer import Plan


class PluginHost:
    """One run's controller and plugins, freshly built, on a plugin manager of their own.

    `network` is always the true one, and `state` may be None unless `reads_state`. A failure is a
    `RunError` that says who and when.
    """

    def __init__(
        self, scenario: Scenario, controller: PluginSpec, plugins: Iterable[PluginSpec] = ()
    ) -> None:
        self._scenario, self._rng = scenario, controller_rng(scenario.seed)
        self.controller = controller
        self._equal_shares = read_only(scenario.network.normalize(1.0))
        self._network: Network | None = None
        self._hanging: TimedOut | None = None
        self.routing = Question(
            "twin_routing_policy", "an invalid policy", check_policy, lambda *_: self._equal_shares
        )
        self.rebalancing = Question(
            "twin_rebalance", "invalid orders", check_orders, self._usual_orders, lasting=False
        )
        self.holding = Question(
            "twin_landing_rates", "invalid landing rates", check_rates, self._usual_rates
        )
        self._manager = _Manager("twin")
        self._manager.add_hookspecs(hooks)
        self.hook = self._manager.hook
        self._wrappers: list[str] = []
        self._believed_events: list[Event] = []
        try:
            for spec in (controller, *plugins):
                self.register(spec)
        except BaseException as error:
            self.__exit__(None, error, None)
            raise
        for question in (self.routing, self.rebalancing, self.holding):
            question.connect(self._manager)
        rebalancing = self.rebalancing
        self.reads_state = (
            self.routing.reads_state
            or self.holding.reads_state
            or bool(scenario.passengers and (rebalancing.reads_state or rebalancing.is_wrapped))
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        """For plugins that never get to run, as in `solve`: they hear that it is over."""
        run = Run(self._scenario, self.controller.label, (), "", None, False)
        try:
            self.tell("twin_run_end", run=run, result=None, error=error)
        except TwinError:
            if error is None:  # Otherwise the first error is the one to tell of.
                raise

    def register(self, spec: PluginSpec) -> None:
        plugin = spec.build()
        try:
            self._manager.register(plugin)
        except (pluggy.PluginValidationError, ValueError) as error:
            raise InputError(f"{spec}: {error}") from None
        rebalances_only = isinstance(plugin, OnShortestPaths) and hasattr(plugin, "twin_rebalance")
        if rebalances_only and not self._scenario.passengers:
            warn(
                f"{spec} routes by shortest paths, and its twin_rebalance is never called: "
                f"{self._scenario.name} has no [passengers]."
            )
        for question in (self.routing, self.rebalancing, self.holding):
            for found in getattr(self.hook, question.name).get_hookimpls():
                if found.plugin is not plugin or spec.role != "plugin":
                    continue
                self._wrappers.append(repr(spec.label))
                if question is self.routing and not (found.wrapper or found.hookwrapper):
                    warn(
                        f"{spec} answers in place of {self.controller}. To amend a policy, mark "
                        "the hook with @twin.hookimpl(wrapper=True); to route, pass it with -c."
                    )

    def ask(self, network: Network, state: State | None, time: float = 0.0) -> Floats:
        """The routing policy."""
        return self.put(self.routing, network, state, time)

    def orders(self, network: Network, state: State | None, time: float = 0.0) -> Ints:
        return self.put(self.rebalancing, network, state, time)

    def landing_rates(self, network: Network, state: State | None, time: float = 0.0) -> Floats:
        return self.put(self.holding, network, state, time)

    def put(self, question: Question, network: Network, state: State | None, time: float) -> Any:
        time = time if state is None else state.time
        if network is not self._network or self._scenario.believed:
            self._show(network, time)
        arguments = self._shown_scenario, self._shown_network, state, self._rng
        try:
            if self._scenario.timeout is None:
                return question.ask(arguments)
            return self._in_time(partial(question.ask, arguments), self._scenario.timeout)
        except (Exception, SystemExit) as error:
            raise self._failure(error, time, question.what) from error

    def shown(self, network: Network, time: float) -> tuple[Scenario, Network]:
        """The scenario and the network as the controller is shown them."""
        if network is not self._network or self._scenario.believed:
            self._show(network, time)
        return self._shown_scenario, self._shown_network

    @property
    def fallback(self) -> Floats:
        """The controller's last valid policy; equal shares until it has given one."""
        return self._equal_shares if self.routing.last is None else self.routing.last

    def tell(self, hook: str, **arguments: Any) -> list[Any]:
        """Call an observers' hook."""
        try:
            return getattr(self.hook, hook)(**arguments)
        except TwinError:
            raise
        except (Exception, SystemExit) as error:
            raise RunError(f"a plugin failed in {hook}:\n{own_traceback(error)}") from error

    def listens(self, hook: str) -> bool:
        return bool(getattr(self.hook, hook).get_hookimpls())

    def plan(self, network: Network, limits: Floats | None = None) -> "Plan | None":
        """The controller's plan, if it is one that plans."""
        scenario, network = self.shown(network, 0.0)
        try:
            return self.hook.twin_plan(scenario=scenario, network=network, limits=limits)
        except (Exception, SystemExit) as error:
            raise self._failure(error, 0.0, self.routing.what) from error

    def _show(self, network: Network, time: float) -> None:
        scenario, believed = self._scenario, self._scenario.believed
        time *= 1 + SAME_MOMENT  # An event may have been moved onto this tick.
        events = in_force(believed.events, time) if believed else []
        if network is self._network and events == self._believed_events:
            return
        if self._network is None or scenario.passengers:
            self._shown_scenario = as_shown(scenario, time)
        self._network, self._believed_events = network, events
        self._shown_network = believed.network_at(time) if believed else network
        self._rates: Floats | None = None

    def _usual_orders(self, network: Network, state: State) -> Ints:
        if self.rebalancing.is_answered or self._scenario.rebalancing == "none":
            return np.zeros((len(network.names),) * 2, np.int64)
        return nearest_orders(self._scenario, self._network or network, state)

    def _usual_rates(self, network: Network, _: object) -> Floats:
        if self._rates is None:
            share, rates = self._scenario.slots, np.full(len(network.names), np.inf)
            if share is not None:
                rates = share * landing_capacity(self._scenario, self._network)
            self._rates = read_only(rates)
        return self._rates

    def _in_time(self, ask: Callable[[], Any], seconds: float) -> Any:
        if self._hanging and self._hanging.thread.is_alive():
            self._hanging.thread.join(seconds)  # Two calls at once would share its memory.
            if self._hanging.thread.is_alive():
                raise self._hanging
        try:
            return call_within(seconds, ask)
        except TimedOut as late:
            self._hanging = late
            raise

    def _failure(self, error: BaseException, time: float, invalid: str) -> TwinError:
        who = str(self.controller)
        if self._wrappers:
            who += f", or the plugin {' or '.join(dict.fromkeys(self._wrappers))} around it,"
        if isinstance(error, InputError) and time == 0:  # An option that this network rules out.
            return InputError(f"{who} cannot start: {error}")
        if isinstance(error, PolicyError):
            return PolicyError(f"{who} gave {invalid} at minute {time:g}: {error}")
        if isinstance(error, TimedOut):
            return RunError(
                f"{who} failed at minute {time:g}: it gave no answer within the "
                f"{self._scenario.timeout:g} s of control.timeout."
            )
        return RunError(f"{who} failed at minute {time:g}:\n{own_traceback(error)}")


class _Manager(pluggy.PluginManager):
    def get_canonical_name(self, plugin: object) -> str:
        return str(id(plugin))  # Two files may share a name.

    def parse_hookspec_opts(self, module_or_class: Any, name: str) -> Any:
        is_hook = name.startswith("twin_")
        return super().parse_hookspec_opts(module_or_class, name) if is_hook else None

    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        # Inspecting every special method took a third of a short compiled run.
        return None if name.startswith("__") else super().parse_hookimpl_opts(plugin, name)
