"""`mean-field-feedback` against the best static plan, at equal throughput.

A lower `risk` buys either controller a shorter queue with fewer trips. So each gets the risk that
gives it the shortest queue while it keeps 98% of the trips that both can reach. The risks are
chosen on other seeds than the 16 paired runs that are reported, with 95% intervals. The load error
is the largest among the vertiports whose limit binds. The generated networks get the fewest pads
in which a plan fits (one more with fixed destinations), so they are harder than the cases.
"""

import sys
import warnings
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np
from scipy import stats

import twin

TESTS = Path(__file__).parents[1] / "tests"
CONTROLLERS = ("mean-field", "mean-field-feedback")
RISKS = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1)
REPORTED, CHOSEN_ON = range(16), range(100, 104)
KEPT = 0.98
QUEUE, OBJECTIVE, TRIPS = range(3)
GENERATED = (8, 14, 24)  # Vertiports, and the seed.


def scenarios() -> Iterator[twin.Scenario]:
    for case in ("metro-20", "fixed-12", "fixed-20"):
        yield twin.load(TESTS / "cases" / f"{case}.toml")
    yield from map(twin.load, ("bay-area", "outage", "storm"))
    for size in GENERATED:
        yield generated(size, trips=True, risk=0.3)
        yield generated(size, trips=False, risk=0.5)


def generated(size: int, trips: bool, risk: float) -> twin.Scenario:
    sys.path.append(str(TESTS))
    from theory.networks import scattered

    name = f"generated, {size} sites, {'trips' if trips else 'fixed'}"
    tables = {"name": name, "control": {"hop_penalty": 5 if trips else 10}, "run": {"warmup": 240}}

    def with_pads(pads: int) -> twin.Scenario:
        return scattered(size, size, size * (10 if trips else 30), trips, pads, **tables)

    fewest = next(pads for pads in count(2) if twin.optimize(with_pads(pads), risk=risk).feasible)
    return with_pads(fewest if trips else fewest + 1)


def measure(scenario: twin.Scenario, controller: str, risk: float, seeds: range) -> np.ndarray:
    """Rows of mean queue, objective, trips and each vertiport's load."""
    spec = f"{controller},risk={risk}"
    runs = (twin.run(scenario, spec, seed=seed, engine="compiled") for seed in seeds)
    return np.array(
        [
            [
                run.mean_queue,
                run.objective,
                run.trips,
                *(v["load"] for v in run.vertiports.values()),
            ]
            for run in runs
        ]
    )


def change(before: np.ndarray, after: np.ndarray) -> str:
    difference = 100 * (after - before) / abs(before.mean())
    margin = stats.t.ppf(0.975, len(before) - 1) * stats.sem(difference)
    return f"{difference.mean():+.1f}% ± {margin:.1f}"


def best_risks(scenario: twin.Scenario) -> list[float]:
    """For each controller, the risk with the shortest queue among those that keep the trips."""
    means = np.array(
        [
            [measure(scenario, controller, risk, CHOSEN_ON).mean(axis=0) for risk in RISKS]
            for controller in CONTROLLERS
        ]
    )
    enough = means[..., TRIPS] >= KEPT * means[..., TRIPS].max(axis=1).min()
    return [RISKS[k] for k in np.where(enough, means[..., QUEUE], np.inf).argmin(axis=1)]


def load_error(scenario: twin.Scenario, risk: float, runs: np.ndarray) -> str:
    plan = twin.optimize(scenario, risk=risk)
    binds = plan.steady.load > 0.999 * plan.limits
    if scenario.trips or not binds.any():
        return "–"
    return f"{np.abs(runs[:, 3:].mean(axis=0)[binds] / plan.steady.load[binds] - 1).max():.1%}"


def main() -> None:
    warnings.simplefilter("ignore", twin.TwinWarning)
    print("| Scenario | Risks | Mean queue | Change | Objective | Trips | Load error |")
    print("|---|---|---|---|---|---|---|")
    for scenario in scenarios():
        risks = best_risks(scenario)
        static, fed_back = (measure(scenario, *pair, REPORTED) for pair in zip(CONTROLLERS, risks))
        cells = [
            scenario.name,
            "{}, {}".format(*risks),
            f"{static[:, QUEUE].mean():.2f} → {fed_back[:, QUEUE].mean():.2f}",
            *(change(static[:, k], fed_back[:, k]) for k in (QUEUE, OBJECTIVE, TRIPS)),
            load_error(scenario, risks[1], fed_back),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
