"""From what was asked for, to the runs that answer it. Bad input is found here, before any run."""

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from ..errors import InputError, RunError, warnings_to
from ..inputs import ScenarioLike, load
from ..model.scenario import Scenario
from ..runtime import PluginLike, PluginSet, PluginSpec, Simulation, resolve_plugins
from ..runtime.loading import check_unused_options, controller_with_options
from .cautions import other_hours, shared_seeds, unlike
from .engine_choice import choose_engine, legs_worth
from .grid import combinations, limit_runs, require_seeds
from .jobs import Job
from .study import OWN_CONTROLLER, Note, Outline, as_text
from .windows import WindowLike, window_in

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Design:
    outline: Outline
    cells: dict[tuple[int, int], Job | InputError]
    """By point and controller: its job, or why it has none."""


class StudySettings(NamedTuple):
    """The arguments of `compare` and `sweep` that decide the numbers."""

    runs: int
    overrides: Mapping[str, Any] | None
    seed: int | None
    plugins: Iterable[PluginLike]
    engine: str
    window: WindowLike | None

    @property
    def all_overrides(self) -> dict[str, Any]:
        return {**(self.overrides or {}), **({} if self.seed is None else {"run.seed": self.seed})}


@dataclass
class _Point:
    values: dict[str, Any]
    scenario: Scenario | InputError
    heard: list[str] = field(default_factory=list)


def design_sweep(
    source: ScenarioLike,
    vary: Mapping[str, Iterable[Any]],
    controllers: Iterable[PluginLike] | None,
    settings: StudySettings,
) -> Design:
    controllers, overrides = _listed(controllers), settings.all_overrides
    grid = combinations(vary, len(controllers), settings.runs)
    points = [_load(source, overrides, values) for values in grid]
    # The base is kept in the file, but never run.
    base = _first_sound([point.scenario for point in points])
    base = _first_sound([_load(source, overrides, {}).scenario, base])
    return _design("sweep", base, points, controllers, settings)


def design_comparison(
    sources: Sequence[ScenarioLike],
    controllers: Iterable[PluginLike] | None,
    settings: StudySettings,
) -> Design:
    controllers, overrides = _listed(controllers), settings.all_overrides
    limit_runs(len(sources) * len(controllers), settings.runs)
    points = [_load(source, overrides, {}) for source in sources]
    scenarios = [_first_sound([point.scenario]) for point in points]
    first = scenarios[0]
    for n, (name, scenario) in enumerate(zip(scenario_names(sources, scenarios), scenarios)):
        if scenario.seed != first.seed:
            points[n] = _load(sources[n], overrides | {"run.seed": first.seed}, {})
            points[n].heard.append(f"its seed gives way to {first.seed}, so that the runs pair up.")
        points[n].values = {"scenario": name} if sources[1:] else {}
    return _design("compare", first, points, controllers, settings)


def _design(
    kind: Literal["compare", "sweep"],
    base: Scenario,
    points: Sequence[_Point],
    controllers: Sequence[PluginLike],
    settings: StudySettings,
) -> Design:
    scenarios = [point.scenario for point in points]
    sound = {n: each for n, each in enumerate(scenarios) if isinstance(each, Scenario)}
    runs, overall = settings.runs, list[str]()
    if kind == "sweep":
        outranked = [key for key in settings.all_overrides if key in points[0].values]
        overall += [f"setting {key} changes nothing, because it is varied." for key in outranked]
    with warnings_to(overall.append):
        plugins = resolve_plugins(settings.plugins).isolated()
        work = sum(map(legs_worth, sound.values())) * len(controllers) * runs
        engine = choose_engine(settings.engine, work)
    columns = [controller_specs(controller, scenarios, plugins) for controller in controllers]
    names = [_column_name(column, kind) for column in columns]
    _require_effect([point.values for point in points], columns)

    cells: dict[tuple[int, int], Job | InputError] = {}
    windows = {}
    for n, (point, *specs) in enumerate(zip(points, *columns)):
        if n in sound:
            point.heard += unlike(sound[n], sound[min(sound)], settings.window is not None)
            with warnings_to(point.heard.append):
                windows[n] = window_in(sound[n], settings.window)
                first = min(sound)
                point.heard += other_hours(sound[n], windows[n], sound[first], windows[first])
                if all(isinstance(spec, PluginSpec) for spec in specs):
                    check_unused_options(sound[n], specs)
        for c, spec in enumerate(specs):
            if isinstance(spec, InputError):
                cells[n, c] = spec
            else:
                job = Job(sound[n], spec, plugins, engine, windows[n])
                cells[n, c] = replace(job, counts_losses=kind == "compare")

    first_seeds = [sound.get(n, base).seed for n in range(len(points))]
    require_seeds(max(first_seeds), runs)
    notes: list[Note] = [(None, text) for text in overall + shared_seeds(first_seeds, runs)]
    notes += [(n, text) for n, point in enumerate(points) for text in dict.fromkeys(point.heard)]
    side_by_side = kind == "compare" and len(points) > 1
    outline = Outline(
        kind=kind,
        scenario=base.resolved,
        controllers=_distinct(names),
        points=tuple(point.values for point in points),
        seeds=np.add.outer(first_seeds, np.arange(runs)),
        engine=engine,
        scenarios=tuple(each.resolved for each in sound.values() if side_by_side),
        window=next(iter(windows.values())),
        notes=tuple(notes),
    )
    return Design(outline, cells)


