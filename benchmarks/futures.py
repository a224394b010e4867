"""What a forecast's futures cost, against the same two hours within a run on SimPy.

All is `bay-area-day` under `shortest-path`, in one process. A forecast is timed whole, from a
simulation that stands at that moment: copying it, each future, following its last passengers, and
the statistics. Each ratio is the median of several rounds.
"""

import gc
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import twin

ROUNDS, FUTURES, HORIZON = 9, 100, 120
MOMENTS = {"day 1, 16:00": 600, "day 10, 16:00": 9 * 1440 + 600, "day 1, 12:00": 360}
ENGINES = ("simpy", "compiled")


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def within_a_run(now: twin.Simulation) -> float:
    """Over as many futures, since the one that the run itself meets may be light or heavy."""
    total = 0.0
    for seed in range(FUTURES):
        fork = now.fork(seed=seed)
        gc.disable()  # A run does not pay for the garbage of these forks.
        total += seconds(partial(fork.advance, HORIZON))
        gc.enable()
    return total


def megabytes(now: twin.Simulation, futures: int) -> float:
    tracemalloc.start()
    twin.forecast(now, runs=futures, jobs=1, engine="compiled")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    ten_days, parents = twin.load("bay-area-day", {"run.duration": "10 days"}), {}
    for name, minute in MOMENTS.items():
        parents[name] = twin.Simulation(ten_days, "shortest-path")
        parents[name].advance(minute)

    print(f"{'':14} {'in a run':>9}", *(f"{engine:>9}" for engine in ENGINES))
    for name, now in parents.items():
        forecasts = [partial(twin.forecast, now, runs=FUTURES, jobs=1, engine=e) for e in ENGINES]
        rounds = np.array([[within_a_run(now), *map(seconds, forecasts)] for _ in range(ROUNDS)])
        ratios = np.median(rounds[:, 1:] / rounds[:, :1], axis=0)
        milliseconds = 1000 * np.median(rounds[:, 0]) / FUTURES
        print(f"{name:14} {milliseconds:6.1f} ms", *(f"{ratio:9.2f}" for ratio in ratios))
    few, many = (megabytes(parents["day 1, 16:00"], futures) for futures in (100, 500))
    print(f"Memory: {few:.1f} MB with 100 futures, and {(many - few) / 0.4:.0f} kB for each more.")


if __name__ == "__main__":
    main()
