"""A vertiport's places, lists of vehicles and slots."""

from typing import Any

from ...model.stages import NOWHERE
from ..rules import counting, parking, slots
from ..traffic import QUEUE
from .heap import REACTION, schedule
from .world import BUFFERED, World


def has_room(places: Any) -> bool:
    return places.used < places.capacity


def take(places: Any, now: float) -> None:
    places.used += 1
    places.ends_less_starts -= now


def release(places: Any, now: float) -> None:
    places.used -= 1
    places.ends_less_starts += now


def alert(world: World, here: int) -> None:
    if world.run[0].reactive and not world.vertiports[here].alerted:
        world.vertiports[here].alerted = True
        schedule(world, world.run[0].now, REACTION, here)


# A list is a ring of vehicles through a node of its own, which is numbered after them.


def append(world: World, kind: int, here: int, number: int) -> None:
    head = len(world.vehicles) + here
    last = world.before[kind, head]
    world.before[kind, number], world.after[kind, number] = last, head
    world.after[kind, last] = world.before[kind, head] = number


def discard(world: World, kind: int, number: int) -> None:
    before, after = world.before[kind, number], world.after[kind, number]
    world.after[kind, before], world.before[kind, after] = after, before
    world.before[kind, number] = world.after[kind, number] = number


def following(world: World, kind: int, node: int) -> int:
    after = world.after[kind, node]
    return after if after < len(world.vehicles) else NOWHERE


def first(world: World, kind: int, here: int) -> int:
    return following(world, kind, len(world.vehicles) + here)


# The queue in the air


def join_queue(world: World, here: int, number: int) -> None:
    now, backlog = world.run[0].now, world.backlog[0]
    append(world, QUEUE, here, number)
    take(world.queued[here], now)
    world.counters[here].waits += 1
    counting.observe(world.peak_queued[here], now, float(world.queued[here].used))
    counting.observe(backlog, now, backlog.level + 1)


def pop_queue(world: World, here: int) -> int:
    run, backlog, number = world.run[0], world.backlog[0], first(world, QUEUE, here)
    arrived = world.vehicles[number].arrived
    discard(world, QUEUE, number)
    release(world.queued[here], run.now)
    if counting.overdue(arrived, run.now, 0.0):
        world.counters[here].violations += counting.overdue(arrived, run.now, run.max_wait)
        wait = world.waits[run.waits_kept]
        wait.arrived, wait.minutes = arrived, run.now - arrived
        run.waits_kept += 1
        run.must_return |= run.waits_kept >= BUFFERED
    else:
        world.counters[here].waits -= 1
    counting.observe(world.peak_queued[here], run.now, float(world.queued[here].used))
    counting.observe(backlog, run.now, backlog.level - 1)
    return number


def violations(world: World, here: int) -> float:
    run, count = world.run[0], world.counters[here].violations
    number = first(world, QUEUE, here)
    while number != NOWHERE:
        if not counting.overdue(world.vehicles[number].arrived, run.now, run.max_wait):
            break
        count, number = count + 1, following(world, QUEUE, number)
    return count


# Slots


def book(world: World, there: int, wanted: float) -> float:
    run, port, bookings = world.run[0], world.vertiports[there], world.bookings[there]
    pads = int(world.pads[there].capacity)
    landing = slots.earliest_slot(
        bookings, port.bookings, wanted, port.slot_places, port.slot_window
    )
    port.bookings = slots.book(bookings, port.bookings, landing, pads, run.now)
    # One event can have every vehicle book.
    run.must_return |= port.bookings + len(world.vehicles) > len(bookings)
    return landing


# Room


def nearest_room(world: World, here: int) -> int:
    for there in range(len(world.vertiports)):
        pads, places = world.pads[there], world.parking[there]
        on_ground, inbound = pads.used + places.used, world.vertiports[there].inbound
        world.rooms[there] = parking.room(int(pads.capacity), places.capacity, on_ground, inbound)
    return parking.nearest_room(here, world.rooms, world.minutes[here])


def nearest_open(world: World, here: int) -> int:
    for there in range(len(world.vertiports)):
        world.rooms[there] = world.pads[there].capacity
    return parking.nearest_room(here, world.rooms, world.minutes[here])


def room_freed(world: World) -> None:
    if world.run[0].short_of_room:
        world.run[0].short_of_room = False
        for here in range(len(world.vertiports)):
            if world.queued[here].used:
                alert(world, here)
