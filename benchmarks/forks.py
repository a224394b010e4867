"""What a fork of `bay-area-day` costs, in average simulated hours of the SimPy engine.

Both are under `shortest-path`. The hour is a seventeenth of the bundled day, without its start-up.
Each figure is the fastest of several rounds, which take turns.
"""

import math
import time
from collections.abc import Callable

import twin

ROUNDS = 9
MOMENTS = {"hour 1": 60, "day 1, 17:30": 690, "day 10, 17:30": 9 * 1440 + 690}
ENGINES = ("simpy", "compiled")


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    day, parents = twin.load("bay-area-day"), {}
    ten_days = twin.load(day, {"run.duration": "10 days"})
    for engine in ENGINES:
        for name, minute in MOMENTS.items():
            parents[name, engine] = twin.Simulation(ten_days, "shortest-path", engine=engine)
            parents[name, engine].advance(minute)

    hour, costs = math.inf, dict.fromkeys(parents, math.inf)
    for _ in range(ROUNDS):
        whole_day = seconds(twin.Simulation(day, "shortest-path").finish)
        hour = min(hour, whole_day * 60 / day.duration)
        for case, parent in parents.items():
            costs[case] = min(costs[case], seconds(parent.fork))

    print(f"An hour takes {1000 * hour:.1f} ms. A fork takes this share of that:")
    print(f"{'':16}", *(f"{engine:>9}" for engine in ENGINES))
    for name in MOMENTS:
        print(f"{name:16}", *(f"{costs[name, engine] / hour:9.2f}" for engine in ENGINES))


if __name__ == "__main__":
    main()
