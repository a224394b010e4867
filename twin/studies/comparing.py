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
    """Run several controllers, or scenarios, on the same seeds, and measure each against the first.

    Args:
        scenario: A scenario as for `twin.load`, or a list of them to set side by side.
        controllers: A list of them, each as for `twin.run`. With several scenarios it may be left
            out, and each then runs under its own.
        runs: The runs of each controller in each scenario. Run r has the seed `seed + r`.
        overrides: Keys to change in every scenario, such as `{"fleet.size": 80}`.
        seed: Replaces the scenario's.
        plugins: Observers and wrappers to add to every run.
        jobs: How many worker processes to use, by default one per core; 1 is this process.
            The numbers are the same for any.
        scheduler: The address of a Dask scheduler, whose workers make the runs instead.
        engine: "simpy", "compiled", or "auto", which compiles for a large study if Numba is there.
        out: An HDF5 file in which runs are saved as they end. A later call reuses those that hold.
        progress: A function to call with the number of runs that have ended, and the number in all.
        window: The start and end of the time to measure, as minutes or as times of day:
            `("17:00", "19:00")`. By default, all after the warm-up.
        fresh: Whether to make every run again, although `out` holds it.

    Returns:
        For one scenario, a `Comparison`. Its `controllers[name][metric]` has the `mean`, and the
        `low` and `high` of the 95% interval. `differences` has the same for each later controller
        minus the first, and `significant[name]` lists the metrics whose difference is clear.
        For several scenarios, a `Sweep` with one of its `points` for each; see `twin.sweep`.
        Runs that fail are left out, and listed in `failures`.

    Raises:
        RunError: Every run failed.

    Example:
        >>> rivals, few = ["uniform", "shortest-path"], {"fleet.size": 3}
        >>> result = twin.compare("symmetric", rivals, runs=2, jobs=1, overrides=few)
        >>> result.differences["shortest-path"]["trips"]["mean"]
        71.0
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
    """Compare controllers at every combination of some scenario keys' values, on the same seeds.

    Args:
        scenario: A scenario as for `twin.load`.
        vary: The values to try for each key, which is any that `overrides` takes:
            `{"fleet.size": [40, 60], "controllers.mean-field.risk": [0.1, 0.3]}`.
        controllers: A list of them, each as for `twin.run`. By default, the scenario's own.
        runs: The runs of each controller at each combination.
        overrides, seed, plugins, jobs, scheduler, engine, out, progress, window, fresh: As for
            `twin.compare`.

    Returns:
        A `Sweep`. Its `points` has a dict for each combination, the last key changing fastest, with
        the `values`, the tables of a comparison, and the `change` from the first point. One that
        fails has an `error`, and does not stop the others.

    Example:
        >>> result = twin.sweep("symmetric", {"fleet.size": [3, 6]}, ["uniform"], runs=2, jobs=1)
        >>> for point in result.points:
        ...     print(point["values"], point["controllers"]["uniform"]["legs"]["mean"])
        {'fleet.size': 3} 367.0
        {'fleet.size': 6} 728.5
    """
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("a sweep needs a key to vary and its values, such as fleet.size=40,60.")
    settings = StudySettings(runs, overrides, seed, plugins, engine, window)
    design = design_sweep(scenario, vary, controllers, settings)
    return as_sweep(*run_study(design, jobs, scheduler, out, progress, fresh))
