"""`twin.compare` and `twin.sweep`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..inputs import ScenarioLike
from ..runtime import PluginLike
from .design import StudySettings, design_comparison, design_sweep
from .results import Comparison, Sweep, as_comparison, as_sweep
from .running import Progress, run_study
from .windows import WindowLike


def compare(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    controllers: Iterable[PluginLike] | None = None,
    *,
    runs: int = 16,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    plugins: Iterable[PluginLike] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    window: WindowLike | None = None,
    fresh: bool = False,
) -> Comparison | Sweep:
    """Run each controller on the same seeds, and measure each against the first.

    Given a list of scenarios, it sets them side by side as the `points` of a sweep, by default each
    under its own controller. `window` limits the figures to minutes or times of day, as in
    `("17:00", "19:00")`.

    The runs use every core, or `jobs` of them (1 is this process), or the workers of the Dask
    `scheduler`; the numbers are the same. With `out` they are saved as they end, and a later call
    takes over those that still hold, unless `fresh`. A failed run is reported, and costs no other.
    """
    sources: list[Any] = list(scenario) if isinstance(scenario, list | tuple) else [scenario]
    if not sources or (len(sources) == 1 and controllers is None):
        raise InputError(
            "name the controllers to compare, as in -c shortest-path -c mean-field, "
            "or two scenarios or more."
        )
    settings = StudySettings(runs, overrides, seed, plugins, engine, window)
    design = design_comparison(sources, controllers, settings)
    result = as_sweep if sources[1:] else as_comparison
    return result(*run_study(design, jobs, scheduler, out, progress, fresh))


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Iterable[Any]],
    controllers: Iterable[PluginLike] | None = None,
    *,
    runs: int = 8,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    plugins: Iterable[PluginLike] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    window: WindowLike | None = None,
    fresh: bool = False,
) -> Sweep:
    """`compare` at every combination of values, by default of the scenario's own controller.

    The keys are those of `overrides`: `{"fleet.size": [40, 60], "controllers.mean-field.risk":
    [0.1, 0.3]}`. A point that fails is reported, and costs no other.
    """
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("a sweep needs a key to vary and its values, such as fleet.size=40,60.")
    settings = StudySettings(runs, overrides, seed, plugins, engine, window)
    design = design_sweep(scenario, vary, controllers, settings)
    return as_sweep(*run_study(design, jobs, scheduler, out, progress, fresh))
