"""`twin.forecast`: many futures from one moment, for doing nothing and for each action.

`present` brings a run to that moment, `design` makes a copy of it ready for each action, and a
job in `futures` goes on from one of those with other luck. `result` sums the futures up.
"""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...inputs import ScenarioLike
from ...runtime import PluginLike, Simulation
from ..running import Progress, run_study
from .design import design_forecast
from .present import Inquiry
from .result import Forecast, as_forecast

__all__ = ["Forecast", "forecast"]


def forecast(
    source: ScenarioLike | Simulation,
    actions: Iterable[ScenarioLike] = (),
    *,
    controller: PluginLike = None,
    at: float | str | None = None,
    horizon: float | str = 120,
    runs: int = 100,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    plugins: Iterable[PluginLike] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    fresh: bool = False,
) -> Forecast:
    """Say what may happen next, and whether some actions would help.

    source: a scenario, a log, or a running `Simulation`, which is left as it was.
    actions: what-ifs of the source, as files or dicts. One that has no `extends` extends the
        source. Each meets the same luck, and takes effect only from the forecast's start on.
    at: a minute or a time of day, to which a scenario or a log is first played. By default the
        futures begin at the scenario's start state, or where the simulation is now.
    horizon: the minutes that are measured, with the passengers who wait as they begin.
    runs: the futures of each action, and of doing nothing.

    The rest is as for `compare`. But what a log or a simulation has done stays done, so there
    `controller`, `overrides` and `seed` hold from the forecast's start on.

    The result has `points`: doing nothing, then each action. For example,
    `twin.forecast("bay-area-now").points[0]["metrics"]["lost_passengers"]["p95"]`.
    """
    if isinstance(actions, str | os.PathLike | Mapping) or not isinstance(actions, Iterable):
        actions = [actions]
    if (
        isinstance(source, str | os.PathLike)
        and out
        and Path(source).resolve() == Path(out).resolve()
    ):
        raise InputError(f"{out} is what the forecast starts from. Give --out another name.")
    inquiry = Inquiry(
        source, list(actions), controller, at, horizon, runs, overrides, seed, plugins, engine
    )
    design, can_travel = design_forecast(inquiry, alone=jobs == 1)
    if not can_travel:
        jobs, scheduler = 1, None
    return as_forecast(*run_study(design, jobs, scheduler, out, progress, fresh))
