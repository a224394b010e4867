"""A vertiport: its resources, and the order in which it hands them out."""

import math
from collections.abc import MutableSequence
from typing import TYPE_CHECKING

from ...model.stages import NOWHERE
from ..rules import boarding, parking, trips
from ..traffic import AWAITING_FATO, IDLE, KEEPING_PADS, QUEUE
from .chargers import Chargers
from .environment import REACTION
from .passengers import Lines
from .resources import AirQueue, Counters, LandingSlots, Peak, Places

if TYPE_CHECKING:
    from .engine import SimpyEngine
    from .vehicle import Vehicle


class Vertiport:
    inbound: int
    """Vehicles that mean to stay here, and have no pad here yet."""
    diverting: bool

    def __init__(self, engine: "SimpyEngine", number: int, size: int) -> None:
        self.engine, self.env, self.number = engine, engine.env, number
        self.counters = Counters()
        self.peak_queued, self.peak_parked, self.peak_power = Peak(), Peak(), Peak()
        self.pads, self.parking, self.fatos = Places(), Places(), Places()
        self.queued, self.held, self.awaiting_charger = Places(), Places(), Places()
        self.queue = AirQueue(engine, self.counters, self.queued, self.peak_queued)
        self.slots = LandingSlots(self.pads)
        self.chargers = Chargers(engine, number, self.peak_power, self.awaiting_charger)
        self.lines = Lines(size if engine.scenario.passengers else 0)
        self.orders: list[int] = []
        self.sends: list[int] = []
        """The orders of events, by destination as the controller's are."""

        self.idle: list[Vehicle] = []
        self.awaiting_fato: list[Vehicle] = []
        self.keeping_pads: list[Vehicle] = []
        """Those who would park if there were a place."""
        self.lists: dict[int, MutableSequence[Vehicle]] = {
            QUEUE: self.queue.vehicles,
            IDLE: self.idle,
            AWAITING_FATO: self.awaiting_fato,
            KEEPING_PADS: self.keeping_pads,
        }

        self.service_time = self.landing_time = self.take_off_time = 0.0
        self.minutes: list[float] = []
        """To each other vertiport, by the shortest path."""
        self.reopens: list[bool] = []
        self.has_exit, self._alerted = True, False
        self.curfew = False
        """Also while it has no FATO to take off from."""

    def can_land(self) -> bool:
        return self.pads.used < self.pads.capacity and self.fatos.used < self.fatos.capacity

    def admit(self) -> None:
        """Called whenever a pad or a FATO comes free, so that landings go first."""
        while self.queue.vehicles and self.can_land():
            self.queue.pop(self.env.now).wake(True)

    def settle(self) -> None:
        """Send away or admit those who wait, after a change of the network."""
        if self.chargers.limit < math.inf:
            self.chargers.share()
        self.diverting = trips.diverts(int(self.pads.capacity), self.has_exit)
        while self.diverting and self.queue.vehicles:
            self.queue.pop(self.env.now).wake(False)
        self.admit()

    def alert(self) -> None:
        """Have the vertiport `react` as soon as the present move is over."""
        if self.engine.reactive and not self._alerted:
            self._alerted = True
            self.env.at(self.env.now, REACTION).callbacks.append(lambda _: self.react())

    def offer_passengers(self) -> None:
        if self.idle:
            self.alert()

    def has_new_work(self) -> bool:
        """Whether a decision may have given its idle vehicles something to do."""
        lines, has_orders = self.lines, any(self.orders) or any(self.sends)
        return has_orders or (
            lines.waiting > 0
            and boarding.holds_small_party(lines.lengths, lines.parties, self.engine.seats)
        )

    def react(self) -> None:
        """Hand out what is free: pads, then FATOs, then trips, then parking. Last, push off.

        A vehicle that is woken moves at once and leaves its list, which is why the loops end.
        """
        self._alerted = False
        self.admit()
        while self.awaiting_fato and self.fatos.has_room():
            self.awaiting_fato[0].wake()
        self.dispatch()
        while self.keeping_pads and self.parking.has_room():
            self.keeping_pads.pop(0).park()
            self.admit()
        self.push_off()

    def dispatch(self) -> None:
        """An idle vehicle takes a due line, or an event's order, or else the controller's."""
        while self.idle and not self.curfew:
            vehicle = self.idle[0]
            if (there := self._due_line()) != NOWHERE:
                vehicle.trip.board(there)
            elif (there := boarding.shortest_order(self.sends, self.minutes)) != NOWHERE:
                self.sends[there] -= 1
                vehicle.trip.send(there)
            elif (there := boarding.shortest_order(self.orders, self.minutes)) != NOWHERE:
                self.orders[there] -= 1
                vehicle.trip.send(there)
            else:
                return
            vehicle.wake()

    def push_off(self) -> None:
        """Idle vehicles leave their pads to those who wait in the air, while there is room."""
        while self.keeping_pads and self._pad_wanted():
            refuge = self.nearest_room()
            if refuge == NOWHERE:
                self.engine.short_of_room = True
                return
            vehicle = next(
                (each for each in self.keeping_pads if self._can_push(each, refuge)), None
            )
            if vehicle is None:
                return
            self.counters.push_offs += 1
            vehicle.trip.push_to(refuge)
            vehicle.wake()

    def nearest_room(self) -> int:
        rooms = [each.room() for each in self.engine.vertiports]
        return parking.nearest_room(self.number, rooms, self.minutes)

    def room(self) -> float:
        on_ground = self.pads.used + self.parking.used
        return parking.room(int(self.pads.capacity), self.parking.capacity, on_ground, self.inbound)

    def surplus(self, off_duty: int) -> int:
        """The vehicles that this vertiport has to spare, or below 0 those that it is short of.

        `off_duty` is how many of the `inbound` are off duty, and so do not count.
        """
        lengths, seats = self.lines.lengths, self.engine.seats
        needed = boarding.vehicles_needed(lengths, self.minutes, self.pads.capacity, seats)
        idle = 0 if self.curfew else len(self.idle)
        return boarding.surplus(idle, self.inbound - off_duty, needed)

    def _due_line(self) -> int:
        if not (self.lines.waiting and boarding.may_board(self.pads.capacity)):
            return NOWHERE
        lines, due_since = self.lines, self.env.now - self.engine.pooling
        return boarding.due_line(lines.lengths, lines.since, self.minutes, lines.parties, due_since)

    def _pad_wanted(self) -> bool:
        leaving = sum(not vehicle.parked for vehicle in self.awaiting_fato)
        queued = len(self.queue.vehicles)
        return parking.pad_wanted(queued, self.pads.used, leaving, int(self.pads.capacity))

    def _can_push(self, vehicle: "Vehicle", refuge: int) -> bool:
        trip = vehicle.trip
        return (
            parking.can_be_pushed(vehicle.stage, self.curfew, len(trip.aboard), trip.refuge)
            and vehicle.within_charge(self.engine.way_to[self.number][refuge]) != NOWHERE
        )
