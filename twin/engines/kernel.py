"""The movement of vehicles, in the part of Python that Numba compiles.

This mirrors `reference.py` and `pads.py` step for step. The order in which moves are scheduled
matters, because it breaks ties.
"""

from typing import Any

import numpy as np

from .interface import ARRIVALS, LEGS, MINUTES_FLOWN, Sheet
from .layout import NOBODY, World
from .rules import (
    DESTINATION,
    FLIGHT,
    INSTANT,
    SERVICE,
    TURN,
    completes_trip,
    diverts,
    needs_new_trip,
    overdue,
    uniform,
    unit_time,
)

_VEHICLE_BITS = 20


def advance(world: World, sheet: Sheet, until: float, row: int, end_row: int) -> int:
    """Move up to `until` and return -1, or stop for a full buffer of legs and return the row."""
    run = world.run[0]
    if not run.placed:
        place_fleet(world)
        return -1
    if run.unsettled:
        settle(world)
    while True:
        stop = sheet.time[row] if row < end_row else until
        while world.due[0] < stop:
            if run.legs_kept == len(world.legs) > 0:
                return row
            run.now, number = pop(world)
            if world.vehicles[number].place >= 2 * len(world.vertiports):
                land(world, number)
            else:
                end_service(world, number)
        run.now = stop
        flag_violations(world)
        if row == end_row:
            return -1
        sample(world, sheet, row)
        row += 1


def place_fleet(world: World) -> None:
    airspace = 2 * len(world.vertiports)
    world.run[0].placed = True
    for number in range(len(world.vehicles)):
        vehicle = world.vehicles[number]
        if vehicle.place >= airspace:
            fly(world, number, vehicle.place - airspace, vehicle.first_time)
        else:
            world.vertiports[vehicle.place].landings += 1
            request_pad(world, number, vehicle.place)


def settle(world: World) -> None:
    size = len(world.vertiports)
    world.run[0].unsettled = False
    for number in range(len(world.vehicles)):
        if world.vehicles[number].held:
            world.vehicles[number].held = False
            end_service(world, number)
    for here in range(size):
        port = world.vertiports[here]
        port.diverting = diverts(port.pads, port.has_exit != 0)
        while port.diverting and port.front != NOBODY:
            world.run[0].diversions += 1
            take_off(world, leave_queue(world, here), here)
        admit(world, here)


