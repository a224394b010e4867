"""A vehicle's round. A stage's function begins it, or goes on to the next if it takes no time."""

import math
from typing import Any

from ...model.stages import NOWHERE, Stage
from ..rules import INSTANT, counting, draws, slots
from ..rules.trips import is_grounded
from ..traffic import AWAITING_FATO, IDLE, KEEPING_PADS
from . import battery, chargers, trips
from .heap import MOVE, schedule
from .resources import (
    alert,
    append,
    book,
    discard,
    has_room,
    join_queue,
    pop_queue,
    release,
    room_freed,
    take,
)
from .world import BUFFERED, World

# The round


def resume(world: World, number: int) -> None:
    """Go on from a stage whose time is up."""
    vehicle = world.vehicles[number]
    if vehicle.stage == Stage.IN_FLIGHT:
        arrive(world, number)
        queue(world, number)
    elif not world.run[0].layered and world.vertiports[vehicle.here].has_exit:
        vehicle.link = choose_link(world, vehicle)  # All that `get_ready` comes to without layers.
        take_off(world, number)
    else:
        resume_on_ground(world, number)


def resume_on_ground(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    if vehicle.stage == Stage.LANDING:
        release_fato(world, vehicle.here)
        service(world, number)
    elif vehicle.stage == Stage.IN_SERVICE:
        get_ready(world, number)
    elif vehicle.stage == Stage.CHARGING:
        find_trip(world, number)
    elif vehicle.stage == Stage.HELD:
        stop_waiting(world, number)
        await_fato(world, number)
    elif vehicle.stage == Stage.TAKING_OFF:
        release_fato(world, vehicle.here)
        vehicle.departed = world.run[0].now
        fly(world, number)


def queue(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    vehicle.arrived, vehicle.served = run.now, math.nan
    world.counters[vehicle.here].landings += 1
    if can_land(world, vehicle.here):
        land(world, number)
    elif world.vertiports[vehicle.here].diverting:
        divert(world, number)
    else:
        enter(world, vehicle, Stage.QUEUED.value)
        if run.has_battery:
            battery.set_power(world, vehicle, -world.battery[0].holding_power)
        join_queue(world, vehicle.here, number)
        alert(world, vehicle.here)


def land(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    vehicle.served = run.now
    take(world.pads[vehicle.here], run.now)
    if run.layered or vehicle.arrived_at_closure:
        trips.on_landing(world, vehicle)
    if run.has_battery:
        battery.touch_down(world, vehicle)
    minutes = world.vertiports[vehicle.here].landing_time
    if minutes:
        enter(world, vehicle, Stage.LANDING.value)
        take(world.fatos[vehicle.here], run.now)
        vehicle.timer = schedule(world, run.now + minutes, MOVE, number)
    else:
        service(world, number)


def service(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    vehicle.stage, vehicle.since = Stage.IN_SERVICE, run.now
    if run.has_battery:
        chargers.join(world, number)
    if vehicle.leg:
        kind, sigma = run.service_kind, run.service_sigma
        work = draws.unit_time(kind, sigma, vehicle.key, vehicle.leg, draws.SERVICE)
    else:
        work = vehicle.first_time
    vehicle.mean_time = world.vertiports[vehicle.here].service_time
    vehicle.timer = schedule(world, run.now + work * vehicle.mean_time, MOVE, number)


def get_ready(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    if world.run[0].has_battery and battery.needs_charge(world, vehicle):
        recharge(world, number, world.charge_to_be_ready[vehicle.here])
    else:
        find_trip(world, number)


def interrupt(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    vehicle.timer = 0
    stop_waiting(world, number)
    if world.run[0].has_battery:
        vehicle.wanted = world.charge_to_be_ready[vehicle.here]
    cancel_booking(world, vehicle)
    get_ready(world, number)


def recharge(world: World, number: int, target: float) -> None:
    vehicle = world.vehicles[number]
    chargers.ask_for(world, vehicle, target)
    if vehicle.power:
        enter(world, vehicle, Stage.CHARGING.value)
        battery.await_charge(world, number)
    else:
        vehicle.awaits_charger = True
        stand_by(world, number, Stage.CHARGING.value)


def find_trip(world: World, number: int) -> None:
    trips.review(world, world.vehicles[number])
    if trips.exists(world, world.vehicles[number]):
        set_out(world, number)
    else:
        idle(world, number)


def set_out(world: World, number: int) -> None:
    vehicle, has_battery = world.vehicles[number], world.run[0].has_battery != 0
    if not draw_link(world, vehicle):
        ground(world, number)
    elif has_battery and battery.is_short_of(world, vehicle, battery.to_leave(world, vehicle)):
        recharge(world, number, battery.to_leave(world, vehicle))
    else:
        hold(world, number)


def idle(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    if not vehicle.off_duty and has_room(world.off_duty[0]):
        vehicle.off_duty = True
        take(world.off_duty[0], world.run[0].now)
    if not vehicle.off_duty:
        append(world, IDLE, vehicle.here, number)
        world.vertiports[vehicle.here].idle += 1
    stand_by(world, number, Stage.OFF_DUTY.value if vehicle.off_duty else Stage.IDLE.value)


def ground(world: World, number: int) -> None:
    stand_by(world, number, Stage.GROUNDED.value)


def hold(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    if run.uses_slots and vehicle.refuge == NOWHERE:
        link = world.links[vehicle.link]
        lead = world.vertiports[vehicle.here].take_off_time + link.flight_time
        if world.vertiports[link.target].slot_window == math.inf:
            stand_by(world, number, Stage.HELD.value)
            return
        vehicle.booking = book(world, link.target, run.now + lead)
        if vehicle.booking - lead > run.now + INSTANT:
            vehicle.timer = schedule(world, vehicle.booking - lead, MOVE, number)
            stand_by(world, number, Stage.HELD.value)
            return
    await_fato(world, number)


def await_fato(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    if world.fatos[vehicle.here].capacity < math.inf:
        enter(world, vehicle, Stage.AWAITING_FATO.value)
        append(world, AWAITING_FATO, vehicle.here, number)
        alert(world, vehicle.here)
    else:
        take_off(world, number)


def take_off(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    minutes = world.vertiports[vehicle.here].take_off_time if run.layered else 0.0
    if minutes:
        take(world.fatos[vehicle.here], run.now)
    had_charger = vehicle.power > 0
    enter_link(world, vehicle)
    leave_ground(world, number, had_charger)
    if minutes:
        enter(world, vehicle, Stage.TAKING_OFF.value)
        vehicle.timer = schedule(world, run.now + minutes, MOVE, number)
    else:
        vehicle.departed = run.now
        fly(world, number)


def divert(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    world.network_counters[0].diversions += 1
    trips.on_diversion(world, vehicle)
    link = choose_link(world, vehicle)
    within_charge = battery.within_charge(world, vehicle, link)
    vehicle.link = link if within_charge == NOWHERE else within_charge
    enter_link(world, vehicle)
    vehicle.departed = world.run[0].now
    fly(world, number)


def fly(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    vehicle.stage, vehicle.since = Stage.IN_FLIGHT, vehicle.departed
    if run.has_battery:
        battery.set_power(world, vehicle, -world.battery[0].flight_power)
    kind, sigma = run.flight_kind, run.flight_sigma
    distance = draws.unit_time(kind, sigma, vehicle.key, vehicle.leg, draws.FLIGHT)
    vehicle.mean_time = world.links[vehicle.link].flight_time
    vehicle.timer = schedule(world, run.now + distance * vehicle.mean_time, MOVE, number)


def arrive(world: World, number: int) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    world.in_flight[vehicle.link] -= 1
    if run.keep_legs:
        leg = world.legs[run.legs_kept]
        leg.vehicle, leg.link, leg.destination = number, vehicle.link, vehicle.destination
        leg.arrived, leg.served = vehicle.arrived, vehicle.served
        leg.departed, leg.landed = vehicle.departed, run.now
        leg.passengers, leg.charge = vehicle.aboard, battery.share_charged(world, vehicle)
        run.legs_kept += 1
        run.must_return |= run.legs_kept >= BUFFERED
    vehicle.here = world.links[vehicle.link].target
    trips.on_arrival(world, vehicle)
    vehicle.leg, vehicle.booking = vehicle.leg + 1, math.nan


# Waiting


def enter(world: World, vehicle: Any, stage: int) -> None:
    if stage != vehicle.stage:
        vehicle.stage, vehicle.since = stage, world.run[0].now


def stand_by(world: World, number: int, stage: int) -> None:
    vehicle = world.vehicles[number]
    enter(world, vehicle, stage)
    if stage == Stage.HELD:
        take(world.held[vehicle.here], world.run[0].now)
    if not vehicle.parked:
        append(world, KEEPING_PADS, vehicle.here, number)
    alert(world, vehicle.here)


def stop_waiting(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    if vehicle.stage == Stage.HELD:
        release(world.held[vehicle.here], world.run[0].now)
    elif vehicle.stage == Stage.IDLE:
        discard(world, IDLE, number)
        world.vertiports[vehicle.here].idle -= 1
    elif vehicle.stage == Stage.AWAITING_FATO:
        discard(world, AWAITING_FATO, number)
    vehicle.awaits_charger = False
    discard(world, KEEPING_PADS, number)


def cancel_booking(world: World, vehicle: Any) -> None:
    if not math.isnan(vehicle.booking):
        there = world.links[vehicle.link].target
        port = world.vertiports[there]
        port.bookings = slots.cancel(world.bookings[there], port.bookings, vehicle.booking)
        vehicle.booking = math.nan


def switch_duty(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    vehicle.off_duty = not vehicle.off_duty
    used = world.off_duty[0].used + (1 if vehicle.off_duty else -1)
    counting.set_used(world.off_duty[0], world.run[0].now, used)
    if vehicle.stage == Stage.IDLE:
        discard(world, IDLE, number)
        world.vertiports[vehicle.here].idle -= 1
        enter(world, vehicle, Stage.OFF_DUTY.value)
    elif vehicle.stage == Stage.OFF_DUTY:
        append(world, IDLE, vehicle.here, number)
        world.vertiports[vehicle.here].idle += 1
        enter(world, vehicle, Stage.IDLE.value)


# Places


def can_land(world: World, here: int) -> bool:
    return has_room(world.pads[here]) and (not world.run[0].layered or has_room(world.fatos[here]))


def admit(world: World, here: int) -> None:
    while world.queued[here].used and can_land(world, here):
        land(world, pop_queue(world, here))


def park(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    now, parking = world.run[0].now, world.parking[vehicle.here]
    discard(world, KEEPING_PADS, number)
    release(world.pads[vehicle.here], now)
    vehicle.parked = True
    take(parking, now)
    counting.observe(world.peak_parked[vehicle.here], now, float(parking.used))


def leave_ground(world: World, number: int, had_charger: bool) -> None:
    run, vehicle = world.run[0], world.vehicles[number]
    if vehicle.parked:
        vehicle.parked, parking = False, world.parking[vehicle.here]
        release(parking, run.now)
        counting.observe(world.peak_parked[vehicle.here], run.now, float(parking.used))
    else:
        release(world.pads[vehicle.here], run.now)
    if run.has_battery:
        chargers.leave(world, number, had_charger)
    if world.queued[vehicle.here].used:
        admit(world, vehicle.here)
    if run.layered:
        alert(world, vehicle.here)
        room_freed(world)


def release_fato(world: World, here: int) -> None:
    release(world.fatos[here], world.run[0].now)
    admit(world, here)
    alert(world, here)


def enter_link(world: World, vehicle: Any) -> None:
    world.in_flight[vehicle.link] += 1
    if world.run[0].layered:
        trips.on_departure(world, vehicle)
    if world.run[0].has_battery:
        battery.lift_off(world, vehicle)


# Links


def draw_link(world: World, vehicle: Any) -> bool:
    port = world.vertiports[vehicle.here]
    has_exit, curfew = port.has_exit != 0, port.curfew != 0
    if is_grounded(has_exit, curfew, vehicle.refuge, trips.minutes_to_go(world, vehicle)):
        return False
    vehicle.link = battery.within_charge(world, vehicle, choose_link(world, vehicle))
    return vehicle.link != NOWHERE


def choose_link(world: World, vehicle: Any) -> int:
    if vehicle.refuge != NOWHERE:
        return world.way_to[vehicle.here, vehicle.refuge]
    trips.renew(world, vehicle)
    port, turn = world.vertiports[vehicle.here], draws.uniform(vehicle.key, vehicle.leg, draws.TURN)
    return trips.pick(world.link_table, vehicle.destination, port.first_link, port.end_link, turn)
