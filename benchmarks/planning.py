"""`mean-field` against `shortest-path` with passengers, and what its plans cost.

Both get the rule `nearest` for those who wait. Changes are paired, with 95% intervals.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import stats

import twin

TESTS = Path(__file__).parents[1] / "tests"
sys.path.insert(0, str(TESTS))
from optimizer.references import with_passengers  # noqa: E402

RUNS = 8
DAY = {"run.duration": 1440, "network.flight_distribution": "lognormal", "network.flight_cv": 0.1}
PEAKS = [0, 1, 5, 2, 2, 4, 2, 0]
KINDS = {
    "taxis": {"pressure": 0.7, "patience": 0},
    "shared": {"seats": 4, "pressure": 1.2, "patience": 15, "pooling": 5},
    "peaks": {"seats": 2, "pressure": 0.5, "patience": 10, "pooling": 3, "profile": PEAKS},
}


def scenarios() -> dict[str, twin.Scenario]:
    named = {name: twin.load(TESTS / "cases" / f"{name}.toml") for name in ("taxi-8", "commute-10")}
    generated = {
        f"generated, {size} sites, {kind}": twin.load(with_passengers(size, size, **how), DAY)
        for size in (7, 14)
        for kind, how in KINDS.items()
    }
    return named | {"bay-area-day": twin.load("bay-area-day")} | generated


def against_shortest_paths() -> None:
    print("| Scenario | Objective | Change | Served | Most served | Mean queue | First day, s |")
    print("|---|---|---|---|---|---|---|")
    for name, scenario in scenarios().items():
        (before, _), (after, seconds) = (runs(scenario, c) for c in ("shortest-path", "mean-field"))
        change = (after - before)[:, 0] / before[:, 0].mean()
        margin = stats.t.ppf(0.975, RUNS - 1) * stats.sem(change)
        objective, served, queue = zip(before.mean(axis=0), after.mean(axis=0))
        cells = [
            "{:.1f} → {:.1f}".format(*objective),
            f"{change.mean():+.1%} ± {100 * margin:.1f}",
            "{:.1%} → {:.1%}".format(*served),
            f"{twin.solve(scenario, 'mean-field').most_served:.1%}",
            "{:.2f} → {:.2f}".format(*queue),
            f"{seconds * 1440 / scenario.duration:.2f}",
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def runs(scenario: twin.Scenario, controller: str) -> tuple[np.ndarray, float]:
    """The figures `[run, metric]`, and the CPU seconds of the first run, which makes the plans."""
    figures, seconds = [], []
    for seed in range(RUNS):
        began = time.process_time()
        metrics = twin.run(scenario, controller, seed=seed, engine="compiled").metrics
        seconds.append(time.process_time() - began)
        figures.append([metrics[name] for name in ("objective", "served_share", "mean_queue")])
    return np.array(figures), seconds[0]


def growth() -> None:
    print("\n| Vertiports | Pairs | One plan, s | `twin.solve`, s |\n|---|---|---|---|")
    for size in (10, 30, 100):
        scenario = twin.load(with_passengers(0, size, **KINDS["shared"]))
        began = time.process_time()
        twin.optimize(scenario)
        planned = time.process_time()
        twin.solve(scenario, "shortest-path")
        times = f"{planned - began:.2f} | {time.process_time() - planned:.2f}"
        print(f"| {size} | {size * (size - 1):,} | {times} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", twin.TwinWarning)
    against_shortest_paths()
    growth()
