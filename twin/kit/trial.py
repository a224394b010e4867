"""One controller on one scenario: a short run, and then the awkward situations."""

import hashlib
import traceback
from dataclasses import dataclass, field, replace
from time import perf_counter

import numpy as np

from ..errors import RunError, TwinError
from ..model.arrays import Floats
from ..model.scenario import Scenario
from ..model.state import State
from ..runtime import PluginHost, PluginSet, PluginSpec, Run, Simulation
from .situations import situations
from .time_limit import OutOfTime, time_limit

_PERIODS = 8
_SECONDS_ALLOWED = 30.0  # For a decision, on up to 20 vertiports.


@dataclass
class Trial:
    scenario: Scenario
    answers: list[bytes] = field(default_factory=list)
    """A digest of every policy, in order."""
    mean_policy: Floats | None = None
    """Over the short run."""
    answered: bool = False
    """Whether it ever returned anything but None."""
    seconds: list[float] = field(default_factory=list)
    routine_seconds: list[float] = field(default_factory=list)
    """Of the decisions on a network that had not changed since the last."""
    situation: str = "in an ordinary run"
    """The last that was tried."""
    hint: str = ""
    error: TwinError | None = None
    hung: bool = False

    @property
    def seconds_allowed(self) -> float:
        return _SECONDS_ALLOWED * max(len(self.scenario.network.names) / 20, 1) ** 2


def try_on(scenario: Scenario, controller: PluginSpec) -> Trial:
    """Go on until the first error."""
    trial = Trial(scenario)
    try:
        run, start = _short_run(trial, controller)
        _ask_in_each_situation(trial, controller, run, start)
    except TwinError as error:
        trial.error = error
    except OutOfTime as stop:
        frame = traceback.extract_tb(stop.__traceback__)[-2]  # The last is the alarm's handler.
        trial.hung, trial.error = (
            True,
            RunError(
                f"{controller} gave no answer in {trial.seconds_allowed:g} s, and was stopped in "
                f"{frame.filename}, line {frame.lineno}."
            ),
        )
    return trial


def _short_run(trial: Trial, controller: PluginSpec) -> tuple[Run, State]:
    duration = min(trial.scenario.duration, _PERIODS * trial.scenario.period)
    scenario = replace(trial.scenario, duration=duration, warmup=0.0, on_error="stop")
    # An empty plugin_set keeps installed plugins from taking the credit or the blame.
    with Simulation(scenario, controller, plugins=PluginSet()) as simulation:
        start, total = simulation.state, np.zeros(())
        while simulation.time < duration:
            with time_limit(trial.seconds_allowed):
                simulation.advance()
            assert simulation.policy is not None
            trial.answers.append(_digest(simulation.policy))
            total = total + simulation.policy
        run = simulation.finish().run
    trial.mean_policy = total / len(trial.answers)
    return replace(run, scenario=trial.scenario), start


def _ask_in_each_situation(trial: Trial, controller: PluginSpec, run: Run, start: State) -> None:
    host = PluginHost(trial.scenario, controller)
    host.tell("twin_run_start", run=run)
    unanswered, last_network = host.fallback, None
    for situation in situations(trial.scenario, start):
        trial.situation, trial.hint = situation.description, situation.hint
        began = perf_counter()
        with time_limit(trial.seconds_allowed):
            policy = host.ask(situation.network, situation.state)
        trial.seconds.append(perf_counter() - began)
        if situation.network is last_network:
            trial.routine_seconds.append(trial.seconds[-1])
        trial.answers.append(_digest(policy))
        trial.answered |= policy is not unanswered
        last_network = situation.network


def _digest(policy: Floats) -> bytes:
    return hashlib.sha256(policy.tobytes()).digest()
