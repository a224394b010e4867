"""A vehicle as a SimPy process: `circulate` is its round, and each stage is a generator."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from simpy import Event, Interrupt

from ...model.modes import FIXED, PASSENGERS, TRIPS
from ...model.stages import NOWHERE, Stage
from ..rules import INSTANT, counting, trips
from ..traffic import ROUND
from .battery import BatteryPack
from .environment import Signal, Steps
from .trips import DrawnTrip, FixedTrip, PassengerTrip

if TYPE_CHECKING:
    from .engine import SimpyEngine

_TRIPS = {FIXED.name: FixedTrip, TRIPS.name: DrawnTrip, PASSENGERS.name: PassengerTrip}


class Vehicle:
    """To give it a new attribute, add a field to `traffic.ROUND`. A fork then copies it."""

    __slots__ = (
        *("engine", "env", "number", "process", "_signal", "port", "trip", "battery"),
        *("leg_draws", "trip_draws", "work", "distance", "turn"),
        *(name for name in ROUND.names or () if name != "here"),
    )
    stage: Stage
    link: int
    leg: int
    parked: bool
    off_duty: bool
    departed: float
    booking: float
    mean_time: float
    known_end: float
    first_time: float

    def __init__(
        self, engine: "SimpyEngine", number: int, legs: Iterator[Any], trips: Iterator[float]
    ) -> None:
        self.engine, self.env, self.number = engine, engine.env, number
        self.leg_draws, self.trip_draws = legs, trips
        figures = engine.scenario.battery
        self.battery = BatteryPack(self, figures) if figures else None
        self.trip: Any = _TRIPS[engine.scenario.mode.name](self)

    @property
    def here(self) -> int:
        return self.port.number

    @here.setter
    def here(self, number: int) -> None:
        self.port = self.engine.vertiports[number]

    def start(self, due: float) -> None:
        """Start its process. `due` is when its present stage ends; infinite if it must be woken."""
        self.stage = Stage(self.stage)
        work, self.distance, self.turn = next(self.leg_draws)
        self.work = work if self.leg else self.first_time
        self.process = self.env.process(self.circulate(due))

    # The round

    def circulate(self, due: float) -> Steps[None]:
        yield from self.resume(self.env.at(due) if due < math.inf else self.sleep())
        while True:
            if (yield from self.queue()):
                yield from self.land()
                yield from self.service()
                if self.engine.layers or not self.port.has_exit:
                    yield from self.get_ready()
                else:  # In the paper's model nothing keeps a serviced vehicle on the ground.
                    self.link = self.choose_link()
                yield from self.take_off()
            else:
                self.divert()
            yield from self.fly()

    def queue(self) -> Steps[bool]:
        """Wait in the air for a pad and a FATO. False if it is sent away from a closure."""
        self.arrived, self.served = self.env.now, math.nan
        self.port.counters.landings += 1
        if self.port.can_land():
            return True
        if self.port.diverting:
            return False
        self.enter(Stage.QUEUED)
        if self.battery:
            self.battery.set_power(-self.battery.figures.holding_power)
        self.port.queue.join(self, self.arrived)
        self.port.alert()
        return (yield self.sleep())

    def land(self) -> Steps[None]:
        self.served = self.env.now
        self.port.pads.take(self.served)
        if self.engine.layers or self.trip.arrived_at_closure:
            self.trip.on_landing()
        if self.battery:
            self.battery.touch_down()
        if self.port.landing_time:
            self.enter(Stage.LANDING)
            self.port.fatos.take(self.env.now)
            yield self.env.timeout(self.port.landing_time)
            self.release_fato()

    def service(self) -> Steps[None]:
        self.stage, self.since = Stage.IN_SERVICE, self.env.now
        if self.battery:
            self.port.chargers.join(self)
        self.mean_time = self.port.service_time
        yield self.env.timeout(self.work * self.mean_time)

    def get_ready(self) -> Steps[None]:
        """Wait for all that a take-off needs: charge, a trip, an open link, a slot and a FATO.

        A change of the network may interrupt the vehicle, which then starts these steps over.
        """
        while True:
            try:
                if self.battery and self.battery.is_short_of(target := self.battery.to_be_ready()):
                    yield from self.recharge(self.battery, target)
                self.trip.review()
                if not self.trip.exists():
                    yield from self.idle()
                while not self.draw_link():
                    yield from self.ground()
                if self.battery and self.battery.is_short_of(target := self.battery.to_leave()):
                    yield from self.recharge(self.battery, target)
                    continue
                if self.engine.uses_slots and self.trip.refuge == NOWHERE:
                    yield from self.hold()
                if self.port.fatos.capacity < math.inf:
                    yield from self.await_fato()
                return
            except Interrupt:
                self.drop_plans()

    def recharge(self, battery: BatteryPack, target: float) -> Steps[None]:
        """It charges where it stands. While it has no charger, it may park."""
        battery.ask_for(target)
        if not battery.power:
            battery.awaits_charger = True
            yield from self.stand_by(Stage.CHARGING, self.sleep())
        self.enter(Stage.CHARGING)
        yield self.env.timeout(battery.minutes_to_go())

    def idle(self) -> Steps[None]:
        """Until its vertiport gives it passengers or an order, or pushes it off.

        While too many are on duty, it goes off duty instead.
        """
        if not self.off_duty and self.engine.off_duty.has_room():
            self.switch_duty()
        if not self.off_duty:
            self.port.idle.append(self)
        yield from self.stand_by(Stage.OFF_DUTY if self.off_duty else Stage.IDLE, self.sleep())

    def ground(self) -> Steps[None]:
        """Until a curfew ends, a way opens, or it is pushed off."""
        yield from self.stand_by(Stage.GROUNDED, self.sleep())

    def hold(self) -> Steps[None]:
        """Book a landing slot, and stay until it is time to leave for it."""
        slots = self.engine.vertiports[self.engine.target[self.link]].slots
        lead = self.port.take_off_time + self.engine.flight_time[self.link]
        if slots.window == math.inf:
            yield from self.stand_by(Stage.HELD, self.sleep())  # Until the rate leaves 0.
        self.booking = slots.book(self.env.now + lead, self.env.now)
        if self.booking - lead > self.env.now + INSTANT:
            yield from self.stand_by(Stage.HELD, self.env.at(self.booking - lead))

    def await_fato(self) -> Steps[None]:
        self.enter(Stage.AWAITING_FATO)
        self.port.awaiting_fato.append(self)
        self.port.alert()
        yield self.sleep()
        self.stop_waiting()

    def take_off(self) -> Steps[None]:
        """The pad is free as the take-off begins, and the FATO as it ends."""
        minutes = self.port.take_off_time
        if minutes:
            self.port.fatos.take(self.env.now)
        had_charger = bool(self.battery and self.battery.power)
        self.enter_link()
        self.leave_ground(had_charger)
        if minutes:
            self.enter(Stage.TAKING_OFF)
            yield self.env.timeout(minutes)
            self.release_fato()
        self.departed = self.env.now

    def divert(self) -> None:
        """Fly on unserviced. In the air no curfew, slot or lack of charge can hold it."""
        self.engine.counters.diversions += 1
        self.trip.on_diversion()
        link = self.choose_link()
        self.link = link if self.within_charge(link) == NOWHERE else self.within_charge(link)
        self.enter_link()
        self.departed = self.env.now

    def fly(self, end: Event | None = None) -> Steps[None]:
        """A flight that is already under way has its `end`."""
        if end is None:
            self.stage, self.since = Stage.IN_FLIGHT, self.departed
            if self.battery:
                self.battery.set_power(-self.battery.figures.flight_power)
            self.mean_time = self.engine.flight_time[self.link]
            end = self.env.timeout(self.distance * self.mean_time)
        yield end
        self.engine.in_flight[self.link] -= 1
        if self.engine.keep_legs:
            self.engine.note_leg(self)
        self.port = self.engine.vertiports[self.engine.target[self.link]]
        self.trip.on_arrival(self.env.now - self.departed)
        self.leg, self.booking = self.leg + 1, math.nan
        self.work, self.distance, self.turn = next(self.leg_draws)

    # Joining the round halfway, as at minute 0 or in a fork

    def resume(self, end: Event) -> Steps[None]:
        """Wait for the `end` of its stage, and go on until it is over the next vertiport."""
        if self.stage is Stage.IN_FLIGHT:
            yield from self.fly(end)
            return
        if self.stage is Stage.TAKING_OFF:
            yield end
            self.release_fato()
            self.departed = self.env.now
        elif self.stage.may_park:
            yield from self.resume_waiting(end)
            yield from self.take_off()
        elif (yield end) is False:  # It was queued, and has been sent away.
            self.divert()
        else:
            if self.stage is Stage.QUEUED:
                yield from self.land()
            elif self.stage is Stage.LANDING:
                self.release_fato()
            if self.stage is not Stage.IN_SERVICE:
                yield from self.service()
            yield from self.get_ready()
            yield from self.take_off()
        yield from self.fly()

    def resume_waiting(self, end: Event) -> Steps[None]:
        """Finish a wait on the ground.

        A vehicle that was held, or awaited a FATO, has its link already and goes on to take off.
        Any other goes through `get_ready` again, and skips the steps that it has behind it.
        """
        battery = self.battery
        awaits_charger = battery and battery.awaits_charger
        try:
            yield end
            self.stop_waiting()
            if battery and awaits_charger:
                yield self.env.timeout(battery.minutes_to_go())
            if self.stage is Stage.HELD and self.port.fatos.capacity < math.inf:
                yield from self.await_fato()
            if self.stage in (Stage.HELD, Stage.AWAITING_FATO):
                return
        except Interrupt:
            self.drop_plans()
        yield from self.get_ready()

    # Waiting

    def enter(self, stage: Stage) -> None:
        if stage is not self.stage:
            self.stage, self.since = stage, self.env.now

    def sleep(self) -> Signal:
        self._signal = Signal(self.env)
        return self._signal

    def wake(self, value: bool = True) -> None:
        self._signal.fire(value)

    def stand_by(self, stage: Stage, until: Event) -> Steps[None]:
        """Wait in parking, or on the pad for as long as there is no place."""
        self.enter(stage)
        if stage is Stage.HELD:
            self.port.held.take(self.env.now)
        if not self.parked:
            self.port.keeping_pads.append(self)
        self.port.alert()
        yield until
        self.stop_waiting()

    def stop_waiting(self) -> None:
        if self.stage is Stage.HELD:
            self.port.held.release(self.env.now)
        elif self.stage is Stage.IDLE:
            self.port.idle.remove(self)
        elif self.stage is Stage.AWAITING_FATO:
            self.port.awaiting_fato.remove(self)
        elif self.stage is Stage.CHARGING and self.battery:
            self.battery.awaits_charger = False
        if self in self.port.keeping_pads:
            self.port.keeping_pads.remove(self)

    def drop_plans(self) -> None:
        self.stop_waiting()
        if self.battery:
            self.battery.wanted = self.battery.to_be_ready()
        if not math.isnan(self.booking):
            self.engine.vertiports[self.engine.target[self.link]].slots.cancel(self.booking)
            self.booking = math.nan

    def switch_duty(self) -> None:
        """Go off duty, or return. One that is standing by sleeps on."""
        self.off_duty = not self.off_duty
        (self.engine.off_duty.take if self.off_duty else self.engine.off_duty.release)(self.env.now)
        if self in self.port.idle:
            self.port.idle.remove(self)
            self.enter(Stage.OFF_DUTY)
        elif self.stage is Stage.OFF_DUTY:
            self.port.idle.append(self)
            self.enter(Stage.IDLE)

    # Places

    def park(self) -> None:
        self.port.pads.release(self.env.now)
        self.parked = True
        self.port.parking.take(self.env.now)
        counting.observe(self.port.peak_parked, self.env.now, self.port.parking.used)

    def leave_ground(self, had_charger: bool) -> None:
        if self.parked:
            self.parked = False
            self.port.parking.release(self.env.now)
            counting.observe(self.port.peak_parked, self.env.now, self.port.parking.used)
        else:
            self.port.pads.release(self.env.now)
        if self.battery:
            self.port.chargers.leave(self, had_charger)
        if self.port.queue.vehicles:
            self.port.admit()
        if self.engine.layers:
            self.port.alert()
            self.engine.room_freed()

    def release_fato(self) -> None:
        self.port.fatos.release(self.env.now)
        self.port.admit()
        self.port.alert()

    def enter_link(self) -> None:
        self.engine.in_flight[self.link] += 1
        if self.engine.layers:
            self.trip.on_departure(self.engine.target[self.link])
        if self.battery:
            self.battery.lift_off()

    # Links

    def draw_link(self) -> bool:
        """Choose the next link, unless it has to stay."""
        curfew, refuge = self.port.curfew, self.trip.refuge
        if trips.is_grounded(self.port.has_exit, curfew, refuge, self.trip.minutes_to_go()):
            return False
        self.link = self.within_charge(self.choose_link())
        return self.link != NOWHERE

    def choose_link(self) -> int:
        """By the policy. A push-off takes the shortest path, as a policy might never arrive."""
        if self.trip.refuge != NOWHERE:
            return self.engine.way_to[self.port.number][self.trip.refuge]
        self.trip.renew()
        row = self.trip.destination * len(self.engine.target)
        first, end = self.engine.links_out[self.port.number]
        return bisect_right(self.engine.link_table, self.turn, row + first, row + end) - row

    def within_charge(self, link: int) -> int:
        return self.battery.within_charge(link) if self.battery else link
