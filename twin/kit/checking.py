"""`twin check`: try a controller, and say what is wrong with it."""

import inspect
import math
import pickle
import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from statistics import median
from typing import Any

import numpy as np

from ..errors import InputError, TwinError, warnings_to
from ..inputs import ScenarioLike, load
from ..runtime import PluginHost, PluginLike, PluginSpec, Run, resolve_controller
from .findings import CheckReport, Finding, failure
from .made_up import made_up_scenarios
from .mistakes import usual_mistakes
from .trial import Trial, try_on

_SLOW_SECONDS = 0.1


def check(
    controller: PluginLike,
    scenario: ScenarioLike | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
) -> CheckReport:
    """Try a controller in short runs and awkward situations, and say what is wrong with it.

    Args:
        controller: As for `twin.run`.
        scenario: The one scenario that it is written for, as for `twin.load`. By default it is
            tried on made-up networks of 3 to 20 vertiports, in every mode.
        overrides: Keys to change in that scenario.

    Returns:
        A `CheckReport`, which is true if the controller `passed`. Each of its `findings` has a
        `level` ("failure" or "warning"), a `message` and a `fix`.

    Raises:
        InputError: The controller cannot be found, or the scenario is wrong. Whatever is wrong with
            the controller's code becomes a finding instead.

    Example:
        >>> twin.check("uniform", "symmetric", overrides={"fleet.size": 3})
        uniform passed.
        >>> report = twin.check(lambda network: network.flight_time, "symmetric")
        >>> report.passed, report.findings[0].fix
        (False, 'Return network.normalize(weights).')
    """
    if scenario is None and overrides:
        raise InputError("there is no scenario to set values in. Name one with --scenario.")
    with warnings_to(lambda _: None):  # What a run would say of the scenario is not at issue.
        scenarios = made_up_scenarios() if scenario is None else (load(scenario, overrides),)
        spec = resolve_controller(controller, scenarios[0])
        try:
            if not (inspect.isclass(controller) or inspect.isroutine(controller)):
                spec = spec.isolated()  # An object may remember: studies copy it for each run.
            host = PluginHost(scenarios[0], spec)
        except InputError as error:
            return _report(spec, [failure(error, "Before any run")], [])
        with suppress(TwinError), host:  # It may need its start to end well. Trials tell of errors.
            host.tell("twin_run_start", run=Run(scenarios[0], spec.label, (), "", None, False))
        trials = []
        for each in scenarios:
            trials.append(trial := try_on(each, spec))
            if trial.hung:  # It may well do so on every network.
                message = f"On {each.name}, {trial.situation}, {trial.error}"
                fix = f"Look there for a loop or a wait that never ends. {trial.hint}".strip()
                return _report(spec, [Finding("failure", message, fix)], trials)
        sound = [trial for trial in trials if trial.error is None]
        findings = [*_errors(trials, made_up=scenario is None), *_unrepeatable(sound, spec)]
        findings += [*usual_mistakes(sound), *_slow(sound)]
    return _report(spec, sorted(findings, key=lambda finding: finding.level), trials)


def _errors(trials: list[Trial], made_up: bool) -> Iterator[Finding]:
    """One finding for each kind of error, however many networks show it."""
    alike: dict[object, list[Trial]] = {}
    for trial in trials:
        if trial.error is not None:
            alike.setdefault((trial.hint, type(trial.error.__cause__)), []).append(trial)
    for first, *others in alike.values():
        assert first.error is not None
        more = f" (and {len(others)} more)" if others else ""
        hint = first.hint
        if made_up and not first.replies:
            hint = "If it is written for one scenario only, name that with --scenario."
        yield failure(first.error, f"On {first.scenario.name}{more}, {first.situation}", hint)


def _unrepeatable(trials: list[Trial], spec: PluginSpec) -> Iterator[Finding]:
    """Repeat the trials only once all have run, so that what any one leaves behind shows."""
    for trial in trials:
        before = _global_generators()
        if try_on(trial.scenario, spec).digests == trial.digests:
            continue
        message = f"On {trial.scenario.name}, two runs with one seed gave different answers"
        draw = "Add `rng` to the hook's arguments, and draw from that alone."
        if used := [name for name, now in _global_generators().items() if now != before[name]]:
            yield Finding("failure", f"{message}: it draws from {' and '.join(used)}.", draw)
        else:
            yield Finding(
                "failure",
                f"{message}: it keeps something from one run to the next, reads the clock, or "
                "makes a generator without a seed.",
                f"Keep what changes on `self`, set up in __init__, and nowhere else. {draw}",
            )
        return


def _global_generators() -> dict[str, object]:
    return {
        "the global generator of np.random": pickle.dumps(np.random.get_state()),
        "the global generator of random": random.getstate(),
    }


def _slow(trials: list[Trial]) -> Iterator[Finding]:
    slowest = max(trials, key=_routine_seconds, default=None)
    if slowest is not None and (seconds := _routine_seconds(slowest)) > _SLOW_SECONDS:
        scenario = slowest.scenario
        per_run = seconds * math.ceil(scenario.duration / scenario.period)
        yield Finding(
            "warning",
            f"On {scenario.name}, it is slow: a decision takes {seconds:.2g} s, which adds "
            f"{per_run:,.0f} s to a run of {scenario.duration:g} minutes.",
            "Keep on `self` what depends only on the network, which stays the same object until "
            "an event changes it. Return None when there is nothing new.",
        )


def _routine_seconds(trial: Trial) -> float:
    return median(trial.routine_seconds)


def _report(spec: PluginSpec, findings: list[Finding], trials: list[Trial]) -> CheckReport:
    routine = (_routine_seconds(trial) for trial in trials if trial.routine_seconds)
    return CheckReport(
        controller=spec.label,
        findings=tuple(findings),
        networks=tuple(trial.scenario.name for trial in trials),
        decisions=sum(len(trial.digests) for trial in trials),
        decision_time=max(routine, default=math.nan),
        slowest_decision=max(
            (r.seconds for trial in trials for r in trial.replies), default=math.nan
        ),
    )
