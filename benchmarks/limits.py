"""What the limits of a real operation cost in speed: `bay-area-day` with all of their keys.

Each figure is the legs a second as a share of those without the keys: the median of several rounds,
in which the two take turns.
"""

import json
import time
import warnings
from statistics import median

import twin

ROUNDS = 7


def with_every_limit() -> twin.Scenario:
    """The three what-ifs in one."""
    chargers, wind, money = (
        json.loads(twin.load(name).resolved) for name in ("few-chargers", "windy-day", "priced-day")
    )
    money["network"] = chargers["network"] | {"wind": wind["network"]["wind"]}
    money["events"] += [event for event in wind["events"] if "wind" in event]
    return twin.load(money)


def legs_a_second(scenario: twin.Scenario, controller: str, engine: str, seed: int) -> float:
    began = time.process_time()
    legs = twin.run(scenario, controller, engine=engine, seed=seed).legs
    return legs / (time.process_time() - began)


def main() -> None:
    warnings.simplefilter("ignore")
    scenarios = twin.load("bay-area-day"), with_every_limit()
    print(f"{'':32}{'legs/s':>10}{'with all limits':>17}")
    for controller, engine, rounds in (
        ("mean-field-feedback", "compiled", 5),
        ("shortest-path", "simpy", ROUNDS),
        ("shortest-path", "compiled", 15 * ROUNDS),
    ):
        speeds = [
            [legs_a_second(scenario, controller, engine, seed) for scenario in scenarios]
            for seed in range(rounds)
        ]
        plain, share = median(one for one, _ in speeds), median(b / a for a, b in speeds)
        print(f"{f'{controller}, {engine}':32}{plain:10,.0f}{share:17.0%}")


if __name__ == "__main__":
    main()
