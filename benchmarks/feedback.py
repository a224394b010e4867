"""`mean-field-feedback` against `mean-field` at equal risk, on common random numbers.

Changes are means over 16 paired runs, with 95% intervals. The load error is the largest among the
vertiports whose limit binds. The generated networks get the fewest pads in which a plan fits
(one more with fixed destinations), so they are harder than the cases.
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
RUNS = 16
GENERATED = (8, 14, 24)  # Vertiports, and the seed.


def scenarios() -> Iterator[tuple[twin.Scenario, float]]:
    for case, risk in (("metro-20", 0.3), ("fixed-12", 0.5), ("fixed-20", 0.5)):
        yield twin.load(TESTS / "cases" / f"{case}.toml"), risk
    for name in ("bay-area", "outage", "storm"):
        yield twin.load(name), 0.3
    for size in GENERATED:
        yield generated(size, trips=True, risk=0.3), 0.3
        yield generated(size, trips=False, risk=0.5), 0.5


def generated(size: int, trips: bool, risk: float) -> twin.Scenario:
    sys.path.append(str(TESTS))
    from theory.networks import scattered

    name = f"generated, {size} sites, {'trips' if trips else 'fixed'}"
    tables = {"name": name, "control": {"hop_penalty": 5 if trips else 10}, "run": {"warmup": 240}}

    def with_pads(pads: int) -> twin.Scenario:
        return scattered(size, size, size * (10 if trips else 30), trips, pads, **tables)

    fewest = next(pads for pads in count(2) if twin.optimize(with_pads(pads), risk=risk).feasible)
    return with_pads(fewest if trips else fewest + 1)


def measure(scenario: twin.Scenario, controller: str) -> np.ndarray:
    """Rows of mean queue, objective, trips and each vertiport's load."""
    runs = (twin.run(scenario, controller, seed=seed, engine="compiled") for seed in range(RUNS))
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
    margin = stats.t.ppf(0.975, RUNS - 1) * stats.sem(difference)
    return f"{difference.mean():+.1f}% ± {margin:.1f}"


def main() -> None:
    warnings.simplefilter("ignore", twin.TwinWarning)
    print("| Scenario | Risk | Mean queue | Change | Objective | Trips | Load error |")
    print("|---|---|---|---|---|---|---|")
    for scenario, risk in scenarios():
        static = measure(scenario, f"mean-field,risk={risk}")
        fed_back = measure(scenario, f"mean-field-feedback,risk={risk}")
        plan, error = twin.optimize(scenario, risk=risk), "–"
        binds = plan.steady.load > 0.999 * plan.limits
        if not scenario.trips and binds.any():
            errors = fed_back[:, 3:].mean(axis=0)[binds] / plan.steady.load[binds] - 1
            error = f"{np.abs(errors).max():.1%}"
        queues = f"{static[:, 0].mean():.2f} → {fed_back[:, 0].mean():.2f}"
        changes = " | ".join(change(static[:, k], fed_back[:, k]) for k in range(3))
        print(f"| {scenario.name} | {risk} | {queues} | {changes} | {error} |", flush=True)

    metro = twin.load(TESTS / "cases" / "metro-20.toml")
    planned, blind = (
        measure(metro, c)[:, 0].mean() for c in ("mean-field,risk=0.3", "shortest-path")
    )
    print(
        f"\nOn metro-20, mean-field at risk 0.3 has {planned / blind:.0%} of shortest-path's queue."
    )


if __name__ == "__main__":
    main()
