"""`twin.compare` and `twin.sweep`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError
from ..inputs import ScenarioLike
from ..runtime import PluginLike
from .design import design_study
from .results import Comparison, Sweep, as_comparison, as_sweep
from .running import Progress, run_study


def compare(
    scenario: ScenarioLike,
    controllers: Iterable[PluginLike],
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
) -> Comparison:
    """Run each controller on the same seeds, and measure each against the first.

    The runs use every core, or `jobs` of them (1 is this process), or the workers of the Dask
    `scheduler`; the numbers are the same. With `out` they are saved as they end, and a later call
    takes over those that it would repeat. A run that fails is reported, and costs no other.
    """
    design = design_study(
        "compare",
        scenario,
        controllers,
        vary={},
        runs=runs,
        overrides=overrides,
        seed=seed,
        plugins=plugins,
        engine=engine,
    )
    return as_comparison(*run_study(design, jobs, scheduler, out, progress))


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
) -> Sweep:
    """`compare` at every combination of values, by default of the scenario's own controller.

    The keys are those of `overrides`: `{"fleet.size": [40, 60], "controllers.mean-field.risk":
    [0.1, 0.3]}`. A point that fails is reported, and costs no other.
    """
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("a sweep needs a key to vary and its values, such as fleet.size=40,60.")
    design = design_study(
        "sweep",
        scenario,
        controllers,
        vary=vary,
        runs=runs,
        overrides=overrides,
        seed=seed,
        plugins=plugins,
        engine=engine,
    )
    return as_sweep(*run_study(design, jobs, scheduler, out, progress))
