"""The twin as a Gymnasium environment, and a trained agent as a controller.

Importing this module registers `UamTwin-v0`. docs/plugins.md describes the spaces and the reward.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .engines.interface import ARRIVALS
from .errors import InputError, PolicyError, missing_extra
from .hooks import hookimpl
from .inputs import ScenarioLike, load
from .model.arrays import Floats, ratio
from .model.network import Network
from .model.scenario import Scenario
from .model.state import State
from .runtime import PluginLike, Simulation, resolve_plugins

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(str(missing_extra("twin.rl", "Gymnasium", "rl"))) from error

__all__ = ["AgentController", "UamTwinEnv"]

Array = NDArray[np.float32]


class UamTwinEnv(gymnasium.Env[Array, Array]):
    """One episode is one run, and one step is one control period."""

    def __init__(
        self,
        scenario: ScenarioLike = "bay-area",
        *,
        wait_penalty: float = 0.1,
        overrides: Mapping[str, Any] | None = None,
        plugins: Iterable[PluginLike] = (),
        engine: str = "simpy",
        render_mode: None = None,
    ) -> None:
        if not 0 <= wait_penalty < math.inf:
            raise InputError(f"wait_penalty is {wait_penalty}. Give a number, 0 or more.")
        self.scenario, self.wait_penalty = load(scenario, overrides), wait_penalty
        self.simulation: Simulation | None = None
        """The episode under way."""
        self._plugins, self._engine = resolve_plugins(plugins).isolated(), engine
        network, nobody = self.scenario.network, np.zeros(0, dtype=int)
        example = _observation(self.scenario, network, State(0, network, nobody, nobody))
        self.observation_space = gymnasium.spaces.Box(0, 1, example.shape)
        self.action_space = gymnasium.spaces.Box(0, 1, (len(network.names), len(network.source)))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """Start the run that `twin run --seed` would, or without a seed a new one each time."""
        super().reset(seed=seed)
        self.close()
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        self.simulation = simulation = Simulation(
            self.scenario, "uniform", seed=seed, plugins=self._plugins, engine=self._engine
        )
        return _observation(self.scenario, simulation.network, simulation.state), {"seed": seed}

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        simulation = self.simulation
        if simulation is None or simulation.time >= self.scenario.duration:
            raise gymnasium.error.ResetNeeded("no episode is under way. Call reset().")
        simulation.set_policy(_policy(simulation.network, action))
        before = simulation.totals()
        state = simulation.advance()
        step = simulation.totals() - before
        trips, waited = int(step.tallies[:, ARRIVALS].sum()), float(step.minutes_queued.sum())
        info: dict[str, Any] = {"time": state.time, "trips": trips, "minutes_waited": waited}
        if over := state.time >= self.scenario.duration:
            info["metrics"] = simulation.finish().metrics
        observation = _observation(self.scenario, simulation.network, state)
        return observation, trips - self.wait_penalty * waited, False, over, info

    def close(self) -> None:
        if self.simulation is not None:
            self.simulation.close()
        self.simulation = None


class AgentController:
    """Routes by an agent, which sees and does exactly what it would in the environment.

    `agent` is a function from an observation to an action, or has Stable-Baselines3's `predict`.
    """

    def __init__(self, agent: Any) -> None:
        if not (callable(agent) or hasattr(agent, "predict")):
            raise InputError(
                f"the agent {agent!r} is neither a function nor has a method `predict`. "
                "Pass a function from an observation to an action."
            )
        self.agent = agent

    @hookimpl
    def twin_routing_policy(
        self, scenario: Scenario, network: Network, state: State
    ) -> Floats | None:
        if abs(math.remainder(state.time, scenario.period)) > 1e-6 * scenario.period:
            return None  # An event between two steps, where the environment does not ask either.
        observation = _observation(scenario, network, state)
        if hasattr(self.agent, "predict"):
            return _policy(network, self.agent.predict(observation, deterministic=True)[0])
        return _policy(network, self.agent(observation))


def _observation(scenario: Scenario, network: Network, state: State) -> Array:
    usual = scenario.network
    counts = state.queued, state.in_service, state.in_flight
    parts = [
        *(count / scenario.fleet_size for count in counts),
        ratio(network.pads, network.pads + usual.pads),
        network.service_time / (network.service_time + usual.service_time),
        network.flight_time / (network.flight_time + usual.flight_time),
        network.open,
        network.next_destination if scenario.trips else np.empty(0),
        np.array(state.time / scenario.duration),
    ]
    return np.concatenate([part.ravel() for part in parts], dtype=np.float32)


def _policy(network: Network, action: ArrayLike) -> Floats:
    weights, shape = np.asarray(action, dtype=float), (len(network.names), len(network.source))
    if weights.shape not in (shape, (math.prod(shape),)):
        raise PolicyError(
            f"the action has the shape {weights.shape}. Give one weight per destination and link, "
            f"{shape}, as the action space of this scenario has."
        )
    # Closed links keep their weight, for they may open again before the next step.
    all_open = replace(network, open=np.ones_like(network.open))
    return all_open.normalize(np.maximum(weights.reshape(shape), 0))


gymnasium.register("UamTwin-v0", entry_point="twin.rl:UamTwinEnv")
