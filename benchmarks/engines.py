"""Legs per second of both engines beside bare SimPy, Ciw and cimba, on `metro-20` under `uniform`.

All run in this one process, in turns; each keeps its fastest round. Start-up is left out, and our
engines write their log. Every simulator must also find the exact mean queue.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import limit
import numpy as np
from peers import Simulate, bare_simpy, with_cimba, with_ciw

import twin

CASES = Path(__file__).parents[1] / "tests" / "cases"
ROUNDS = 5
DAY = 1440
HOURLY = {"control.period": 60, "run.sample_every": 60}
Builder = Callable[[twin.Scenario, float, int], Simulate]


def ours(
    engine: str,
    settings: dict[str, int],
    log: Path,
    scenario: twin.Scenario,
    minutes: float,
    seed: int,
) -> Simulate:
    overrides = settings | {"run.duration": minutes, "run.warmup": 0}
    log.unlink(missing_ok=True)  # Or the run would be timed deleting the last one's.
    simulation = twin.Simulation(
        scenario, "uniform", overrides=overrides, seed=seed, engine=engine, out=log
    )

    def simulate() -> tuple[int, float]:
        result = simulation.finish()
        return int(result.legs), result.mean_queue

    return simulate


def contestants(log: Path) -> dict[str, tuple[Builder, int]]:
    """Each simulator, with a number of days that takes it about a second."""
    # cimba comes before our compiled engine: it cannot compile once Numba has been used.
    peers = {"Ciw": (with_ciw, 1), "cimba": (with_cimba, 100)}
    return {
        "bare SimPy": (bare_simpy, 10),
        **{name: entry for name, entry in peers.items() if find_spec(name.lower())},
        "SimPy engine, hourly": (partial(ours, "simpy", HOURLY, log), 10),
        "SimPy engine, defaults": (partial(ours, "simpy", {}, log), 10),
        "compiled engine, hourly": (partial(ours, "compiled", HOURLY, log), 400),
        "compiled engine, defaults": (partial(ours, "compiled", {}, log), 100),
    }


def main() -> None:
    scenario = twin.load(CASES / "metro-20.toml")
    exact = json.loads((CASES / "expected.json").read_text())["metro-20"]["uniform"]["mean_queue"]

    with tempfile.TemporaryDirectory() as folder:
        field = contestants(Path(folder, "bench.h5"))
        speed, queue = dict.fromkeys(field, 0.0), dict.fromkeys(field, 0.0)
        for seed in range(ROUNDS):
            for name, (build, length) in field.items():
                simulate = build(scenario, length * DAY, seed)
                began = time.process_time()
                legs, mean_queue = simulate()
                speed[name] = max(speed[name], legs / (time.process_time() - began))
                queue[name] += mean_queue / ROUNDS

    days = [twin.run(scenario, "uniform", seed=s, engine="compiled").mean_queue for s in range(100)]
    peers = [name for name in field if "engine" not in name]
    print(f"{'':26}{'legs/s':>12}", *(f"{'× ' + p:>13}" for p in peers), f" queue ({exact:.3f})")
    astray = []
    for name, (_, length) in field.items():
        margin = 4 * np.std(days) / np.sqrt(ROUNDS * length)
        ratios = (f"{speed[name] / speed[peer]:13.2f}" for peer in peers)
        print(f"{name:26}{speed[name]:12,.0f}", *ratios, f" {queue[name]:.3f} ± {margin:.3f}")
        if abs(queue[name] - exact) > margin:
            astray.append(name)
    if astray:
        sys.exit(f"More than four standard errors from the exact mean queue: {', '.join(astray)}")


if __name__ == "__main__":
    main()
    print()
    limit.main()
