"""Runs each command briefly, on the lowest versions that pyproject.toml allows: `make lowest`.

With --pins it prints those versions, for pip.
"""

import contextlib
import io
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MORNING = "--set run.duration=90 --set events=[]"
COMPILED = "run storm -c uniform --engine compiled --out compiled.h5"
SOON = "--at 5 --horizon 10"
STUDY = "--runs 2 --engine simpy"
COMMANDS = f"""
--help
run --help
list
new controller mine
new scenario town
check mine.py
inspect bay-area-day
run town.toml -c mine.py
run storm -c mean-field-feedback --legs --report --out run.h5
run run.h5 -c uniform --json
run bay-area-day -c mean-field-feedback {MORNING} --passengers --report
export bay-area-day.h5
export run.h5
compare outage -c uniform -c mean-field {STUDY} --jobs 2 --out compare.h5
compare outage -c uniform -c greedy {STUDY} --scheduler CLUSTER --out cluster.h5
sweep outage -c uniform --vary fleet.size=20,30 {STUDY} --jobs 1 --report
forecast bay-area-now send-three {SOON} -c mean-field-feedback {STUDY} --jobs 2 --report
report compare.h5
export compare.h5
solve heterogeneous
predict outage -c shortest-path
size heterogeneous
solve bay-area-day {MORNING}
size bay-area-day {MORNING} --served 0.5 -c shortest-path {STUDY} --jobs 1
calibrate {shlex.quote(str(ROOT / "tests/release/files/flights.csv"))} --out fitted.toml
"""


def lowest_versions() -> dict[str, str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    optional = [need for extra in ("fast", "cluster", "rl", "parquet") for need in extras[extra]]
    needs = project["dependencies"] + optional
    return dict(re.match(r"(.+)>=([\d.]+)", need).groups() for need in needs)


def check_installed() -> None:
    for name, lowest in lowest_versions().items():
        found = metadata.version(name.partition("[")[0])
        if not re.fullmatch(rf"{re.escape(lowest)}(\.0)*", found):
            sys.exit(f"{name} is at {found}, not {lowest}. Run this through make lowest.")


def run_commands(cluster: str) -> None:
    from twin.cli import application, main

    lines = COMMANDS.replace("CLUSTER", cluster).strip().splitlines()
    for command in application().registered_commands:
        if not any(line.startswith(command.name) for line in lines):
            sys.exit(f"twin {command.name} is not tried. Add it to COMMANDS.")
    for line in lines:
        print("twin", line, flush=True)
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                main(shlex.split(line))
        except SystemExit as stop:
            if stop.code:
                raise


def use_the_rest() -> None:
    """The libraries that no command above reaches."""
    import gymnasium
    import openpyxl
    import pyarrow.parquet

    import twin
    import twin.rl

    for name in [name for name in gymnasium.registry if name.startswith("UamTwin")]:
        with gymnasium.make(name, scenario="storm") as environment:
            environment.reset(seed=0)
            environment.step(environment.action_space.sample())
    book = openpyxl.Workbook()
    for row in (["name", "pads"], ["A", 1], ["B", 2]):
        book.active.append(row)
    book.save("sites.xlsx")
    pyarrow.parquet.write_table(
        pyarrow.table({"name": ["A", "B"], "pads": [1, 2]}), "sites.parquet"
    )
    for file in ("sites.xlsx", "sites.parquet"):
        network = {"vertiports": file, "flight_time": 5, "service_time": 2}
        twin.run({"network": network, "fleet": {"size": 3}}, "uniform")


if __name__ == "__main__":
    if sys.argv[1:] == ["--pins"]:
        print(*(f"{name}=={version}" for name, version in lowest_versions().items()), sep="\n")
        sys.exit()
    from distributed import LocalCluster

    check_installed()
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        # Compiling takes about as long as all the rest, so it has a process of its own.
        subprocess.Popen(
            [sys.executable, "-m", "twin", *COMPILED.split()], stdout=subprocess.DEVNULL
        ) as compiled,
        LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None) as local,
    ):
        run_commands(local.scheduler_address)
        use_the_rest()
    if compiled.returncode:
        sys.exit(f"twin {COMPILED} failed.")
    print("Every command works on the lowest versions.")
