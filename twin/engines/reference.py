"""The reference engine: one SimPy process per vehicle."""

import math
from bisect import bisect_right
from collections.abc import Generator, Iterator
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from simpy import Event, Timeout

from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..model.scenario import Scenario
from . import rules, setup
from .interface import ARRIVALS, LEG, LEGS, MINUTES_FLOWN, Engine, Sheet, Totals
from .pads import Backlog, Clock, Pads, Signal, Vehicle

_DRAWS_IN_HAND = 200_000  # Legs drawn ahead for the whole fleet: this bounds the memory.


class SimpyEngine(Engine):
    def __init__(self, scenario: Scenario, network: Network, sheet: Sheet, keep_legs: bool) -> None:
        size, start = len(network.names), scenario.start
        self._scenario, self._sheet, self._env = scenario, sheet, Clock()
        self._count = [0] * (2 * size + len(network.source))
        self._backlog = Backlog()
        self._pads = [
            Pads(self._env, (i, size + i), self._count, self._backlog, scenario.max_wait)
            for i in range(size)
        ]
        self._target, self._first_link = network.target.tolist(), network.first_link.tolist()
        self._tallies = [[0.0] * 3 for _ in range(setup.tally_count(scenario))]
        self._trip_minutes, self._diversions, self._cancelled_trips = 0.0, 0, 0
        self._held: dict[int, tuple[Pads, Signal]] = {}
        self._legs: list[tuple[float, ...]] | None = [] if keep_legs else None
        self._block = min(max(_DRAWS_IN_HAND // scenario.fleet_size, 8), 128)
        self.set_network(network)

        fleet = setup.draw_fleet(scenario, network)
        self._vehicles = [Vehicle(*pair) for pair in enumerate(fleet.destination.tolist())]
        for vehicle, key, here, link, first_time, elapsed in zip(
            self._vehicles,
            fleet.key[:, None],
            start.vertiport.tolist(),
            start.link.tolist(),
            fleet.first_time.tolist(),
            fleet.elapsed.tolist(),
        ):
            draws = chain.from_iterable(self._leg_blocks(key, link >= 0, first_time))
            self._env.process(self._circulate(vehicle, here, link, -elapsed, draws, key))
            self._env.step()

    def _circulate(
        self,
        vehicle: Vehicle,
        here: int,
        link: int,
        departed: float,
        draws: Iterator[tuple[float, float, float]],
        key: NDArray[np.uint64],
    ) -> Generator[Event, Any, None]:
        """One vehicle's life: pad, take-off, flight, landing, and round again."""
        env, all_pads, counts, first_link = self._env, self._pads, self._count, self._first_link
        trips, links, airspace = self._scenario.trips, len(self._target), 2 * len(all_pads)
        tally = self._tallies[0 if trips else vehicle.destination]
        trip_draws = chain.from_iterable(self._trip_blocks(key))
        pads, now, trip_began = all_pads[here], 0.0, 0.0
        if link < 0:
            pads.landings += 1

        for work, turn, distance in draws:
            if link < 0:  # False only for a vehicle that starts in the air.
                vehicle.arrived, vehicle.served = now, math.nan
                if not pads.diverting and (yield pads.request(vehicle, work, now)):
                    if not pads.has_exit:
                        yield self._hold(vehicle, pads)
                    now = env.now
                    pads.release(now)
                else:
                    now = env.now
                    self._diversions += 1

                goal = vehicle.destination
                if trips and rules.needs_new_trip(here, goal, all_pads[goal].capacity):
                    self._cancelled_trips += goal != here
                    goal = vehicle.destination = self._next_trip(here, next(trip_draws))
                    trip_began = now
                row = goal * links
                first, end = row + first_link[here], row + first_link[here + 1]
                link, departed = bisect_right(self._link_table, turn, first, end) - row, now

            place = vehicle.place = airspace + link
            counts[place] += 1
            flight = distance * self._flight_time[link]
            yield Timeout(env, flight)
            counts[place] -= 1
            now += flight

            if self._legs is not None:
                times = vehicle.arrived, vehicle.served, departed, now
                self._legs.append((vehicle.number, link, vehicle.destination, *times))
            here, link = self._target[link], -1
            pads = all_pads[here]
            pads.landings += 1
            tally[LEGS] += 1
            tally[MINUTES_FLOWN] += now - departed
            if rules.completes_trip(here, vehicle.destination, pads.capacity):
                tally[ARRIVALS] += 1
                self._trip_minutes += now - trip_began
                trip_began = now
                if trips:
                    vehicle.destination = self._next_trip(here, next(trip_draws))

    def _hold(self, vehicle: Vehicle, pads: Pads) -> Signal:
        """Keep a vehicle on its pad until a link out opens."""
        signal = Signal(self._env)
        self._held[vehicle.number] = pads, signal
        return signal

    def _next_trip(self, here: int, draw: float) -> int:
        row = here * len(self._pads)
        return bisect_right(self._destination_table, draw, row, row + len(self._pads)) - row

    def _leg_blocks(
        self, key: NDArray[np.uint64], airborne: bool, first_time: float
    ) -> Iterator[Iterator[tuple[float, float, float]]]:
        """A vehicle's service, turn and flight draws, a block of legs at a time."""
        service, flight = setup.shape(self._scenario.service), setup.shape(self._scenario.flight)
        for first in count(0, self._block):
            legs = np.arange(first, first + self._block)
            work = rules.unit_time(*service, key, legs, rules.SERVICE).tolist()
            distance = rules.unit_time(*flight, key, legs, rules.FLIGHT).tolist()
            if first == 0:
                (distance if airborne else work)[0] = first_time
            yield zip(work, rules.uniform(key, legs, rules.TURN).tolist(), distance)

    def _trip_blocks(self, key: NDArray[np.uint64]) -> Iterator[list[float]]:
        for first in count(1, self._block):  # Trip 0 was drawn with the fleet.
            trips = np.arange(first, first + self._block)
            yield rules.uniform(key, trips, rules.DESTINATION).tolist()

    def advance(self, until: float, first_row: int, end_row: int) -> None:
        if self._unsettled:
            self._settle()
        sheet = self._sheet
        for row, time in enumerate(sheet.time[first_row:end_row].tolist(), first_row):
            self._env.advance(time)
            sheet.occupancy[row] = self._count
            sheet.violations[row] = [pads.violations(time) for pads in self._pads]
            sheet.tallies[row] = self._tallies
        self._env.advance(until)

    def _settle(self) -> None:
        self._unsettled = False
        for number in sorted(self._held):
            if self._held[number][0].has_exit:
                self._held.pop(number)[1].fire_now(True)
        for pads in self._pads:
            pads.settle(self._env.now)

    def set_policy(self, policy: Floats) -> None:
        # `bisect` reads a memoryview directly, which spares a list as large as the policy.
        self._link_table: Any = setup.link_table(policy, self._network).ravel().data

    def set_network(self, network: Network) -> None:
        self._network, self._unsettled = network, True
        self._flight_time = network.flight_time.tolist()
        self._destination_table: Any = setup.destination_table(network).ravel().data
        for pads, capacity, service_time, has_exit in zip(
            self._pads, network.pads.tolist(), network.service_time.tolist(), network.has_exit
        ):
            pads.capacity, pads.service_time, pads.has_exit = capacity, service_time, bool(has_exit)

    def vehicles(self) -> tuple[Ints, Ints]:
        return (
            np.array([vehicle.destination for vehicle in self._vehicles]),
            np.array([vehicle.place for vehicle in self._vehicles]),
        )

    def totals(self) -> Totals:
        now = self._env.now
        rows = [
            (p.landings, p.waits, p.violations(now), p.minutes_queued(now), p.minutes_on_pads(now))
            for p in self._pads
        ]
        landings, waits, violations, queued, on_pads = np.array(rows, dtype=float).T
        counters = self._trip_minutes, self._diversions, self._cancelled_trips
        tallies = np.array(self._tallies)
        return Totals(landings, waits, violations, queued, on_pads, tallies, *counters)

    def longest_queue(self, reset: bool = False) -> int:
        self._backlog.change(self._env.now, 0)
        peak = self._backlog.peak
        if reset:
            self._backlog.peak = 0
        return peak

    def take_legs(self) -> NDArray[Any]:
        legs = np.array(self._legs or [], dtype=LEG)
        if self._legs:
            self._legs.clear()
        return legs
