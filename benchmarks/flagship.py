"""`mean-field-feedback` with passengers, beside the other controllers and an earlier version.

    frontier   waiting in the air against the objective; it draws docs/frontier.png
    rivals     against `mean-field`, and `shortest-path` with its best `pooling`, by kind of city
    known      against the figures of a separate simulator's look-ahead
    earlier    against the code of the commit EARLIER, which needs git
    speed      the same for a day of bay-area-day, and for a decision on 100 vertiports

Give any of these; by default it runs all five. Runs are paired, and intervals are 95%. No generated
city here had a part in settling the constants.
"""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

import numpy as np
from cities import KINDS, city
from scipy import stats

import twin
import twin.engines.compiled  # Once here, and not in each process that is forked.

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EARLIER = "f5f13b4"  # The last without automatic slots and party sizes.
FEEDBACK, RUNS, FIRST_CITY = "mean-field-feedback", 16, 100
BLIND = "uniform", "greedy"  # To where a passenger wants to go.
NONE, AUTO = {"control.slots": "none"}, {"control.slots": "auto"}
METRICS = "objective", "mean_queue", "violations", "depletions", "served_share"
OBJECTIVE, QUEUE, VIOLATIONS, FLAT, SERVED = range(len(METRICS))


def one_run(name: str, number: int, controller: str, overrides: dict) -> list[float]:
    scenario = city(name, FIRST_CITY + number) if name in KINDS else name
    result = twin.run(scenario, controller, seed=number, overrides=overrides, engine="compiled")
    return [result.metrics.get(metric, 0) for metric in METRICS]


def runs(name: str, controller: str = FEEDBACK, overrides: dict | None = None) -> np.ndarray:
    """`[run, metric]`: of so many cities of that kind, or so many seeds of that scenario."""
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(one_run, name, n, controller, overrides or {}) for n in range(RUNS)]
        return np.array([job.result() for job in jobs])


def change(ours: np.ndarray, theirs: np.ndarray) -> str:
    """Of the objective, in per cent."""
    shares = 100 * (ours - theirs)[:, OBJECTIVE] / theirs[:, OBJECTIVE].mean()
    return f"{shares.mean():+.1f}% ± {stats.t.ppf(0.975, RUNS - 1) * stats.sem(shares):.1f}"


def frontier() -> None:
    from matplotlib import pyplot

    figure, (aimed, blind) = pyplot.subplots(1, 2, figsize=(8, 3.6), layout="constrained")
    print("| Controller | Objective: no slots | `auto` | Waiting in the air: no slots | `auto` |")
    for number, controller in enumerate((FEEDBACK, "mean-field", "shortest-path", *BLIND)):
        both = np.array([runs("commuters", controller, s).mean(axis=0) for s in (NONE, AUTO)])
        (objectives, queues) = both[:, OBJECTIVE], both[:, QUEUE]
        print(f"| `{controller}` |", *(f"{x:.1f} |" for x in objectives), end=" ")
        print(*(f"{x:.2f} |" for x in queues))
        axes, colour = blind if controller in BLIND else aimed, f"C{number}"
        axes.plot(queues, objectives, color=colour, label=controller)
        axes.scatter(queues, objectives, facecolors=("white", colour), edgecolors=colour, zorder=3)
    figure.suptitle("Hollow: no slots. Filled: automatic slots. Lower left is better.", size=11)
    aimed.set_ylabel("Objective, minutes per passenger")
    for axes, place in ((aimed, "center"), (blind, "center right")):
        axes.set(xlabel="Vehicles waiting in the air", xlim=(0, None))
        axes.legend(frameon=False, loc=place)
    pyplot.savefig(ROOT / "docs" / "frontier.png", dpi=130)


def rivals() -> None:
    print("| Cities | Against `mean-field` | Against `shortest-path` | Its best `pooling` |")
    for kind in KINDS:
        poolings = (0,) if kind == "taxis" else (0, 2, 5, 8, 10)  # No patience is below 10.
        nearest = {n: runs(kind, "shortest-path", {"passengers.pooling": n}) for n in poolings}
        best, ours = min(nearest, key=lambda n: nearest[n][:, OBJECTIVE].mean()), runs(kind)
        static = change(ours, runs(kind, "mean-field"))
        print(f"| {kind} | {static} | {change(ours, nearest[best])} | {best} |", flush=True)


