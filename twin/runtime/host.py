"""One run's controller and plugins: asks them, through any wrappers, for valid answers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pluggy

from .. import hooks
from ..errors import InputError, PolicyError, RunError, TwinError, warn
from ..model.arrays import Floats
from ..model.cautions import caution
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State
from .loading import Built, OnShortestPaths, PluginSpec, own_traceback
from .questions import (
    ARGUMENTS,
    DECIDING,
    HOLDING,
    REBALANCING,
    ROUTING,
    Answered,
    DecidingHook,
    Question,
)
from .records import Run
from .sampler import SeriesReader
from .time_limit import TimedOut, call_within
from .view import View, view_of

if TYPE_CHECKING:
    from ..optimizer import Plan


@dataclass
class Dialogue:
    """What has passed between a run and its controller, as plain data."""

    rng: np.random.Generator
    answered: dict[str, Answered]
    view: View | None = None
    shown_duration: float = 0.0
    """How long the run is said to last, if that is longer than it will."""

    @classmethod
    def at_start(cls, seed: int) -> Self:
        apart_from_the_vehicles = np.random.SeedSequence(seed, spawn_key=(1,))
        answered = {hook.name: Answered() for hook in DECIDING}
        return cls(np.random.default_rng(apart_from_the_vehicles), answered)


class PluginHost:
    """One run's controller and plugins, on a plugin manager of their own.

    `network` is always the true one, and `state` may be None unless `reads_state`. A failure is a
    `RunError` that says who and when.
    """

    def __init__(
        self,
        scenario: Scenario,
        controller: PluginSpec | Built,
        plugins: Iterable[PluginSpec | Built] = (),
        dialogue: Dialogue | None = None,
        layers: frozenset[str] = frozenset(),
    ) -> None:
        """`layers` are those to keep, of a run that is under way."""
        self._scenario, self.dialogue = scenario, dialogue or Dialogue.at_start(scenario.seed)
        if self.dialogue.shown_duration > scenario.duration:
            self._scenario = replace(scenario, duration=self.dialogue.shown_duration)
        self.controller = controller if isinstance(controller, PluginSpec) else controller.spec
        self._manager = _Manager()
        self.hook = self._manager.hook
        self._wrappers: list[str] = []
        self.members: list[Built] = []
        """The controller, and then the plugins that it was given."""
        try:
            for each in (controller, *plugins):
                self.members.append(self.register(each))
        except BaseException as error:
            self.__exit__(None, error, None)
            raise
        if getattr(self.members[0].plugin, "auto_slots", False):
            self._scenario = _with_auto_slots(self._scenario)
        if (view := self.dialogue.view) and view.true_scenario.slots != self._scenario.slots:
            self.dialogue.view = view_of(self._scenario, view.true_network, view.since, None)
        answered = self.dialogue.answered
        self.questions = {h: Question(h, self._manager, answered[h.name]) for h in DECIDING}
        self.slots = self._scenario.slots
        """`control.slots`, or the controller's default."""
        holds = self.slots is not None or self.listens(HOLDING.name)
        self.layers = scenario.layers.union(layers, [HOLDING.layer] * holds)
        self.deciding = [hook for hook in DECIDING if hook.layer in ("", *self.layers)]
        """The hooks that a run calls."""
        # A wrapper may be handed the orders of `nearest`, which are worked out from the state.
        self.reads_state = self.slots == "auto" or any(
            "state" in question.arguments or (question.is_wrapped and hook is REBALANCING)
            for hook, question in self.questions.items()
            if hook in self.deciding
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

    def register(self, member: PluginSpec | Built) -> Built:
        built = member.build() if isinstance(member, PluginSpec) else member
        spec, plugin = built.spec, built.plugin
        try:
            self._manager.register(plugin)
        except (pluggy.PluginValidationError, ValueError) as error:
            raise InputError(f"{spec}: {error}") from None
        rebalances_only = isinstance(plugin, OnShortestPaths) and hasattr(plugin, REBALANCING.name)
        if rebalances_only and not self._scenario.passengers:
            name = self._scenario.name
            warn(caution("rebalance_never_called", controller=str(spec), scenario=name))
        for hook in DECIDING if spec.role == "plugin" else ():
            for found in getattr(self.hook, hook.name).get_hookimpls():
                if found.plugin is plugin:
                    self._wrappers.append(repr(spec.label))
                    if hook is ROUTING and not (found.wrapper or found.hookwrapper):
                        controller = str(self.controller)
                        warn(caution("plugin_routes", plugin=str(spec), controller=controller))
        return built

    def ask(self, hook: DecidingHook, network: Network, state: State | None, time: float) -> Any:
        dialogue, question = self.dialogue, self.questions[hook]
        view = dialogue.view
        if view is None or network is not view.true_network or self._scenario.believed:
            view = self.view(network, time)
        try:
            if self._scenario.timeout is None:
                return question.ask(view, state, dialogue.rng, time)
            ask = partial(question.ask, view, state, dialogue.rng, time)
            return call_within(self._scenario.timeout, ask)
        except (Exception, SystemExit) as error:
            raise self._failure(error, time, hook.invalid) from error

    def view(self, network: Network, time: float) -> View:
        self.dialogue.view = view_of(self._scenario, network, time, self.dialogue.view)
        return self.dialogue.view

    def tell(self, hook: str, only: Built | None = None, **arguments: Any) -> list[Any]:
        """Call an observers' hook, in all plugins or in `only` one."""
        call = getattr(self.hook, hook)
        if only is not None:  # Pluggy's `subset_hook_caller` takes only plugins that can be hashed.
            alone = _Manager()
            alone.register(only.plugin)
            call = getattr(alone.hook, hook)
        try:
            return call(**arguments)
        except TwinError:
            raise
        except (Exception, SystemExit) as error:
            raise RunError(f"a plugin failed in {hook}:\n{own_traceback(error)}") from error

    def listens(self, hook: str) -> bool:
        return bool(getattr(self.hook, hook).get_hookimpls())

    def series_read(self) -> tuple[str, ...] | None:
        """The sampled series that observers read, or None if they may read any."""
        names: list[str] = []
        for each in self.hook.twin_samples.get_hookimpls():
            if not isinstance(each.plugin, SeriesReader):
                return None
            names += each.plugin.series
        return tuple(names) or None

    def members_listen(self, hook: str) -> bool:
        """Whether a plugin implements the hook, not counting the recorder and the progress bar."""
        listeners = [each.plugin for each in getattr(self.hook, hook).get_hookimpls()]
        return any(each.plugin is listener for each in self.members for listener in listeners)

    def plan(self, network: Network, limits: Floats | None = None) -> "Plan | None":
        """The controller's plan, if it is one that plans."""
        view = self.view(network, 0.0)
        try:
            return self.hook.twin_plan(scenario=view.scenario, network=view.network, limits=limits)
        except (Exception, SystemExit) as error:
            raise self._failure(error, 0.0, ROUTING.invalid) from error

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


def _with_auto_slots(scenario: Scenario) -> Scenario:
    """The scenario with `slots = "auto"`, if it has passengers and does not state its slots."""
    if not (scenario.passengers and scenario.slots_unstated) or scenario.slots is not None:
        return scenario
    believed = scenario.believed and _with_auto_slots(scenario.believed)
    return replace(scenario, slots="auto", believed=believed)


# Read once, since every run has a manager of its own.
_SPEC_OPTIONS = {
    name: pluggy.PluginManager("twin").parse_hookspec_opts(hooks, name)
    for name in vars(hooks)
    if name.startswith("twin_")
}


class _Manager(pluggy.PluginManager):
    def __init__(self) -> None:
        super().__init__("twin")
        self.add_hookspecs(hooks)
        for hook in DECIDING:  # Pluggy would offer no argument that has a default in the spec.
            getattr(self.hook, hook.name).spec.argnames = ARGUMENTS

    def get_canonical_name(self, plugin: object) -> str:
        return str(id(plugin))  # Two files may share a name.

    def parse_hookspec_opts(self, module_or_class: Any, name: str) -> Any:
        return _SPEC_OPTIONS.get(name)

    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        # Inspecting every special method took a third of a short compiled run.
        return None if name.startswith("__") else super().parse_hookimpl_opts(plugin, name)
