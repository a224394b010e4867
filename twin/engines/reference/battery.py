"""A vehicle's battery."""

import math
from typing import TYPE_CHECKING

from ...model.battery import Battery
from ...model.stages import NOWHERE
from ..rules import charging
from ..tables import Charges
from ..traffic import CELL

if TYPE_CHECKING:
    from .vehicle import Vehicle


class BatteryPack:
    """It held `charge` at the minute `charge_since`, and has been on `power` ever since."""

    __slots__ = ("vehicle", "engine", "figures", *(CELL.names or ()))
    charge: float
    power: float
    wanted: float
    awaits_charger: bool

    def __init__(self, vehicle: "Vehicle", figures: Battery) -> None:
        self.vehicle, self.engine, self.figures = vehicle, vehicle.engine, figures

    def charge_now(self) -> float:
        return charging.charge_at(self, self.figures, self.engine.env.now)

    def is_short_of(self, target: float) -> bool:
        return charging.falls_short(self.charge_now(), target)

    def minutes_to_go(self) -> float:
        """Until it holds the charge that it has asked for."""
        return charging.minutes_to_charge(self.charge_now(), self.wanted, self.power, self.figures)

    def ask_for(self, target: float) -> None:
        """Set the kWh that it needs to be ready. Until it has them, it goes before top-ups."""
        self.wanted, chargers = target, self.vehicle.port.chargers
        if chargers.limit < math.inf:
            chargers.share()

    def to_be_ready(self) -> float:
        return float(self._charges().to_be_ready[self.vehicle.port.number])

    def to_leave(self) -> float:
        """The kWh that the vehicle needs if its link ends at a stop without a charger; else 0."""
        vehicle, trip = self.vehicle, self.vehicle.trip
        goal = trip.destination if trip.refuge == NOWHERE else trip.refuge
        last_leg = self.engine.target[vehicle.link] == goal
        pushed_off = trip.refuge != NOWHERE and vehicle.stage.ready
        to_pass = float(self._charges().to_pass[vehicle.link])
        return charging.charge_to_leave(to_pass, vehicle.port.chargers.power, last_leg, pushed_off)

    def within_charge(self, link: int) -> int:
        charges = self._charges()
        to_charger = int(charges.to_charger[self.vehicle.port.number])
        return charging.link_within_charge(link, self.charge_now(), charges.for_link, to_charger)

    def set_power(self, power: float) -> None:
        before, last_power, counters = self.charge, self.power, self.vehicle.port.counters
        change = charging.switch_power(self, self.figures, self.engine.env.now, power)
        if change <= 0:
            self.engine.counters.energy_used -= change
            return
        counters.energy_charged += change
        if self.engine.shares_chargers:
            minutes = charging.minutes_to_charge(before, self.charge, last_power, self.figures)
            counters.minutes_charging += minutes

    def lift_off(self) -> None:
        self.set_power(0.0)
        self.charge -= self.figures.per_leg
        self.engine.counters.energy_used += self.figures.per_leg

    def touch_down(self) -> None:
        self.set_power(0.0)
        counters, capacity = self.vehicle.port.counters, self.figures.capacity
        reserve = self.figures.reserve * capacity
        counters.reserve_violations += charging.falls_short(self.charge, reserve)
        counters.depletions += charging.falls_short(self.charge, 0.0)
        self.engine.lowest_charge = min(self.engine.lowest_charge, self.charge / capacity)

    def _charges(self) -> Charges:
        assert self.engine.charges is not None
        return self.engine.charges
