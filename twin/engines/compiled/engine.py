"""The kernel behind the `Engine` interface. It allocates whatever the kernel may need."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Floats, Ints
from ...model.counters import NETWORK_COUNTERS, VERTIPORT_COUNTERS
from ...model.measurements import PASSENGER, Extremes, Outcome
from ...model.modes import FIXED, PASSENGERS, TRIPS
from ...model.network import Network
from ...model.stages import NOWHERE
from .. import tables
from ..base import Engine
from ..luck import shape
from ..requests import Batch
from ..traffic import LISTED, LISTS, PARTS, PEAKS, TIMER, VERTIPORT_PARTS, Traffic
from . import heap, jit, kernel
from .resources import following
from .world import BUFFERED, FIXED_MODE, PASSENGERS_MODE, TRIPS_MODE, World

_MODES = {FIXED: FIXED_MODE, TRIPS: TRIPS_MODE, PASSENGERS: PASSENGERS_MODE}


class CompiledEngine(Engine):
    def _build(self, network: Network) -> None:
        scenario, size, fleet = self.scenario, len(network.names), self.scenario.fleet_size
        world = self._world = World()
        world.allocate(1, "run", "battery", "backlog", "off_duty", "network_counters")
        world.allocate(fleet, "vehicles", "rows", "numbers")
        world.allocate(size, *VERTIPORT_PARTS, "rooms", "surpluses", "meters")
        world.allocate(len(network.source), "links")
        world.allocate(BUFFERED + fleet, "waits")
        world.allocate(BUFFERED * self.keep_legs, "legs")
        if scenario.passengers:
            world.allocate((size, size), "nearest", "line_lengths", "line_since")
            world.allocate((size, size), "line_first", "line_last")
        world.after = np.tile(np.arange(fleet + size), (len(LISTS), 1))
        world.before = world.after.copy()
        world.links["target"] = network.target
        world.vertiports["first_link"] = network.first_link[:-1]
        world.vertiports["end_link"] = network.first_link[1:]
        world.sample_times, world.sampled_tallies = self.buffer.time, self.buffer.tallies
        for name, series in self.buffer.series.items():
            setattr(world, f"sampled_{name}", series)
        self._legs: list[NDArray[Any]] = []
        self._waits: list[NDArray[Any]] = []
        self._set_constants()

    def _set_constants(self) -> None:
        scenario, run = self.scenario, self._world.run[0]
        self._run, passengers = run, scenario.passengers
        run["mode"], run["seats"] = _MODES[scenario.mode], scenario.seats
        run["now"], run["max_wait"] = self.now, scenario.max_wait
        run["service_kind"], run["service_sigma"] = shape(scenario.service)
        run["flight_kind"], run["flight_sigma"] = shape(scenario.flight)
        run["layered"] = run["reactive"] = bool(self.layers)
        run["uses_slots"] = "slots" in self.layers
        run["shares_chargers"] = "chargers" in self.layers
        run["keep_legs"], run["has_battery"] = self.keep_legs, scenario.battery is not None
        if passengers:
            run["pooling"], run["patience"] = passengers.pooling, passengers.patience
        for name in self._world.battery.dtype.names if scenario.battery else ():
            self._world.battery[name] = getattr(scenario.battery, name)

    def _load(self, traffic: Traffic) -> None:
        world, count = self._world, len(traffic.passengers)
        world.allocate(count, "passengers", "journeys")
        for name, rows in (traffic.parts | {"passengers": traffic.passengers}).items():
            getattr(world, name)[list(rows.dtype.names or ())] = rows
        world.passengers["serial"], world.passengers["in_use"] = np.arange(count), True
        self._serial = count
        for name in ("tallies", "in_flight", "orders", "sends", "listed", "timers"):
            setattr(world, name, getattr(traffic, name).copy())
        booked = world.vertiports["bookings"] = list(map(len, traffic.bookings))
        width = 2 * (max(booked) + len(world.vehicles)) * self._run["uses_slots"]
        world.allocate((len(booked), width), "bookings")
        for row, bookings in zip(world.bookings, traffic.bookings):
            row[: len(bookings)] = bookings
        self._grow_heap()
        self._execute(kernel.LOAD)

    def _save(self) -> dict[str, Any]:
        world, listed = self._world, []
        heads = range(len(world.vehicles), len(world.vehicles) + len(world.vertiports))
        for kind, number in product(LISTS, heads):
            while (number := following(world, kind, number)) != NOWHERE:
                listed.append((kind, number))
        events = zip(world.tickets[: self._run["pending"]].tolist(), world.due.tolist())
        live = set(world.vehicles["timer"].tolist())
        timers = [
            (heap.subject_of(ticket), due) for ticket, due in sorted(events) if ticket in live
        ]
        booked = zip(world.bookings, world.vertiports["bookings"])
        return {
            "parts": {name: _fields(getattr(world, name), kind) for name, kind in PARTS.items()},
            **{name: getattr(world, name).copy() for name in ("tallies", "in_flight", "orders")},
            "listed": np.array(listed, LISTED),
            "timers": np.array(timers, TIMER),
            "bookings": [row[:count].tolist() for row, count in booked],
        }

    def _apply_network(self) -> None:
        network, world = self.network, self._world
        for name in ("pads", "parking", "fatos"):
            getattr(world, name)["capacity"] = getattr(network, name)
        for name in ("service_time", "landing_time", "take_off_time", "has_exit"):
            world.vertiports[name] = getattr(network, name)
        world.off_duty["capacity"] = self.scenario.fleet_size - network.max_on_duty
        world.chargers["power"] = network.charging_power
        world.chargers["limit"] = tables.charger_limits(network, self.layers)
        world.links["flight_time"] = network.flight_time
        world.vertiports["curfew"] = network.no_take_off
        if self.scenario.mode is TRIPS:
            world.destination_table = tables.destination_table(network)
        if self.ways:
            world.minutes, world.way_to, world.pairs, world.reopens = self.ways
        if self.charges:
            world.charge_for_link, world.charge_to_pass = self.charges[:2]
            world.charge_to_be_ready, world.to_charger = self.charges[2:]

    def _set_link_table(self, table: Floats) -> None:
        self._world.link_table = table

    def _set_slot_windows(self, places: Ints, minutes: Floats) -> None:
        self._world.vertiports["slot_places"] = places
        self._world.vertiports["slot_window"] = minutes

    def _set_orders(self, orders: Ints | None) -> None:
        self._world.orders[:] = 0 if orders is None else orders

    def _set_party_sizes(self, sizes: Ints) -> None:
        self._world.parties = sizes

    def _set_sends(self, sends: Ints) -> None:
        self._world.sends[:] = sends

    def sends(self) -> Ints:
        return self._world.sends.copy()

    def _offer_orders(self) -> None:
        self._run["new_orders"] = True

    def nearest_orders(self) -> Ints | None:
        self._world.nearest.fill(0)
        return self._world.nearest.copy() if self._execute(kernel.FIND_NEAREST) else None

    def _add_requests(self, batch: Batch) -> None:
        world, count = self._world, len(batch.time)
        free = np.flatnonzero(~(world.passengers["in_use"] | world.passengers["has_timer"]))
        if (lacking := count - len(free)) > 0:
            old = world.passengers
            world.allocate(len(old) + max(lacking, len(old) // 2), "passengers")
            world.passengers[: len(old)] = old
            world.journeys = np.resize(world.journeys, len(world.passengers))
            free = np.r_[free, len(old) : len(world.passengers)]
        new = {"origin": batch.origin, "destination": batch.destination, "requested": batch.time}
        usual = {"vehicle": -1, "outcome": Outcome.WAITING, "boarded": np.nan, "ended": np.nan}
        own = {"in_use": True, "serial": self._serial + np.arange(count)}
        for name, values in (new | usual | own).items():
            world.passengers[name][free[:count]] = values
        self._serial += count
        world.requests = np.r_[world.requests[self._run["next_request"] :], free[:count]]
        self._run["next_request"] = 0
        self._grow_heap()

    def _switch_duty(self, vehicles: Ints) -> None:
        self._world.affected = vehicles
        self._execute(kernel.SWITCH_DUTY)

    def _settle(self, affected: Ints, network_changed: bool) -> None:
        self._world.affected, self._run["network_changed"] = affected, network_changed
        self._grow_heap()
        self._empty_buffers()
        self._execute(kernel.SETTLE)

    def _move(self, until: float, first_row: int, end_row: int) -> None:
        row, address = first_row, self._world.address
        while (row := jit.execute(address, kernel.ADVANCE, until, row, end_row)) != kernel.DONE:
            self._grow_heap()
            self._empty_buffers()

    def _execute(self, command: int) -> int:
        return jit.execute(self._world.address, command, 0.0, 0, 0)

    def _grow_heap(self) -> None:
        world, pending = self._world, self._run["pending"]
        most = pending + heap.room_needed(world, "chargers" in self.layers)
        if most > len(world.due):
            due, tickets = np.full(2 * most, np.inf), np.zeros(2 * most, np.int64)
            due[:pending], tickets[:pending] = world.due[:pending], world.tickets[:pending]
            world.due, world.tickets = due, tickets

    def _empty_buffers(self) -> None:
        world, run = self._world, self._run
        if self.keep_legs:
            self._legs.append(world.legs[: run["legs_kept"]].copy())
        self._waits.append(world.waits[: run["waits_kept"]].copy())
        most = world.vertiports["bookings"].max() + len(world.vehicles)
        if run["uses_slots"] and most > (width := world.bookings.shape[1]):
            world.bookings = np.pad(world.bookings, ((0, 0), (0, 2 * most - width)))
        run["legs_kept"] = run["waits_kept"] = run["must_return"] = 0

    def vehicles(self) -> NDArray[Any]:
        self._execute(kernel.FILL_ROWS)
        rows = self._world.rows
        return rows.view(np.uint8).copy().view(rows.dtype)  # NumPy would copy field by field.

    def energy_charged(self) -> Floats:
        self._execute(kernel.READ_METERS)
        return self._world.meters.copy()

    def _lines(self) -> tuple[Ints, Floats]:
        return self._world.line_lengths.copy(), self._world.line_since.copy()

    def _counters(self) -> tuple[dict[str, Any], Floats]:
        world = self._world
        counters = {name: world.counters[name].copy() for name in VERTIPORT_COUNTERS}
        counters |= {name: float(world.network_counters[name][0]) for name in NETWORK_COUNTERS}
        for name, places in (
            ("minutes_queued", world.queued),
            ("minutes_on_pads", world.pads),
            ("minutes_parked", world.parking),
            ("minutes_held", world.held),
            ("minutes_awaiting_charger", world.awaiting_charger),
            ("minutes_off_duty", world.off_duty),
        ):
            counters[name] = places["ends_less_starts"] + places["used"] * self.now
        counters["minutes_off_duty"] = float(counters["minutes_off_duty"][0])
        return counters, world.tallies.copy()

    def extremes(self, restart: bool = False) -> Extremes:
        world = self._world
        self._execute(kernel.CLOSE_PEAKS)
        highest = {name: getattr(world, name)["highest"].copy() for name in PEAKS}
        longest, lowest = int(world.backlog["highest"][0]), float(self._run["lowest_charge"])
        found = Extremes(longest, lowest, **highest)
        if restart:
            self._run["lowest_charge"] = math.inf
            for name in ("backlog", *PEAKS):
                getattr(world, name)["highest"] = 0
            self._execute(kernel.NOTE_POWER)
        return found

    def take_legs(self) -> NDArray[Any]:
        self._empty_buffers()
        legs, self._legs = np.concatenate(self._legs), []
        return legs

    def take_waits(self) -> NDArray[Any]:
        self._empty_buffers()
        waits, self._waits = np.concatenate(self._waits), []
        return waits

    def _take_passengers(self) -> NDArray[Any]:
        world, ended = self._world, self._world.journeys[: self._run["journeys_kept"]]
        world.passengers["in_use"][ended], self._run["journeys_kept"] = False, 0
        return _fields(world.passengers.take(ended), PASSENGER)

    def _passengers_under_way(self) -> NDArray[Any]:
        passengers = self._world.passengers
        under_way = passengers["in_use"] & (passengers["outcome"] <= Outcome.ABOARD)
        under_way[self._world.requests[self._run["next_request"] :]] = False
        chosen = passengers.compress(under_way)
        return _fields(chosen.take(chosen["serial"].argsort()), PASSENGER)


def _fields(rows: NDArray[Any], kind: np.dtype[Any]) -> NDArray[Any]:
    """A copy of the rows with only the fields of that kind."""
    return rows[list(kind.names or ())].astype(kind)
