"""The charge of a battery over time, in kWh.

A `cell` had `charge` at the minute `charge_since`, and has been on `power` ever since: a charger's
kW, or below 0 what it draws in the air. Above the taper a charger's power falls in a straight line
with the charge, to a fifth at full, so there the charge approaches its limit exponentially.
"""

import math
from typing import Any

_LAST_POWER = 0.2
SLIVER = 1e-6  # A charge that falls short by less than this does so by rounding.


def charge_at(cell: Any, battery: Any, now: float) -> float:
    energy = cell.power * (now - cell.charge_since) / 60  # If nothing slowed it.
    knee = max(battery.taper * battery.capacity, cell.charge)
    if cell.power <= 0 or cell.charge + energy <= knee:
        return cell.charge + energy
    if battery.taper == 1:
        return battery.capacity
    limit, span = _approach(battery)
    charge = limit - (limit - knee) * math.exp((knee - cell.charge - energy) / span)
    return min(charge, battery.capacity)


def minutes_to_charge(charge: float, target: float, power: float, battery: Any) -> float:
    knee = min(max(battery.taper * battery.capacity, charge), target)
    energy = knee - charge
    if target > knee:
        limit, span = _approach(battery)
        energy += span * math.log((limit - knee) / (limit - target))
    return 60 * energy / power


def power_drawn(cell: Any, battery: Any, now: float) -> float:
    """The kW that a vehicle on the ground takes from its charger."""
    if not cell.power:
        return 0.0
    charge = charge_at(cell, battery, now)
    if charge >= battery.capacity - SLIVER:
        return 0.0
    if charge <= battery.taper * battery.capacity:
        return cell.power
    limit, span = _approach(battery)
    return cell.power * (limit - charge) / span


def switch_power(cell: Any, battery: Any, now: float, power: float) -> float:
    """Put a cell on another power. Gives the change in its charge since the last switch."""
    before, cell.charge = cell.charge, charge_at(cell, battery, now)
    cell.power, cell.charge_since = power, now
    return cell.charge - before


def falls_short(charge: Any, needed: Any) -> Any:
    return charge < needed - SLIVER


def link_within_charge(link: int, charge: float, needed: Any, to_charger: int) -> int:
    """The link to fly: `link` if the charge is enough for it, and else `to_charger`."""
    return to_charger if falls_short(charge, needed[link]) else link


def charge_to_leave(to_pass: float, power: float, last_leg: bool, pushed_off: bool) -> float:
    """The kWh to top up to before a leg: `to_pass`, which also covers the way on from its end.

    Without that, a stop that has no charger could turn the vehicle back for ever. It is 0 where the
    vehicle cannot charge, on a trip's last leg, and after a push-off.
    """
    return to_pass if power > 0 and not (last_leg or pushed_off) else 0.0


def _approach(battery: Any) -> tuple[float, float]:
    """The charge at which the power would be 0, and how far above the taper that is."""
    span = (1 - battery.taper) * battery.capacity / (1 - _LAST_POWER)
    return battery.taper * battery.capacity + span, span
