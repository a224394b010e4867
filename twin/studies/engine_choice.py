"""Which engine makes a study's runs."""

import numpy as np

from ..engines import ENGINES, engine_class
from ..errors import InputError, installed, missing_extra, suggest, warn
from ..model.scenario import Scenario

# SimPy flies about this many legs in the time that Numba needs to start.
_LEGS_WORTH_COMPILING = 200_000


def legs_worth(scenario: Scenario, span: tuple[float, float] | None = None) -> float:
    """Roughly the work of a run, or a span of it, in legs. A passenger costs as much as a leg."""
    network, (start, end) = scenario.network, span or (0, scenario.duration)
    minutes_per_leg = np.median(network.flight_time) + np.median(network.service_time)
    legs = scenario.fleet_size * (end - start) / float(minutes_per_leg)
    if scenario.passengers is None:
        return legs
    passengers = float(scenario.forecast([start, end]).sum())
    return min(legs, 2 * passengers) + passengers  # Vehicles without passengers stay idle.


def choose_engine(engine: str, legs: float) -> str:
    """Go by the whole study, not by the workers or what is left of it, so the choice repeats."""
    if engine == "auto":
        engine = "compiled" if legs > _LEGS_WORTH_COMPILING and installed("numba") else "simpy"
    if engine not in ENGINES:
        raise InputError(f"there is no engine {engine!r}. {suggest(engine, ('auto', *ENGINES))}")
    if engine == "compiled" and not installed("numba"):
        raise missing_extra("the compiled engine", "Numba", "fast")
    return working_engine(engine)


def working_engine(name: str) -> str:
    """That engine if it starts in this process, and else SimPy, which makes the same runs."""
    try:
        engine_class(name)
    except InputError as error:
        warn(f"the runs use the slower SimPy engine, because {error}")
        return "simpy"
    return name
