"""Where a vehicle is going, and why: a class for each mode."""

import math
from bisect import bisect_right
from typing import TYPE_CHECKING

from ...model.counters import ARRIVALS, LEGS, MINUTES_FLOWN
from ...model.measurements import Outcome
from ...model.stages import NOWHERE
from ..rules import trips
from ..traffic import TRIP
from .passengers import Passenger, end_journey

if TYPE_CHECKING:
    from .vehicle import Vehicle


class FixedTrip:
    """The destination never changes, and each arrival there completes a trip."""

    __slots__ = ("vehicle", "engine", "aboard", *(TRIP.names or ()))
    trip: int
    trip_began: float
    destination: int
    arrived_at_closure: bool
    refuge: int
    bound_for: int

    def __init__(self, vehicle: "Vehicle") -> None:
        self.vehicle, self.engine = vehicle, vehicle.engine
        self.aboard: list[Passenger] = []

    def tally(self) -> list[float]:
        return self.engine.tallies[self.destination]

    def exists(self) -> bool:
        return True

    def minutes_to_go(self) -> float:
        """The flight time still needed to the destination; infinite while no way is open.

        Only trips with passengers wait for a way, so for the others it is 0.
        """
        return 0.0

    def review(self) -> None:
        """Before it leaves: give up a goal that has closed."""
        if self.refuge != NOWHERE and self._is_cut_off(self.refuge):
            self.refuge = NOWHERE
            self.bind(NOWHERE)

    def renew(self) -> None:
        """Replace a trip that cannot be flown, in the mode that does so. A link is drawn next."""

    def on_departure(self, target: int) -> None:
        if self.refuge == NOWHERE:
            self.bind(target)

    def on_arrival(self, minutes_flown: float) -> None:
        """Count the leg that has ended over a vertiport, and the trip if that is its destination.

        At a closed destination the trip counts only if the vehicle later gets a pad there.
        """
        tally, port = self.tally(), self.vehicle.port
        tally[LEGS] += 1
        tally[MINUTES_FLOWN] += minutes_flown
        if port.number == self.destination:
            self.reach_destination()

    def reach_destination(self) -> None:
        if self.vehicle.port.pads.capacity:
            self.complete()
            self.begin()
        else:
            self.arrived_at_closure = True

    def on_landing(self) -> None:
        if self.arrived_at_closure:
            self.arrived_at_closure = False
            self.complete()
        if self.bound_for == self.vehicle.port.number:
            self.refuge = NOWHERE
            self.bind(NOWHERE)

    def on_diversion(self) -> None:
        self.arrived_at_closure = False
        self.review()

    def begin(self) -> None:
        self.trip_began = self.engine.env.now

    def complete(self) -> None:
        self.tally()[ARRIVALS] += 1
        if not math.isnan(self.trip_began):  # Or else it was under way at time 0.
            self.engine.counters.trip_minutes += self.engine.env.now - self.trip_began
            self.engine.counters.timed_trips += 1
        self.trip_began = self.engine.env.now

    def push_to(self, refuge: int) -> None:
        self.refuge = refuge
        self.bind(refuge)

    def bind(self, vertiport: int) -> None:
        if self.bound_for != NOWHERE:
            self.engine.vertiports[self.bound_for].inbound -= 1
            if self.bound_for != self.vehicle.port.number:
                self.engine.room_freed()
        if vertiport != NOWHERE:
            self.engine.vertiports[vertiport].inbound += 1
        self.bound_for = vertiport

    def _is_cut_off(self, goal: int) -> bool:
        port, pads = self.vehicle.port, self.engine.pads[goal]
        return trips.gives_up_trip(len(self.aboard), pads, port.minutes[goal], port.reopens[goal])


class DrawnTrip(FixedTrip):
    """On each arrival the next destination is drawn from the demand."""

    __slots__ = ()

    def tally(self) -> list[float]:
        return self.engine.tallies[0]

    def renew(self) -> None:
        here, pads = self.vehicle.port.number, self.engine.pads[self.destination]
        if trips.needs_new_trip(here, self.destination, pads):
            self.engine.counters.cancelled_trips += self.destination != here
            self.begin()

    def on_diversion(self) -> None:
        self.engine.counters.cancelled_trips += self.arrived_at_closure
        super().on_diversion()

    def begin(self) -> None:
        self.trip, self.trip_began = self.trip + 1, self.engine.env.now
        chances = self.engine.destination_table[self.vehicle.port.number]
        self.destination = bisect_right(chances, next(self.vehicle.trip_draws))


class PassengerTrip(FixedTrip):
    """A trip begins with passengers, an order or a push-off, and ends on a pad."""

    __slots__ = ()

    def tally(self) -> list[float]:
        return self.engine.tallies[len(self.aboard)]

    def exists(self) -> bool:
        return self.bound_for != NOWHERE

    def minutes_to_go(self) -> float:
        return self.vehicle.port.minutes[self.destination]

    def board(self, destination: int) -> None:
        origin, self.trip_began = self.vehicle.port, self.engine.env.now
        for _ in range(min(origin.lines.lengths[destination], self.engine.seats)):
            passenger = origin.lines.pop(destination)
            passenger.outcome, passenger.boarded = Outcome.ABOARD, self.trip_began
            passenger.vehicle = self.vehicle.number
            origin.counters.served += 1
            self.aboard.append(passenger)
        self.send(destination)

    def send(self, destination: int) -> None:
        self.destination = destination
        self.bind(destination)

    def push_to(self, refuge: int) -> None:
        self.refuge = refuge
        self.send(refuge)

    def review(self) -> None:
        if self.exists() and self._is_cut_off(self.destination):
            self.engine.counters.cancelled_trips += bool(self.aboard)
            for passenger in self.aboard:
                if not math.isnan(passenger.requested):  # Or else aboard from the start.
                    self.engine.vertiports[passenger.origin].counters.served -= 1
                    self.engine.vertiports[passenger.origin].counters.lost += 1
            self._end(Outcome.CANCELLED)

    def on_departure(self, target: int) -> None:
        """Nothing changes: the vehicle stays inbound to its destination, not to the next stop."""

    def reach_destination(self) -> None:
        """Nothing happens yet: passengers are delivered only once the vehicle has a pad."""

    def on_landing(self) -> None:
        if self.destination == self.vehicle.port.number:
            if self.aboard:
                self.complete()
            self._end(Outcome.DELIVERED)

    def on_diversion(self) -> None:
        """Without a trip it makes for the nearest room, or failing that the nearest open pad."""
        self.review()
        if not self.exists():
            port = self.vehicle.port
            refuge = port.nearest_room()
            self.push_to(refuge if refuge != NOWHERE else self.engine.nearest_open(port))

    def _end(self, outcome: Outcome) -> None:
        for passenger in self.aboard:
            end_journey(self.engine, passenger, outcome, self.engine.env.now)
        self.aboard.clear()
        self.destination, self.refuge = self.vehicle.port.number, NOWHERE
        self.bind(NOWHERE)
