"""The compiled engine with its log, as a share of a bare C loop's legs per second.

`bare_loop.c` moves the same fleet under uniform routing with no log and no controller, and so is
the practical limit. The contestants take turns; each ratio is the median over the rounds.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from statistics import median

import twin

HERE = Path(__file__).parent
ROUNDS, DAY = 7, 1440
HOURLY = {"control.period": 60, "run.sample_every": 60}
CONTESTANTS = {
    "asked and sampled hourly": ("uniform", HOURLY, 200),
    "at the defaults": ("uniform", {}, 100),
    "under mean-field-feedback": ("mean-field-feedback", {}, 4),
}


def networks() -> list[twin.Scenario]:
    sys.path.append(str(HERE.parent / "tests"))
    from theory.networks import scattered

    made_up = scattered(24, 24, 360, True, 9, name="24 vertiports", control={"hop_penalty": 5})
    return [made_up, twin.load(HERE.parent / "tests" / "cases" / "metro-20.toml")]


def bare(program: Path, scenario: twin.Scenario) -> float:
    network = scenario.network
    lines = [f"{len(network.names)} {scenario.fleet_size} {300 * DAY}"]
    for here, (first, end) in enumerate(zip(network.first_link, network.first_link[1:])):
        links = (f"{network.target[k]} {network.flight_time[k]}" for k in range(first, end))
        lines.append(
            f"{network.pads[here]} {network.service_time[here]} {end - first} {' '.join(links)}"
        )
    done = subprocess.run(
        program, input="\n".join(lines), capture_output=True, text=True, check=True
    )
    return float(done.stdout.split()[0])


def ours(
    scenario: twin.Scenario, controller: str, settings: dict[str, int], days: int, log: Path
) -> float:
    exponential = {f"network.{part}_distribution": "exponential" for part in ("flight", "service")}
    overrides = exponential | settings | {"run.duration": days * DAY, "run.warmup": 0}
    log.unlink(missing_ok=True)  # Or the run would be timed deleting the last one's.
    simulation = twin.Simulation(
        scenario, controller, overrides=overrides, engine="compiled", out=log
    )
    simulation.advance()  # The first plan is start-up.
    began = time.process_time()
    return simulation.finish().legs / (time.process_time() - began)


def main() -> None:
    warnings.simplefilter("ignore", twin.TwinWarning)
    with tempfile.TemporaryDirectory() as folder:
        program, log = Path(folder, "bare_loop"), Path(folder, "log.h5")
        compiler = os.environ.get("CC", "cc")
        if not shutil.which(compiler):
            print(f"There is no C compiler {compiler!r}, so the bare loop is left out. Set CC.")
            return
        subprocess.run([compiler, "-O2", "-o", program, HERE / "bare_loop.c", "-lm"], check=True)
        for scenario in networks():
            limits, speeds = [], {name: [] for name in CONTESTANTS}
            for _ in range(ROUNDS):
                limits.append(bare(program, scenario))
                for name, setting in CONTESTANTS.items():
                    speeds[name].append(ours(scenario, *setting, log))
            links = len(scenario.network.source)
            print(f"{scenario.name}, {links} links, {scenario.fleet_size} vehicles")
            print(f"  {'bare C loop':28}{median(limits):12,.0f} legs/s")
            for name, rounds in speeds.items():
                share = median(speed / limit for speed, limit in zip(rounds, limits))
                print(f"  {name:28}{median(rounds):12,.0f} legs/s {share:7.1%}")


if __name__ == "__main__":
    main()
