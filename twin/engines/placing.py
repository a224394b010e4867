"""The fleet as a run begins: each vehicle's stage, place and trip, and when its stage will end.

A vehicle whose stage is stated is in the middle of its round, and has been in that stage for its
`elapsed` minutes. Any other flies if it is on a link. On the ground it takes a place if there is
one, and is idle with passengers and in service without.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Bools, Floats, Ints
from ..model.modes import PASSENGERS, TRIPS
from ..model.network import Network
from ..model.scenario import ANY_DESTINATION, UNSTATED, Scenario, Start
from ..model.stages import IN_AIR, NOWHERE, ON_LINK, ON_PAD, WITHOUT_TRIP, Stage
from . import tables
from .luck import Luck, time_left
from .rules import draws
from .rules.charging import falls_short
from .traffic import VEHICLE


class Fleet:
    vehicles: NDArray[Any]
    """A `VEHICLE` for each."""
    stated: Bools
    aboard: Ints
    minutes_left: Floats
    """Of each vehicle's stage; NaN for one that does not end by itself."""

    def __init__(
        self,
        scenario: Scenario,
        start: Start,
        conditions: tables.Conditions,
        luck: Luck,
        now: float,
    ) -> None:
        self._scenario, self._start, self._network = scenario, start, conditions.network
        self._charges, self._now = conditions.charges, now
        vehicles = self.vehicles = np.zeros(len(start.link), VEHICLE)
        vehicles["key"] = luck.vehicle_keys(len(vehicles))
        vehicles["here"], vehicles["link"] = start.vertiport, start.link
        vehicles["refuge"], vehicles["booking"], vehicles["charge_since"] = NOWHERE, np.nan, now
        vehicles["stage"] = self._given(start.stage, UNSTATED)
        self.stated, self._remaining = vehicles["stage"] != UNSTATED, self._given(start.remaining)
        vehicles["off_duty"] = self._given(start.off_duty, 0) + (
            vehicles["stage"] == Stage.OFF_DUTY
        )
        if battery := scenario.battery:
            shares = np.nan_to_num(self._given(start.charge), nan=battery.start)
            vehicles["charge"] = battery.capacity * shares
        elapsed = self._skip_fatos()
        self._take_places(elapsed)
        self._give_trips(layered=conditions.ways is not None)
        self._time_stages(elapsed)
        self._power()

    def _given(self, column: Any, otherwise: float = np.nan) -> Any:
        return np.full(len(self.vehicles), otherwise) if column is None else column

    def _skip_fatos(self) -> Floats:
        """Move vehicles that need no FATO from taking off to flying, and from landing to service.

        A vehicle needs none where that step takes no time, or where its `remaining` is longer than
        the step. Returns each vehicle's minutes in its stage, which is 0 for those that were moved.
        """
        stage, here, elapsed = self.vehicles["stage"], self.vehicles["here"], self._start.elapsed
        for on_fato, following, minutes in (
            (Stage.TAKING_OFF, Stage.IN_FLIGHT, self._network.take_off_time[here]),
            (Stage.LANDING, Stage.IN_SERVICE, self._network.landing_time[here]),
        ):
            skips = (stage == on_fato) & ((minutes == 0) | (self._remaining > minutes + 1e-6))
            stage[skips], elapsed = following, np.where(skips, 0.0, elapsed)
        return elapsed

    def _take_places(self, elapsed: Floats) -> None:
        """Give each vehicle on the ground a pad or a parking place, and a stage if it has none.

        Vehicles that must be on a pad, or must be parked, choose first. Then come those with a
        stated stage, the longest there first. The rest follow as listed, and queue if all is full.
        """
        vehicles, network = self.vehicles, self._network
        stage, here, parked = vehicles["stage"], vehicles["here"], vehicles["parked"]
        stage[~self.stated & (vehicles["link"] != NOWHERE)] = Stage.IN_FLIGHT
        short = np.zeros(len(vehicles), bool)
        if self._charges:
            short = falls_short(vehicles["charge"], self._charges.to_be_ready[here])
        are_idle = self._scenario.mode is PASSENGERS
        said = np.where(self.stated & ON_PAD[stage], 0, self._given(self._start.parked, UNSTATED))
        keeps_pad = np.where(stage == Stage.CHARGING, network.charging_power[here] > 0, short)
        keeps_pad |= (stage == Stage.AWAITING_FATO) & (not are_idle)

        pads, parking = network.pads.tolist(), network.parking.tolist()
        order = np.lexsort((-elapsed * self.stated, ~self.stated, said == UNSTATED))
        for number in order[((stage == UNSTATED) | ~IN_AIR[stage])[order]].tolist():
            port, is_stated = here[number], self.stated[number]
            if said[number] != UNSTATED:
                parked[number] = said[number]
            elif is_stated or are_idle:
                parked[number] = parking[port] > 0 and not (keeps_pad[number] and pads[port] > 0)
            if not (is_stated or parked[number] or pads[port] > 0):
                stage[number] = Stage.QUEUED
                continue
            (parking if parked[number] else pads)[port] -= 1
        standing = np.where(short, Stage.CHARGING, Stage.IDLE) if are_idle else Stage.IN_SERVICE
        stage[:] = np.where(stage == UNSTATED, standing, stage)

    def _give_trips(self, layered: bool) -> None:
        vehicles, start, scenario = self.vehicles, self._start, self._scenario
        stage, here, destination = vehicles["stage"], start.vertiport, start.destination
        on_link, undecided = ON_LINK[stage], destination == ANY_DESTINATION
        next_stop = np.where(on_link, self._network.target[start.link], here)
        is_new = ~on_link & ~self.stated & (start.elapsed == 0)
        is_new &= undecided | (destination == here)
        vehicles["trip_began"] = np.where(is_new, self._now, np.nan)
        self.aboard = np.zeros(len(vehicles), np.int64)
        if scenario.mode is PASSENGERS:
            is_told = (on_link | self.stated) & ~undecided & ~np.isin(stage, WITHOUT_TRIP)
            destination = vehicles["destination"] = np.where(is_told, destination, next_stop)
            has_trip = IN_AIR[stage] | (destination != here)  # A trip ends with the touchdown.
            vehicles["bound_for"] = np.where(has_trip, destination, NOWHERE)
            self.aboard += self._given(start.passengers, 0) * has_trip
            return
        vehicles["destination"] = first_destinations(scenario, start, self._network, vehicles)
        is_inbound = on_link | (self.stated & IN_AIR[stage])
        vehicles["bound_for"] = np.where(is_inbound & layered, next_stop, NOWHERE)

    def _time_stages(self, elapsed: Floats) -> None:
        vehicles, network, scenario, now = self.vehicles, self._network, self._scenario, self._now
        stage, here = vehicles["stage"], vehicles["here"]
        flying, serviced = stage == Stage.IN_FLIGHT, stage == Stage.IN_SERVICE
        mean = np.where(flying, network.flight_time[vehicles["link"]], network.service_time[here])
        gone = elapsed * (flying | serviced | ~self.stated)
        for chosen, distribution, purpose in (
            (~flying, scenario.service, draws.SERVICE),
            (flying, scenario.flight, draws.FLIGHT),
        ):
            if distribution.kind == "exponential":  # Then `elapsed` alone has no effect at all.
                gone[chosen & ~self.stated] = 0
            left = time_left(distribution, (gone / mean)[chosen], vehicles[chosen], purpose)
            vehicles["first_time"][chosen] = left
        drawn = np.select(
            [flying | serviced, stage == Stage.TAKING_OFF, stage == Stage.LANDING],
            [
                vehicles["first_time"] * mean,
                (network.take_off_time[here] - elapsed).clip(0),
                (network.landing_time[here] - elapsed).clip(0),
            ],
            np.nan,
        )
        is_known = ~np.isnan(self._remaining + drawn)
        self.minutes_left = np.where(is_known, self._remaining, drawn)
        vehicles["mean_time"] = np.where(is_known, np.nan, mean)
        vehicles["known_end"] = now + self._remaining
        vehicles["departed"] = now - gone  # On a pad, this tells when its service began.
        since = vehicles["since"] = now - np.where(self.stated, elapsed, gone * flying)
        vehicles["arrived"] = np.where(ON_LINK[stage], np.nan, since)
        vehicles["served"] = np.where(IN_AIR[stage], np.nan, since)

    def _power(self) -> None:
        if battery := self._scenario.battery:
            stage, network = self.vehicles["stage"], self._network
            # Where chargers are limited, they are shared out as the run begins.
            power = network.charging_power * np.isinf(network.usable_chargers)
            on_fato = (stage == Stage.TAKING_OFF) | (stage == Stage.LANDING)
            self.vehicles["power"] = np.select(
                [stage == Stage.IN_FLIGHT, stage == Stage.QUEUED, on_fato],
                [-battery.flight_power, -battery.holding_power, 0.0],
                power[self.vehicles["here"]],
            )


def first_destinations(
    scenario: Scenario, start: Start, network: Network, vehicles: NDArray[Any]
) -> Ints:
    """Each vehicle's destination as the start states it, or with trips drawn if it has none."""
    destination, undecided = start.destination.copy(), start.destination == ANY_DESTINATION
    if scenario.mode is TRIPS:
        table = tables.destination_table(network)
        draw = draws.uniform(vehicles["key"], vehicles["trip"], draws.DESTINATION)
        for origin in np.unique(start.vertiport[undecided]):
            here = undecided & (start.vertiport == origin)
            destination[here] = np.searchsorted(table[origin], draw[here], side="right")
    return destination
