"""The order in which a vertiport hands out its resources."""

import math

from ...model.stages import NOWHERE
from ..rules import boarding, parking
from ..rules.trips import diverts
from ..traffic import AWAITING_FATO, IDLE, KEEPING_PADS
from . import battery, chargers, trips
from .resources import first, following, has_room, nearest_room, pop_queue
from .vehicle import admit, divert, park, set_out, stop_waiting, take_off
from .world import World


def settle(world: World, here: int) -> None:
    if world.chargers[here].limit < math.inf:
        chargers.share(world, here)
    port = world.vertiports[here]
    port.diverting = diverts(int(world.pads[here].capacity), port.has_exit != 0)
    while port.diverting and world.queued[here].used:
        divert(world, pop_queue(world, here))
    admit(world, here)


def has_new_work(world: World, here: int) -> bool:
    if world.orders[here].any() or world.sends[here].any():
        return True
    lengths, parties = world.line_lengths[here], world.parties[here]
    return boarding.holds_small_party(lengths, parties, world.run[0].seats)


def react(world: World, here: int) -> None:
    world.vertiports[here].alerted = False
    admit(world, here)
    while first(world, AWAITING_FATO, here) != NOWHERE and has_room(world.fatos[here]):
        number = first(world, AWAITING_FATO, here)
        stop_waiting(world, number)
        take_off(world, number)
    dispatch(world, here)
    while first(world, KEEPING_PADS, here) != NOWHERE and has_room(world.parking[here]):
        park(world, first(world, KEEPING_PADS, here))
        admit(world, here)
    push_off(world, here)


def dispatch(world: World, here: int) -> None:
    while world.vertiports[here].idle and not world.vertiports[here].curfew:
        number, there = first(world, IDLE, here), _due_line(world, here)
        if there != NOWHERE:
            trips.board(world, number, there)
        else:
            orders = world.sends[here]
            there = boarding.shortest_order(orders, world.minutes[here])
            if there == NOWHERE:
                orders = world.orders[here]
                there = boarding.shortest_order(orders, world.minutes[here])
            if there == NOWHERE:
                return
            orders[there] -= 1
            trips.send(world, world.vehicles[number], there)
        wake(world, number)


def push_off(world: World, here: int) -> None:
    while first(world, KEEPING_PADS, here) != NOWHERE and _pad_wanted(world, here):
        number, refuge = first(world, KEEPING_PADS, here), nearest_room(world, here)
        if refuge == NOWHERE:
            world.run[0].short_of_room = True
            return
        while number != NOWHERE and not _can_push(world, number, refuge):
            number = following(world, KEEPING_PADS, number)
        if number == NOWHERE:
            return
        world.counters[here].push_offs += 1
        trips.push_to(world, world.vehicles[number], refuge)
        wake(world, number)


def wake(world: World, number: int) -> None:
    stop_waiting(world, number)
    set_out(world, number)


def surplus(world: World, here: int) -> int:
    port, seats = world.vertiports[here], world.run[0].seats
    lengths, pads = world.line_lengths[here], world.pads[here].capacity
    needed = boarding.vehicles_needed(lengths, world.minutes[here], pads, seats)
    inbound = port.inbound
    for number in range(len(world.vehicles) if inbound and world.off_duty[0].used else 0):
        inbound -= world.vehicles[number].off_duty and world.vehicles[number].bound_for == here
    return boarding.surplus(0 if port.curfew else port.idle, inbound, needed)


def _due_line(world: World, here: int) -> int:
    run = world.run[0]
    if not (world.vertiports[here].waiting and boarding.may_board(world.pads[here].capacity)):
        return NOWHERE
    lengths, since, parties = world.line_lengths[here], world.line_since[here], world.parties[here]
    return boarding.due_line(lengths, since, world.minutes[here], parties, run.now - run.pooling)


def _pad_wanted(world: World, here: int) -> bool:
    leaving, number = 0, first(world, AWAITING_FATO, here)
    while number != NOWHERE:
        leaving += not world.vehicles[number].parked
        number = following(world, AWAITING_FATO, number)
    pads = world.pads[here]
    return parking.pad_wanted(world.queued[here].used, pads.used, leaving, int(pads.capacity))


def _can_push(world: World, number: int, refuge: int) -> bool:
    vehicle = world.vehicles[number]
    curfew = world.vertiports[vehicle.here].curfew != 0
    return (
        parking.can_be_pushed(vehicle.stage, curfew, vehicle.aboard, vehicle.refuge)
        and battery.within_charge(world, vehicle, world.way_to[vehicle.here, refuge]) != NOWHERE
    )
