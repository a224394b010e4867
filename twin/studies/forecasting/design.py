"""From a question to the futures that answer it. Bad input is found here, before any of them."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

import cloudpickle
import numpy as np

from ... import limits
from ...errors import Caution, InputError, warn, warnings_to
from ...inputs import load_what_if
from ...inputs.building.timetable import RECENT
from ...inputs.changes.effects import same
from ...model.clock import DAY
from ...model.events import Event, change_times
from ...model.measurements import FOLLOWED_FOR
from ...model.network import fingerprint
from ...model.scenario import Scenario
from ...runtime import Branch, PluginSet, Simulation, resolve_controller
from ...runtime.loading.discovery import last_line
from ..cautions import unlike
from ..design import Design, scenario_names
from ..engine_choice import choose_engine, legs_worth
from ..grid import limit_runs, require_seeds
from ..study import COURSE, Note, Outline
from .course import steps_between
from .futures import Futures
from .present import Inquiry, Present

_FEWEST_FOR_A_BAND = 19  # Nine in ten of further futures lie between the extremes of so many.


def design_forecast(inquiry: Inquiry, alone: bool) -> tuple[Design, bool]:
    """The design, and whether its jobs can be sent to workers. `alone` says that none will be."""
    runs, overall = inquiry.runs, list[Caution]()
    limit_runs(1 + len(inquiry.actions), runs)
    try:
        with warnings_to(overall.append):
            present = Present.of(inquiry)
            base, (start, end) = present.scenario, present.window
            _check_size(base, end)
            require_seeds(base.seed, runs)
        actions, heard = _load_actions(inquiry, present)
        with warnings_to(overall.append):
            work = legs_worth(base, present.window) * runs * (1 + len(actions))
            engine = choose_engine(inquiry.engine, work + legs_worth(base, (0, start)))
            now = present.reach(inquiry, engine)
            _do_nothing(now, inquiry, present)
    except InputError:  # A warning may well explain the error.
        for message in dict.fromkeys(overall):
            warn(message)
        raise

    times, outset, jobs = steps_between(*present.window), now.packed(), []
    digest, is_unplayed = _digest(now), start == 0 and not isinstance(inquiry.source, Simulation)
    for scenario, said in zip([base, *actions], [overall, *heard]):
        with warnings_to(said.append):
            branch = Branch.out_of(outset)
            if scenario is not base:
                _act(branch, scenario, base)
            branch.change_window(present.window, with_waiting=True)
            branch.sample_from_now(times[1] - times[0], COURSE)
            controller, *plugins = (member.spec for member in branch.members)
            job = Futures(
                *(scenario, controller, PluginSet(plugins), engine, present.window),
                outset=branch.packed(),
                digest=digest,
                times=tuple(times.tolist()),
                is_unplayed=is_unplayed,
            )
        jobs.append(job)
    with warnings_to(overall.append):
        can_travel = alone or all(map(_can_travel, jobs))
        if runs < _FEWEST_FOR_A_BAND:
            warn(f"with only {runs} futures the bands are too narrow. Give 19 or more, better 100.")

    names = scenario_names([inquiry.source, *inquiry.actions], [base, *actions])
    outline = Outline(
        kind="forecast",
        scenario=base.resolved,
        controllers=(jobs[0].controller.label,),
        points=tuple({"scenario": name} for name in names),
        seeds=np.tile(base.seed + np.arange(runs), (len(jobs), 1)),
        engine=engine,
        scenarios=tuple(job.scenario.resolved for job in jobs),
        window=present.window,
        notes=tuple(_notes(overall, heard)),
        times=jobs[0].times,
        past=present.past,
    )
    return Design(outline, {(point, 0): job for point, job in enumerate(jobs)}), can_travel


def _check_size(scenario: Scenario, end: float) -> None:
    periods, fix = end / scenario.period, "Give an earlier start, or a shorter horizon."
    limits.enforce(scenario.name, periods, "control periods", limits.CONTROL_PERIODS, fix)


def _load_actions(inquiry: Inquiry, present: Present) -> tuple[list[Scenario], list[list[Caution]]]:
    """Each action, and what was said of it."""
    actions, heard, base = [], [], present.scenario
    as_it_ran = base.folder is None or isinstance(inquiry.source, Simulation)
    for action in inquiry.actions:
        said: list[Caution] = []
        with warnings_to(said.append):
            actions.append(load_what_if(action, base, inquiry.overrides, as_it_ran=as_it_ran))
        heard.append(said)
    return actions, heard


def _do_nothing(now: Branch, inquiry: Inquiry, present: Present) -> None:
    """Make `now` the future without any action, which ends with the horizon.

    If the source is a log or a simulation, the scenario's overrides and the controller that were
    asked for take effect here.
    """
    now.stop_at(present.window[1], present.scenario)
    for event in present.scenario.events:
        is_late = not event.every and event.at >= present.window[1]
        if is_late and _is_just_before_the_start(event, present.scenario):
            warn(_too_late(event, present.scenario))
    has_a_past = present.log or isinstance(inquiry.source, Simulation)
    if has_a_past and inquiry.controller is not None:
        controller = resolve_controller(inquiry.controller, present.scenario)
        if controller.label != now.run.controller or not isinstance(inquiry.controller, str):
            now.change_controller(controller)


def _act(branch: Branch, action: Scenario, base: Scenario) -> None:
    now, end = branch.run.began, branch.run.scenario.duration
    for text in unlike(action, base, windowed=True):
        warn(text)
    own = [event for event in action.events if not any(same(event, e) for e in base.events)]
    for event in own:
        if event.at >= end:
            warn(_too_late(event, action))
        elif event.at < now and not event.every:
            effect = "takes effect only from then" if event.until > now else "is over by then"
            warn(f"“{event.label}” begins before {action.moment(now)}, and {effect}.")
    branch.stop_at(end, _without_idle_events(action, own, now, end))


def _is_just_before_the_start(event: Event, scenario: Scenario) -> bool:
    """Whether an event's time of day is a little before `run.start`, and so means the next day."""
    return DAY - min(RECENT, scenario.clock or 0.0) <= event.at < DAY


