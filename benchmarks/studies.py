"""A thousand one-day runs of bay-area, on one worker and on two.

Each figure is the wall time of a whole `twin compare`, start-up and study file included.
Run it on an idle machine: python benchmarks/studies.py
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time

import twin

TARGET = 1.7


def timed_study(controller, runs, jobs):
    """Seconds and result, from an empty folder so that nothing is resumed."""
    command = [sys.executable, "-m", "twin", "compare", "bay-area", "--set=run.duration=1440"]
    command += [f"--controller={controller}", f"--runs={runs}", f"--jobs={jobs}", "--json"]
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True)
        return time.perf_counter() - began, json.loads(done.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--controller", default=twin.load("bay-area").controller)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()

    timed_study(asked.controller, min(asked.runs, 50), 1)  # Fills Numba's cache on disk.
    seconds, results = {1: [], 2: []}, {}
    for _ in range(asked.repeats):
        for jobs, times in seconds.items():
            elapsed, results[jobs] = timed_study(asked.controller, asked.runs, jobs)
            times.append(elapsed)
    if results[1]["controllers"] != results[2]["controllers"]:
        sys.exit("One worker and two gave different numbers.")

    print(f"{asked.runs:,} days of bay-area, {asked.controller}, {results[1]['engine']} engine")
    medians = {jobs: statistics.median(times) for jobs, times in seconds.items()}
    for jobs, times in seconds.items():
        print(f"--jobs {jobs}: {medians[jobs]:6.1f} s  ({min(times):.1f} to {max(times):.1f})")
    speed_up = medians[1] / medians[2]
    print(
        f"Speed-up: {speed_up:.2f} (target {TARGET}: {'met' if speed_up >= TARGET else 'MISSED'})"
    )


if __name__ == "__main__":
    main()
