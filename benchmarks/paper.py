"""Redraws the paper's five experiments, and a sixth, and prints the table of docs/paper.md.

python benchmarks/paper.py [FOLDER]
"""

import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

import twin

FOLDER = Path(__file__).parents[1] / "docs" / "paper"
PRINTED_KAPPA_MIN = {2: 0.106, 3: 0.083, 4: 0.061}  # By μs/μij.
PRINTED_TABLE = {"greedy": (0.5607, 0.111), "uniform": (0.6225, 0.075), "optimal": (0.4477, 0.075)}
BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#999999"
STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "legend.frameon": False,
}

# The experiments


def hop_penalty(name: str, penalties: Sequence[float]) -> list[twin.SteadyState]:
    """The optimum at each h, with limits that cannot bind."""
    scenarios = (twin.load(name, {"control.hop_penalty": float(h)}) for h in penalties)
    return [twin.optimize(each, limits=each.fleet_size).steady for each in scenarios]


def capacity(kappas: Sequence[float]) -> list[float]:
    """The optimal J on the heterogeneous network; NaN where nothing fits."""
    scenario = twin.load("heterogeneous")
    plans = (twin.optimize(scenario, limits=kappa * scenario.fleet_size) for kappa in kappas)
    return [plan.steady.objective if plan.feasible else np.nan for plan in plans]


def least_capacity(name: str, ratios: Sequence[float]) -> list[float]:
    """κ_min where the service rate is each of those multiples of the mean flight rate."""
    network = twin.load(name).network
    flight_rate = float(np.mean(1 / network.flight_time))
    keys = [f"network.vertiports.{vertiport}.service_time" for vertiport in network.names]
    settings = (dict.fromkeys(keys, 1 / (ratio * flight_rate)) for ratio in map(float, ratios))
    return [twin.size(name, overrides=overrides).kappa_min for overrides in settings]


def baselines() -> dict[str, tuple[float, float]]:
    """J, and the least κ that the policy fits in, on the symmetric network."""
    scenario, table = twin.load("symmetric"), {}
    for name in ("greedy", "uniform"):
        solved = twin.solve(scenario, name)
        table[name] = solved.objective, max(solved.load.values()) / scenario.fleet_size
    return table | {"optimal": (twin.solve(scenario).objective, twin.size(scenario).kappa_star)}


class Census:
    """Keeps the vehicles at each vertiport, `[time, vertiport]`."""

    def __init__(self) -> None:
        self.rows: list[Any] = []

    @twin.hookimpl
    def twin_samples(self, samples: twin.Samples) -> None:
        self.rows.extend(samples.queue_length + samples.in_service)


