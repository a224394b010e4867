"""`twin.size`: by simulation for a service target, and otherwise by calculation."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError, listing
from ..inputs import ScenarioLike
from ..runtime import PluginLike
from ..studies.design import StudySettings
from ..studies.running import Progress
from ..studies.sizing import FleetSizing, ServiceTarget, size_fleet
from ..studies.windows import WindowLike
from . import sizing

_MOST_RUNS = 128


def size(
    scenario: ScenarioLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    risk: float | None = None,
    served: float | None = None,
    served_each: float | None = None,
    wait: float | None = None,
    controller: PluginLike = None,
    runs: int | None = None,
    seed: int | None = None,
    plugins: Iterable[PluginLike] = (),
    window: WindowLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    progress: Progress | None = None,
) -> sizing.Sizing | FleetSizing:
    """Find the least fleet that meets a service target, or without one the pads for this fleet.

    The target is any of: the share `served` in all, the share `served_each` at every vertiport, and
    the `wait` in minutes within which 95% board. Each fleet gets at most `runs` runs, 128 by
    default; the later arguments are those of `compare`.
    Without a target the pads are calculated for a chance `risk` of waiting, or for load = pads.
    """
    target = ServiceTarget(served, wait, served_each)
    if not target.limits:
        simulating = {"controller": controller, "runs": runs, "seed": seed, "window": window}
        simulating |= {"plugins": plugins or None, "jobs": jobs, "scheduler": scheduler}
        simulating["engine"] = None if engine == "auto" else engine
        if given := [name for name, value in simulating.items() if value is not None]:
            raise InputError(
                f"size takes {listing(given)} only to simulate. Add a target, as in --served 0.95."
            )
        return sizing.size(scenario, overrides=overrides, risk=risk)
    if risk is not None:
        raise InputError(
            "risk sizes pads by calculation, and a service target sizes the fleet. Give one of "
            "them; a controller's risk goes after its name, as in -c mean-field,risk=0.3."
        )
    most_runs = _MOST_RUNS if runs is None else runs
    settings = StudySettings(most_runs, overrides, seed, plugins, engine, window)
    return size_fleet(scenario, target, controller, settings, jobs, scheduler, progress)
