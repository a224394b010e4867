"""A thousand one-day runs of bay-area, on one worker and on two.

Each figure is the median wall time of a whole `twin compare`. Start-up is that of two runs.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any

RUNS = 1000
ROUNDS = 3


def timed_study(runs: int, jobs: int) -> tuple[float, Any]:
    """Seconds and means, from an empty folder so that nothing is resumed."""
    command = [sys.executable, "-m", "twin", "compare", "bay-area", "--controller=mean-field"]
    command += [f"--runs={runs}", f"--jobs={jobs}", "--engine=compiled", "--json"]
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True)
        return time.perf_counter() - began, json.loads(done.stdout)["controllers"]


def main() -> None:
    timed_study(2, 1)  # Fills Numba's cache on disk.
    settings = [(runs, jobs) for runs in (RUNS, 2) for jobs in (1, 2)]
    rounds = [{setting: timed_study(*setting) for setting in settings} for _ in range(ROUNDS)]
    if rounds[0][RUNS, 1][1] != rounds[0][RUNS, 2][1]:
        sys.exit("One worker and two gave different numbers.")

    seconds = {key: statistics.median(each[key][0] for each in rounds) for key in settings}
    whole = [seconds[RUNS, jobs] for jobs in (1, 2)]
    running = [seconds[RUNS, jobs] - seconds[2, jobs] for jobs in (1, 2)]
    print("| | One worker | Two workers | Speed-up |\n|---|--:|--:|--:|")
    for label, (one, two) in (("The whole command", whole), ("Start-up left out", running)):
        print(f"| {label} | {one:.1f} s | {two:.1f} s | {one / two:.2f} |")


if __name__ == "__main__":
    main()
