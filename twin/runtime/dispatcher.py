"""Keeps an engine's policy up to date with the controller's answers."""

from time import perf_counter

import numpy as np

from ..engines.interface import Engine
from ..errors import RunError, warn
from ..model.arrays import Floats, read_only
from ..model.network import Network
from ..model.state import State
from .host import PluginHost
from .records import Run

_FAILURES_SHOWN = 3


class Dispatcher:
    def __init__(self, run: Run, host: PluginHost, engine: Engine) -> None:
        self.policy: Floats | None = None
        """The policy as flown: without weight on closed links."""
        self.decisions, self.seconds, self.failures = 0, 0.0, 0
        self._run, self._host, self._engine = run, host, engine
        self._answer = host.fallback
        self._network: Network | None = None

    def decide(self, time: float, network: Network) -> None:
        host = self._host
        state = State(time, network, *self._engine.vehicles()) if host.reads_state else None
        began = perf_counter()
        try:
            answer = host.ask(network, state, time)
        except RunError as error:
            answer = self._answer_despite(error)
        seconds = perf_counter() - began
        self.decisions += 1
        self.seconds += seconds
        if answer is self._answer and network is self._network:
            return
        self._answer, self._network = answer, network
        policy = read_only(network.normalize(answer, spread=True))
        if self.policy is None or not np.array_equal(policy, self.policy):
            self.policy = policy
            self._engine.set_policy(policy)
            host.tell(
                "twin_policy_changed", run=self._run, time=time, policy=policy, seconds=seconds
            )

    def _answer_despite(self, error: RunError) -> Floats:
        if self._run.scenario.on_error == "stop":
            raise error
        self.failures += 1
        if self.failures <= _FAILURES_SHOWN:
            warn(f"the last policy was kept, because {error}")
        return self._answer
