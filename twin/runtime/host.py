"""Asks a controller, through any wrappers, for a valid policy."""

from collections.abc import Generator, Iterable
from typing import TYPE_CHECKING, Any, Self

import pluggy

from .. import hooks
from ..engines.setup import controller_rng
from ..errors import InputError, PolicyError, RunError, TwinError, warn
from ..model.arrays import Floats, read_only
from ..model.network import Network
from ..model.policy import check_policy
from ..model.scenario import Scenario, as_shown
from ..model.state import State
from .loading import PluginSpec, own_traceback
from .records import Run

if TYPE_CHECKING:
    from ..optimizer import Plan


class PluginHost:
    """One run's controller and plugins, freshly built, on a plugin manager of their own."""

    def __init__(
        self, scenario: Scenario, controller: PluginSpec, plugins: Iterable[PluginSpec] = ()
    ):
        self.override: Floats | None = None
        """A policy that stands in for the controller's answer."""
        self._scenario, self._rng = as_shown(scenario), controller_rng(scenario.seed)
        self._controller = controller
        self._last_answer = read_only(scenario.network.normalize(1.0))
        self._manager = _Manager("twin")
        self._manager.add_hookspecs(hooks)
        self.hook = self._manager.hook
        self._wrappers: list[str] = []
        for spec in (controller, *plugins):
            self.register(spec)
        self._manager.register(_Inner(self))
        self.reads_state = any(
            "state" in found.argnames for found in self.hook.twin_routing_policy.get_hookimpls()
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        """For a host outside a simulation, as in `solve`: its plugins hear that it is over."""
        run = Run(self._scenario, self._controller.label, (), "", None, False)
        self.tell("twin_run_end", run=run, result=None, error=error)

    def register(self, spec: PluginSpec) -> None:
        plugin = spec.build()
        try:
            self._manager.register(plugin)
        except (pluggy.PluginValidationError, ValueError) as error:
            raise InputError(f"{spec}: {error}") from None
        for found in self.hook.twin_routing_policy.get_hookimpls():
            if found.plugin is plugin and spec.role == "plugin":
                self._wrappers.append(repr(spec.label))
                if not (found.wrapper or found.hookwrapper):
                    warn(
                        f"{spec} answers in place of {self._controller}. To amend a policy, mark "
                        "the hook with @twin.hookimpl(wrapper=True); to route, pass it with -c."
                    )

    def ask(self, network: Network, state: State | None, time: float = 0.0) -> Floats:
        """A valid policy; the very same array as before if nothing new was said.

        `state` may be None unless `reads_state`. A failure is a `RunError` that says who and when.
        """
        try:
            answer = self.hook.twin_routing_policy(
                scenario=self._scenario, network=network, state=state, rng=self._rng
            )
            if answer is None or answer is self._last_answer:
                return self._last_answer
            return check_policy(answer, network)
        except (Exception, SystemExit) as error:
            raise self._failure(error, time if state is None else state.time) from error

    @property
    def fallback(self) -> Floats:
        """The controller's last valid answer; equal shares until it has given one."""
        return self._last_answer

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
        try:
            return self.hook.twin_plan(scenario=self._scenario, network=network, limits=limits)
        except (Exception, SystemExit) as error:
            raise self._failure(error, 0.0) from error

    def accept(self, answer: object, network: Network) -> Floats:
        """Check the controller's own answer, before any wrapper sees it."""
        if answer is not None and answer is not self.override:
            self._last_answer = check_policy(answer, network)
        return self._last_answer if self.override is None else self.override

    def _failure(self, error: BaseException, time: float) -> TwinError:
        who = str(self._controller)
        if self._wrappers:
            who += f", or the plugin {' or '.join(self._wrappers)} around it,"
        if isinstance(error, InputError) and time == 0:  # An option that this network rules out.
            return InputError(f"{who} cannot start: {error}")
        if isinstance(error, PolicyError):
            return PolicyError(f"{who} gave an invalid policy at minute {time:g}: {error}")
        return RunError(f"{who} failed at minute {time:g}:\n{own_traceback(error)}")


class _Manager(pluggy.PluginManager):
    def get_canonical_name(self, plugin: object) -> str:
        return str(id(plugin))  # Two files may share a name.

    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        # Inspecting every special method took a third of a short compiled run.
        return None if name.startswith("__") else super().parse_hookimpl_opts(plugin, name)


class _Inner:
    """The host's own place in the hook: inside every wrapper, and ahead of the controller."""

    def __init__(self, host: PluginHost) -> None:
        self._host = host

    @hooks.hookimpl(wrapper=True, trylast=True, specname="twin_routing_policy")
    def twin_accept(self, network: Network) -> Generator[None, Any, Floats]:
        return self._host.accept((yield), network)

    @hooks.hookimpl(tryfirst=True, specname="twin_routing_policy")
    def twin_override(self) -> Floats | None:
        return self._host.override