def known() -> None:
    theirs = json.loads((CASES / "passengers.json").read_text())
    print("| Case | Objective | Theirs | Waiting in the air | Theirs | Served | Theirs |")
    for name, overrides, key in (
        ("commute-10", NONE, "look_ahead"),
        ("commute-10", AUTO, "look_ahead_with_slots_0.95"),
        ("taxi-8", NONE, "look_ahead"),
    ):
        ours = runs(str(CASES / f"{name}.toml"), FEEDBACK, overrides).mean(axis=0)
        pairs = ((ours[n], theirs[name][key][METRICS[n]][0]) for n in (OBJECTIVE, QUEUE, SERVED))
        print(f"| {name}, {key} |", *(f"{a:.3f} | {b:.3f} |" for a, b in pairs), flush=True)


@contextmanager
def earlier_code():
    """A function that calls one of this file's in a process that has the earlier code."""
    archive = subprocess.run(["git", "archive", EARLIER], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        for part in ("controllers", "plugins", "scenarios"):
            Path(folder, part).rename(Path(folder, "twin", part))

        def call(function, *arguments):
            command = [
                sys.executable,
                __file__,
                "call",
                json.dumps([function.__name__, *arguments]),
            ]
            options = {"env": os.environ | {"PYTHONPATH": folder}, "stdout": subprocess.PIPE}
            return np.array(json.loads(subprocess.run(command, check=True, **options).stdout))

        yield call


def earlier() -> None:
    print("| Scenario | Objective | Waiting in the air | Violations | Flat batteries | Served, % |")
    with earlier_code() as call:
        for name, overrides in (
            ("bay-area-day", {}),
            ("bay-area-day", {"network.charger": 120}),
            ("stormy-day", {}),
            ("commuters", {}),
            ("commuters", NONE),
            (str(CASES / "commute-10.toml"), {}),
            (str(CASES / "commute-10.toml"), NONE),
        ):
            old, new = call(runs, name, FEEDBACK, overrides), runs(name, FEEDBACK, overrides)
            columns = (QUEUE, ".2f"), (VIOLATIONS, ".1f"), (FLAT, ".1f"), (SERVED, ".1%")
            cells = (f"{old[:, n].mean():{to}} → {new[:, n].mean():{to}} |" for n, to in columns)
            print(
                f"| {Path(name).stem} {overrides or ''} | {change(new, old)} |", *cells, flush=True
            )


def seconds() -> np.ndarray:
    """Of a day on each engine, and the median of a decision on 100 vertiports as a peak begins."""
    twin.run("bay-area-day", engine="compiled", overrides={"run.duration": 30})  # Imports.
    day = twin.load("bay-area-day")
    days = [cpu_seconds(twin.run, day, engine=engine) for engine in ("simpy", "compiled")]
    metropolis = twin.load(city("commuters", FIRST_CITY, size=100, hours=8), {"run.start": "0:30"})
    with twin.Simulation(metropolis, FEEDBACK, engine="compiled") as simulation:
        periods = [cpu_seconds(simulation.advance, metropolis.period) for _ in range(12)]
    return np.array([*days, np.median(periods)])


def speed() -> None:
    with earlier_code() as call:
        old, new = np.min([(call(seconds), seconds()) for _ in range(3)], axis=0)
    for what, before, now in zip(("A day, SimPy", "A day, compiled", "A decision"), old, new):
        print(f"{what}: {before:.2f} s → {now:.2f} s, or {now / before:.2f} of it.")


def cpu_seconds(function, *arguments, **options) -> float:
    began = time.process_time()
    function(*arguments, **options)
    return time.process_time() - began


if __name__ == "__main__":
    warnings.simplefilter("ignore", twin.TwinWarning)
    if sys.argv[1:2] == ["call"]:
        name, *arguments = json.loads(sys.argv[2])
        print(json.dumps(globals()[name](*arguments).tolist()))
    for part in (frontier, rivals, known, earlier, speed):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