def _listed(controllers: Iterable[PluginLike] | PluginLike) -> list[PluginLike]:
    if isinstance(controllers, str) or not isinstance(controllers, Iterable):
        return [controllers]
    if listed := list(controllers):
        return listed
    raise InputError("a study needs controllers, and the list is empty. Name at least one.")


def load_quietly(source: ScenarioLike, overrides: Mapping[str, Any]) -> Scenario:
    """Load a scenario without warning. The caller may give its `warnings` later, with its name."""
    with warnings_to(lambda _: None):
        return load(source, overrides)


def _load(source: ScenarioLike, overrides: Mapping[str, Any], values: dict[str, Any]) -> _Point:
    kept = {key: value for key, value in overrides.items() if key not in values}
    try:
        scenario = load_quietly(source, kept | values)
    except InputError as error:
        return _Point(values, error)
    return _Point(values, scenario, list(scenario.warnings))


def scenario_names(sources: Sequence[object], scenarios: Sequence[Scenario]) -> tuple[str, ...]:
    """A distinct name for each scenario: its own, or if two share one, its file's or its path."""
    names = [scenario.name for scenario in scenarios]
    files = {n: Path(s) for n, s in enumerate(sources) if isinstance(s, str | os.PathLike)}
    for whole in (False, True):
        namesakes = [n for n in files if names.count(names[n]) > 1]
        if len({files[n] for n in namesakes}) > 1:
            for n in namesakes:
                names[n] = files[n].with_suffix("").as_posix() if whole else files[n].stem
    return _distinct(names)


def controller_specs(
    controller: PluginLike, scenarios: Sequence[Scenario | InputError], plugins: PluginSet
) -> list[PluginSpec | InputError]:
    """A controller at each point, shown to start. Points with the same options share a spec."""
    checked: dict[str, PluginSpec] = {}

    def at(scenario: Scenario | InputError) -> PluginSpec | InputError:
        if isinstance(scenario, InputError):
            return scenario
        try:
            spec = controller_with_options(controller, scenario)
            key = repr((spec.label, spec.options, getattr(spec.origin, "path", None)))
            if key not in checked:
                spec = spec.isolated()
                # A run that ends at once finds bad options, and leaves nothing built but untold.
                # Whatever else goes wrong in it is for the real runs to report.
                with warnings_to(lambda _: None), suppress(RunError):
                    Simulation(scenario, spec, plugins=plugins).close()
                checked[key] = spec
        except InputError as error:
            return error
        return checked[key]

    return [at(scenario) for scenario in scenarios]


def _column_name(column: Sequence[PluginSpec | InputError], kind: str) -> str:
    if kind == "compare":  # Every scenario was asked for by name, so none may drop out.
        column = [_first_sound([spec]) for spec in column]
    label = _first_sound(column).label
    varies = any(isinstance(spec, PluginSpec) and spec.label != label for spec in column)
    return label if not varies else "as varied" if kind == "sweep" else OWN_CONTROLLER


def _first_sound(items: Sequence[T | InputError]) -> T:
    """The first item that is no error. If all are, the input is bad, and the first is raised."""
    for item in items:
        if not isinstance(item, InputError):
            return item
    raise next(item for item in items if isinstance(item, InputError))


def _require_effect(
    points: Sequence[Mapping[str, Any]], columns: Sequence[Sequence[PluginSpec | InputError]]
) -> None:
    """Refuse to vary an option that reaches no controller: it would look like a flat curve."""
    for key in points[0]:
        if not key.startswith(("controllers.", "control.controller")):
            continue
        others = [as_text({**point, key: None}) for point in points]
        distinct = set(zip(others, *([id(spec) for spec in column] for column in columns)))
        if len(distinct) == len(set(others)) < len(points):
            raise InputError(
                f"varying {key} changes nothing: no controller of this sweep takes its value. "
                "Check the names, and that the controllers given do not fix the same thing."
            )


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names made distinct: a, a, b, b become "a (baseline)", "a", "b" and "b (2)"."""
    labels = [f"{names[0]} (baseline)" if names[0] in names[1:] else names[0]]
    for name in names[1:]:
        numbered = itertools.chain([name], (f"{name} ({n})" for n in itertools.count(2)))
        labels.append(next(label for label in numbered if label not in labels))
    return tuple(labels)
