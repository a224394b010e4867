"""The run at the moment from which a forecast looks ahead, and the course that led there."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, listing, warn
from ...inputs import ScenarioLike, load, parse_minutes
from ...logs import log_kind, read_run
from ...model.scenario import Scenario
from ...runtime import Branch, PluginLike, Simulation, branch_of, resolve_controller, resumed
from ...runtime.loading import resolve
from ..windows import minute_of
from .course import Course, steps_between

_LONGEST_GUESS = 720  # Minutes. A time of day past the run's end and further off is likely a slip.


class Inquiry(NamedTuple):
    """The arguments of `forecast` that decide the numbers."""

    source: ScenarioLike | Simulation
    actions: list[ScenarioLike]
    controller: PluginLike
    at: float | str | None
    horizon: float | str
    runs: int
    overrides: Mapping[str, Any] | None
    seed: int | None
    plugins: Iterable[PluginLike]
    engine: str


@dataclass
class Present:
    scenario: Scenario
    """That of the future, if nothing is done."""
    window: tuple[float, float]
    log: Path | None = None
    """The log whose run is played again, if it is one."""
    past: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def of(cls, inquiry: Inquiry) -> "Present":
        source, at = inquiry.source, inquiry.at
        seed = {} if inquiry.seed is None else {"run.seed": inquiry.seed}
        is_running = isinstance(source, Simulation)
        scenario = source.scenario if isinstance(source, Simulation) else source
        scenario = load(scenario, {**(inquiry.overrides or {}), **seed})
        now = source.time if isinstance(source, Simulation) else 0.0
        try:
            start = now if at is None else minute_of(scenario, at, after=now)
        except InputError as error:
            raise InputError(f"the forecast is to begin at {at!r}, but {error}") from None
        if start < now:
            raise InputError(
                f"the forecast is to begin at minute {start:g}, and the run is at minute {now:g}. "
                "Give that minute or a later one."
            )
        if ":" in str(at) and start > max(scenario.duration, now + _LONGEST_GUESS):
            raise InputError(
                f"{scenario.name} runs from {scenario.moment(0)} to "
                f"{scenario.moment(scenario.duration)}, so {at} would be on its next day. If that "
                f"is meant, give the minute: {start:g}."
            )
        if is_running and list(inquiry.plugins):
            raise InputError("a running simulation keeps its plugins. Give them to that instead.")
        is_log = isinstance(source, str | os.PathLike) and scenario.folder is None
        log = Path(str(source)) if is_log and start and log_kind(str(source)) == "run" else None
        return cls(scenario, (start, start + _minutes_ahead(inquiry.horizon)), log)

    def reach(self, inquiry: Inquiry, engine: str) -> Branch:
        """Play up to the forecast's start. The last stretch is sampled, to lead into the bands."""
        source, (start, end) = inquiry.source, self.window
        if isinstance(source, Simulation):
            now = branch_of(source)
        else:
            scenario, controller = self.scenario, inquiry.controller
            if self.log:  # It may name only a controller of ours. Any other has to be passed again.
                scenario = load(self.log)
                controller = None if _is_ours(scenario) else controller
            with Simulation(scenario, controller, plugins=inquiry.plugins, engine=engine) as first:
                now = branch_of(first)
        now.amend(engine=engine)
        if start > now.run.scenario.duration:
            now.change_scenario(replace(now.run.scenario, duration=end), own_window=False)
        lead_in = max(now.run.began, 2 * start - end)
        now = _played(now, lead_in)
        if lead_in < start:
            course = Course(steps_between(lead_in, start))
            now.add(resolve("plugin", course, Path()))
            now = _played(now, start)
            self.past = now.members.pop().plugin.in_all()  # type: ignore[attr-defined]
        if self.log and self.past:
            self._check_against(self.log)
        self.window = now.run.began, end  # A run rounds the minutes at which it stops.
        return now

    def _check_against(self, path: Path) -> None:
        with read_run(path) as log:
            time, plugins = log.samples["time"], json.loads(log.attributes.get("plugins", "[]"))
            shared = np.isin(self.past["time"], time)
            rows = time.searchsorted(self.past["time"])[shared]
            span = slice(int(rows[0]), int(rows[-1]) + 1) if len(rows) else slice(0, 0)
            logged = {
                name: log.samples.read(name, span)[rows - span.start]
                for name in self.past.keys() - {"time"}
            }
        for name, values in logged.items():
            total = values.sum(axis=1) if values.ndim > 1 else values
            if not np.allclose(total, np.array(self.past[name])[shared], atol=1e-5):
                again = f" Pass its plugins again: {listing(plugins)}." if plugins else ""
                warn(
                    f"played again, the run of {path} does not go as it was logged, so the "
                    "forecast starts from another state than the log shows. Its controller or "
                    f"uam-twin may have changed since.{again}"
                )
                return


def _minutes_ahead(horizon: float | str) -> float:
    try:
        minutes = parse_minutes(horizon)
    except InputError as error:
        raise InputError(f"the horizon is {horizon!r}, but {error}") from None
    if not 1e-3 <= minutes < np.inf:
        raise InputError(f"the horizon is {horizon!r}. Give the minutes ahead, such as 120.")
    if ":" in str(horizon) and minutes >= 360:
        raise InputError(
            f"the horizon is {horizon!r}, which looks like a time of day. Give how far to look "
            f"ahead, such as 120 for two hours, or {minutes:g} if that is meant."
        )
    return minutes


def _is_ours(scenario: Scenario) -> bool:
    try:
        return resolve_controller(None, scenario).built_in
    except InputError:
        return False


def _played(branch: Branch, until: float) -> Branch:
    if until == branch.run.began:
        return branch
    with resumed(branch) as simulation:
        simulation.advance(until - simulation.time)
        return branch_of(simulation)
