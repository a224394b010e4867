"""The networks and the awkward moments that a controller is tried on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs import load
from ..model.arrays import Ints
from ..model.events import Event, apply_events, change_times
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State

_SIZES = (3, 8, 20)
_MOST_EVENTS = 20


@dataclass(frozen=True)
class Situation:
    description: str
    hint: str
    """What usually goes wrong here."""
    network: Network
    state: State


def made_up_scenarios() -> list[Scenario]:
    return [load(_ring(size, trips)) for size in _SIZES for trips in (False, True)]


def _ring(size: int, trips: bool) -> dict[str, Any]:
    """Unequal vertiports on a two-way ring with one-way chords, and pads enough for the fleet."""
    rng = np.random.default_rng(size)
    names = [f"V{i + 1}" for i in range(size)]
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
    fleet: dict[str, Any] = {"size": 6 * size}
    if trips:
        fleet["demand"] = [
            {"from": origin, "to": destination, "trips": int(rng.integers(1, 10))}
            for origin in names
            for destination in names
            if origin != destination
        ]
    else:  # The last vertiport is nobody's destination.
        fleet["destinations"] = {name: int(rng.integers(1, 4)) for name in names[:-1]}
    return {
        "name": f"{size} vertiports with {'trips' if trips else 'fixed destinations'}",
        "network": {"vertiports": vertiports, "links": links},
        "fleet": fleet,
        "control": {"period": 5, "hop_penalty": 10},
        "run": {"duration": 1440},
    }


def situations(scenario: Scenario, start: State) -> Iterator[Situation]:
    """The start, and then each network with an empty and a jammed state, over the whole run."""
    yield Situation("at the start", "", scenario.network_at(0), start)
    networks = list(_networks(scenario))
    periods = scenario.duration / scenario.period
    steps = np.linspace(0, periods, 2 * len(networks) + 2)[1:-1]
    times = iter((np.floor(steps) if periods > len(steps) else steps) * scenario.period)
    destination = _destinations(scenario)
    for change, hint, network in networks:
        for description, state_hint, place in _placements(network, scenario.fleet_size):
            state = State(float(next(times)), network, destination, place)
            yield Situation(f"with {change}{description}", hint or state_hint, network, state)


def _networks(scenario: Scenario) -> Iterator[tuple[str, str, Network]]:
    usual = scenario.network_at(0)
    first, exits = usual.names[0], tuple(range(usual.first_link[1]))

    def changed(**change: Any) -> Network:
        return apply_events(usual, [Event(0, math.inf, "", **change)], 0)

    yield "", "", usual
    yield (
        "one link closed and ",
        "A closed link keeps its number, but network.graph() leaves it out.",
        changed(links=exits[:1], closed=True),
    )
    yield (
        f"{first!r} closed and ",
        "A closed vertiport has 0 pads, and no path leads to it.",
        changed(vertiport=0, pads=0),
    )
    yield (
        f"every link out of {first!r} closed and ",
        "Closures can leave a vertiport with no way out, and a destination with no path.",
        changed(links=exits, closed=True),
    )
    for time in change_times(scenario.events, scenario.duration)[:_MOST_EVENTS]:
        yield f"the events of minute {time:g} and ", "", scenario.network_at(time)


def _placements(network: Network, fleet_size: int) -> Iterator[tuple[str, str, Ints]]:
    size, vehicle = len(network.names), np.arange(fleet_size)
    yield (
        "every vehicle in the air",
        "Any count can be 0, and so can their sum.",
        2 * size + vehicle % len(network.source),
    )
    yield (
        f"every vehicle at {network.names[-1]!r}",
        "A queue can hold the whole fleet: weights must not overflow or turn negative.",
        size - 1 + size * (vehicle < network.pads[-1]),
    )


def _destinations(scenario: Scenario) -> Ints:
    size = len(scenario.network.names)
    if scenario.class_sizes is None:  # Whoever is jammed at the last vertiport is bound elsewhere.
        return np.arange(scenario.fleet_size) % (size - 1)
    return np.repeat(np.arange(size), scenario.class_sizes)