def land(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    link = vehicle.place - 2 * len(world.vertiports)
    world.occupancy[vehicle.place] -= 1
    if len(world.legs):
        leg = world.legs[run.legs_kept]
        leg.vehicle, leg.link, leg.destination = number, link, vehicle.destination
        leg.arrived, leg.served = vehicle.arrived, vehicle.served
        leg.departed, leg.landed = vehicle.departed, run.now
        run.legs_kept += 1
    here = world.links[link].target
    port = world.vertiports[here]
    port.landings += 1
    vehicle.leg += 1
    tally = 0 if run.trips else vehicle.destination
    world.tallies[tally, LEGS] += 1
    world.tallies[tally, MINUTES_FLOWN] += run.now - vehicle.departed
    if completes_trip(here, vehicle.destination, port.pads):
        world.tallies[tally, ARRIVALS] += 1
        run.trip_minutes += run.now - vehicle.trip_began
        begin_trip(world, vehicle, here)
    request_pad(world, number, here)


def begin_trip(world: World, vehicle: Any, here: int) -> None:
    vehicle.trip_began = world.run[0].now
    if world.run[0].trips:
        vehicle.trip += 1
        draw = uniform(vehicle.key, vehicle.trip, DESTINATION)
        vehicle.destination = pick(world.destination_table, here, 0, len(world.vertiports), draw)


def request_pad(world: World, number: int, here: int) -> None:
    run, vehicle, port = world.run[0], world.vehicles[number], world.vertiports[here]
    vehicle.arrived, vehicle.served = run.now, np.nan
    if world.occupancy[len(world.vertiports) + here] < port.pads:
        serve(world, number, here)
    elif port.diverting:
        run.diversions += 1
        take_off(world, number, here)
    else:
        vehicle.place, vehicle.behind = here, NOBODY
        if port.front == NOBODY:
            port.front = number
        else:
            world.vehicles[port.back].behind = number
        if port.unflagged == NOBODY:
            port.unflagged = number
        port.back = number
        world.occupancy[here] += 1
        port.minutes_queued -= run.now
        port.waits += 1
        change_backlog(run, 1)


def serve(world: World, number: int, here: int) -> None:
    run, vehicle, port = world.run[0], world.vehicles[number], world.vertiports[here]
    vehicle.place, vehicle.served = len(world.vertiports) + here, run.now
    world.occupancy[vehicle.place] += 1
    port.minutes_on_pads -= run.now
    work = vehicle.first_time
    if vehicle.leg:
        work = unit_time(run.service_kind, run.service_sigma, vehicle.key, vehicle.leg, SERVICE)
    push(world, run.now + work * port.service_time, number)


def admit(world: World, here: int) -> None:
    port = world.vertiports[here]
    while port.front != NOBODY and world.occupancy[len(world.vertiports) + here] < port.pads:
        serve(world, leave_queue(world, here), here)


def leave_queue(world: World, here: int) -> int:
    run, port = world.run[0], world.vertiports[here]
    number = port.front
    vehicle = world.vehicles[number]
    port.front = vehicle.behind
    if port.unflagged == number:
        port.unflagged = vehicle.behind
        port.violations += overdue(vehicle.arrived, run.now, run.max_wait)
    port.waits -= not overdue(vehicle.arrived, run.now, 0.0)
    world.occupancy[here] -= 1
    port.minutes_queued += run.now
    change_backlog(run, -1)
    return number


def end_service(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    here = vehicle.place - len(world.vertiports)
    port = world.vertiports[here]
    if not port.has_exit:
        vehicle.held = True
        return
    world.occupancy[vehicle.place] -= 1
    port.minutes_on_pads += world.run[0].now
    if port.front != NOBODY:
        admit(world, here)
    take_off(world, number, here)


def take_off(world: World, number: int, here: int) -> None:
    run, vehicle, port = world.run[0], world.vehicles[number], world.vertiports[here]
    goal = vehicle.destination
    if run.trips and needs_new_trip(here, goal, world.vertiports[goal].pads):
        run.cancelled_trips += goal != here
        begin_trip(world, vehicle, here)
    turn = uniform(vehicle.key, vehicle.leg, TURN)
    link = pick(world.link_table, vehicle.destination, port.first_link, port.end_link, turn)
    vehicle.departed = run.now
    distance = unit_time(run.flight_kind, run.flight_sigma, vehicle.key, vehicle.leg, FLIGHT)
    fly(world, number, link, distance)


def fly(world: World, number: int, link: int, distance: float) -> None:
    place = 2 * len(world.vertiports) + link
    world.vehicles[number].place = place
    world.occupancy[place] += 1
    push(world, world.run[0].now + distance * world.links[link].flight_time, number)


def change_backlog(run: Any, by: int) -> None:
    if run.now - run.backlog_since > INSTANT and run.backlog > run.backlog_peak:
        run.backlog_peak = run.backlog
    run.backlog += by
    run.backlog_since = run.now


def flag_violations(world: World) -> None:
    run = world.run[0]
    for here in range(len(world.vertiports) if run.backlog else 0):
        port = world.vertiports[here]
        while port.unflagged != NOBODY:
            vehicle = world.vehicles[port.unflagged]
            if not overdue(vehicle.arrived, run.now, run.max_wait):
                break
            port.violations += 1
            port.unflagged = vehicle.behind


def sample(world: World, sheet: Sheet, row: int) -> None:
    for place in range(len(world.occupancy)):
        sheet.occupancy[row, place] = world.occupancy[place]
    for here in range(len(world.vertiports)):
        sheet.violations[row, here] = world.vertiports[here].violations
    for tally in range(len(world.tallies)):
        for column in range(3):
            sheet.tallies[row, tally, column] = world.tallies[tally, column]


def pick(table: Any, row: int, first: int, end: int, draw: float) -> int:
    """The first column above the draw, by a bisection that has no branch to mispredict."""
    count = end - first
    while count > 1:
        half = count >> 1
        first += half * (table[row, np.uint64(first + half - 1)] <= draw)
        count -= half
    return first


def push(world: World, time: float, number: int) -> None:
    run = world.run[0]
    run.scheduled += 1
    run.pending += 1
    sift_up(world, run.pending - 1, time, run.scheduled << _VEHICLE_BITS | number)


def pop(world: World) -> tuple[float, int]:
    """Take the earliest move. The hole sinks to the bottom, and the last move rises from there."""
    run, due, tickets = world.run[0], world.due, world.tickets
    earliest = due[0], tickets[0] & ((1 << _VEHICLE_BITS) - 1)
    run.pending -= 1
    last = np.uint64(run.pending)
    time, ticket = due[last], tickets[last]
    due[last] = np.inf
    if last:
        one = np.uint64(1)
        hole, child = np.uint64(0), one
        while child < last:
            left, right = due[child], due[child + one]
            if left == right:
                child += np.uint64(tickets[child + one] < tickets[child])
            else:
                child += np.uint64(right < left)
            due[hole], tickets[hole] = due[child], tickets[child]
            hole, child = child, child + child + one
        sift_up(world, hole, time, ticket)
    return earliest


def sift_up(world: World, start: Any, time: float, ticket: int) -> None:
    # Unsigned indices spare Numba's check for negative ones.
    due, tickets, hole, one = world.due, world.tickets, np.uint64(start), np.uint64(1)
    while hole:
        parent = (hole - one) >> one
        if due[parent] < time or (due[parent] == time and tickets[parent] < ticket):
            break
        due[hole], tickets[hole] = due[parent], tickets[parent]
        hole = parent
    due[hole], tickets[hole] = time, ticket
