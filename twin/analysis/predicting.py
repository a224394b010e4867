"""`twin.predict`: what a run will do, without running it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import RunError, warn
from ..inputs import ScenarioLike, load
from ..model.arrays import Floats, ratio
from ..model.cautions import caution
from ..model.network import Network
from ..model.plain import plain
from ..model.scenario import Scenario
from ..model.state import State
from ..runtime import ROUTING, PluginHost, PluginLike, resolve_controller, resolve_plugins
from ..theory.finite import finite_fleet
from ..theory.fluid import FluidPath, fluid_path
from .omissions import not_modelled

_EVENTS = "the fluid path follows them, but the steady state is that of the network at minute 0"
_CAVEATS = {
    "passengers": "passengers are left out: no vehicle is ever idle",
    "slots": "slots are left out",
    "battery": "charging was taken as part of an exponential service",
    "fatos": "landing was taken as part of an exponential service, and nobody waits for a FATO",
    "curfew": "curfews are left out",
    "believes": "the controller's beliefs are left out",
}


@dataclass(frozen=True)
class Steady:
    """The finite fleet in the long run, on the network at time 0."""

    exact: bool
    mean_queue: float
    wait_probability: float
    legs_per_minute: float
    vertiports: dict[str, dict[str, float]]
    """`mean_queue`, `wait_probability` and `load`, by name."""
    caveats: tuple[str, ...]
    """Why it is not exact."""


@dataclass(frozen=True)
class QueuePrediction:
    """What `twin.predict` returns, and describes."""

    scenario: Scenario
    controller: str
    fluid: FluidPath
    steady: Steady
    not_modelled: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """What `twin predict --json` prints. Of the fluid path it holds the peaks only."""
        fluid, names = self.fluid, self.scenario.network.names
        return plain(
            {
                "scenario": self.scenario.name,
                "controller": self.controller,
                "fluid": {
                    "queue_free": fluid.queue_free,
                    "first_queue_at": fluid.first_queue_at,
                    "first_queue_vertiport": fluid.first_queue_vertiport,
                    "peak_queue": dict(zip(names, fluid.queued.max(axis=0))),
                },
                "steady": vars(self.steady),
                "not_modelled": self.not_modelled,
            }
        )


def predict(
    scenario: ScenarioLike,
    controller: PluginLike = None,
    *,
    overrides: Mapping[str, Any] | None = None,
) -> QueuePrediction:
    """Calculate the queues in the air that a run will have, without simulating it.

    Passengers, slots and curfews are left out.

    Args:
        scenario, controller, overrides: As for `twin.run`.

    Returns:
        Two answers, and in `not_modelled` what they assume in place of each part left out.

        `fluid` is the path through the events without chance, as if fleet and pads were very many.
        It has `times` in minutes, `vehicles` and `queued` `[time, vertiport]`, and `queue_free`;
        or else the minute `first_queue_at` and the `first_queue_vertiport`.

        `steady` is the long run of the real fleet, on the network at minute 0. It has `mean_queue`,
        `wait_probability`, `legs_per_minute`, figures for the `vertiports`, and `exact`; or else
        the `caveats` that say why not.

    Example:
        >>> prediction = twin.predict("symmetric", "uniform")
        >>> prediction.fluid.queue_free, round(prediction.steady.mean_queue, 2)
        (True, 1.74)
    """
    loaded = load(scenario, overrides)
    spec, plugins = resolve_controller(controller, loaded), resolve_plugins(())
    known = replace(loaded, believed=None)
    with PluginHost(known, spec, plugins) as host:
        varies = _may_vary(host, loaded)
        plan = host.plan(loaded.network_at(0)) if varies and not loaded.passengers else None
        omitted = not_modelled(loaded, host, {"events": _EVENTS})
    with PluginHost(known, spec, plugins) as host:
        fluid, first = _follow(host, loaded, varies)

    caveats = [_CAVEATS[part] for part in omitted if part in _CAVEATS]
    if varies:
        held = "first policy" if plan is None else "plan"
        caveats.append(f"the controller may change its policy, and was held to its {held}")
    steady = _steady(loaded, loaded.network_at(0), first if plan is None else plan.policy, caveats)
    return QueuePrediction(loaded, spec.label, fluid, steady, omitted)


def _may_vary(host: PluginHost, scenario: Scenario) -> bool:
    """Whether the controller's policy can change while the network stays the same.

    It is taken to if the controller reads the state, the time or random numbers. Any other could
    still count its calls, so it is asked as often as in a run, and its answers are compared.
    """
    if host.questions[ROUTING].arguments & {"state", "time", "rng"}:
        return True
    network = scenario.network_at(0)
    try:
        first, calls = (
            host.ask(ROUTING, network, None, 0.0),
            math.ceil(scenario.duration / scenario.period),
        )
        later = (host.ask(ROUTING, network, None, 0.0) for _ in range(calls))
        return any(policy is not first and not np.array_equal(policy, first) for policy in later)
    except RunError:
        return True  # The path shows when it fails, and what follows from that.


def _follow(host: PluginHost, scenario: Scenario, every_period: bool) -> tuple[FluidPath, Floats]:
    """The fluid path under the controller, and its first policy."""
    policies, failures = list[Floats](), list[str]()

    def ask(network: Network, state: State) -> Floats:
        try:
            policy = host.ask(ROUTING, network, state, state.time)
        except RunError as error:
            if scenario.on_error == "stop":
                raise
            failures.append(str(error))
            policy = policies[-1] if policies else host.questions[ROUTING].standing(state)
        policies[1:] = [policy]  # The first and the latest.
        return policy

    fluid = fluid_path(scenario, ask, every_period)
    if failures:
        warn(caution("failed_decision", instead=ROUTING.after_failure, error=failures[0]))
    return fluid, policies[0]


def _steady(scenario: Scenario, network: Network, policy: Floats, caveats: list[str]) -> Steady:
    fleet = finite_fleet(scenario, policy, network)
    landings, waits = fleet.landings_per_minute, fleet.waits_per_minute
    columns = zip(fleet.queue.tolist(), ratio(waits, landings).tolist(), fleet.load.tolist())
    return Steady(
        exact=not (caveats or fleet.caveats),
        mean_queue=float(fleet.queue.sum()),
        wait_probability=float(ratio(waits.sum(), landings.sum(), np.nan)),
        legs_per_minute=float(landings.sum()),
        vertiports={
            name: dict(zip(("mean_queue", "wait_probability", "load"), figures))
            for name, figures in zip(network.names, columns)
        },
        caveats=(*caveats, *fleet.caveats),
    )
