"""From a `Traffic` to the SimPy engine's objects, and back."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...model.measurements import Outcome
from ..traffic import CELL, LISTED, ON_GROUND, PARTS, ROUND, TIMER, TRIP, VERTIPORT_PARTS, Traffic
from .draws import leg_draws, trip_draws
from .passengers import Passenger, wait
from .vehicle import Vehicle

if TYPE_CHECKING:
    from .engine import SimpyEngine


def load(engine: "SimpyEngine", traffic: Traffic) -> None:
    vehicles, ports = traffic.parts["vehicles"], engine.vertiports
    draws = zip(leg_draws(engine.scenario, vehicles), trip_draws(vehicles))
    fleet = engine.fleet = [Vehicle(engine, number, *own) for number, own in enumerate(draws)]
    engine.batteries = [vehicle.battery for vehicle in fleet if vehicle.battery]
    for column, name, owners in _columns(engine, traffic.parts):
        for owner, value in zip(owners, column.tolist()):
            setattr(owner, name, value)
    engine.tallies, engine.in_flight = traffic.tallies.tolist(), traffic.in_flight.tolist()
    for port, bookings in zip(ports, traffic.bookings):
        port.slots.bookings = list(bookings)
    for port, orders in zip(ports, traffic.orders.tolist()):
        port.orders = orders
    for kind, number in traffic.listed.tolist():
        if kind == ON_GROUND:
            fleet[number].port.chargers.on_ground.append(number)
        else:
            fleet[number].port.lists[kind].append(fleet[number])
    for port in ports:
        port.chargers.await_handover()

    for origin, destination, number, outcome, *times in traffic.passengers.tolist():
        passenger = Passenger(origin, destination, times[0], number, Outcome(outcome), times[1])
        engine.under_way[passenger] = None
        if outcome == Outcome.ABOARD:
            fleet[number].trip.aboard.append(passenger)
        else:
            ports[origin].lines.join(passenger)
            engine.env.process(wait(engine, passenger))

    # SimPy breaks ties by the order in which events were made, so those with timers start in it.
    timers = dict(traffic.timers.tolist())
    for number in (*timers, *(number for number in range(len(fleet)) if number not in timers)):
        fleet[number].start(timers.get(number, math.inf))
    engine.env.react()


def save(engine: "SimpyEngine") -> dict[str, Any]:
    ports, size = engine.vertiports, len(engine.vertiports[0].lines.lengths)
    rows = {"vehicles": len(engine.fleet)} | dict.fromkeys(VERTIPORT_PARTS, len(ports))
    parts = {name: np.zeros(rows.get(name, 1), kind) for name, kind in PARTS.items()}
    for column, name, owners in _columns(engine, parts):
        column[: len(owners)] = list(map(attrgetter(name), owners))
    orders = [port.orders or [0] * size for port in ports]
    lists = (entry for port in ports for entry in port.lists.items())
    listed = [(kind, vehicle.number) for kind, members in lists for vehicle in members]
    listed += [(ON_GROUND, number) for port in ports for number in port.chargers.on_ground]
    waits_for = {vehicle.process.target: vehicle.number for vehicle in engine.fleet}
    timers = [(waits_for[event], due) for due, event in engine.env.agenda() if event in waits_for]
    return {
        "parts": parts,
        "tallies": np.array(engine.tallies),
        "in_flight": np.array(engine.in_flight),
        "orders": np.array(orders, np.int64).reshape(size, size),
        "listed": np.array(listed, LISTED),
        "timers": np.array(timers, TIMER),
        "bookings": [list(port.slots.bookings) for port in ports],
    }


def _columns(
    engine: "SimpyEngine", parts: dict[str, NDArray[Any]]
) -> Iterator[tuple[NDArray[Any], str, Sequence[object]]]:
    """Each field of the parts: its column, its name, and the objects that have it as attribute."""
    fleet, ports = engine.fleet, engine.vertiports
    owners: dict[str, Sequence[object]] = {
        "vertiports": ports,
        "backlog": [engine.backlog],
        "off_duty": [engine.off_duty],
        "network_counters": [engine.counters],
        "run": [engine],
    }
    owners |= {n: [getattr(port, n) for port in ports] for n in VERTIPORT_PARTS if n not in owners}
    for part, kind, objects in (
        ("vehicles", ROUND, fleet),
        ("vehicles", TRIP, [vehicle.trip for vehicle in fleet]),
        ("vehicles", CELL, engine.batteries),
        *((name, PARTS[name], objects) for name, objects in owners.items()),
    ):
        for name in kind.names or ():
            yield parts[part][name], name, objects
