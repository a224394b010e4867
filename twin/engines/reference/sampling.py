"""How the SimPy engine reads each sampled series."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...model.counters import MINUTES_FLOWN
from ...model.stages import Stage, activities
from ..rules import charging, counting

if TYPE_CHECKING:
    from .engine import SimpyEngine


def tallies_so_far(engine: "SimpyEngine") -> list[list[float]]:
    """The tallies of a run with passengers, with the minutes so far of the flights under way."""
    tallies = [tally.copy() for tally in engine.tallies]
    for vehicle in engine.fleet:
        if vehicle.stage is Stage.IN_FLIGHT:
            tallies[len(vehicle.trip.aboard)][MINUTES_FLOWN] += engine.env.now - vehicle.departed
    return tallies


def _activity(engine: "SimpyEngine") -> list[int]:
    counts, carries = [0] * len(activities(engine.layers)), "passengers" in engine.layers
    for vehicle in engine.fleet:
        empty = carries and not vehicle.trip.aboard
        counts[counting.activity(vehicle.stage, empty, vehicle.parked, vehicle.off_duty)] += 1
    return counts


def _empty_flights(engine: "SimpyEngine") -> list[int]:
    counts = [0] * len(engine.target)
    for vehicle in engine.fleet:
        if vehicle.stage.on_link and not vehicle.trip.aboard:
            counts[vehicle.link] += 1
    return counts


def _shares_charged(engine: "SimpyEngine") -> list[float]:
    figures, now = engine.scenario.battery, engine.env.now
    assert figures is not None
    return [
        charging.charge_at(each.battery, figures, now) / figures.capacity for each in engine.fleet
    ]


SAMPLERS: dict[str, Callable[[Any], list[Any]]] = {
    "queue_length": lambda engine: [len(port.queue.vehicles) for port in engine.vertiports],
    "in_service": lambda engine: [port.pads.used for port in engine.vertiports],
    "violations": lambda engine: [
        port.queue.violations(engine.env.now) if port.queue.vehicles else port.counters.violations
        for port in engine.vertiports
    ],
    "in_flight": lambda engine: engine.in_flight,
    "activity": _activity,
    "parked": lambda engine: [port.parking.used for port in engine.vertiports],
    "held": lambda engine: [port.held.used for port in engine.vertiports],
    "empty_flights": _empty_flights,
    "requests": lambda engine: [port.counters.requests for port in engine.vertiports],
    "waiting_passengers": lambda engine: [port.lines.waiting for port in engine.vertiports],
    "served_passengers": lambda engine: [port.counters.served for port in engine.vertiports],
    "lost_passengers": lambda engine: [port.counters.lost for port in engine.vertiports],
    "mean_charge": lambda engine: [sum(_shares_charged(engine)) / len(engine.fleet)],
    "lowest_charge": lambda engine: [min(_shares_charged(engine))],
    "charging_power": lambda engine: [port.chargers.drawn() for port in engine.vertiports],
    "awaiting_charger": lambda engine: [port.awaiting_charger.used for port in engine.vertiports],
}
