"""The error of `twin predict`'s approximate steady state, against long runs of the twin.

python benchmarks/prediction.py
"""

from pathlib import Path

import twin

CASES = Path(__file__).parents[1] / "tests" / "cases"
LONG_RUN = {"run.duration": 40_000, "run.warmup": 2000, "run.sample_every": 100}


def main() -> None:
    print("| Case | Controller | Mean queue | Chance of waiting | Legs per minute |")
    print("|---|---|---|---|---|")
    for case in ("fixed-6", "fixed-12", "fixed-20", "fixed-100"):
        for controller in ("uniform", "shortest-path"):
            path = CASES / f"{case}.toml"
            steady = twin.predict(path, controller, overrides={"run.duration": 300}).steady
            run = twin.run(path, controller, overrides=LONG_RUN, engine="compiled").metrics
            minutes = LONG_RUN["run.duration"] - LONG_RUN["run.warmup"]
            pairs = (
                (steady.mean_queue, run["mean_queue"]),
                (steady.wait_probability, run["wait_probability"]),
                (steady.legs_per_minute, run["legs"] / minutes),
            )
            cells = (f"{said:.4g} ({said / seen - 1:+.1%})" for said, seen in pairs)
            print(f"| {case} | {controller} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
