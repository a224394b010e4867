"""What each tuned constant trades: the change in a few figures when it is set lower or higher.

All inputs are generated, and are not those that the constants were chosen on. A change is in per
cent of the figure at the usual value, summed over the inputs. Name constants to try only those.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import numpy as np
from cities import KINDS, city, short_of_chargers
from feedback import generated
from threadpoolctl import threadpool_limits

import twin
from twin.optimizer import least_worst_load, planning

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from optimizer.references import made_up

FIGURES = {
    "runs": ("objective", "mean queue", "seconds"),
    "plans": ("objective", "gap", "seconds"),
}
# The lower and the higher value. None is half and twice the usual one.
LOOK_AHEAD = {
    "chance._GROWN": None,
    "chance._BUSIEST": (0.7, 0.95),
    "chance._MOST_SPARE": None,
    "planner._STEPS_PER_TRIP": None,
    "planner._FEWEST_STEPS": None,
    "planner._DETOURS": None,
    "planner._FEW_FLIGHTS": (0, 2),
    "planner._STEPS_FOLLOWED": (0, 4),
    "orders._ROUND_UP_FROM": (0.5, 0.95),
    "orders._CARRIED": (0, 1),
    "onward._DAMPING": None,
    "limits._AUTO_SHARE": (0.8, 1),
    "program._DISCOUNT": (0.3, 1.0),
    "program._EMPTY": None,
    "program._IN_AIR": None,
    "program._LOST": (1, 2),
    "program._RARE": None,
    "program._NEWEST_PRICE": None,
    "routes._NEIGHBOURS": (4, 16),
    "routes._LATER_NEIGHBOURS": (1, 8),
}
WITH_CHARGERS = {"limits._LEGS_AHEAD": None}
SLOTS = dict.fromkeys(("_MARGIN", "_SAFE", "_SLOWEST", "_CATCH_UP", "_ERRATIC"))
SLOTS["_FATO_SHARE"] = 0.7, 1
EMPTY_TRIPS = {"_OVERDUE": None, "_MOST_QUEUES": None}
CORRECTION = {
    "budget._SAVINGS": None,
    "corrector._WAITING_COST": None,
    "corrector._TEMPERATURE": None,
    "corrector._FRESH": None,
    "corrector._UNPLANNED": None,
    "corrector._NEXT_LEG": None,
    "corrector._ROUNDS": None,
    "crowding._MOMENTS": None,
    "crowding._HORIZON": None,
    "crowding._MEMORY": None,
    "fixed._LEARNING": None,
    "fixed._MOST_LEARNED": None,
    "fixed._FORGETTING": None,
    "fixed._LOW_BUDGET": None,
}
OPTIMIZER = {
    "routes._SWEEPS": None,
    "trips.master._MILD": None,
    "trips.master._COLUMNS_PER_ROW": None,
    "trips.trees._SHUTTLES": None,
    "fixed.master._COLUMNS_PER_ROW": None,
    "fixed.master._LATELY": None,
    "fixed.search._WORK": None,
    "fixed.search._EXTRA_WORK": None,
    "fixed.search._TARGET_GAP": None,
    "fixed.relaxation._ROUGH": None,
    "fixed.oracle._MOST_HALVINGS": None,
}


@cache
def cities() -> list[twin.Scenario]:
    return [city(kind, seed) for kind in KINDS for seed in (100, 101)]


@cache
def weak_cities() -> list[twin.Scenario]:
    return [short_of_chargers(seed, per_pad) for seed in (100, 101, 102) for per_pad in (0.2, 0.4)]


@cache
def networks() -> list[twin.Scenario]:
    return [generated(size, trips, 0.5) for size in (9, 15) for trips in (True, False)]


@cache
def problems() -> list[tuple[twin.Scenario, float]]:
    """Each with limits that are 30% above the least in which anything fits."""
    sizes = (12, False), (20, False), (40, False), (20, True), (40, True)
    loaded = [twin.load(made_up(100 + size, size, trips=trips)) for size, trips in sizes]
    return [(each, 1.3 * least_worst_load(each, each.network, 1.0)) for each in loaded]


def runs(scenarios: Callable[[], list[twin.Scenario]], controller: str, seeds: int) -> np.ndarray:
    chosen, began = scenarios(), time.process_time()
    options = [{"seed": seed, "engine": "compiled"} for seed in range(seeds)]
    results = [twin.run(scenario, controller, **each) for scenario in chosen for each in options]
    objective, queue = np.sum([(run.objective, run.mean_queue) for run in results], axis=0)
    return np.array([objective, queue, time.process_time() - began])


def plans() -> np.ndarray:
    planning._plan.cache_clear()
    chosen, began = problems(), time.process_time()
    found = [twin.optimize(scenario, limits=limit) for scenario, limit in chosen]
    objective, gap = np.sum([(plan.steady.objective, plan.gap) for plan in found], axis=0)
    return np.array([objective, gap, time.process_time() - began])


def vary(package: str, constants: dict, kind: str, measure: Callable[[], np.ndarray]) -> None:
    wanted = [path for path in constants if not sys.argv[1:] or path.endswith(tuple(sys.argv[1:]))]
    if not wanted:
        return
    measure()  # Imports and plans are ready after this, and so are not timed.
    usual = measure()
    print(f"\n{package}: {', '.join(FIGURES[kind])}")
    for path in wanted:
        home, _, name = f"twin.{package}.{path}".rpartition(".")
        module = import_module(home)
        value, cells = getattr(module, name), []
        for other in constants[path] or (type(value)(value / 2), 2 * value):
            with patch.object(module, name, other):
                changes = " ".join(f"{change:+7.1%}" for change in measure() / usual - 1)
            cells.append(f"{other:8g}: {changes}")
        print(f"{path:32}{value:8g}", *cells, sep=" |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", twin.TwinWarning)
    feedback = "mean-field-feedback"
    with threadpool_limits(1):
        vary("controllers.correction", CORRECTION, "runs", partial(runs, networks, feedback, 8))
        vary("controllers.lookahead", LOOK_AHEAD, "runs", partial(runs, cities, feedback, 1))
        vary("runtime.auto_slots", SLOTS, "runs", partial(runs, cities, feedback, 1))
        weak = partial(runs, weak_cities, feedback, 2)
        vary("controllers.lookahead", WITH_CHARGERS, "runs", weak)
        vary("controllers.empty_trips", EMPTY_TRIPS, "runs", partial(runs, cities, "mean-field", 4))
        vary("optimizer", OPTIMIZER, "plans", plans)
