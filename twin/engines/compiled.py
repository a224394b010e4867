"""The compiled engine: the kernel behind the `Engine` interface."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..model.scenario import Scenario
from . import jit, kernel, layout, setup
from .interface import LEG, Engine, Sheet, Totals

_LEG_BUFFER = 16_384


class CompiledEngine(Engine):
    def __init__(self, scenario: Scenario, network: Network, sheet: Sheet, keep_legs: bool) -> None:
        size, links, start = len(network.names), len(network.source), scenario.start
        self._sheet = sheet
        self._legs: list[NDArray[Any]] = []
        world = self._world = layout.World(
            run=np.zeros(1, layout.RUN),
            vehicles=np.zeros(scenario.fleet_size, layout.VEHICLE),
            vertiports=np.zeros(size, layout.VERTIPORT),
            links=np.zeros(links, layout.LINK),
            occupancy=np.zeros(2 * size + links, np.int32),
            tallies=np.zeros((setup.tally_count(scenario), 3)),
            link_table=np.ones((size, links)),
            destination_table=setup.destination_table(network),
            due=np.full(scenario.fleet_size + 1, np.inf),
            tickets=np.zeros(scenario.fleet_size + 1, np.int64),
            legs=np.zeros(_LEG_BUFFER if keep_legs else 0, LEG),
        )
        run = self._run = world.run.view(np.recarray)[0]
        run.trips, run.max_wait = scenario.trips, scenario.max_wait
        run.service_kind, run.service_sigma = setup.shape(scenario.service)
        run.flight_kind, run.flight_sigma = setup.shape(scenario.flight)

        ports, vehicles = world.vertiports, world.vehicles
        ports["first_link"], ports["end_link"] = network.first_link[:-1], network.first_link[1:]
        ports["front"] = ports["unflagged"] = layout.NOBODY
        world.links["target"] = network.target
        fleet = setup.draw_fleet(scenario, network)
        vehicles["key"], vehicles["destination"] = fleet.key, fleet.destination
        vehicles["first_time"], vehicles["departed"] = fleet.first_time, -fleet.elapsed
        vehicles["arrived"] = vehicles["served"] = np.nan
        vehicles["place"] = np.where(start.link < 0, start.vertiport, 2 * size + start.link)
        self.set_network(network)
        jit.advance(world, sheet, 0.0, 0, 0)  # The first call only places the fleet.

    def advance(self, until: float, first_row: int, end_row: int) -> None:
        while (first_row := jit.advance(self._world, self._sheet, until, first_row, end_row)) >= 0:
            self._empty_leg_buffer()

    def set_policy(self, policy: Floats) -> None:
        self._world.link_table[:] = setup.link_table(policy, self._network)

    def set_network(self, network: Network) -> None:
        self._network, world = network, self._world
        world.vertiports["pads"] = network.pads
        world.vertiports["service_time"] = network.service_time
        world.vertiports["has_exit"] = network.has_exit
        world.links["flight_time"] = network.flight_time
        world.destination_table[:] = setup.destination_table(network)
        self._run.unsettled = True

    def vehicles(self) -> tuple[Ints, Ints]:
        return self._world.vehicles["destination"].copy(), self._world.vehicles["place"].copy()

    def totals(self) -> Totals:
        world, run, size = self._world, self._run, len(self._world.vertiports)
        ports = world.vertiports
        return Totals(
            landings=ports["landings"].astype(float),
            waits=ports["waits"].astype(float),
            violations=ports["violations"].astype(float),
            minutes_queued=ports["minutes_queued"] + world.occupancy[:size] * run.now,
            minutes_on_pads=ports["minutes_on_pads"] + world.occupancy[size : 2 * size] * run.now,
            tallies=world.tallies.copy(),
            trip_minutes=float(run.trip_minutes),
            diversions=int(run.diversions),
            cancelled_trips=int(run.cancelled_trips),
        )

    def longest_queue(self, reset: bool = False) -> int:
        kernel.change_backlog(self._run, 0)
        peak = int(self._run.backlog_peak)
        if reset:
            self._run.backlog_peak = 0
        return peak

    def take_legs(self) -> NDArray[Any]:
        self._empty_leg_buffer()
        legs, self._legs = np.concatenate(self._legs), []
        return legs

    def _empty_leg_buffer(self) -> None:
        self._legs.append(self._world.legs[: self._run.legs_kept].copy())
        self._run.legs_kept = 0
