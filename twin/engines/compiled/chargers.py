"""A vertiport's chargers, and how they pass from one vehicle to the next."""

import math
from typing import Any

from ...model.stages import NOWHERE, Stage
from ..rules import chargers, charging, counting
from ..traffic import KEEPING_PADS, ON_GROUND
from . import heap
from .battery import await_charge, set_power
from .resources import append, discard, first, following
from .world import World


def join(world: World, number: int) -> None:
    vehicle = world.vehicles[number]
    append(world, ON_GROUND, vehicle.here, number)
    world.vertiports[vehicle.here].on_ground += 1
    if world.chargers[vehicle.here].limit < math.inf:
        ask_for(world, vehicle, world.charge_to_be_ready[vehicle.here])
    else:
        set_power(world, vehicle, world.chargers[vehicle.here].power)
        note_peak(world, vehicle.here)


def leave(world: World, number: int, had_one: bool) -> None:
    here = world.vehicles[number].here
    discard(world, ON_GROUND, number)
    world.vertiports[here].on_ground -= 1
    if world.chargers[here].limit < math.inf:
        world.chargers[here].used -= had_one
        share(world, here)
    else:
        note_peak(world, here)


def ask_for(world: World, vehicle: Any, target: float) -> None:
    vehicle.wanted = target
    if world.chargers[vehicle.here].limit < math.inf:
        share(world, vehicle.here)


def settle(world: World, here: int) -> None:
    site, order = world.chargers[here], world.numbers[: _list_on_ground(world, here)]
    site.used = 0
    for number in order:
        vehicle = world.vehicles[number]
        is_charging = vehicle.stage == Stage.CHARGING
        vehicle.wanted = max(vehicle.wanted * is_charging, world.charge_to_be_ready[here])
        set_power(world, vehicle, site.power if vehicle.power or site.limit == math.inf else 0.0)
        site.used += vehicle.power > 0
    while site.used > site.limit:
        loser = chargers.first_to_lose(world.vehicles, order, world.battery[0], world.run[0].now)
        set_power(world, world.vehicles[loser], 0.0)
        site.used -= 1
    share(world, here)


def share(world: World, here: int) -> None:
    cells, figures = world.vehicles, world.battery[0]
    order = world.numbers[: _list_on_ground(world, here)]
    site, now, due = world.chargers[here], world.run[0].now, math.inf
    while True:
        taker, not_ready = chargers.next_in_line(cells, order, figures)
        if taker == NOWHERE or site.limit == math.inf:
            break
        if site.used < site.limit:
            site.used += 1
        else:
            giver = chargers.first_to_yield(cells, order, figures, now, not_ready)
            if giver == NOWHERE:
                due = chargers.next_handover(cells, order, figures, now, not_ready)
                break
            set_power(world, cells[giver], 0.0)
        set_power(world, cells[taker], site.power)
        if cells[taker].awaits_charger:
            cells[taker].awaits_charger = False
            discard(world, KEEPING_PADS, taker)
            await_charge(world, taker)
    counting.set_used(world.awaiting_charger[here], now, not_ready if site.limit < math.inf else 0)
    if due != site.next_handover:
        site.next_handover = due
        await_handover(world, here)
    note_peak(world, here)


def await_handover(world: World, here: int) -> None:
    if world.chargers[here].next_handover < math.inf:
        heap.schedule_handover(world, world.chargers[here].next_handover, here)


def hand_over(world: World, here: int) -> None:
    if world.chargers[here].next_handover == world.run[0].now:
        share(world, here)


def drawn(world: World, here: int) -> float:
    power = 0.0
    for number in world.numbers[: _list_on_ground(world, here)]:
        power += charging.power_drawn(world.vehicles[number], world.battery[0], world.run[0].now)
    return power


def energy_charged(world: World, here: int) -> float:
    uncounted = 0.0
    for number in world.numbers[: _list_on_ground(world, here)]:
        vehicle = world.vehicles[number]
        charge = charging.charge_at(vehicle, world.battery[0], world.run[0].now)
        uncounted += charge - vehicle.charge
    return world.counters[here].energy_charged + uncounted


def note_peak(world: World, here: int) -> None:
    site, peak = world.chargers[here], world.peak_power[here]
    could_be_peak = min(world.vertiports[here].on_ground, site.limit) * site.power > peak.highest
    counting.observe(peak, world.run[0].now, drawn(world, here) if could_be_peak else 0.0)


def _list_on_ground(world: World, here: int) -> int:
    """Put the vehicles' numbers in `world.numbers`, and give their count."""
    count, number = 0, first(world, ON_GROUND, here)
    while number != NOWHERE:
        world.numbers[count] = number
        count, number = count + 1, following(world, ON_GROUND, number)
    return count
