"""Where a vehicle is going, and why. A test of the mode stands for each of the SimPy classes."""

from typing import Any

import numpy as np

from ...model.counters import ARRIVALS, LEGS, MINUTES_FLOWN
from ...model.measurements import Outcome
from ...model.stages import NOWHERE
from ..rules import draws, trips
from .passengers import end_journey, pop_line
from .resources import nearest_open, nearest_room, room_freed
from .world import FIXED_MODE, PASSENGERS_MODE, TRIPS_MODE, World


def tally(world: World, vehicle: Any) -> int:
    return vehicle.destination if world.run[0].mode == FIXED_MODE else vehicle.aboard


def exists(world: World, vehicle: Any) -> bool:
    return world.run[0].mode != PASSENGERS_MODE or vehicle.bound_for != NOWHERE


def minutes_to_go(world: World, vehicle: Any) -> float:
    if world.run[0].mode != PASSENGERS_MODE:
        return 0.0
    return world.minutes[vehicle.here, vehicle.destination]


def review(world: World, vehicle: Any) -> None:
    if world.run[0].mode == PASSENGERS_MODE:
        if vehicle.bound_for != NOWHERE and _is_cut_off(world, vehicle, vehicle.destination):
            world.network_counters[0].cancelled_trips += vehicle.aboard > 0
            _end(world, vehicle, Outcome.CANCELLED.value)
    elif vehicle.refuge != NOWHERE and _is_cut_off(world, vehicle, vehicle.refuge):
        vehicle.refuge = NOWHERE
        bind(world, vehicle, NOWHERE)


def renew(world: World, vehicle: Any) -> None:
    if world.run[0].mode == TRIPS_MODE:
        pads = int(world.pads[vehicle.destination].capacity)
        if trips.needs_new_trip(vehicle.here, vehicle.destination, pads):
            world.network_counters[0].cancelled_trips += vehicle.destination != vehicle.here
            begin(world, vehicle)


def on_departure(world: World, vehicle: Any) -> None:
    if world.run[0].mode != PASSENGERS_MODE and vehicle.refuge == NOWHERE:
        bind(world, vehicle, world.links[vehicle.link].target)


def on_arrival(world: World, vehicle: Any) -> None:
    run, row = world.run[0], tally(world, vehicle)
    world.tallies[row, LEGS] += 1
    world.tallies[row, MINUTES_FLOWN] += run.now - vehicle.departed
    if vehicle.here == vehicle.destination and run.mode != PASSENGERS_MODE:
        if world.pads[vehicle.here].capacity:
            complete(world, vehicle)
            begin(world, vehicle)
        else:
            vehicle.arrived_at_closure = True


def on_landing(world: World, vehicle: Any) -> None:
    if world.run[0].mode == PASSENGERS_MODE:
        if vehicle.destination == vehicle.here:
            if vehicle.aboard:
                complete(world, vehicle)
            _end(world, vehicle, Outcome.DELIVERED.value)
        return
    if vehicle.arrived_at_closure:
        vehicle.arrived_at_closure = False
        complete(world, vehicle)
    if vehicle.bound_for == vehicle.here:
        vehicle.refuge = NOWHERE
        bind(world, vehicle, NOWHERE)


def on_diversion(world: World, vehicle: Any) -> None:
    if world.run[0].mode == TRIPS_MODE:
        world.network_counters[0].cancelled_trips += vehicle.arrived_at_closure
    vehicle.arrived_at_closure = False
    review(world, vehicle)
    if not exists(world, vehicle):
        refuge = nearest_room(world, vehicle.here)
        push_to(world, vehicle, refuge if refuge != NOWHERE else nearest_open(world, vehicle.here))


def begin(world: World, vehicle: Any) -> None:
    vehicle.trip_began = world.run[0].now
    if world.run[0].mode == TRIPS_MODE:
        vehicle.trip += 1
        draw = draws.uniform(vehicle.key, vehicle.trip, draws.DESTINATION)
        size = len(world.vertiports)
        vehicle.destination = pick(world.destination_table, vehicle.here, 0, size, draw)


def complete(world: World, vehicle: Any) -> None:
    now, counters = world.run[0].now, world.network_counters[0]
    world.tallies[tally(world, vehicle), ARRIVALS] += 1
    if not np.isnan(vehicle.trip_began):
        counters.trip_minutes += now - vehicle.trip_began
        counters.timed_trips += 1
    vehicle.trip_began = now


def board(world: World, number: int, destination: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    vehicle.trip_began = run.now
    vehicle.aboard = min(world.line_lengths[vehicle.here, destination], run.seats)
    vehicle.first_aboard = world.line_first[vehicle.here, destination]
    for _ in range(vehicle.aboard):
        passenger = world.passengers[pop_line(world, vehicle.here, destination)]
        passenger.outcome, passenger.boarded, passenger.vehicle = Outcome.ABOARD, run.now, number
    world.counters[vehicle.here].served += vehicle.aboard
    send(world, vehicle, destination)


def send(world: World, vehicle: Any, destination: int) -> None:
    vehicle.destination = destination
    bind(world, vehicle, destination)


def push_to(world: World, vehicle: Any, refuge: int) -> None:
    vehicle.refuge = refuge
    if world.run[0].mode == PASSENGERS_MODE:
        vehicle.destination = refuge
    bind(world, vehicle, refuge)


def bind(world: World, vehicle: Any, vertiport: int) -> None:
    if vehicle.bound_for != NOWHERE:
        world.vertiports[vehicle.bound_for].inbound -= 1
        if vehicle.bound_for != vehicle.here:
            room_freed(world)
    if vertiport != NOWHERE:
        world.vertiports[vertiport].inbound += 1
    vehicle.bound_for = vertiport


def pick(table: Any, row: int, first: int, end: int, draw: float) -> int:
    """The first column above the draw, by a bisection that has no branch to mispredict."""
    count = end - first
    while count > 1:
        half = count >> 1
        first += half * (table[np.uint64(row), np.uint64(first + half - 1)] <= draw)
        count -= half
    return first


def _is_cut_off(world: World, vehicle: Any, goal: int) -> bool:
    pads, way = int(world.pads[goal].capacity), (vehicle.here, goal)
    return trips.gives_up_trip(vehicle.aboard, pads, world.minutes[way], world.reopens[way])


def _end(world: World, vehicle: Any, outcome: int) -> None:
    number = vehicle.first_aboard
    for _ in range(vehicle.aboard):
        passenger = world.passengers[number]
        end_journey(world, number, outcome, world.run[0].now)
        number = passenger.behind
        if outcome == Outcome.CANCELLED and not np.isnan(passenger.requested):
            world.counters[passenger.origin].served -= 1
            world.counters[passenger.origin].lost += 1
    vehicle.aboard, vehicle.destination, vehicle.refuge = 0, vehicle.here, NOWHERE
    bind(world, vehicle, NOWHERE)
