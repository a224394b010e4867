"""A vertiport's chargers, and how they pass from one vehicle to the next."""

import math
from typing import TYPE_CHECKING

from ...model.stages import NOWHERE, Stage
from ..rules import chargers, charging, counting
from .environment import HANDOVER
from .resources import Peak, Places

if TYPE_CHECKING:
    from .engine import SimpyEngine
    from .vehicle import Vehicle


class Chargers:
    """So many can give `power` at once. Without a limit, every vehicle on the ground has one."""

    used: int
    """Kept up only under a limit, as is the next."""
    next_handover: float

    def __init__(self, engine: "SimpyEngine", number: int, peak: Peak, awaiting: Places) -> None:
        self.engine, self.env, self.peak, self.awaiting = engine, engine.env, peak, awaiting
        self.limit, self.power, self.figures = math.inf, 0.0, engine.scenario.battery
        self.on_ground: list[int] = []
        """The vehicles' numbers, in the order in which they landed."""
        self._priority = HANDOVER + 1e-5 * number  # So a fork needs no record of who was first.

    def join(self, vehicle: "Vehicle") -> None:
        self.on_ground.append(vehicle.number)
        battery = self.engine.batteries[vehicle.number]
        if self.limit < math.inf:
            battery.ask_for(battery.to_be_ready())
        else:
            battery.set_power(self.power)
            self.note_peak()

    def leave(self, vehicle: "Vehicle", had_one: bool) -> None:
        self.on_ground.remove(vehicle.number)
        if self.limit < math.inf:
            self.used -= had_one
            self.share()
        else:
            self.note_peak()

    def settle(self) -> None:
        """After a change of the network. Whoever has a charger keeps it, if there are enough."""
        cells = self.engine.batteries
        for number in self.on_ground:
            battery, is_charging = cells[number], self.engine.fleet[number].stage is Stage.CHARGING
            battery.wanted = max(battery.wanted * is_charging, battery.to_be_ready())
            battery.set_power(self.power if battery.power or self.limit == math.inf else 0.0)
        self.used = sum(cells[number].power > 0 for number in self.on_ground)
        while self.used > self.limit:
            loser = chargers.first_to_lose(cells, self.on_ground, self.figures, self.env.now)
            cells[loser].set_power(0.0)
            self.used -= 1
        self.share()

    def share(self) -> None:
        """Hand chargers to those who are next in line, for as long as there is one to be had."""
        cells, order, figures = self.engine.batteries, self.on_ground, self.figures
        now, due = self.env.now, math.inf
        while True:
            taker, not_ready = chargers.next_in_line(cells, order, figures)
            if taker == NOWHERE or self.limit == math.inf:
                break
            if self.used < self.limit:
                self.used += 1
            elif (giver := chargers.first_to_yield(cells, order, figures, now, not_ready)) >= 0:
                cells[giver].set_power(0.0)
            else:
                due = chargers.next_handover(cells, order, figures, now, not_ready)
                break
            cells[taker].set_power(self.power)
            if cells[taker].awaits_charger:
                self.engine.fleet[taker].wake()
        counting.set_used(self.awaiting, now, not_ready if self.limit < math.inf else 0)
        if due != self.next_handover:
            self.next_handover = due
            self.await_handover()
        self.note_peak()

    def await_handover(self) -> None:
        if self.next_handover < math.inf:
            self.env.at(self.next_handover, self._priority).callbacks.append(self._hand_over)

    def _hand_over(self, _: object) -> None:
        if self.next_handover == self.env.now:  # Or else it has been moved since.
            self.share()

    def drawn(self) -> float:
        """The kW that all of them give now."""
        cells, figures, now = self.engine.batteries, self.figures, self.env.now
        return sum((charging.power_drawn(cells[n], figures, now) for n in self.on_ground), 0.0)

    def uncounted(self) -> float:
        """The kWh that those on the ground have taken, and that are in no counter yet."""
        cells = self.engine.batteries
        return sum((cells[n].charge_now() - cells[n].charge for n in self.on_ground), 0.0)

    def note_peak(self) -> None:
        could_be_peak = min(len(self.on_ground), self.limit) * self.power > self.peak.highest
        counting.observe(self.peak, self.env.now, self.drawn() if could_be_peak else 0.0)
