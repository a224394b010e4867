"""What passengers cost: a whole day of `commute-10` under `shortest-path`, start-up included.

It is set against bare SimPy, which flies `metro-20` without passengers, and against a day with ten
times the passengers, fleet and pads. The contestants take turns, and each keeps its median.
"""

import time
import warnings
from functools import partial
from pathlib import Path
from statistics import median

from peers import bare_simpy

import twin

CASES = Path(__file__).parents[1] / "tests" / "cases"
ROUNDS = 9


def day(scenario: twin.Scenario, engine: str, seed: int) -> tuple[float, float]:
    began = time.process_time()
    days = 10 if engine == "compiled" else 1  # So that each turn is long enough to time.
    runs = [
        twin.run(scenario, "shortest-path", seed=seed * days + n, engine=engine)
        for n in range(days)
    ]
    return sum(run.legs for run in runs) / days, (time.process_time() - began) / days


def bare(scenario: twin.Scenario, seed: int) -> tuple[float, float]:
    simulate = bare_simpy(scenario, 1440, seed)
    began = time.process_time()
    return simulate()[0], time.process_time() - began


def main() -> None:
    warnings.simplefilter("ignore", twin.TwinWarning)
    usual = twin.load(CASES / "commute-10.toml")
    pads = zip(usual.network.names, usual.network.pads.tolist())
    larger = {f"network.vertiports.{name}.pads": 10 * count for name, count in pads}
    tenfold = twin.load(
        usual, larger | {"fleet.size": 10 * usual.fleet_size, "passengers.scale": 10}
    )
    field = {"bare SimPy": partial(bare, twin.load(CASES / "metro-20.toml"))}
    for engine in ("simpy", "compiled"):
        field[f"{engine} engine"] = partial(day, usual, engine)
        field[f"{engine} engine, 10 ×"] = partial(day, tenfold, engine)

    rounds = [{name: run(seed) for name, run in field.items()} for seed in range(ROUNDS)]
    print(f"{'':24}{'seconds':>9}{'legs/s':>12}{'× bare SimPy':>14}")
    for name in field:
        seconds = median(each[name][1] for each in rounds)
        speeds = [{n: legs / time for n, (legs, time) in each.items()} for each in rounds]
        ratio = median(each[name] / each["bare SimPy"] for each in speeds)
        print(f"{name:24}{seconds:9.3f}{median(s[name] for s in speeds):12,.0f}{ratio:14.2f}")


if __name__ == "__main__":
    main()
