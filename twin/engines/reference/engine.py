"""The SimPy model behind the `Engine` interface."""

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Floats, Ints
from ...model.counters import VERTIPORT_COUNTERS
from ...model.measurements import PASSENGER, Extremes
from ...model.modes import TRIPS
from ...model.network import Network
from .. import tables
from ..base import FULL_LEG, ROW, WAIT, Engine
from ..requests import Batch
from ..rules import boarding, counting, parking
from ..traffic import PEAKS, Traffic
from . import saving
from .battery import BatteryPack
from .environment import ORDERS, ExactEnvironment
from .passengers import Passenger, request
from .resources import Counters, Peak, Places
from .sampling import SAMPLERS, tallies_so_far
from .vehicle import Vehicle
from .vertiport import Vertiport


class SimpyEngine(Engine):
    env: ExactEnvironment
    vertiports: list[Vertiport]
    fleet: list[Vehicle]
    batteries: list[BatteryPack]
    in_flight: list[int]
    tallies: list[list[float]]
    lowest_charge: float
    short_of_room: bool
    """Whether a vertiport has found no room for a push-off."""

    def _build(self, network: Network) -> None:
        size, passengers = len(network.names), self.scenario.passengers
        self.env = ExactEnvironment(self.now)
        self.seats, self.uses_slots = self.scenario.seats, "slots" in self.layers
        self.shares_chargers = "chargers" in self.layers
        self.pooling = passengers.pooling if passengers else 0.0
        self.patience = passengers.patience if passengers else math.inf
        self.target = network.target.tolist()
        self.links_out = list(zip(network.first_link.tolist(), network.first_link[1:].tolist()))
        self.vertiports = [Vertiport(self, number, size) for number in range(size)]
        self.reactive = bool(self.layers)
        """Whether vertiports have more to do than admit."""
        self.counters, self.backlog = Counters(), Peak()
        self.off_duty = Places()
        """Its capacity is the vehicles that the shift has no use for."""
        self.under_way: dict[Passenger, None] = {}
        self.legs: list[tuple[float, ...]] = []
        self.waits: list[tuple[float, float]] = []
        self.journeys: list[Passenger] = []

    def _load(self, traffic: Traffic) -> None:
        self._set_sends(traffic.sends)
        saving.load(self, traffic)

    def _save(self) -> dict[str, Any]:
        return saving.save(self)

    def _apply_network(self) -> None:
        network, charger_limits = self.network, tables.charger_limits(self.network, self.layers)
        self.pads, self.flight_time = network.pads.tolist(), network.flight_time.tolist()
        self.off_duty.capacity = self.scenario.fleet_size - network.max_on_duty
        for number, port in enumerate(self.vertiports):
            port.pads.capacity, port.has_exit = self.pads[number], bool(network.has_exit[number])
            port.curfew = bool(network.no_take_off[number])
            port.parking.capacity = float(network.parking[number])
            port.fatos.capacity = float(network.fatos[number])
            port.chargers.power = float(network.charging_power[number])
            port.chargers.limit = float(charger_limits[number])
            for name in ("service_time", "landing_time", "take_off_time"):
                setattr(port, name, float(getattr(network, name)[number]))
            if self.ways:
                port.minutes = self.ways.minutes[number].tolist()
                port.reopens = self.ways.reopens[number].tolist()
        if self.scenario.mode is TRIPS:
            self.destination_table = tables.destination_table(network).tolist()
        if self.ways:
            self.way_to, self._pairs = self.ways.first_link.tolist(), self.ways.pairs.tolist()

    def _set_link_table(self, table: Floats) -> None:
        # `bisect` reads a memoryview directly, which spares a list as large as the policy.
        self.link_table: Any = table.ravel().data

    def _set_slot_windows(self, places: Ints, minutes: Floats) -> None:
        for port, count, window in zip(self.vertiports, places.tolist(), minutes.tolist()):
            port.slots.places, port.slots.window = count, window

    def _set_orders(self, orders: Ints | None) -> None:
        for port in self.vertiports:
            port.orders = [] if orders is None else orders[port.number].tolist()

    def _set_party_sizes(self, sizes: Ints) -> None:
        for port, row in zip(self.vertiports, sizes.tolist()):
            port.lines.parties = row

    def _set_sends(self, sends: Ints) -> None:
        for port, row in zip(self.vertiports, sends.tolist()):
            port.sends = row

    def sends(self) -> Ints:
        size = len(self.vertiports[0].sends)
        return np.array([port.sends for port in self.vertiports], np.int64).reshape(size, size)

    def _offer_orders(self) -> None:
        self.env.at(self.now, ORDERS).callbacks.append(self._alert_those_with_work)

    def _alert_those_with_work(self, _: object) -> None:
        for port in self.vertiports:
            if port.idle and port.has_new_work():
                port.alert()

    def nearest_orders(self) -> Ints | None:
        orders = np.zeros((len(self.vertiports),) * 2, np.int64)
        off_duty = (
            [v.trip.bound_for for v in self.fleet if v.off_duty] if self.off_duty.used else []
        )
        surpluses = [port.surplus(off_duty.count(port.number)) for port in self.vertiports]
        return orders if boarding.match_nearest(surpluses, self._pairs, orders) else None

    def _add_requests(self, batch: Batch) -> None:
        self.env.process(request(self, batch))

    def _switch_duty(self, vehicles: Ints) -> None:
        for number in vehicles.tolist():
            self.fleet[number].switch_duty()

    def _settle(self, affected: Ints, network_changed: bool) -> None:
        for port in self.vertiports if network_changed and self.charges else ():
            port.chargers.settle()
        self.reactive = False  # Until all have planned again, some plans are out of date.
        for number in affected.tolist():
            self.fleet[number].process.interrupt()
            self.env.react()
        for port in self.vertiports if network_changed else ():
            port.settle()
        self.reactive = bool(self.layers)
        for port in self.vertiports:
            port.alert()

    def _move(self, until: float, first_row: int, end_row: int) -> None:
        self.env.react()
        if first_row < end_row:
            self._sample(slice(first_row, end_row))
        self.env.advance(until)

    def _sample(self, rows: slice) -> None:
        """Go through those rows' times. NumPy is quicker to take all their samples at once."""
        buffer, tallies = self.buffer, list[float]()
        taken = {name: list[Any]() for name in buffer.series if name in (buffer.only or SAMPLERS)}
        for time in buffer.time[rows].tolist():
            self.env.advance(time)
            in_part = self.scenario.passengers and not buffer.only
            for tally in tallies_so_far(self) if in_part else self.tallies:
                tallies += tally
            for name, values in taken.items():
                values += SAMPLERS[name](self)
        buffer.tallies[rows] = np.reshape(tallies, (-1, len(self.tallies), 3))
        for name, values in taken.items():
            series = buffer.series[name]
            series[rows] = np.fromiter(values, series.dtype).reshape(-1, *series.shape[1:])

    # What vehicles and vertiports ask of the whole network

    def room_freed(self) -> None:
        """Those who found no room for a push-off try again."""
        if self.short_of_room:
            self.short_of_room = False
            for port in self.vertiports:
                if port.queue.vehicles:
                    port.alert()

    def nearest_open(self, port: Vertiport) -> int:
        return parking.nearest_room(port.number, self.pads, port.minutes)

    def note_leg(self, vehicle: Vehicle) -> None:
        times = vehicle.arrived, vehicle.served, vehicle.departed, self.env.now
        load = len(vehicle.trip.aboard), self.share_charged(vehicle)
        self.legs.append((vehicle.number, vehicle.link, vehicle.trip.destination, *times, *load))

    def share_charged(self, vehicle: Vehicle) -> float:
        pack = vehicle.battery
        return pack.charge_now() / pack.figures.capacity if pack else math.nan

    # What the control loop reads

    def vehicles(self) -> NDArray[Any]:
        rows = [
            (
                v.stage,
                v.link if v.stage.on_link else v.port.number,
                v.parked,
                v.trip.destination,
                len(v.trip.aboard),
                v.since,
                self.share_charged(v),
                v.off_duty,
                v.link,
                v.booking,
                v.mean_time,
                v.known_end,
                v.battery.wanted if v.battery else 0.0,
                v.battery.power if v.battery else 0.0,
                v.arrived,
                v.served,
                v.departed,
                v.battery.charge_now() - v.battery.charge if v.battery else 0.0,
            )
            for v in self.fleet
        ]
        return np.array(rows, dtype=ROW)

    def energy_charged(self) -> Floats:
        ports = self.vertiports
        return np.array([p.counters.energy_charged + p.chargers.uncounted() for p in ports])

    def _lines(self) -> tuple[Ints, Floats]:
        lines = [port.lines for port in self.vertiports]
        return np.array([each.lengths for each in lines]), np.array([each.since for each in lines])

    def _counters(self) -> tuple[dict[str, Any], Floats]:
        for port in self.vertiports:
            port.counters.minutes_queued = port.queued.minutes(self.now)
            port.counters.minutes_on_pads = port.pads.minutes(self.now)
            port.counters.minutes_parked = port.parking.minutes(self.now)
            port.counters.minutes_held = port.held.minutes(self.now)
            port.counters.minutes_awaiting_charger = port.awaiting_charger.minutes(self.now)
        self.counters.minutes_off_duty = self.off_duty.minutes(self.now)
        by_vertiport = {
            name: np.array([getattr(port.counters, name) for port in self.vertiports], float)
            for name in VERTIPORT_COUNTERS
        }
        return by_vertiport | vars(self.counters), np.array(self.tallies)

    def extremes(self, restart: bool = False) -> Extremes:
        peaks = {name: [getattr(port, name) for port in self.vertiports] for name in PEAKS}
        every = [self.backlog, *chain(*peaks.values())]
        for peak in every:
            counting.observe(peak, self.now, peak.level)
        highest = {name: np.array([peak.highest for peak in peaks[name]]) for name in PEAKS}
        found = Extremes(int(self.backlog.highest), self.lowest_charge, **highest)
        if restart:
            self.lowest_charge = math.inf
            for peak in every:
                peak.highest = 0.0
            for port in self.vertiports:
                port.chargers.note_peak()
        return found

    def take_legs(self) -> NDArray[Any]:
        legs, self.legs = np.array(self.legs, FULL_LEG), []
        return legs

    def take_waits(self) -> NDArray[Any]:
        waits, self.waits = np.array(self.waits, WAIT), []
        return waits

    def _take_passengers(self) -> NDArray[Any]:
        ended, self.journeys = _records(self.journeys), []
        return ended

    def _passengers_under_way(self) -> NDArray[Any]:
        return _records(self.under_way)


def _records(passengers: Iterable[Passenger]) -> NDArray[Any]:
    rows = [
        (p.origin, p.destination, p.vehicle, p.outcome, p.requested, p.boarded, p.ended)
        for p in passengers
    ]
    return np.array(rows, PASSENGER)
