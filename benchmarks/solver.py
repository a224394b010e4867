"""The optimizer beside SciPy's general solvers, and how its time grows with the network.

Times are CPU seconds. `twin solve` is timed as a whole command, start-up and JSON included.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import twin
from twin.optimizer import least_worst_load

TESTS = Path(__file__).parents[1] / "tests"
sys.path.insert(0, str(TESTS))
from optimizer.references import fixed_by_probabilities, made_up, trips_as_one_program  # noqa: E402

NETWORKS = 6
SIZES = {10: 5, 30: 5, 100: 5, 300: 1}  # And how many networks of each.
ROOM = 1.3  # Limits, in multiples of the least that anything fits in.


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return work(*arguments, **options), time.process_time() - began


def whole_command(case: str, controller: str) -> tuple[float, float, float]:
    """The objective, the seconds and the peak megabytes of `twin solve`."""
    path = TESTS / "cases" / f"{case}.toml"
    command = [sys.executable, "-m", "twin", "solve", str(path), "-c", controller, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        objective = json.load(process.stdout)["objective"]
        usage = os.wait4(process.pid, 0)[2]
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return objective, usage.ru_utime + usage.ru_stime, megabytes


def tight_limit(scenario: twin.Scenario) -> float:
    return ROOM * least_worst_load(scenario, scenario.network, 1.0)


def against_one_program() -> None:
    # First, because a child's peak memory starts from its parent's.
    commands = {
        "metro-100, risk 0.3": whole_command("metro-100", "mean-field,risk=0.3"),
        "fixed-100": whole_command("fixed-100", "mean-field"),
    }
    metro = twin.load(TESTS / "cases" / "metro-100.toml")
    limits = twin.load_limits(metro.network, 0.3)
    optimum, baseline = timed(trips_as_one_program, metro, limits)
    print("| Solver | Case | Objective | Seconds | Peak MB |")
    print("|---|---|---|---|---|")
    print(f"| `linprog`, one LP | metro-100, risk 0.3 | {optimum:.4f} | {baseline:.3g} | |")
    for case, (objective, seconds, megabytes) in commands.items():
        print(f"| `twin solve` | {case} | {objective:.4f} | {seconds:.3g} | {megabytes:.0f} |")
    print(
        f"\nOn metro-100 that is {baseline / commands['metro-100, risk 0.3'][1]:.0f} times faster."
    )


def against_slsqp() -> None:
    print("\n| 8 vertiports, fixed | SLSQP | Seconds | `twin.optimize` | Seconds | Times faster |")
    print("|---|---|---|---|---|---|")
    theirs, ours = [], []
    for seed in range(NETWORKS):
        scenario = twin.load(made_up(seed, 8))
        limit = tight_limit(scenario)
        found, baseline = timed(fixed_by_probabilities, scenario, limit)
        plan, seconds = timed(twin.optimize, scenario, limits=limit)
        theirs.append(baseline)
        ours.append(seconds)
        figures = f"{found:.5f} | {baseline:.2f} | {plan.steady.objective:.5f} | {seconds:.3f}"
        print(f"| Network {seed + 1} | {figures} | {baseline / seconds:.0f} |", flush=True)
    print(f"| All | | {sum(theirs):.2f} | | {sum(ours):.3f} | {sum(theirs) / sum(ours):.0f} |")


def growth() -> None:
    """Medians over generated networks, with the worst gap beside the typical one."""
    print("\n| Vertiports | Trips: seconds | Gap (worst) | Fixed: seconds | Gap (worst) |")
    print("|---|---|---|---|---|")
    for size, networks in SIZES.items():
        cells = []
        for trips in (True, False):
            gaps, seconds = np.transpose([solved(seed, size, trips) for seed in range(networks)])
            cells.append(f"{np.median(seconds):.2f}")
            cells.append(f"{np.nanmedian(gaps):.3%} ({np.nanmax(gaps):.3%})")
            cells[-1] += f", {np.isnan(gaps).sum()} with no fit" if np.isnan(gaps).any() else ""
        print(f"| {size} | {' | '.join(cells)} |", flush=True)


def solved(seed: int, size: int, trips: bool) -> tuple[float, float]:
    scenario = twin.load(made_up(seed, size, trips=trips))
    busiest = twin.solve(scenario, "shortest-path").steady.load.max()
    limit = 0.8 * busiest if trips else tight_limit(scenario)
    plan, seconds = timed(twin.optimize, scenario, limits=limit)
    return plan.gap, seconds


if __name__ == "__main__":
    with threadpool_limits(1):
        against_one_program()
        against_slsqp()
        growth()