def departure(fleet: int, runs: int) -> tuple[Any, Any, Any]:
    """The whole fleet starts at A: times, the fluid's shares at each vertiport, and each run's."""
    pads = {f"network.vertiports.{name}.pads": fleet * 2 // 15 for name in "ABC"}
    clock = {"run.duration": 8, "run.warmup": 0, "run.sample_every": 0.1}
    scenario = twin.load(
        "symmetric", {"fleet.size": fleet, "fleet.start": {"A": fleet}} | pads | clock
    )
    fluid, paths = twin.predict(scenario, "uniform").fluid, []
    for seed in range(runs):
        census = Census()
        twin.run(scenario, "uniform", seed=fleet + seed, plugins=[census])
        paths.append(census.rows)
    return fluid.times, fluid.vehicles / fleet, np.array(paths) / fleet


def distance(fluid: Any, paths: Any) -> float:
    """Root mean square, over runs, times and vertiports."""
    return float(np.sqrt(np.mean((paths - fluid) ** 2)))


def exponent(fleets: Sequence[int], distances: Sequence[float]) -> float:
    return float(np.polyfit(np.log(fleets), np.log(distances), 1)[0])


def table() -> list[str]:
    """The printed values beside ours, as rows of Markdown."""
    level, steep = hop_penalty("symmetric", [1, 3])
    free, pulled = hop_penalty("heterogeneous", [0, 3])
    sizing = twin.size("heterogeneous")
    tight, loose = capacity([0.08, 0.15])
    rows = [
        ("1", "Flight part of J", "1", [level.flight_part]),
        ("1", "Slope of J in h", "≈ −0.5", [(steep.objective - level.objective) / 2]),
        (
            "2",
            "Flight part at h = 0, and at large h",
            "≈ 0.91, 1.0",
            [free.flight_part, pulled.flight_part],
        ),
        ("3", "κ_min", "≈ 0.04", [sizing.kappa_min]),
        ("3", "κ*", "≈ 0.12", [sizing.kappa_star]),
        ("3", "J at κ = 0.08, and above κ*", "0.536, 0.472", [tight, loose]),
    ]
    printed = ", ".join(map(str, PRINTED_KAPPA_MIN.values()))
    for name in ("symmetric", "heterogeneous"):
        ours = least_capacity(name, list(PRINTED_KAPPA_MIN))
        rows.append(("4", f"κ_min at μs/μij = 2, 3, 4 ({name})", printed, ours))
    for name, ours in baselines().items():
        rows.append(("5", f"J and κ, {name}", "{}, {}".format(*PRINTED_TABLE[name]), list(ours)))
    lines = ["| Experiment | Quantity | Printed | uam-twin |", "|---|---|---|---|"]
    for *words, values in rows:
        shown = ", ".join("nothing fits" if np.isnan(x) else f"{x:.3f}" for x in values)
        lines.append(f"| {' | '.join(words)} | {shown.replace('-', '−')} |")
    return lines


# The figures


def canvas(panels: int = 1) -> tuple[Figure, Any]:
    figure = Figure(figsize=(6.4 if panels == 1 else 8.4, 3.4), layout="constrained")
    return figure, figure.subplots(1, panels)


def draw_hop_penalty(name: str) -> Figure:
    penalties = np.linspace(0, 3, 121)
    optima = hop_penalty(name, list(penalties))
    figure, (whole, flight) = canvas(2)
    whole.plot(penalties, [s.flight_part for s in optima], color=ORANGE, label="flight part")
    whole.plot(penalties, [s.objective for s in optima], color=BLUE, label="J")
    whole.plot(penalties, [s.reach_part for s in optima], color=GREEN, label="reach part")
    whole.set(title=f"The optimum on the {name} network", ylabel="Minutes per leg")
    whole.legend()
    flight.plot(penalties, [s.flight_part for s in optima], color=ORANGE)
    flight.set(title="Its flight part, enlarged", ylim=(0.75, 1.05))
    for axes in (whole, flight):
        axes.set_xlabel("Hop penalty h (minutes)")
    return figure


def draw_capacity() -> Figure:
    sizing = twin.size("heterogeneous")
    kappas = np.union1d(np.linspace(0.05, 0.15, 51), [sizing.kappa_min * 1.001, sizing.kappa_star])
    figure, axes = canvas()
    axes.plot(kappas, capacity(list(kappas)), color=BLUE)
    axes.axvspan(0.05, sizing.kappa_min, color=GREY, alpha=0.2, linewidth=0)
    axes.axvline(sizing.kappa_star, color=GREY, linestyle=":")
    place = {"transform": axes.get_xaxis_transform(), "va": "top"}
    axes.text(0.052, 0.95, f"Nothing fits below\nκ_min = {sizing.kappa_min:.3f}", **place)
    axes.text(sizing.kappa_star - 0.001, 0.95, f"κ* = {sizing.kappa_star:.3f}", ha="right", **place)
    axes.set(title="The optimum against capacity, heterogeneous network", xlim=(0.05, 0.15))
    axes.set(xlabel="κ (pads per vehicle at each vertiport)", ylabel="J (minutes per leg)")
    return figure


def draw_least_capacity() -> Figure:
    ratios = list(np.linspace(1, 6, 21))
    figure, axes = canvas()
    for name, color in (("symmetric", BLUE), ("heterogeneous", GREEN)):
        axes.plot(ratios, least_capacity(name, ratios), color=color, label=name)
    axes.plot(*zip(*PRINTED_KAPPA_MIN.items()), "o", color=ORANGE, label="printed")
    axes.set(title="Faster service needs fewer pads", ylim=(0, None))
    axes.set(xlabel="μs/μij (service rate ÷ mean flight rate)", ylabel="κ_min (pads per vehicle)")
    axes.legend()
    return figure


def draw_baselines() -> Figure:
    ours, places = baselines(), np.arange(len(PRINTED_TABLE))
    figure, panels = canvas(2)
    for column, title in enumerate(("J (minutes per leg)", "κ needed (pads per vehicle)")):
        axes = panels[column]
        sources = (("printed", PRINTED_TABLE, -0.2, GREY), ("uam-twin", ours, 0.2, BLUE))
        for label, values, shift, color in sources:
            heights = [values[name][column] for name in PRINTED_TABLE]
            bars = axes.bar(places + shift, heights, 0.38, color=color, label=label)
            axes.bar_label(bars, fmt="%.3f", padding=2)
        axes.set(title=title, xticks=places, xticklabels=list(PRINTED_TABLE), yticks=[])
        axes.spines["left"].set_visible(False)
        axes.margins(y=0.12)
    panels[1].legend()
    return figure


def draw_convergence(fleets: Sequence[int] = (30, 120, 480, 1920, 7680), runs: int = 16) -> Figure:
    results = [departure(fleet, runs) for fleet in fleets]
    distances = [distance(fluid, paths) for _, fluid, paths in results]
    figure, (paths, errors) = canvas(2)
    for index, color in ((1, ORANGE), (-1, BLUE)):
        times, fluid, shares = results[index]
        paths.plot(times, shares[0, :, 0], color=color, label=f"one run, N = {fleets[index]:,}")
    paths.plot(times, fluid[:, 0], "--", color="black", linewidth=1, label="fluid limit")
    paths.set(title="The whole fleet starts at A", xlabel="Minutes", ylim=(0, None))
    paths.set_ylabel("Share of the fleet at A")
    slope = f"{exponent(fleets, distances):.2f}".replace("-", "−")
    errors.loglog(fleets, distances[0] * np.sqrt(fleets[0] / np.array(fleets)), color=GREY)
    errors.loglog(fleets, distances, "o", color=BLUE)
    errors.legend(["1/√N", f"{runs} runs each: slope {slope}"])
    errors.set(title="Distance from the fluid limit", xlabel="Fleet size N")
    errors.set_ylabel("Share of the fleet (root mean square)")
    paths.legend()
    return figure


FIGURES = {
    "1-hop-penalty-symmetric": lambda: draw_hop_penalty("symmetric"),
    "2-hop-penalty-heterogeneous": lambda: draw_hop_penalty("heterogeneous"),
    "3-capacity": draw_capacity,
    "4-service-rate": draw_least_capacity,
    "5-baselines": draw_baselines,
    "6-convergence": draw_convergence,
}


def main(folder: Path) -> None:
    warnings.filterwarnings("ignore", "this policy abandons")  # As `greedy` is known to.
    folder.mkdir(parents=True, exist_ok=True)
    for name, draw in FIGURES.items():
        with rc_context(STYLE):
            draw().savefig(folder / f"{name}.png", dpi=100, metadata={"Software": None})
        print(folder / f"{name}.png", file=sys.stderr)
    print("\n".join(table()))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
