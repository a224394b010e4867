"""The traffic at minute 0: where each vehicle is, and its first draws."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Bools, Ints
from ..model.counters import MINUTES_FLOWN
from ..model.measurements import PASSENGER
from ..model.modes import PASSENGERS, TRIPS
from ..model.network import Network
from ..model.scenario import ANY_DESTINATION, Distribution, Scenario
from ..model.stages import IN_AIR, NOWHERE, Stage
from . import tables
from .requests import request_batch
from .rules import draws
from .rules.charging import falls_short
from .traffic import (
    IDLE,
    KEEPING_PADS,
    LISTED,
    NETWORK_PARTS,
    PLUGGED_IN,
    QUEUE,
    TIMER,
    VEHICLE,
    VERTIPORT_PARTS,
    Traffic,
)

_KINDS = {"exponential": draws.EXPONENTIAL, "fixed": draws.FIXED, "lognormal": draws.LOGNORMAL}


def shape(distribution: Distribution) -> tuple[int, float]:
    """The `kind` and `sigma` that `draws.unit_time` takes."""
    return _KINDS[distribution.kind], math.sqrt(math.log1p(distribution.cv**2))


def traffic_at_start(scenario: Scenario, layered: bool) -> Traffic:
    network = scenario.network_at(0)
    conditions, size = tables.conditions(scenario, network, 0.0, layered), len(network.names)
    vehicles = _draw_fleet(scenario, network)
    _place(vehicles, scenario, conditions, layered)
    stage, parked = vehicles["stage"], vehicles["parked"]
    flying, serviced = stage == Stage.IN_FLIGHT, stage == Stage.IN_SERVICE

    # Charging vehicles need no timer yet: the first `advance` has them plan again.
    timers = np.zeros(np.count_nonzero(flying | serviced), TIMER)
    mean = np.where(
        flying, network.flight_time[vehicles["link"]], network.service_time[vehicles["here"]]
    )
    timers["vehicle"] = np.flatnonzero(flying | serviced)
    timers["due"] = (vehicles["first_time"] * mean)[flying | serviced]

    without_power = (stage == Stage.CHARGING) & (vehicles["power"] == 0)
    lists = {
        QUEUE: stage == Stage.QUEUED,
        IDLE: stage == Stage.IDLE,
        KEEPING_PADS: ((stage == Stage.IDLE) | without_power) & ~parked,
        PLUGGED_IN: ~IN_AIR[stage] & (scenario.battery is not None),
    }
    listed = [(kind, n) for kind, members in lists.items() for n in members.nonzero()[0].tolist()]
    tallies = np.zeros((scenario.mode.tally_count(scenario), 3))
    if scenario.mode is PASSENGERS:  # Flights count by the minute, and not those before the run.
        tallies[0, MINUTES_FLOWN] = vehicles["departed"][flying].sum()
    return Traffic(
        time=0.0,
        conditions=conditions,
        unsettled=True,
        policy=None,
        landing_rates=np.full(size, np.inf),
        orders=np.zeros((size * (scenario.mode is PASSENGERS),) * 2, np.int64),
        parts=_counted(vehicles, size),
        tallies=tallies,
        in_flight=np.bincount(vehicles["link"][flying], minlength=len(network.source)),
        listed=np.array(listed, LISTED),
        timers=timers,
        bookings=[[] for _ in range(size)],
        passengers=np.zeros(0, PASSENGER),
        requests=request_batch(scenario, 0.0),
    )


def _place(
    vehicles: NDArray[Any], scenario: Scenario, conditions: tables.Conditions, layered: bool
) -> None:
    """Give each vehicle its stage. With passengers, those on the ground are idle."""
    network, here, flying = conditions.network, vehicles["here"], vehicles["link"] != NOWHERE
    short = np.zeros(len(vehicles), bool)
    if conditions.charges:
        short = falls_short(vehicles["charge"], conditions.charges.to_be_ready[here])
    are_idle = scenario.mode is PASSENGERS
    on_pad, vehicles["parked"] = _take_places(here, ~flying, short, network, are_idle)
    on_ground = on_pad | vehicles["parked"]

    standing = np.where(short, Stage.CHARGING, Stage.IDLE) if are_idle else Stage.IN_SERVICE
    vehicles["stage"] = np.select([flying, on_ground], [Stage.IN_FLIGHT, standing], Stage.QUEUED)
    vehicles["since"] = np.where(flying, vehicles["departed"], 0.0)
    vehicles["arrived"][flying] = vehicles["served"][~on_ground] = np.nan
    if are_idle:
        vehicles["bound_for"][~on_ground] = vehicles["destination"][~on_ground]
    elif layered:
        vehicles["bound_for"][flying] = network.target[vehicles["link"][flying]]
    if battery := scenario.battery:
        in_air = np.where(flying, battery.flight_power, battery.holding_power)
        vehicles["power"] = np.where(on_ground, network.charger[here], -in_air)


def _take_places(
    here: Ints, standing: Bools, short: Bools, network: Network, may_park: bool
) -> tuple[Bools, Bools]:
    """Who gets a pad, and who parks, in the order listed. Those short of charge prefer a pad."""
    pads, parking = network.pads.tolist(), network.parking.tolist()
    on_pad, parked = np.zeros((2, len(here)), bool)
    for number, port in zip(np.flatnonzero(standing).tolist(), here[standing].tolist()):
        if may_park and parking[port] > 0 and not (short[number] and pads[port] > 0):
            parked[number], parking[port] = True, parking[port] - 1
        elif pads[port] > 0:
            on_pad[number], pads[port] = True, pads[port] - 1
    return on_pad, parked


def _counted(vehicles: NDArray[Any], size: int) -> dict[str, NDArray[Any]]:
    """The `PARTS` at minute 0. Each vehicle that is queued or in service counts as a landing."""
    parts = {name: np.zeros(size, kind) for name, kind in VERTIPORT_PARTS.items()}
    parts |= {name: np.zeros(1, kind) for name, kind in NETWORK_PARTS.items()}
    stage, bound_for = vehicles["stage"], vehicles["bound_for"]

    def count(chosen: Bools) -> Ints:
        return np.bincount(vehicles["here"][chosen], minlength=size)

    queued = parts["queued"]["used"] = parts["counters"]["waits"] = count(stage == Stage.QUEUED)
    parts["peak_queued"]["level"] = queued
    parts["counters"]["landings"] = queued + count(stage == Stage.IN_SERVICE)
    parts["pads"]["used"] = count(~IN_AIR[stage] & ~vehicles["parked"])
    parts["parking"]["used"] = parts["peak_parked"]["level"] = count(vehicles["parked"])
    parts["vertiports"]["inbound"] = np.bincount(bound_for[bound_for != NOWHERE], minlength=size)
    parts["backlog"]["level"], parts["run"]["lowest_charge"] = queued.sum(), math.inf
    return parts | {"vehicles": vehicles}


def _draw_fleet(scenario: Scenario, network: Network) -> NDArray[Any]:
    """Each `VEHICLE` with its place, its destination, its charge and its first time."""
    start, vehicles = scenario.start, np.zeros(scenario.fleet_size, VEHICLE)
    seeds = np.random.SeedSequence(scenario.seed, spawn_key=(0,))
    key = vehicles["key"] = seeds.generate_state(len(vehicles), np.uint64)
    first = vehicles["leg"]

    destination = start.destination.copy()
    undecided, airborne = destination == ANY_DESTINATION, start.link >= 0
    fresh = ~airborne & (start.elapsed == 0) & (undecided | (destination == start.vertiport))
    if scenario.mode is PASSENGERS:
        bound_for = np.where(undecided, network.target[start.link], destination)
        destination = np.where(airborne, bound_for, start.vertiport)
    elif scenario.mode is TRIPS:
        table, draw = (
            tables.destination_table(network),
            draws.uniform(key, first, draws.DESTINATION),
        )
        for origin in np.unique(start.vertiport[undecided]):
            here = undecided & (start.vertiport == origin)
            destination[here] = np.searchsorted(table[origin], draw[here], side="right")

    first_time, elapsed = vehicles["first_time"], np.zeros(len(key))
    for chosen, distribution, purpose, mean in (
        (~airborne, scenario.service, draws.SERVICE, network.service_time[start.vertiport]),
        (airborne, scenario.flight, draws.FLIGHT, network.flight_time[start.link]),
    ):
        kind, sigma = shape(distribution)
        if kind != draws.EXPONENTIAL:  # Which has no memory of the time gone by.
            elapsed[chosen] = start.elapsed[chosen]
        whole = draws.unit_time(kind, sigma, key, first, purpose)
        if kind == draws.LOGNORMAL and sigma and (begun := chosen & (elapsed > 0)).any():
            draw = draws.uniform(key, first, purpose)[begun]
            gone = (elapsed / mean)[begun]
            whole[begun] = [_lognormal_above(sigma, *pair) for pair in zip(gone, draw)]
        first_time[chosen] = np.maximum(whole - elapsed / mean, 0)[chosen]
    if battery := scenario.battery:
        share = battery.start if start.charge is None else start.charge
        vehicles["charge"] = battery.capacity * share
    vehicles["here"], vehicles["link"], vehicles["departed"] = start.vertiport, start.link, -elapsed
    vehicles["destination"], vehicles["trip_began"] = destination, np.where(fresh, 0.0, np.nan)
    vehicles["refuge"], vehicles["bound_for"], vehicles["booking"] = NOWHERE, NOWHERE, np.nan
    return vehicles


def _lognormal_above(sigma: float, floor: float, draw: float) -> float:
    """A lognormal time of mean 1, given that it has already lasted until `floor`."""
    tail = draw * math.erfc((math.log(floor) / sigma + sigma / 2) / math.sqrt(2)) / 2
    return math.exp(-sigma * (NormalDist().inv_cdf(tail) + sigma / 2)) if tail else floor