def _too_late(event: Event, scenario: Scenario) -> str:
    text = f"“{event.label}” begins at {scenario.moment(event.at)}"
    if _is_just_before_the_start(event, scenario):
        return f"{text} on the next day, as that is before run.start. If it holds now, give at = 0."
    return f"{text}, after the horizon."


def _without_idle_events(action: Scenario, own: list[Event], now: float, end: float) -> Scenario:
    """The action without those of its `own` events that change nothing in the network.

    Even such an event makes the controller decide once more. That would shift all that follows, and
    pass for the effect of the action.
    """
    times = [now, *(t for t in change_times(action.events, end + FOLLOWED_FOR) if t > now)]
    for event in (event for event in own if not event.send):
        rest = replace(action, events=tuple(each for each in action.events if each is not event))
        during = (time for time in times if event.began(time) is not None)
        if all(
            fingerprint(rest.network_at(t)) == fingerprint(action.network_at(t)) for t in during
        ):
            action = rest
    return action


def _digest(branch: Branch) -> str:
    """Tells the present from that of an earlier forecast in the same file."""
    traffic = branch.snapshot.traffic
    parts = traffic.parts["vehicles"], traffic.timers, traffic.passengers
    state = [each.tolist() for each in parts], branch.snapshot.demand_seen
    return hashlib.sha256(repr(state).encode()).hexdigest()


def _can_travel(job: Futures) -> bool:
    try:
        cloudpickle.dumps(job)
    except Exception as error:
        warn(
            f"{job.code} cannot be sent to a worker ({last_line(error)}), so the futures are made "
            "in this process, one at a time."
        )
        return False
    return True


def _notes(overall: list[Caution], heard: list[list[Caution]]) -> Iterator[Note]:
    """The warnings to keep: the source's, and each action's that do not repeat those.

    Warnings that something comes after the run's end are dropped, since a forecast may go past it.
    """
    said = {each.text for each in overall}
    for point, cautions in ((None, overall), *enumerate(heard, 1)):
        for caution in dict.fromkeys(cautions):
            if caution.kind != "after_the_run" and (point is None or caution.text not in said):
                yield point, caution
