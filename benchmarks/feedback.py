"""`mean-field-feedback` against the best static plan, at equal throughput.

A lower `risk` buys either controller a shorter queue with fewer trips. Feedback gets, on other
seeds, the risk with the shortest queue that keeps 98% of its most trips. The static plan then
gets every advantage: the shortest queue, on the very seeds reported, among the risks that complete
as many trips to within 0.5%, or else the risk with the most trips. Changes are means over 16 paired
runs, with 95% intervals. The load error is the largest among the vertiports whose limit binds.
The generated networks get the fewest pads in which a plan fits (one more with fixed destinations).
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
STATIC_RISKS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.85, 1)
FEEDBACK_RISKS = (0.2, 0.3, 0.4, 0.5, 0.7)
REPORTED, CHOSEN_ON = range(16), range(100, 104)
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


def best_risk(runs: dict[float, np.ndarray], trips: float) -> float:
    """The risk with the shortest queue among those with so many trips, or else with the most."""
    means = {risk: rows.mean(axis=0) for risk, rows in runs.items()}
    trips = min(trips, max(mean[TRIPS] for mean in means.values()))
    enough = [risk for risk, mean in means.items() if mean[TRIPS] >= trips]
    return min(enough, key=lambda risk: means[risk][QUEUE])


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
        trials = {r: measure(scenario, "mean-field-feedback", r, CHOSEN_ON) for r in FEEDBACK_RISKS}
        risk = best_risk(trials, 0.98 * max(rows[:, TRIPS].mean() for rows in trials.values()))
        fed_back = measure(scenario, "mean-field-feedback", risk, REPORTED)
        plans = {r: measure(scenario, "mean-field", r, REPORTED) for r in STATIC_RISKS}
        static_risk = best_risk(plans, 0.995 * fed_back[:, TRIPS].mean())
        static = plans[static_risk]
        cells = [
            scenario.name,
            f"{static_risk}, {risk}",
            f"{static[:, QUEUE].mean():.2f} → {fed_back[:, QUEUE].mean():.2f}",
            *(change(static[:, k], fed_back[:, k]) for k in (QUEUE, OBJECTIVE, TRIPS)),
            load_error(scenario, risk, fed_back),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
