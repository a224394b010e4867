"""The hooks that controllers and other plugins implement.

Mark a function or a method with `@twin.hookimpl` and give it a hook's name. It may take any subset
of the hook's arguments, by name. Every array that it receives is read-only.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import ArrayLike, NDArray

    from .model.arrays import Floats
    from .model.network import Network
    from .model.scenario import Scenario
    from .model.state import State
    from .optimizer import Plan
    from .runtime.records import Run, RunResult, Samples

hookimpl = pluggy.HookimplMarker("twin")
hookspec = pluggy.HookspecMarker("twin")


@hookspec(firstresult=True)
def twin_routing_policy(
    scenario: "Scenario", network: "Network", state: "State", rng: "Generator", time: float = 0.0
) -> "ArrayLike | None":
    """Choose how vehicles are routed from now on.

    Called at time 0, every control period, and at once when an event begins or ends. `network` is
    the network as it is now. `scenario` holds no coming events but those that repeat, and has a
    seed of its own. `time` is the minute of the run, and is quicker to be given than the `state`.

    Return probabilities `[destination, link]` or `[destination, from, to]`, or None to keep the
    last answer. A wrapper (`@twin.hookimpl(wrapper=True)`) always gets a valid
    `[destination, link]` policy from its `yield`, and returns that or an amended one.
    """


@hookspec(firstresult=True)
def twin_rebalance(
    scenario: "Scenario", network: "Network", state: "State", rng: "Generator", time: float = 0.0
) -> "ArrayLike | None":
    """Send idle vehicles empty. Called after the routing hook, and only with passengers.

    Return whole numbers `[from, to]`, or None to send nobody. An idle vehicle takes a due line
    first, then an event's `send`, and else the shortest open order. Orders stand until the next
    call, which replaces them.

    Without this hook `control.rebalancing` decides; a wrapper gets those orders from its `yield`.
    """


@hookspec(firstresult=True)
def twin_landing_rates(
    scenario: "Scenario", network: "Network", state: "State", rng: "Generator", time: float = 0.0
) -> "ArrayLike | None":
    """Hold vehicles on the ground until a landing slot is free. Called after the routing hook.

    Return the landings an hour `[vertiport]` that each accepts: `inf` for any, and 0 to hold all
    that are bound there. None keeps the last answer; until there is one, `control.slots` decides.
    A wrapper then gets those rates from its `yield`, the automatic ones too.
    """


@hookspec(firstresult=True)
def twin_party_sizes(
    scenario: "Scenario", network: "Network", state: "State", rng: "Generator", time: float = 0.0
) -> "ArrayLike | None":
    """Say when a part-full vehicle leaves. Called after the other three, and only with passengers.

    Return whole numbers `[origin, destination]` from 1 to `scenario.seats`, or one for all lines.
    A line is due once it holds that many, or its first has waited `passengers.pooling`. A vehicle
    still boards as many as it can. None keeps the last answer; until there is one, they are the
    seats.
    """


@hookspec(firstresult=True)
def twin_plan(scenario: "Scenario", network: "Network", limits: "Floats | None") -> "Plan | None":
    """Give `twin solve` the plan behind the policy, with its bound and prices.

    `limits` replaces the controller's own load limits unless it is None. Without this hook, or on
    None, `twin solve` evaluates the policy that the controller gives at time 0.
    """


@hookspec
def twin_run_start(run: "Run") -> None:
    """Called once, before the first policy is asked for."""


@hookspec
def twin_samples(run: "Run", samples: "Samples") -> None:
    """Called with each batch of samples, in order. Batches differ in size, and may be kept."""


@hookspec
def twin_policy_changed(run: "Run", time: float, policy: "Floats", seconds: float) -> None:
    """Called when the policy in force changes, as flown: without weight on closed links.

    `seconds` is the time that the decision took on the wall clock.
    """


@hookspec
def twin_legs(run: "Run", legs: "NDArray[Any]") -> None:
    """Called with each batch of legs that have landed, in the order of landing.

    The fields are `vehicle`, `link`, `destination`, and the times `arrived` and `served` at the
    leg's first vertiport (NaN where that did not happen), `departed` and `landed`. A leg has
    landed once it is over the next vertiport; it touches down when the vehicle's next leg is
    `served`. Layers add `passengers`, and the `charge` at the leg's end.
    """


@hookspec
def twin_passengers(run: "Run", passengers: "NDArray[Any]") -> None:
    """Called with each batch of passengers whose journey is over, and at the end with the rest.

    Those have been followed past the end, so only the stranded are still waiting or aboard.
    The fields are `origin`, `destination`, `vehicle` (-1 for none), `outcome` (a `twin.Outcome`),
    and the times `requested`, `boarded` and `ended`, which are NaN where that did not happen.
    """


@hookspec
def twin_metrics(run: "Run", metrics: Mapping[str, float]) -> Mapping[str, float] | None:
    """Called once after the last sample, with the built-in metrics.

    Return numbers by name, which then stand in the summary, the log and studies; or None.
    """


@hookspec
def twin_run_end(run: "Run", result: "RunResult | None", error: BaseException | None) -> None:
    """Called last, however the run ends.

    `result` is None unless the run reached its end. `error` is what stopped it, such as a
    `RunError` or `KeyboardInterrupt`; both are None if a `Simulation` was closed early.
    """
