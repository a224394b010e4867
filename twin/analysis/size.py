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

    A target is any of `served`, `served_each` and `wait`. It needs passengers, and is searched for
    by simulation. The pads are calculated instead, from `scenario`, `overrides` and `risk` alone.

    Args:
        scenario, overrides: As for `twin.load`.
        risk: Without a target, the chance that a landing may have to wait for a pad. By default
            the pads only have to hold the mean load.
        served: The least share of all passengers to serve, such as 0.95.
        served_each: The least share to serve of those who leave from each vertiport.
        wait: The minutes within which 95% must board. It is required if nobody ever gives up,
            and one of the shares is required otherwise.
        controller: As for `twin.run`.
        runs: The most runs that any one fleet gets; by default 128.
        seed, plugins, window, jobs, scheduler, engine, progress: As for `twin.compare`.

    Returns:
        With a target, a `FleetSizing`: the `fleet`, or None if none meets it; the answer in words
        as `headline`; that fleet's `metrics`; and the fleets that were `tried`.
        Without one, a `Sizing`: the `pads` needed and the mean `load` on them, by vertiport's name,
        and the `max_fleet` that the present pads can hold.

    Example:
        >>> sizing = twin.size("symmetric")
        >>> sizing.pads, sizing.max_fleet
        ({'A': 34, 'B': 34, 'C': 34}, 360)
        >>> demand = [{"from": "A", "to": "B", "trips": 2000}]
        >>> busy = {"passengers.demand": demand, "passengers.patience": 10, "run.duration": 60}
        >>> twin.size("symmetric", overrides=busy, served=0.8, controller="shortest-path",
        ...           runs=2, jobs=1).fleet
        7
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
