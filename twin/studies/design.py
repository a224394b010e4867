"""From what was asked for, to the runs that answer it. Bad input is found here, before any run."""

import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal, TypeVar

import numpy as np

from .. import limits
from ..engines import ENGINES
from ..errors import InputError, installed, missing_extra, suggest, warn, warnings_to
from ..inputs import ScenarioLike, load
from ..model.scenario import Scenario
from ..runtime import PluginLike, PluginSpec, resolve_controller, resolve_plugins
from .jobs import Job
from .study import Outline, as_text

# SimPy flies about this many legs in the time that Numba needs to start.
_LEGS_WORTH_COMPILING = 200_000

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Design:
    outline: Outline
    cells: dict[tuple[int, int], Job | InputError]
    """By point and controller: its job, or why it has none."""


def design_study(
    kind: Literal["compare", "sweep"],
    source: ScenarioLike,
    controllers: Iterable[PluginLike] | None,
    *,
    vary: Mapping[str, Iterable[Any]],
    runs: int,
    overrides: Mapping[str, Any] | None,
    seed: int | None,
    plugins: Iterable[PluginLike],
    engine: str,
) -> Design:
    controllers = _listed(controllers)
    overrides = {**(overrides or {}), **({} if seed is None else {"run.seed": seed})}
    grid = {key: _values(key, values) for key, values in vary.items()}
    count = require_count("runs", runs) * len(controllers) * math.prod(map(len, grid.values()))
    limits.enforce("the study", count, "runs", limits.STUDY_RUNS, "Split it into several.")
    points = tuple(dict(zip(grid, values)) for values in itertools.product(*grid.values()))

    heard: dict[str, None] = {}
    with warnings_to(heard.setdefault):
        scenarios = [_load(source, overrides, point) for point in points]
    for message in heard:
        warn(message)
    base = _first_sound(scenarios)
    if grid:
        with warnings_to(lambda _: None):  # It is kept in the file, but never run.
            base = _first_sound([_load(source, overrides, {}), base])
    columns = [_specs(controller, scenarios) for controller in controllers]
    names = [_first_sound(column).label for column in columns]
    _require_effect(points, columns)
    if "control.controller" in grid:
        names = ["as varied" if c is None else name for c, name in zip(controllers, names)]

    sound = [scenario for scenario in scenarios if isinstance(scenario, Scenario)]
    engine = _choose_engine(engine, sum(map(_legs, sound)) * len(controllers) * runs)
    plugin_set = resolve_plugins(plugins).isolated()
    for plugin in plugin_set:
        plugin.build()

    cells: dict[tuple[int, int], Job | InputError] = {}
    for point, scenario in enumerate(scenarios):
        for controller, column in enumerate(columns):
            spec = column[point]
            if isinstance(scenario, Scenario) and isinstance(spec, PluginSpec):
                cells[point, controller] = Job(scenario, spec, plugin_set, engine)
            elif isinstance(spec, InputError):
                cells[point, controller] = spec
    first_seeds = [each.seed if isinstance(each, Scenario) else base.seed for each in scenarios]
    if max(first_seeds) + runs > 2**63:
        raise InputError(f"the seed {max(first_seeds)} leaves no room for {runs} runs. Lower it.")
    seeds = np.add.outer(first_seeds, np.arange(runs))
    return Design(Outline(kind, base.resolved, _labels(names), points, seeds, engine), cells)


def require_count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise InputError(f"{name} is {value!r}. Give a whole number, 1 or more.")
    return int(value)


def _listed(controllers: Iterable[PluginLike] | PluginLike) -> list[PluginLike]:
    if isinstance(controllers, str) or not isinstance(controllers, Iterable):
        return [controllers]
    if listed := list(controllers):
        return listed
    raise InputError("a study needs controllers, and the list is empty. Name at least one.")


def _values(key: str, values: Iterable[Any]) -> list[Any]:
    """A key's values as they will stand in the file, whether given as a list, range or array."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{key} is to be varied over {values!r}. Give a list of values.")
    listed = json.loads(json.dumps(list(values), default=_built_in))
    if not listed:
        raise InputError(f"{key} is to be varied, but has no values. Give at least one.")
    texts = [as_text(value) for value in listed]
    if len(set(texts)) < len(texts):
        twice = next(text for text in texts if texts.count(text) > 1)
        raise InputError(f"{key} has the value {twice} twice. Give each value once.")
    return listed


def _built_in(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _load(
    source: ScenarioLike, overrides: Mapping[str, Any], point: Mapping[str, Any]
) -> Scenario | InputError:
    kept = {key: value for key, value in overrides.items() if key not in point}
    try:
        return load(source, {**kept, **point})
    except InputError as error:
        return error


def _specs(
    controller: PluginLike, scenarios: Sequence[Scenario | InputError]
) -> list[PluginSpec | InputError]:
    """A controller at each point. Points that give it the same options share a spec."""
    checked: dict[str, PluginSpec] = {}

    def at(scenario: Scenario | InputError) -> PluginSpec | InputError:
        if isinstance(scenario, InputError):
            return scenario
        try:
            spec = resolve_controller(controller, scenario)
            key = f"{spec.label} {spec.options!r}"
            if key not in checked:
                spec = spec.isolated()
                spec.build()
                checked[key] = spec
        except InputError as error:
            return error
        return checked[key]

    return [at(scenario) for scenario in scenarios]


def _first_sound(items: Sequence[T | InputError]) -> T:
    """What fails at some points is those points' failure. What fails at all is bad input."""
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


def _labels(names: Sequence[str]) -> tuple[str, ...]:
    """As typed, but distinct. A repeated baseline gives way, so that its rival keeps its name."""
    labels = [f"{names[0]} (baseline)" if names[0] in names[1:] else names[0]]
    for name in names[1:]:
        numbered = itertools.chain([name], (f"{name} ({n})" for n in itertools.count(2)))
        labels.append(next(label for label in numbered if label not in labels))
    return tuple(labels)


def _legs(scenario: Scenario) -> float:
    """Roughly how many legs one run flies."""
    network = scenario.network
    minutes_per_leg = np.median(network.flight_time) + np.median(network.service_time)
    return scenario.fleet_size * scenario.duration / float(minutes_per_leg)


def _choose_engine(engine: str, legs: float) -> str:
    """Go by the whole study, not by the workers or what is left of it, so the choice repeats."""
    if engine == "auto":
        return "compiled" if legs > _LEGS_WORTH_COMPILING and installed("numba") else "simpy"
    if engine not in ENGINES:
        raise InputError(f"there is no engine {engine!r}. {suggest(engine, ('auto', *ENGINES))}")
    if engine == "compiled" and not installed("numba"):
        raise missing_extra("the compiled engine", "Numba", "fast")
    return engine
