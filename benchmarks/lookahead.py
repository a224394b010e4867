"""`mean-field-feedback` with passengers: how well it serves them, and how fast it decides.

Give any of `cases`, `cities` and `speed`; by default it runs all three. Intervals are 95%.
"""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from cities import KINDS, city
from cold_lookahead import ColdLookAhead
from scipy import stats

import twin

CASES = Path(__file__).parents[1] / "tests" / "cases"
FEEDBACK, NEAREST = "mean-field-feedback", "shortest-path"
SLOTS = {"control.slots": 0.95}
METRICS = {"objective": 1, "served_share": 100, "mean_queue": 1}
UNSEEN_CITIES = range(100, 108)


def measure(scenario, controller, seed: int, overrides=None) -> list[float]:
    result = twin.run(scenario, controller, seed=seed, overrides=overrides)
    return [scale * result.metrics[name] for name, scale in METRICS.items()]


def intervals(rows) -> str:
    margins = stats.t.ppf(0.975, len(rows) - 1) * stats.sem(rows)
    return " | ".join(f"{m:.2f} ± {e:.2f}" for m, e in zip(np.mean(rows, axis=0), margins))


def cases() -> None:
    """Beside the figures of a separate simulator's look-ahead."""
    known = json.loads((CASES / "passengers.json").read_text())
    print("| Case | Objective | Served, % | Mean queue | Known look-ahead |\n" + "|---" * 5 + "|")
    for name, overrides, key, runs in (
        ("commute-10", None, "look_ahead", 12),
        ("commute-10", SLOTS, "look_ahead_with_slots_0.95", 8),
        ("taxi-8", None, "look_ahead", 8),
        ("two-regions", None, None, 4),
    ):
        rows = [measure(CASES / f"{name}.toml", FEEDBACK, seed, overrides) for seed in range(runs)]
        theirs = [f"{scale * known[name][key][m][0]:.2f}" for m, scale in METRICS.items() if key]
        label = name + ", slots" * bool(overrides)
        print(f"| {label} | {intervals(rows)} | {', '.join(theirs) or '–'} |", flush=True)


def cities() -> None:
    """On cities that had no part in settling the constants. All meet the same passengers."""
    contenders = {
        "nearest": (NEAREST, None),
        "mean-field": ("mean-field", None),
        "plain look-ahead": (ColdLookAhead, None),
        "feedback": (FEEDBACK, None),
        "feedback, slots": (FEEDBACK, SLOTS),
    }
    print("| Cities | Controller | Objective | Served, % | Mean queue |\n" + "|---" * 5 + "|")
    results = {name: [] for name in contenders}
    for kind in KINDS:
        scenarios = [city(kind, seed) for seed in UNSEEN_CITIES]
        for name, (controller, overrides) in contenders.items():
            rows = [measure(s, controller, seed, overrides) for seed, s in enumerate(scenarios)]
            results[name].append(rows)
            means = " | ".join(f"{mean:.2f}" for mean in np.mean(rows, axis=0))
            print(f"| {kind} | {name} | {means} |", flush=True)
    for ours, theirs in (
        ("mean-field", "nearest"),
        ("feedback", "plain look-ahead"),
        ("feedback, slots", "nearest"),
    ):
        changes = np.subtract(results[ours], results[theirs])
        for kind, change in zip((*KINDS, "all"), (*changes, np.vstack(changes))):
            print(f"| {kind} | {ours} − {theirs} | {intervals(change)} |")


def speed() -> None:
    day = twin.load(CASES / "commute-10.toml")
    twin.run(day, FEEDBACK)  # So that no import or compilation is timed.
    rounds = [[cpu_seconds(twin.run, day, c) for c in (FEEDBACK, ColdLookAhead)] for _ in range(2)]
    warm, cold = np.min(rounds, axis=0)
    print(f"A day of commute-10: {warm:.2f} s, and {cold:.1f} s cold: 1/{cold / warm:.1f} of it.")

    metropolis = twin.load(city("commuters", 100, size=100, hours=8), {"run.start": "0:30"})
    with twin.Simulation(metropolis, FEEDBACK) as simulation:
        periods = [cpu_seconds(simulation.advance, metropolis.period) for _ in range(12)]
    print(
        f"One decision on 100 vertiports, with {metropolis.fleet_size} vehicles: a median of "
        f"{np.median(periods):.2f} s as the peak begins, and {max(periods):.2f} s at most."
    )


def cpu_seconds(function, *arguments) -> float:
    began = time.process_time()
    function(*arguments)
    return time.process_time() - began


if __name__ == "__main__":
    warnings.simplefilter("ignore", twin.TwinWarning)
    for part in (cases, cities, speed):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
