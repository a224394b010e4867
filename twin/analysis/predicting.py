"""`twin.predict`: what a run will do, without running it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import RunError, warn
from ..inputs import ScenarioLike, load
from ..model.arrays import Floats, ratio
from ..model.network import Network
from ..model.plain import plain
from ..model.scenario import Scenario
from ..model.state import State
from ..runtime import PluginHost, PluginLike, resolve_controller, resolve_plugins
from ..theory.finite import finite_fleet
from ..theory.fluid import FluidPath, fluid_path

_PROBES = 8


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
    scenario: Scenario
    controller: str
    fluid: FluidPath
    steady: Steady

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
            }
        )


def predict(
    scenario: ScenarioLike,
    controller: PluginLike = None,
    *,
    overrides: Mapping[str, Any] | None = None,
) -> QueuePrediction:
    """The fluid path from the start through the events, and the real fleet's steady state."""
    loaded = load(scenario, overrides)
    spec, plugins = resolve_controller(controller, loaded), resolve_plugins(())
    network = loaded.network_at(0)
    probed = PluginHost(loaded, spec, plugins)
    reacts = _reacts(probed, loaded, network)

    host, policies = PluginHost(loaded, spec, plugins), list[Floats]()
    failures = list[str]()

    def ask(network: Network, state: State) -> Floats:
        try:
            policy = host.ask(network, state)
        except RunError as error:
            if loaded.on_error == "stop":
                raise
            failures.append(str(error))
            policy = policies[-1] if policies else host.fallback
        policies[1:] = [policy]  # The first and the latest.
        return policy

    fluid = fluid_path(loaded, ask, every_period=reacts)
    if failures:
        warn(f"the last policy was kept, because {failures[0]}")
    policy, caveats = policies[0], []
    if reacts:
        plan = probed.plan(network)
        policy = policy if plan is None else plan.policy
        held = "first policy" if plan is None else "plan"
        caveats.append(f"the controller keeps changing its policy, and was held to its {held}")
    return QueuePrediction(loaded, spec.label, fluid, _steady(loaded, network, policy, caveats))


def _reacts(host: PluginHost, scenario: Scenario, network: Network) -> bool:
    """Whether the answer changes as time passes and the fleet crowds into ever fewer places."""
    rng, size, fleet = np.random.default_rng(0), len(network.names), scenario.fleet_size
    destination = rng.integers(size, size=fleet) if scenario.trips else scenario.start.destination
    first = None
    for probe in range(_PROBES):
        places = 2 * size + len(network.source) if probe < _PROBES / 2 else size
        place = rng.choice(rng.integers(places, size=max(places >> probe % 4, 1)), size=fleet)
        time = scenario.duration * probe / (_PROBES - 1)
        try:
            policy = host.ask(network, State(time, network, destination, place))
        except RunError:
            return True  # This state is made up. Only the path shows whether it really fails.
        first = policy if first is None else first
        if not np.array_equal(policy, first):
            return True
    return False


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
