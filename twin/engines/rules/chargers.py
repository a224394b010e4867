"""Who gets a charger, where a vertiport has too few.

`cells[number]` is a vehicle's battery, and `order` the numbers of those on the ground, as they
landed. One that has a charger has `power`. It is ready once it holds the charge `wanted`, and from
then on it is only topping up.
"""

import math
from typing import Any

from ...model.stages import NOWHERE
from . import INSTANT
from .charging import SLIVER, charge_at, minutes_to_charge


def next_in_line(cells: Any, order: Any, battery: Any) -> tuple[int, int]:
    """Who gets the next charger, and how many have none although they are not ready.

    It is the first of those, or else the emptiest that is not full.
    """
    chosen, least, not_ready = NOWHERE, battery.capacity, 0
    for number in order:
        cell = cells[number]
        if cell.power:
            continue
        if cell.charge < cell.wanted - SLIVER:
            if not not_ready:
                chosen, least = number, -math.inf
            not_ready += 1
        elif cell.charge < least - SLIVER:
            chosen, least = number, cell.charge
    return chosen, not_ready


def first_to_yield(cells: Any, order: Any, battery: Any, now: float, not_ready: int) -> int:
    """Who gives its charger to the next in line, if anyone does.

    It is the fullest of those that top up. If the next is ready too, only a full one yields.
    """
    chosen, most = NOWHERE, -math.inf if not_ready else battery.capacity - 2 * SLIVER
    for number in order:
        cell = cells[number]
        if cell.power:
            charge = charge_at(cell, battery, now)
            if charge >= cell.wanted - SLIVER and charge > most + SLIVER:
                chosen, most = number, charge
    return chosen


def first_to_lose(cells: Any, order: Any, battery: Any, now: float) -> int:
    """Where an event has taken a charger away: the fullest that tops up, or the last to land."""
    chosen = first_to_yield(cells, order, battery, now, 1)
    if chosen == NOWHERE:
        for number in order:
            if cells[number].power:
                chosen = number
    return chosen


def next_handover(cells: Any, order: Any, battery: Any, now: float, not_ready: int) -> float:
    """When `first_to_yield` will find someone, if it finds nobody now."""
    soonest = math.inf
    for number in order:
        cell = cells[number]
        if cell.power:
            target = cell.wanted if not_ready else battery.capacity
            minutes = minutes_to_charge(cell.charge, target, cell.power, battery)
            soonest = min(soonest, cell.charge_since + minutes)
    return max(soonest, now * (1 + 1e-15) + INSTANT)  # Rounding must not make it this moment.
