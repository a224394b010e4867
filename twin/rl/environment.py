"""A run as a Gymnasium episode."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import gymnasium

from ..errors import InputError
from ..inputs import ScenarioLike, load
from ..model.counters import ARRIVALS, MINUTES_FLOWN
from ..model.modes import Journeys
from ..model.state import State
from ..runtime import PluginLike, Simulation, resolve_plugins
from .agent import ActionController
from .encodings import Array


class UamTwinEnv(gymnasium.Env[Array, Array]):
    """The twin as a Gymnasium environment. An episode is one run, and a step one control period.

    `gymnasium.make("twin.rl:UamTwin-v1", ...)` makes it too. Observations lie between 0 and 1;
    docs/reference/plugins.md lists their columns.

    Args:
        scenario, overrides, plugins, engine: As for `twin.run`.
        version: With 0, the observation is the whole state as one vector, and the action is weights
            `[destination, link]` from 0 to 1. With 1, both have a row per vertiport. That action,
            from −1 to 1, is a toll for landing there and, with passengers, more vehicles wanted
            there. All zeros is `shortest-path`. Version 1 is the easier to train.
        wait_penalty: What the reward loses for each minute that a vehicle waits in the air.
        render_mode: Unused: nothing is drawn.

    Attributes:
        simulation: The `twin.Simulation` of the episode under way; None before `reset`.

    Example:
        >>> from twin.rl import UamTwinEnv
        >>> env = UamTwinEnv("symmetric", version=1, overrides={"fleet.size": 6})
        >>> observation, info = env.reset(seed=3)
        >>> observation.shape, env.action_space.shape
        ((3, 4), (3, 1))
        >>> observation, reward, terminated, truncated, info = env.step([0, 0, 0])
        >>> reward, info
        (10.0, {'time': 5.0, 'trips': 10, 'minutes_waited': 0.0})
    """

    def __init__(
        self,
        scenario: ScenarioLike = "bay-area",
        *,
        version: int = 0,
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
        self._plugins, self._engine = resolve_plugins(plugins).isolated(), engine
        self._controller = ActionController(version)
        self._encoding = encoding = self._controller.encoding
        network = self.scenario.network
        example = encoding.observe(self.scenario, network, State.build(network))
        self.observation_space = gymnasium.spaces.Box(0, 1, example.shape)
        shape = encoding.action_shape(self.scenario)
        self.action_space = gymnasium.spaces.Box(encoding.lowest_action, 1, shape)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """Begin a new episode.

        Args:
            seed: Gives the run that `twin.run` has with that seed. By default a new one is drawn.
            options: Unused.

        Returns:
            The first observation, and a dict with the run's `seed`.
        """
        super().reset(seed=seed)
        self.close()
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        self.simulation = simulation = Simulation(
            self.scenario, self._controller, seed=seed, plugins=self._plugins, engine=self._engine
        )
        self._totals, self._journeys = simulation.totals(), Journeys()
        return self._encoding.observe(*simulation.shown, simulation.state), {"seed": seed}

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        """Carry out an action for one control period.

        Args:
            action: An array in the shape of `action_space`, or the same flat.

        Returns:
            The observation, the reward, False, whether the run has ended, and a dict with the parts
            of the reward and at the end the run's `metrics`. The reward is the trips completed,
            less `wait_penalty` × the minutes waited in the air. With passengers, minus the hours
            that the objective counts takes the place of the trips.
        """
        simulation = self.simulation
        if simulation is None or simulation.time >= self.scenario.duration:
            raise gymnasium.error.ResetNeeded("no episode is under way. Call reset().")
        self._controller.action = self._encoding.checked(action, self.scenario)
        state = simulation.advance()
        observation = self._encoding.observe(*simulation.shown, state)
        # Finished first, so that the last reward pays for the passengers who are left under way.
        over = state.time >= self.scenario.duration
        summary = {"metrics": simulation.finish().metrics} if over else {}
        reward, info = self._reward(simulation)
        return observation, reward, False, over, info | summary

    def close(self) -> None:
        if self.simulation is not None:
            self.simulation.close()
        self.simulation = None

    def _reward(self, simulation: Simulation) -> tuple[float, dict[str, Any]]:
        """For the time since the last step, with the figures that it is made of."""
        scenario, before = self.scenario, self._totals
        self._totals = simulation.totals()
        step = self._totals - before
        gain: float = int(step.tallies[scenario.mode.first_trip_tally :, ARRIVALS].sum())
        waited = float(step.minutes_queued.sum())
        info = {"time": simulation.time, "trips": gain, "minutes_waited": waited}
        if scenario.passengers:
            earlier, self._journeys = self._journeys, simulation.journeys()
            _, lost, minutes = (float(now - then) for now, then in zip(self._journeys, earlier))
            empty = float(step.tallies[0, MINUTES_FLOWN])
            info |= {
                "lost_passengers": int(lost),
                "passenger_minutes": minutes,
                "minutes_empty": empty,
            }
            gain = -(minutes + scenario.lost_penalty * lost + empty) / 60
        return gain - self.wait_penalty * waited, info
