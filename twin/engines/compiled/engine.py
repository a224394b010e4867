"""The kernel behind the `Engine` interface. It allocates whatever the kernel may need."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Floats, Ints
from ...model.counters import NETWORK_COUNTERS, VERTIPORT_COUNTERS
from ...model.measurements import PASSENGER, Extremes, Outcome
from ...model.modes import FIXED, PASSENGERS, TRIPS
from ...model.network import Network
from ...model.stages import NOWHERE, Stage
from .. import tables
from ..base import Engine
from ..requests import Batch
from ..start import draw_fleet, shape
from . import jit, kernel
from .world import BUFFERED, FIXED_MODE, LISTS, PASSENGERS_MODE, TRIPS_MODE, World

_MODES = {FIXED: FIXED_MODE, TRIPS: TRIPS_MODE, PASSENGERS: PASSENGERS_MODE}


class CompiledEngine(Engine):
    def _build(self, network: Network) -> None:
        scenario, size, fleet = self.scenario, len(network.names), self.scenario.fleet_size
        world = self._world = World()
        world.allocate(1, "run", "battery", "backlog", "network_counters")
        world.allocate(fleet, "vehicles", "rows")
        world.allocate(size, "vertiports", "pads", "parking", "fatos", "queues", "held", "counters")
        world.allocate(size, "peak_parked", "peak_power", "rooms", "surpluses")
        world.allocate(len(network.source), "links", "in_flight")
        world.allocate((scenario.mode.tally_count(scenario), 3), "tallies")
        world.allocate(BUFFERED + fleet, "waits")
        world.allocate(BUFFERED * self.keep_legs, "legs")
        world.allocate((size, 2 * fleet * ("slots" in self.layers)), "bookings")
        if scenario.passengers:
            world.allocate((size, size), "orders", "nearest", "line_lengths", "line_since")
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
        run["max_wait"], run["lowest_charge"] = scenario.max_wait, math.inf
        run["service_kind"], run["service_sigma"] = shape(scenario.service)
        run["flight_kind"], run["flight_sigma"] = shape(scenario.flight)
        run["layered"], run["uses_slots"] = bool(self.layers), "slots" in self.layers
        run["keep_legs"], run["has_battery"] = self.keep_legs, scenario.battery is not None
        if passengers:
            run["pooling"], run["patience"] = passengers.pooling, passengers.patience
        for name in self._world.battery.dtype.names if scenario.battery else ():
            self._world.battery[name] = getattr(scenario.battery, name)

    def _place_fleet(self) -> None:
        fleet, vehicles = draw_fleet(self.scenario, self.network), self._world.vehicles
        for name in ("key", "destination", "first_time", "trip_began", "charge"):
            vehicles[name] = getattr(fleet, name)
        vehicles["here"], vehicles["link"] = self.scenario.start.vertiport, self.scenario.start.link
        vehicles["stage"], vehicles["departed"] = Stage.IN_FLIGHT, -fleet.elapsed
        vehicles["refuge"] = vehicles["bound_for"] = NOWHERE
        vehicles["arrived"] = vehicles["served"] = vehicles["booking"] = np.nan
        self._grow_heap()
        self._execute(kernel.PLACE_FLEET)

    def _apply_network(self) -> None:
        network, world = self.network, self._world
        for name in ("pads", "parking", "fatos"):
            getattr(world, name)["capacity"] = getattr(network, name)
        for name in ("service_time", "landing_time", "take_off_time", "charger", "has_exit"):
            world.vertiports[name] = getattr(network, name)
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

    def _set_slot_windows(self, minutes: Floats) -> None:
        self._world.vertiports["slot_window"] = minutes

    def set_orders(self, orders: Ints | None) -> None:
        self._world.orders[:] = 0 if orders is None else orders
        self._run["new_orders"] = orders is not None

    def nearest_orders(self) -> Ints | None:
        self._world.nearest.fill(0)
        return self._world.nearest.copy() if self._execute(kernel.FIND_NEAREST) else None

    def add_requests(self, batch: Batch) -> None:
        world, count = self._world, len(batch.time)
        free = np.flatnonzero(~(world.passengers["in_use"] | world.passengers["has_timer"]))
        if (lacking := count - len(free)) > 0:
            old = world.passengers
            world.allocate(len(old) + max(lacking, len(old) // 2), "passengers")
            world.passengers[: len(old)] = old
            free = np.r_[free, len(old) : len(world.passengers)]
        new = {"origin": batch.origin, "destination": batch.destination, "requested": batch.time}
        usual = {"vehicle": -1, "outcome": Outcome.WAITING, "boarded": np.nan, "ended": np.nan}
        for name, values in (new | usual | {"in_use": True}).items():
            world.passengers[name][free[:count]] = values
        world.requests = np.r_[world.requests[self._run["next_request"] :], free[:count]]
        self._run["next_request"] = 0
        self._grow_heap()

    def _settle(self, affected: Ints, network_changed: bool) -> None:
        self._world.affected, self._run["network_changed"] = affected, network_changed
        self._grow_heap()
        self._empty_buffers()
        self._execute(kernel.SETTLE)

    def _move(self, until: float, first_row: int, end_row: int) -> None:
        row, address = first_row, self._world.address
        while (row := jit.execute(address, kernel.ADVANCE, until, row, end_row)) != kernel.DONE:
            self._empty_buffers()

    def _execute(self, command: int) -> int:
        return jit.execute(self._world.address, command, 0.0, 0, 0)

    def _grow_heap(self) -> None:
        """Beside what is pending, each vehicle, vertiport and passenger may get an event."""
        world, pending = self._world, self._run["pending"]
        most = pending + len(world.vehicles) + len(world.vertiports) + len(world.passengers) + 3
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

    def lines(self) -> tuple[Ints, Floats]:
        return self._world.line_lengths.copy(), self._world.line_since.copy()

    def _counters(self) -> tuple[dict[str, Any], Floats]:
        world = self._world
        counters = {name: world.counters[name].copy() for name in VERTIPORT_COUNTERS}
        counters |= {name: float(world.network_counters[name][0]) for name in NETWORK_COUNTERS}
        for name, places in (
            ("minutes_queued", world.queues),
            ("minutes_on_pads", world.pads),
            ("minutes_parked", world.parking),
            ("minutes_held", world.held),
        ):
            counters[name] = places["ends_less_starts"] + places["used"] * self.now
        return counters, world.tallies.copy()

    def extremes(self, restart: bool = False) -> Extremes:
        world = self._world
        self._execute(kernel.CLOSE_PEAKS)
        backlog, parked, power = (
            peaks["highest"] for peaks in (world.backlog, world.peak_parked, world.peak_power)
        )
        lowest_charge = float(self._run["lowest_charge"])
        found = Extremes(int(backlog[0]), lowest_charge, parked.copy(), power.copy())
        if restart:
            backlog[:], parked[:], power[:], self._run["lowest_charge"] = 0, 0, 0, math.inf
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

    def take_passengers(self) -> NDArray[Any]:
        passengers = self._world.passengers
        ended = passengers["in_use"] & (passengers["outcome"] > Outcome.ABOARD)
        passengers["in_use"][ended] = False
        return _records(passengers, ended)

    def passengers_under_way(self) -> NDArray[Any]:
        passengers = self._world.passengers
        under_way = passengers["in_use"] & (passengers["outcome"] <= Outcome.ABOARD)
        under_way[self._world.requests[self._run["next_request"] :]] = False
        return _records(passengers, under_way)


def _records(passengers: NDArray[Any], chosen: NDArray[np.bool_]) -> NDArray[Any]:
    records = np.empty(np.count_nonzero(chosen), PASSENGER)
    for name in PASSENGER.names or ():
        records[name] = passengers[name][chosen]
    return records
