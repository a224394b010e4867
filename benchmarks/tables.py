"""Time and memory to load a made-up log of trips, beside those of another commit.

python benchmarks/tables.py [--against 200d472] [--rows 1000000]

Each load has a process of its own, whose peak memory is counted from after the imports.
"""

import argparse
import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
SITES = [f"Site {number}" for number in range(20)]
REPEATS = 3
LOAD = """
import json, resource, sys, time, warnings
import twin, twin.inputs.inlining.sources
warnings.simplefilter("ignore")
key, file, sites = json.loads(sys.argv[1])
network = {"vertiports": sites, "pads": 4, "service_time": 5, "flight_time": 10}
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before, began = peak(), time.process_time()
scenario = twin.load({"network": network, "fleet": {"size": 50}, "passengers": {key: file}})
seconds, unit = time.process_time() - began, 1 if sys.platform == "darwin" else 1024
print(json.dumps([seconds, (peak() - before) * unit, scenario.passengers.demand.trips.sum()]))
"""


def write_log(path: Path, rows: int) -> None:
    """A month of requests to the second, with two columns that are not read."""
    random = np.random.default_rng(0)
    seconds = np.sort(random.integers(0, 30 * 86_400, rows))
    times = np.char.replace((np.datetime64("2030-05-01T00:00:00") + seconds).astype(str), "T", " ")
    origin = random.integers(0, len(SITES), rows)
    destination = (origin + random.integers(1, len(SITES), rows)) % len(SITES)
    names = np.array(SITES)
    columns = range(rows), times, names[origin], names[destination], random.integers(1, 4, rows)
    with path.open("w", encoding="utf-8") as file:
        file.write("id,time,origin,destination,passengers,fare\n")
        file.writelines(",".join(map(str, row)) + f",{row[0] % 90}.50\n" for row in zip(*columns))


def measure(source: Path, key: str, log: Path) -> list[float]:
    """The seconds, the bytes and the passengers of the quickest of a few loads."""
    command = [sys.executable, "-c", LOAD, json.dumps([key, str(log), SITES])]
    runs = (subprocess.check_output(command, cwd=source) for _ in range(REPEATS))
    return min(map(json.loads, runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="200d472", help="the commit to compare with")
    parser.add_argument("--rows", type=int, default=1_000_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        other, log = Path(name, "other"), Path(name, "trips.csv")
        archive = subprocess.check_output(["git", "archive", arguments.against, "twin"], cwd=ROOT)
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(other, filter="data")  # noqa: SIM115
        print("| Rows | Read as | Time ÷ theirs | Memory ÷ theirs | Memory ÷ file |")
        print("|--:|---|--:|--:|--:|")
        for rows in (arguments.rows // 4, arguments.rows):
            write_log(log, rows)
            for key in ("requests", "demand"):
                ours, theirs = measure(ROOT, key, log), measure(other, key, log)
                if not np.isclose(ours[2], theirs[2]):
                    sys.exit(
                        f"As {key}, {ours[2]:,} passengers were read, and there {theirs[2]:,}."
                    )
                ratios = ours[0] / theirs[0], ours[1] / theirs[1], ours[1] / log.stat().st_size
                print(f"| {rows:,} | {key} |", *(f"{ratio:.2f} |" for ratio in ratios))


if __name__ == "__main__":
    main()
