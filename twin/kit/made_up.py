"""The networks that a controller is tried on, unless it names its own."""

import math
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np

from ..inputs import load
from ..model.scenario import Scenario

_Tables = dict[str, Any]


@cache
def made_up_scenarios() -> tuple[Scenario, ...]:
    tables = [mode(size) for size in (3, 8, 20) for mode in (_fixed, _trips)]
    return tuple(map(load, [*tables, _passengers(3), _every_layer(8), _passengers(12)]))


def _fixed(size: int) -> _Tables:
    tables = _ring(size, "fixed destinations")
    # The last vertiport is nobody's destination.
    tables["fleet"]["destinations"] = {name: 1 + i % 3 for i, name in enumerate(_names(size)[:-1])}
    return tables


def _trips(size: int) -> _Tables:
    tables = _ring(size, "trips")
    tables["fleet"]["demand"] = _demand(size, 1)
    return tables


def _passengers(size: int) -> _Tables:
    """Demand for about half of the fleet. A trip takes longer on a larger ring."""
    return _ring(size, "passengers") | {"passengers": {"demand": _demand(size, 500 / size**1.5)}}


def _every_layer(size: int) -> _Tables:
    tables = _ring(size, "passengers and every layer")
    network = tables["network"]
    network |= {"parking": 4, "charger": 350, "fatos": 2, "landing_time": 1, "take_off_time": 1}
    network["vertiports"][1] |= {"parking": 0, "charger": 0}
    network["vertiports"][2] |= {"chargers": 3}
    network["vertiports"][-1] |= {"parking": 2 * size, "grid": 1100}
    tables["fleet"]["seats"] = 4
    tables["run"]["start"] = "6:00"
    return tables | {
        "passengers": {"demand": _demand(size, 1000 / size**1.5), "patience": 30, "pooling": 5},
        "battery": {"capacity": 160, "per_leg": 5, "flight_power": 100},
        "events": [
            {"at": "6:22", "until": "6:28", "every": "day", "closed": True},
            {"at": "6:40", "until": "6:50", "every": "day", "vehicles": 4 * size},
        ],
    }


def _ring(size: int, kind: str) -> _Tables:
    """Unequal vertiports on a two-way ring with one-way chords, and pads enough for the fleet."""
    rng, names = np.random.default_rng(size), _names(size)
    vertiports = [
        {
            "name": name,
            "pads": int(rng.integers(4, 8)),
            "service_time": int(rng.integers(3, 6)),
            "lat": 0.2 * math.sin(math.tau * i / size),
            "lon": 0.2 * math.cos(math.tau * i / size),
        }
        for i, name in enumerate(names)
    ]
    pairs = {(i, (i + step) % size) for i in range(size) for step in (1, -1)}
    pairs |= {(i, (i + size // 3 + 1) % size) for i in range(0, size, 2)}
    links = [
        {"from": names[i], "to": names[j], "flight_time": round(rng.uniform(8, 14), 1)}
        for i, j in sorted(pairs)
    ]
    return {
        "name": f"{size} vertiports with {kind}",
        "network": {"vertiports": vertiports, "links": links},
        "fleet": {"size": 6 * size},
        "control": {"period": 5, "hop_penalty": 10},
        "run": {"duration": 1440},
    }


def _demand(size: int, most: float) -> list[_Tables]:
    """Up to `most` for each pair. More leave the first vertiports than go there."""
    rng, names = np.random.default_rng(size), _names(size)
    return [
        {
            "from": names[i],
            "to": names[j],
            "trips": most * rng.uniform(0.5, 1) / (1 if i < j else 2),
        }
        for i, j in permutations(range(size), 2)
    ]


def _names(size: int) -> list[str]:
    return [f"V{i + 1}" for i in range(size)]
