"""How time and memory grow with a run's length and its fleet. Each run has a process to itself."""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import twin

CASES = Path(__file__).parents[1] / "tests" / "cases"
ROUNDS = 3


class Cost(NamedTuple):
    seconds: float
    legs: float
    megabytes: float


def timed_run(case: str, controller: str, engine: str, overrides: dict[str, Any]) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        simulation = twin.Simulation(
            CASES / case, controller, overrides=overrides, engine=engine, out=Path(folder, "log.h5")
        )
        began = time.process_time()
        legs = simulation.finish().legs
        seconds = time.process_time() - began
    return Cost(seconds, legs, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def cost(*run: Any) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(pool.submit(timed_run, *run).result() for _ in range(ROUNDS))


def main() -> None:
    scenario = twin.load(CASES / "metro-20.toml")
    pads = zip(scenario.network.names, scenario.network.pads.tolist())
    tenfold = {f"network.vertiports.{name}.pads": 10 * count for name, count in pads}
    tenfold["fleet.size"] = 10 * scenario.fleet_size

    for engine, minutes in (("simpy", 7_200), ("compiled", 72_000)):
        base, longer, larger = (
            cost("metro-20.toml", "uniform", engine, {"run.duration": minutes} | change)
            for change in ({}, {"run.duration": 10 * minutes}, tenfold)
        )
        per_leg = (larger.seconds / larger.legs) / (base.seconds / base.legs)
        day = cost("metro-100.toml", "mean-field-feedback", engine, {"run.duration": 1440})
        print(
            f"{engine} engine\n"
            f"  10 × duration: {longer.seconds / base.seconds:.1f} × the time, "
            f"{longer.megabytes / base.megabytes:.2f} × the peak memory ({base.megabytes:.0f} MB)\n"
            f"  10 × fleet and pads: {per_leg:.2f} × the time per leg\n"
            f"  a day of metro-100 under mean-field-feedback: {day.seconds:.1f} s, "
            f"{day.megabytes:.0f} MB"
        )


if __name__ == "__main__":
    main()
