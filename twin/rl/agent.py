"""Controllers that carry out actions. Episodes and runs share them, and so cannot differ."""

import math
from typing import Any

from ..errors import InputError
from ..hooks import hookimpl
from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State
from .encodings import VertiportTolls, encoding_of


class ActionController:
    """Carries out the latest action, on the network as it is at each call."""

    action: Floats

    def __init__(self, version: int) -> None:
        self.encoding = encoding_of(version)
        if not isinstance(self.encoding, VertiportTolls):
            vars(self)["twin_rebalance"] = None  # Without the hook, control.rebalancing decides.

    @hookimpl
    def twin_routing_policy(self, scenario: Scenario, network: Network) -> Floats:
        return self.encoding.policy(self.action, scenario, network)

    @hookimpl
    def twin_rebalance(self, scenario: Scenario, network: Network, state: State) -> Ints:
        return VertiportTolls.orders(self.action, scenario, network, state)


class AgentController(ActionController):
    """A controller that asks a trained agent. Its run equals the agent's episode on the same seed.

    Args:
        agent: A function from an observation to an action, or a model with Stable-Baselines3's
            `predict`. It is asked once each control period.
        version: That of the `UamTwinEnv` whose observations and actions the agent knows: 0 or 1.

    Example:
        >>> from twin.rl import AgentController
        >>> toll_on_queues = AgentController(lambda observation: observation[:, [0]], version=1)
        >>> twin.run("symmetric", toll_on_queues, overrides={"fleet.size": 3}).trips
        185
    """

    def __init__(self, agent: Any, version: int = 0) -> None:
        if not (callable(agent) or hasattr(agent, "predict")):
            raise InputError(
                f"the agent {agent!r} is neither a function nor has a method `predict`. "
                "Pass a function from an observation to an action."
            )
        super().__init__(version)
        self.agent = agent

    @hookimpl
    def twin_routing_policy(  # type: ignore[override]  # A hook takes the arguments that it needs.
        self, scenario: Scenario, network: Network, state: State
    ) -> Floats:
        # At an event between two steps the environment does not ask the agent either.
        if abs(math.remainder(state.time, scenario.period)) <= 1e-6 * scenario.period:
            observation = self.encoding.observe(scenario, network, state)
            if hasattr(self.agent, "predict"):
                action = self.agent.predict(observation, deterministic=True)[0]
            else:
                action = self.agent(observation)
            self.action = self.encoding.checked(action, scenario)
        return super().twin_routing_policy(scenario, network)
