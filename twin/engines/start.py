"""The traffic with which a run begins: from the scenario at minute 0, or from a `State`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Bools, Ints
from ..model.counters import MINUTES_FLOWN
from ..model.measurements import PASSENGER, Outcome
from ..model.modes import PASSENGERS
from ..model.network import Network
from ..model.passengers import Requests
from ..model.scenario import Scenario
from ..model.stages import IN_AIR, MAY_PARK, NOWHERE, ON_LINK, WITHOUT_TRIP, Stage
from ..model.state import State, as_start
from . import tables
from .luck import Luck
from .placing import Fleet
from .requests import Batch
from .rules.counting import overdue
from .traffic import (
    AWAITING_FATO,
    IDLE,
    KEEPING_PADS,
    LISTED,
    LISTS,
    NETWORK_PARTS,
    ON_GROUND,
    QUEUE,
    TIMER,
    VERTIPORT_PARTS,
    Traffic,
)


def traffic_at_start(
    scenario: Scenario,
    layers: frozenset[str],
    luck: Luck,
    network: Network,
    requests: Batch,
    state: State | None,
) -> Traffic:
    start, waiting = scenario.start, scenario.passengers.waiting if scenario.passengers else None
    now = 0.0
    if state is not None:
        (start, waiting), now = as_start(state), float(state.time)
    conditions, size = tables.conditions(scenario, network, now, bool(layers)), len(network.names)
    fleet = Fleet(scenario, start, conditions, luck, now)
    vehicles, stage = fleet.vehicles, fleet.vehicles["stage"]
    # Lists and ties go by how long each vehicle has been in its stage, as far as that is known.
    order = np.argsort(np.where(fleet.stated, vehicles["since"], now), kind="stable")

    # Those that are to leave, or are charging, need no timer: the first `advance` has them plan.
    timed = order[~np.isnan(fleet.minutes_left[order])]
    timers = np.zeros(len(timed), TIMER)
    timers["vehicle"], timers["due"] = timed, now + fleet.minutes_left[timed]

    tallies = np.zeros((scenario.mode.tally_count(scenario), 3))
    if scenario.mode is PASSENGERS:  # Flights count by the minute, and not those before the run.
        flying = stage == Stage.IN_FLIGHT
        np.add.at(tallies[:, MINUTES_FLOWN], fleet.aboard[flying], vehicles["since"][flying] - now)
    passengers = _passengers(fleet, waiting, now)
    parts = _counted(scenario, fleet, passengers, now)
    no_orders = np.zeros((size * (scenario.mode is PASSENGERS),) * 2, np.int64)
    booked = fleet.stated & ("slots" in layers)
    return Traffic(
        time=now,
        conditions=conditions,
        unsettled=True,
        policy=None,
        landing_rates=np.full(size, np.inf),
        slots_by_fatos=False,
        party_sizes=no_orders + scenario.seats,
        orders=no_orders,
        sends=no_orders,
        new_sends=False,
        parts=parts,
        tallies=tallies,
        in_flight=np.bincount(vehicles["link"][ON_LINK[stage]], minlength=len(network.source)),
        listed=_listed(vehicles, order, network, layers),
        timers=timers,
        bookings=likely_bookings(vehicles[booked], network),
        passengers=passengers,
        requests=requests,
    )


def likely_bookings(vehicles: NDArray[Any], network: Network) -> list[list[float]]:
    """The landing slots of those that are on their way or have just arrived, by vertiport."""
    stage, here, link = vehicles["stage"], vehicles["here"], vehicles["link"]
    to_landing = np.select(
        [stage == Stage.TAKING_OFF, stage == Stage.IN_FLIGHT, stage == Stage.IN_SERVICE],
        [
            network.take_off_time[here] + network.flight_time[link],
            network.flight_time[link],
            -network.landing_time[here],
        ],
        0.0,
    )
    there = np.where(MAY_PARK[stage], NOWHERE, np.where(ON_LINK[stage], network.target[link], here))
    landing = vehicles["since"] + to_landing
    return [sorted(landing[there == port].tolist()) for port in range(len(network.names))]


def _listed(
    vehicles: NDArray[Any], order: Ints, network: Network, layers: frozenset[str]
) -> NDArray[Any]:
    stage, orders = vehicles["stage"], dict.fromkeys(LISTS, order)
    if "chargers" in layers:  # They go by the order of landing, which was before the service.
        landed = vehicles["since"] - network.service_time[vehicles["here"]] * MAY_PARK[stage]
        orders[ON_GROUND] = np.argsort(landed, kind="stable")
    would_park = np.isin(stage, (*WITHOUT_TRIP, Stage.GROUNDED, Stage.HELD))
    would_park |= (stage == Stage.CHARGING) & (vehicles["power"] == 0)
    lists = {
        QUEUE: stage == Stage.QUEUED,
        IDLE: stage == Stage.IDLE,
        AWAITING_FATO: stage == Stage.AWAITING_FATO,
        KEEPING_PADS: would_park & ~vehicles["parked"],
        ON_GROUND: ~IN_AIR[stage] & (stage != Stage.LANDING) & ("battery" in layers),
    }
    members = {kind: order[lists[kind][order]].tolist() for kind, order in orders.items()}
    return np.array([(kind, number) for kind in LISTS for number in members[kind]], LISTED)


def _passengers(fleet: Fleet, waiting: Requests | None, now: float) -> NDArray[Any]:
    """Those aboard, and then those in line."""
    carrier = np.repeat(np.arange(len(fleet.aboard)), fleet.aboard)
    rows = np.zeros(len(carrier) + (waiting.count.sum() if waiting else 0), PASSENGER)
    rows["requested"] = rows["boarded"] = rows["ended"] = np.nan
    aboard, in_line = rows[: len(carrier)], rows[len(carrier) :]
    aboard["origin"] = fleet.vehicles["here"][carrier]
    aboard["destination"] = fleet.vehicles["destination"][carrier]
    aboard["vehicle"], aboard["outcome"] = carrier, Outcome.ABOARD
    if waiting:
        in_line["origin"] = waiting.origin.repeat(waiting.count)
        in_line["destination"] = waiting.destination.repeat(waiting.count)
        in_line["requested"], in_line["vehicle"] = now + waiting.at.repeat(waiting.count), NOWHERE
    return rows


def _counted(
    scenario: Scenario, fleet: Fleet, passengers: NDArray[Any], now: float
) -> dict[str, NDArray[Any]]:
    """The `PARTS` as the run begins. What happened before then is in no counter."""
    size, vehicles = len(scenario.network.names), fleet.vehicles
    parts = {name: np.zeros(size, kind) for name, kind in VERTIPORT_PARTS.items()}
    parts |= {name: np.zeros(1, kind) for name, kind in NETWORK_PARTS.items()}
    stage, bound_for, counters = vehicles["stage"], vehicles["bound_for"], parts["counters"]

    def count(chosen: Bools) -> Ints:
        return np.bincount(vehicles["here"][chosen], minlength=size)

    queued = stage == Stage.QUEUED
    for name, chosen in {
        "queued": queued,
        "pads": ~IN_AIR[stage] & ~vehicles["parked"],
        "parking": vehicles["parked"],
        "fatos": (stage == Stage.LANDING) | (stage == Stage.TAKING_OFF),
        "held": stage == Stage.HELD,
    }.items():
        parts[name]["used"] = count(chosen)
        parts[name]["ends_less_starts"] -= now * count(chosen)
    if scenario.mode is not PASSENGERS:
        flown_before = now - vehicles["departed"][stage == Stage.IN_FLIGHT]
        parts["network_counters"]["minutes_flown_untallied"] = -flown_before.sum()
    parts["off_duty"]["used"] = vehicles["off_duty"].sum()
    parts["off_duty"]["ends_less_starts"] -= now * vehicles["off_duty"].sum()
    for name, level in {
        "peak_queued": count(queued),
        "peak_parked": count(vehicles["parked"]),
        "backlog": queued.sum(),
    }.items():
        parts[name]["level"], parts[name]["since"] = level, now
    # A vehicle that joins the queue now, or is put on a pad to be serviced, counts as a landing.
    counters["waits"] = count(queued & ~overdue(vehicles["arrived"], now, 0.0))
    counters["landings"] = counters["waits"] + count((stage == Stage.IN_SERVICE) & ~fleet.stated)
    # A wait that is too long already will be counted as it ends, but belongs to the past.
    counters["violations"] -= count(queued & overdue(vehicles["arrived"], now, scenario.max_wait))
    in_line = passengers["origin"][passengers["outcome"] == Outcome.WAITING]
    counters["requests"] = np.bincount(in_line, minlength=size)
    parts["vertiports"]["inbound"] = np.bincount(bound_for[bound_for != NOWHERE], minlength=size)
    parts["run"]["lowest_charge"] = parts["chargers"]["next_handover"] = math.inf
    return parts | {"vehicles": vehicles}
