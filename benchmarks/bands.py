"""Whether a forecast's bands are honest: how often what then happens lies from p5 to p95.

Each day of `bay-area-day` is played under `shortest-path` to 17:00, in the evening peak. It is
forecast from there, and then goes on as it would have. A blind band is the one over all the days,
which knows the time of day and nothing else.
"""

import warnings
from typing import Any

import loky
import numpy as np

import twin

DAYS, FUTURES, AT = 200, 100, 660
HORIZONS = (30, 120)
METRICS = ("legs", "lost_passengers", "mean_queue")
EXPONENTIAL = {
    **{f"network.{time}_distribution": "exponential" for time in ("flight", "service")},
    **{f"network.{time}_cv": None for time in ("flight", "service")},
}
CASES: dict[str, dict[str, Any]] = {
    "lognormal": {},
    "exponential": EXPONENTIAL | {"battery": None, "network.charger": None},
    "uncertainty 0.2": {"passengers.uncertainty": 0.2},
}


class Losses:
    """Counts those who are lost among the passengers whom a forecast counts."""

    def __init__(self, end: float) -> None:
        self.end, self.lost = end, 0

    @twin.hookimpl
    def twin_passengers(self, passengers: Any) -> None:
        counted = ~(passengers["boarded"] < AT) & ~(passengers["ended"] < AT)
        lost = passengers["outcome"] >= twin.Outcome.GAVE_UP
        self.lost += int((counted & lost & (passengers["requested"] < self.end)).sum())


def one_day(case: str, horizon: int, seed: int, told: bool) -> list[list[float]]:
    """By metric: what happened, p5 and p95. Unless `told`, the forecast has no uncertainty."""
    warnings.simplefilter("ignore", twin.TwinWarning)
    day, losses = twin.load("bay-area-day", CASES[case]), Losses(AT + horizon)
    options: dict[str, Any] = {"seed": seed, "engine": "compiled"}
    real = twin.run(day, "shortest-path", plugins=[losses], window=(AT, AT + horizon), **options)
    happened = real.metrics | {"lost_passengers": losses.lost}
    now = twin.Simulation(day, "shortest-path", **options)
    now.advance(AT)
    options |= {"seed": FUTURES * seed, "overrides": {} if told else {"passengers.uncertainty": 0}}
    bands = twin.forecast(now, horizon=horizon, runs=FUTURES, jobs=1, **options).points[0][
        "metrics"
    ]
    return [[happened[name], bands[name]["p5"], bands[name]["p95"]] for name in METRICS]


def main() -> None:
    print(f"{'Inside the band (its width ÷ a blind one)':42}", *(f"{m:>16}" for m in METRICS))
    rows = [(case, horizon, True) for horizon in HORIZONS for case in CASES]
    with loky.ProcessPoolExecutor() as pool:
        for case, horizon, told in [*rows, ("uncertainty 0.2", HORIZONS[-1], False)]:
            days = [pool.submit(one_day, case, horizon, seed, told) for seed in range(DAYS)]
            happened, low, high = np.array([day.result() for day in days]).T
            inside = ((low <= happened) & (happened <= high)).mean(axis=1)
            blind = np.diff(np.percentile(happened, [5, 95], axis=1, method="weibull"), axis=0)[0]
            cells = map("{:9.1%} ({:.2f})".format, inside, (high - low).mean(axis=1) / blind)
            name = f"{case}, {horizon} min" + ("" if told else ", not told")
            print(f"{name:42}", *cells, flush=True)


if __name__ == "__main__":
    main()
