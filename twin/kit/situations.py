"""The awkward moments that a controller is asked about: each state on each network."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import product
from typing import Any

import numpy as np

from ..model.arrays import Ints
from ..model.events import Event, apply_events, change_times
from ..model.network import Network, fingerprint
from ..model.scenario import Scenario
from ..model.state import State

_MOST_EVENTS = 20
NEEDY, SPARE = 0, -1
"""The vertiport that is short of vehicles, and the one that has them idle."""


class Placement(Enum):
    """Where the fleet is, in words, and what usually goes wrong there."""

    START = "at the start", ""
    FLYING = "every vehicle in the air", "Any count can be 0, and so can their sum."
    JAMMED = (
        "every vehicle at {spare!r}",
        "A queue can hold the whole fleet: weights and rates must not overflow or turn negative.",
    )
    HELD = "every vehicle held on the ground", "Any count can be 0, and so can their sum."
    SUPPLIED = "vehicles idle at {needy!r} and {spare!r}, and nobody waiting", ""
    SHORT = "passengers waiting at {needy!r} and vehicles idle at {spare!r}", ""
    HELP_COMING = "passengers waiting at {needy!r} and vehicles on their way there", ""
    SHORT_ELSEWHERE = "passengers waiting to fly to {needy!r} and vehicles idle at {spare!r}", ""


@dataclass(frozen=True)
class Situation:
    placement: Placement
    description: str
    hint: str
    """What usually goes wrong here."""
    network: Network
    state: State


def situations(scenario: Scenario, start: State, holds: bool) -> Iterator[Situation]:
    """The networks are spread over the run, and their states follow each other a period apart."""
    yield Situation(Placement.START, *Placement.START.value, scenario.network_at(0), start)
    placements = [Placement.FLYING, Placement.JAMMED]
    if holds:
        placements += [Placement.HELD]
    if scenario.passengers:
        placements += [Placement.SUPPLIED, Placement.SHORT, Placement.HELP_COMING]
        placements += [Placement.SHORT_ELSEWHERE]
    networks, names = list(_networks(scenario)), scenario.network.names
    step = min(scenario.period, scenario.duration / (len(networks) * len(placements) + 1))
    stride = max(int((scenario.duration / step - 1) / len(networks)), len(placements))
    for (i, (change, hint, network)), (j, placement) in product(
        enumerate(networks), enumerate(placements, 1)
    ):
        where, usual_hint = placement.value
        where = where.format(needy=names[NEEDY], spare=names[SPARE])
        counts = _counts(placement, scenario, network)
        state = State.build(network, (i * stride + j) * step, scenario=scenario, **counts)
        yield Situation(placement, f"with {change}{where}", hint or usual_hint, network, state)


def _networks(scenario: Scenario) -> Iterator[tuple[str, str, Network]]:
    usual = scenario.network_at(0)
    first, exits = usual.names[0], tuple(range(usual.first_link[1]))
    changes: list[tuple[str, str, dict[str, Any]]] = [
        (
            "one link closed",
            "A closed link keeps its number, but network.graph() leaves it out.",
            {"links": exits[:1], "closed": True},
        ),
        (
            f"{first!r} closed",
            "A closed vertiport has 0 pads, and no path leads to it.",
            {"vertiport": 0, "pads": 0},
        ),
        (
            f"every link out of {first!r} closed",
            "Closures can leave a vertiport with no way out, and a destination with no path.",
            {"links": exits, "closed": True},
        ),
    ]
    if "curfew" in scenario.layers:
        changes += [("a curfew", "In a curfew the links count as open.", {"curfew": True})]
    if scenario.battery:
        changes += [("no power", "In a power cut every charger gives 0 kW.", {"charger": 0.0})]
    if "chargers" in scenario.layers:
        hint = "network.chargers and network.grid can be 0, or infinite where there is no limit."
        weak = {"chargers": 1.0, "grid": float(usual.charger.max()) / 4}
        changes += [("a weak grid", hint, weak), ("no charger", hint, {"chargers": 0.0})]
    if "shifts" in scenario.layers:
        hint = "Vehicles in state.off_duty take no orders, and all of them can be off."
        changes += [("nobody on duty", hint, {"max_on_duty": 0})]

    yield "", "", usual
    seen = {fingerprint(usual)}
    for words, hint, change in changes:
        network = apply_events(usual, [Event(0, math.inf, "", **change)], 0)
        seen.add(fingerprint(network))
        yield f"{words} and ", hint, network
    for time in change_times(scenario.events, scenario.duration)[:_MOST_EVENTS]:
        if (known := fingerprint(network := scenario.network_at(time))) not in seen:
            seen.add(known)
            yield f"the events of {scenario.moment(time)} and ", "", network


def _counts(placement: Placement, scenario: Scenario, network: Network) -> dict[str, Any]:
    """The arguments of `State.build`."""
    size, links, vehicle = len(network.names), len(network.source), np.arange(scenario.fleet_size)
    if scenario.class_sizes is not None:
        destination = np.repeat(np.arange(size), scenario.class_sizes)
    else:  # Whoever is jammed at the last vertiport is bound elsewhere.
        destination = vehicle % (size - 1 if placement is Placement.JAMMED else size)

    def placed(place: Ints | int, width: int, chosen: Any = 1) -> Ints:
        counts = np.zeros((size, width), int)
        np.add.at(counts, (destination, np.asarray(place)), chosen)
        return counts

    counts: dict[str, Any] = {"charge": 0.9} if scenario.battery else {}
    match placement:
        case Placement.FLYING:
            counts["in_flight"] = placed(vehicle % links, links)
        case Placement.HELD:
            counts["held"] = placed((destination + 1) % size, size)
        case Placement.JAMMED:
            on_pad = vehicle < network.pads[SPARE]
            counts["in_service"] = placed(SPARE, size, on_pad)
            counts["queued"] = placed(SPARE, size, ~on_pad)
            if scenario.passengers:
                counts["lines"] = len(vehicle) * (1 - np.eye(size))
            if scenario.battery:
                counts["charge"] = 0.0
        case _:
            counts |= _shortage(placement, scenario, network)
            if not network.max_on_duty:
                counts["off_duty"] = counts.pop("idle")
    return counts


def _shortage(placement: Placement, scenario: Scenario, network: Network) -> dict[str, Any]:
    """The counts for a state in which up to a third of the fleet is idle at `SPARE`.

    By `placement`, the rest is flying to `NEEDY`, is idle there, or is flying elsewhere.
    """
    size, third = len(network.names), math.ceil(scenario.fleet_size / 3)
    idle, lines = np.zeros(size), np.zeros((size, size))
    idle[SPARE] = min(third, max(network.parking[SPARE], 1))
    if placement is Placement.SUPPLIED:
        idle[NEEDY] = min(scenario.fleet_size - idle[SPARE], network.parking[NEEDY])
    elif placement is Placement.SHORT_ELSEWHERE:  # More than the spare vehicles can take.
        lines[NEEDY + 1 : SPARE, NEEDY] = idle[SPARE] * scenario.seats
    else:
        lines[NEEDY, SPARE] = math.ceil(idle[SPARE] / 2) * scenario.seats
    bound_for = NEEDY if placement is Placement.HELP_COMING else NEEDY + 1
    in_flight = np.zeros((size, len(network.source)))
    in_flight[bound_for, (network.target == bound_for).argmax()] = scenario.fleet_size - idle.sum()
    return {"idle": idle, "lines": lines, "in_flight": in_flight}
