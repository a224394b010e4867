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
    """Simulate many futures from one moment: what may happen next, and would an action help?

    Args:
        source: A scenario, a log, or a running `Simulation`, which is left as it was.
        actions: What-ifs of the source, as files, bundled names or dicts. One that has no `extends`
            extends the source. Each meets the same luck, and holds only from the forecast's start.
        controller, overrides, seed: As for `twin.run`. But what a log or a simulation has done
            stays done, so there they hold from the forecast's start on.
        at: A minute or a time of day, up to which the source is first played. By default the
            futures begin at the scenario's start state, or where the simulation is now.
        horizon: The minutes to measure, or text such as "2 h". Those who wait as it begins count.
        runs: The futures of each action, and of doing nothing. Under 19 cannot fill a 90% band.
        plugins, jobs, scheduler, engine, out, progress, fresh: As for `twin.compare`.

    Returns:
        A `Forecast`. Its `points` has a dict for doing nothing, and then one for each action. There
        `metrics[name]` has the `mean` and the percentiles `p5`, `p50` and `p95` over the futures,
        and `change[name]` has the action's `mean` effect with its 95% interval, `low` to `high`.

    Example:
        >>> result = twin.forecast("bay-area-now", ["send-three"], horizon=20, runs=2, jobs=1)
        >>> do_nothing, send_three = result.points
        >>> do_nothing["metrics"]["lost_passengers"]
        {'mean': 5.5, 'p5': 4.0, 'p50': 5.5, 'p95': 7.0}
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
