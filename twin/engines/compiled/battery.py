"""A vehicle's battery."""

import math
from typing import Any

from ...model.stages import NOWHERE, READY
from ..rules import charging
from .heap import MOVE, schedule
from .world import World


def charge_now(world: World, vehicle: Any) -> float:
    return charging.charge_at(vehicle, world.battery[0], world.run[0].now)


def share_charged(world: World, vehicle: Any) -> float:
    if not world.run[0].has_battery:
        return math.nan
    return charge_now(world, vehicle) / world.battery[0].capacity


def is_short_of(world: World, vehicle: Any, target: float) -> bool:
    return charging.falls_short(charge_now(world, vehicle), target)


def needs_charge(world: World, vehicle: Any) -> bool:
    return is_short_of(world, vehicle, world.charge_to_be_ready[vehicle.here])


def to_leave(world: World, vehicle: Any) -> float:
    goal = vehicle.destination if vehicle.refuge == NOWHERE else vehicle.refuge
    last_leg = world.links[vehicle.link].target == goal
    pushed_off = vehicle.refuge != NOWHERE and READY[vehicle.stage]
    to_pass, power = world.charge_to_pass[vehicle.link], world.chargers[vehicle.here].power
    return charging.charge_to_leave(to_pass, power, last_leg, pushed_off)


def await_charge(world: World, number: int) -> None:
    """Go on once it holds the charge that it has asked for."""
    vehicle = world.vehicles[number]
    charge = charge_now(world, vehicle)
    minutes = charging.minutes_to_charge(charge, vehicle.wanted, vehicle.power, world.battery[0])
    vehicle.timer = schedule(world, world.run[0].now + minutes, MOVE, number)


def within_charge(world: World, vehicle: Any, link: int) -> int:
    if not world.run[0].has_battery:
        return link
    charge, to_charger = charge_now(world, vehicle), world.to_charger[vehicle.here]
    return charging.link_within_charge(link, charge, world.charge_for_link, to_charger)


def set_power(world: World, vehicle: Any, power: float) -> None:
    before, last_power, counters = vehicle.charge, vehicle.power, world.counters[vehicle.here]
    change = charging.switch_power(vehicle, world.battery[0], world.run[0].now, power)
    if change <= 0:
        world.network_counters[0].energy_used -= change
        return
    counters.energy_charged += change
    if world.run[0].shares_chargers:
        minutes = charging.minutes_to_charge(before, vehicle.charge, last_power, world.battery[0])
        counters.minutes_charging += minutes


def lift_off(world: World, vehicle: Any) -> None:
    set_power(world, vehicle, 0.0)
    vehicle.charge -= world.battery[0].per_leg
    world.network_counters[0].energy_used += world.battery[0].per_leg


def touch_down(world: World, vehicle: Any) -> None:
    run, battery, counters = world.run[0], world.battery[0], world.counters[vehicle.here]
    set_power(world, vehicle, 0.0)
    reserve = battery.reserve * battery.capacity
    counters.reserve_violations += charging.falls_short(vehicle.charge, reserve)
    counters.depletions += charging.falls_short(vehicle.charge, 0.0)
    run.lowest_charge = min(run.lowest_charge, vehicle.charge / battery.capacity)
