"""The hooks that controllers and other plugins implement.

Mark a function or a method with `@twin.hookimpl` and give it a hook's name. It may take any subset
of the hook's arguments, by name. Every array that it receives is read-only.

A controller implements any of the four deciding hooks: `twin_routing_policy`, `twin_rebalance`,
`twin_landing_rates` and `twin_party_sizes`. They are called in that order: at minute 0, every
control period, and when an event begins or ends. A plugin can amend their answers with a generator
marked `@twin.hookimpl(wrapper=True)`, whose `yield` gives the valid answer in force.

Example:
    >>> @twin.hookimpl(wrapper=True)
    ... def twin_routing_policy(network):
    ...     policy = yield
    ...     return 0.9 * policy + 0.1 * network.normalize(1)
    >>> simulation = twin.Simulation("symmetric", "greedy", plugins=[twin_routing_policy])
    >>> state = simulation.advance(1)
    >>> simulation.policy[0]
    array([0.95, 0.05, 0.95, 0.05, 0.95, 0.05])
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
    """Choose how vehicles are routed from now on. Without this hook they take shortest paths.

    It is called at minute 0, every control period, and at once when an event begins or ends.

    Args:
        scenario: The `Scenario`, with a seed of its own and no coming events but those that repeat.
        network: The `Network` as it is now. It stays the same object until an event.
        state: The `State`: where the vehicles and the passengers are now.
        rng: A NumPy generator. Draw from no other, so that a seed repeats a run.
        time: The minute of the run. A hook that takes this in place of `state` runs quicker.

    Returns:
        The chance that a vehicle bound for each destination takes each link out of its vertiport,
        `[destination, link]` or `[destination, from, to]`. None keeps the last answer. A wrapper's
        `yield` always gives `[destination, link]`.

    Example:
        >>> @twin.hookimpl
        ... def twin_routing_policy(network, state):
        ...     crowd = state.in_service.sum(axis=0)[network.target]  # At each link's far end.
        ...     return network.normalize(1 / (1 + crowd))
        >>> state = twin.Simulation("symmetric", twin_routing_policy).advance(1)
    """


@hookspec(firstresult=True)
def twin_rebalance(
    scenario: "Scenario", network: "Network", state: "State", rng: "Generator", time: float = 0.0
) -> "ArrayLike | None":
    """Send idle vehicles empty. It is called after the routing hook, and only with passengers.

    Without this hook `control.rebalancing` decides; a wrapper gets those orders from its `yield`.

    Args:
        scenario, network, state, rng, time: As for `twin_routing_policy`.

    Returns:
        Whole numbers `[from, to]` of vehicles to send, or None to send nobody. These orders stand
        until the next call replaces them. An idle vehicle first takes passengers whose line is due,
        then an event's `send`, and else the shortest of the orders.

    Example:
        >>> @twin.hookimpl
        ... def twin_rebalance(scenario, network, state):  # Keep one spare everywhere.
        ...     return twin.nearest_orders(scenario, network, state, wanted=1)
        >>> state = twin.Simulation("bay-area-now", twin_rebalance).advance(1)
    """


@hookspec(firstresult=True)
def twin_landing_rates(
    scenario: "Scenario", network: "Network", state: "State", rng: "Generator", time: float = 0.0
) -> "ArrayLike | None":
    """Hold vehicles on the ground until a landing slot is free. It is called at each decision.

    Until it answers, `control.slots` decides; a wrapper then gets those rates from its `yield`.

    Args:
        scenario, network, state, rng, time: As for `twin_routing_policy`.

    Returns:
        The landings an hour that each `[vertiport]` accepts: `inf` for any number, and 0 to hold
        all that are bound there. None keeps the last answer.

    Example:
        >>> @twin.hookimpl
        ... def twin_landing_rates(scenario, network):
        ...     return 0.9 * twin.landing_capacity(scenario, network)
        >>> state = twin.Simulation("symmetric", twin_landing_rates).advance(1)
    """


@hookspec(firstresult=True)
def twin_party_sizes(
    scenario: "Scenario", network: "Network", state: "State", rng: "Generator", time: float = 0.0
) -> "ArrayLike | None":
    """Say when a part-full vehicle leaves. It is called last in a decision, only with passengers.

    Args:
        scenario, network, state, rng, time: As for `twin_routing_policy`.

    Returns:
        Whole numbers `[origin, destination]` from 1 to `scenario.seats`, or one for all lines.
        A line is due to fly once it holds that many, or its first has waited `passengers.pooling`.
        A vehicle still boards as many as it can. None keeps the last answer, or at first the seats.

    Example:
        >>> @twin.hookimpl
        ... def twin_party_sizes(scenario, state):  # Leave at once while vehicles are to spare.
        ...     return 1 if state.idle.sum() > 10 else scenario.seats
        >>> state = twin.Simulation("bay-area-now", twin_party_sizes).advance(1)
    """


@hookspec(firstresult=True)
def twin_plan(scenario: "Scenario", network: "Network", limits: "Floats | None") -> "Plan | None":
    """Give the plan behind the policy. `twin.solve` and `twin.predict` call it, and no run does.

    Args:
        scenario: The `Scenario`, as the deciding hooks are shown it.
        network: The `Network` to plan for: that of minute 0 or, with passengers, of one period.
        limits: Busy pads allowed `[vertiport]` in place of the controller's own limits, or None.

    Returns:
        A `Plan`, with its bound and prices. On None, or without this hook, the controller's first
        policy is evaluated instead; with passengers, the plan of `mean-field`.

    Example:
        >>> from twin.controllers import ShortestPath
        >>> class Planner(ShortestPath):
        ...     @twin.hookimpl
        ...     def twin_plan(self, scenario, network, limits):
        ...         return twin.optimize(scenario, network, limits=limits)
        >>> round(twin.solve("symmetric", Planner).lower_bound, 3)
        0.5
    """


@hookspec
def twin_run_start(run: "Run") -> None:
    """Prepare for a run. It is called once, before the first decision.

    Args:
        run: The `Run`: its true scenario, its controller, its engine and so on.

    Example:
        >>> @twin.hookimpl
        ... def twin_run_start(run):
        ...     print(run.scenario.name, "under", run.controller)
        >>> twin.Simulation("symmetric", "uniform", plugins=[twin_run_start]).close()
        symmetric under uniform
    """


@hookspec
def twin_samples(run: "Run", samples: "Samples") -> None:
    """Observe the run over time. It is called with each batch of samples, in order.

    Args:
        run: The `Run`.
        samples: The `Samples`, warm-up included. Batches differ in size, and may be kept.

    Example:
        >>> @twin.hookimpl
        ... def twin_samples(samples):
        ...     print("in flight:", samples.in_flight.sum(axis=1))
        >>> state = twin.Simulation("symmetric", "uniform", plugins=[twin_samples]).advance(3)
        in flight: [200 188 184]
    """


@hookspec
def twin_policy_changed(run: "Run", time: float, policy: "Floats", seconds: float) -> None:
    """Observe the routing. It is called with the first policy, and whenever the policy changes.

    Args:
        run: The `Run`.
        time: The minute at which the policy takes effect.
        policy: Probabilities `[destination, link]` as flown: without weight on closed links.
        seconds: The time that the decision took on the wall clock.

    Example:
        >>> @twin.hookimpl
        ... def twin_policy_changed(time, policy):
        ...     print(time, policy[0])
        >>> state = twin.Simulation("symmetric", "greedy", plugins=[twin_policy_changed]).advance(1)
        0.0 [1. 0. 1. 0. 1. 0.]
    """


@hookspec
def twin_legs(run: "Run", legs: "NDArray[Any]") -> None:
    """Observe the flights. It is called with each batch of legs that have landed, in that order.

    Args:
        run: The `Run`.
        legs: A structured array, warm-up included. Its fields are the numbers `vehicle`, `link` and
            `destination`, and four minutes of the run. `arrived` and `served` are when the vehicle
            came to the leg's first vertiport and got a pad there, or NaN. `departed` is when it
            left, and `landed` when it came over the next vertiport; it touches down when its next
            leg is `served`. Layers add `passengers`, and the share of `charge` left at the end.

    Example:
        >>> @twin.hookimpl
        ... def twin_legs(legs):
        ...     print(len(legs), "legs, the first by vehicle", legs["vehicle"][0])
        >>> state = twin.Simulation("symmetric", "uniform", plugins=[twin_legs]).advance(1)
        208 legs, the first by vehicle 145
    """


@hookspec
def twin_passengers(run: "Run", passengers: "NDArray[Any]") -> None:
    """Observe the passengers. It is called with each batch of those whose journey is over.

    The last batch has those who were under way as the run ended. They have been followed past the
    end, so only the stranded are still waiting or aboard.

    Args:
        run: The `Run`.
        passengers: A structured array. Its fields are the numbers `origin`, `destination`,
            `vehicle` (-1 for none) and `outcome` (a `twin.Outcome`), and the minutes of the run
            `requested`, `boarded` and `ended`, which are NaN where that did not happen.

    Example:
        >>> @twin.hookimpl
        ... def twin_passengers(passengers):
        ...     print((passengers["outcome"] == twin.Outcome.DELIVERED).sum(), "delivered")
        >>> state = twin.Simulation("bay-area-now", plugins=[twin_passengers]).advance(20)
        15 delivered
    """


@hookspec
def twin_metrics(run: "Run", metrics: Mapping[str, float]) -> Mapping[str, float] | None:
    """Add metrics of your own. It is called once, after the last sample.

    Args:
        run: The `Run`.
        metrics: The built-in metrics, by name.

    Returns:
        Numbers under new names, which then stand in the result, the log and studies; or None.

    Example:
        >>> @twin.hookimpl
        ... def twin_metrics(metrics):
        ...     return {"legs_per_trip": metrics["legs"] / metrics["trips"]}
        >>> few = {"fleet.size": 3}
        >>> result = twin.run("symmetric", "uniform", overrides=few, plugins=[twin_metrics])
        >>> round(result.legs_per_trip, 1)
        3.1
    """


@hookspec
def twin_run_end(run: "Run", result: "RunResult | None", error: BaseException | None) -> None:
    """Clean up. It is called last, however the run ends.

    Args:
        run: The `Run`.
        result: The `RunResult`; None unless the run reached its end.
        error: What stopped the run, such as a `RunError` or `KeyboardInterrupt`. It is None if the
            run finished, or if a `Simulation` was closed early.

    Example:
        >>> @twin.hookimpl
        ... def twin_run_end(result, error):
        ...     print(result, error)
        >>> twin.Simulation("symmetric", "uniform", plugins=[twin_run_end]).close()
        None None
    """
