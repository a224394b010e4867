"""One controller on one scenario: a short run, and then the awkward situations."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import partial
from time import perf_counter

import numpy as np

from ..errors import Caution, RunError, TwinError, warnings_to
from ..model.arrays import Floats, Ints
from ..model.scenario import Scenario
from ..model.state import State
from ..runtime import (
    HOLDING,
    POOLING,
    REBALANCING,
    ROUTING,
    PluginHost,
    PluginSet,
    PluginSpec,
    Run,
    Simulation,
)
from ..runtime.time_limit import TimedOut, call_within
from .situations import Situation, situations

_PERIODS = 8
_SECONDS_ALLOWED = 30.0  # For a decision, on up to 20 vertiports.


@dataclass(frozen=True)
class Reply:
    """What the optional hooks said in a situation; None for one that has not answered."""

    situation: Situation
    orders: Ints | None
    rates: Floats | None
    party_sizes: Ints | None
    seconds: float
    """For all the hooks."""


@dataclass
class Trial:
    scenario: Scenario
    digests: list[bytes] = field(default_factory=list)
    """Of every decision, in order."""
    replies: list[Reply] = field(default_factory=list)
    mean_policy: Floats | None = None
    """Over the short run."""
    routed: bool = False
    """Whether the routing hook ever returned anything but None."""
    hooks: tuple[str, ...] = ()
    """The deciding hooks that it answers."""
    warnings: dict[Caution, str] = field(default_factory=dict)
    """Each with the situation in which it first came."""
    situation: str = "in an ordinary run"
    """The last that was tried."""
    hint: str = ""
    error: TwinError | None = None
    hung: bool = False

    @property
    def seconds_allowed(self) -> float:
        return _SECONDS_ALLOWED * max(len(self.scenario.network.names) / 20, 1) ** 2

    @property
    def routine_seconds(self) -> list[float]:
        """Of the decisions on a network that had not changed since the last."""
        pairs = zip(self.replies, self.replies[1:])
        return [
            now.seconds for last, now in pairs if now.situation.network is last.situation.network
        ]

    def note_warning(self, message: Caution) -> None:
        self.warnings.setdefault(message, self.situation)

    def note_decision(self, *arrays: Floats | Ints | None) -> None:
        content = b"".join(array.tobytes() for array in arrays if array is not None)
        self.digests.append(hashlib.sha256(content).digest())


def try_on(scenario: Scenario, controller: PluginSpec) -> Trial:
    """Go on until the first error."""
    trial = Trial(scenario)
    try:
        with warnings_to(trial.note_warning):
            run, start = _short_run(trial, controller)
            _ask_in_each_situation(trial, controller, run, start)
    except TwinError as error:
        trial.error = error
    except TimedOut as stop:
        where = f", and was stopped in {stop}" if str(stop) else ""
        trial.hung = True
        trial.error = RunError(
            f"{controller} gave no answer in {trial.seconds_allowed:g} s{where}."
        )
    return trial


def _short_run(trial: Trial, controller: PluginSpec) -> tuple[Run, State]:
    duration = min(trial.scenario.duration, _PERIODS * trial.scenario.period)
    scenario = replace(trial.scenario, duration=duration, warmup=0.0, on_error="stop", delay=0.0)
    # An empty set keeps installed plugins from taking the credit or the blame.
    with Simulation(scenario, controller, plugins=PluginSet()) as simulation:
        start, total = simulation.state, np.zeros(())
        while simulation.time < duration:
            state = call_within(trial.seconds_allowed, simulation.advance)
            assert simulation.policy is not None
            trial.note_decision(simulation.policy, state.inbound, state.held)
            total = total + simulation.policy
        run = simulation.finish().run
    trial.mean_policy = total / len(trial.digests)
    return replace(run, scenario=trial.scenario), start


def _ask_in_each_situation(trial: Trial, controller: PluginSpec, run: Run, start: State) -> None:
    with PluginHost(trial.scenario, controller) as host:
        host.tell("twin_run_start", run=run)
        trial.hooks = tuple(hook.name for hook, each in host.questions.items() if each.is_answered)
        for situation in situations(trial.scenario, start, HOLDING.name in trial.hooks):
            trial.situation, trial.hint = situation.description, situation.hint
            policy, reply = call_within(trial.seconds_allowed, partial(_ask, host, situation))
            trial.replies.append(reply)
            trial.note_decision(policy, reply.orders, reply.rates, reply.party_sizes)
        trial.routed = host.questions[ROUTING].memory.last is not None


def _ask(host: PluginHost, situation: Situation) -> tuple[Floats, Reply]:
    now, began = (situation.network, situation.state, situation.state.time), perf_counter()
    implemented = [hook for hook in host.deciding if host.questions[hook].is_answered]
    answers = {hook: host.ask(hook, *now) for hook in dict.fromkeys([ROUTING, *implemented])}
    rates, sizes = (host.questions[hook].memory.last for hook in (HOLDING, POOLING))
    seconds = perf_counter() - began
    return answers[ROUTING], Reply(situation, answers.get(REBALANCING), rates, sizes, seconds)
