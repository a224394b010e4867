"""When each vehicle can be expected to land, to free its pad, and to be ready.

Every vertiport takes the vehicles that are there or on their way in turn, with each time at its
mean. Those that have yet to draw a link are not foreseen, nor is the use of FATOs for take-offs.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Bools
from .battery import Battery
from .network import Network
from .scenario import Distribution, Scenario
from .stages import LEAVING, READY, Stage

_FIXED = Distribution("fixed", 0.0)
_STAGES = tuple(Stage)
_FOR_CHARGING = attrgetter("vehicle", "vertiport", "flight", "held")


class _Row(NamedTuple):
    """A vehicle's number, and the fields of its `VEHICLE_ROW` that its times follow from."""

    vehicle: int
    stage: int
    place: int
    parked: bool
    since: float
    link: int
    booking: float
    mean_time: float
    known_end: float


@dataclass(slots=True)
class Visit:
    """A vehicle's present or next stay on the ground. All times are minutes from now."""

    vehicle: int
    vertiport: int
    is_coming: bool
    """Whether it has yet to get a pad."""
    parked: bool
    arrives: float
    """Below 0 for one that has arrived."""
    landing: float
    """This and the next four are the minutes that it still needs."""
    service: float
    held: float = 0.0
    flight: float = 0.0
    charging: float = 0.0
    """Below 0 where it has charge to spare."""
    has_charger: bool = False
    lands: float = 0.0
    """This and the next two are infinite for what cannot happen as things stand."""
    frees_pad: float = 0.0
    ready: float = 0.0


def expected_visits(
    scenario: Scenario | None, network: Network, rows: NDArray[Any], now: float
) -> dict[int, list[Visit]]:
    """Those of each vertiport that has any, in the order of landing, from `VEHICLE_ROW`s.

    Without a scenario, times do not vary and no vehicle needs a charge.
    """
    spreads = (scenario.flight, scenario.service) if scenario else (_FIXED, _FIXED)
    chosen = np.flatnonzero(~READY[rows["stage"]] | (LEAVING[rows["stage"]] & (rows["link"] >= 0)))
    columns = (rows[name][chosen].tolist() for name in _Row._fields[1:])
    each = [_visit(_Row(*row), network, *spreads, now) for row in zip(chosen.tolist(), *columns)]
    battery = scenario.battery if scenario else None
    if scenario and battery and each:
        _add_charging(each, battery, network, rows, scenario.network.charging_power > 0)
    visits, leaving_pads = defaultdict(list), defaultdict(list)
    for visit in sorted(each, key=attrgetter("is_coming", "arrives")):
        visits[visit.vertiport].append(visit)
        if visit.held and not rows["parked"][visit.vehicle]:
            leaving_pads[rows["place"][visit.vehicle]].append(visit.held)
    parked = np.bincount(rows["place"][rows["parked"]], minlength=len(network.names)).tolist()
    holding_power = battery.holding_power if battery else 0.0
    for here, queue in visits.items():
        _take_turns(queue, network, parked[here], leaving_pads[here], holding_power)
    return dict(visits)


def _visit(
    row: _Row, network: Network, flights: Distribution, services: Distribution, now: float
) -> Visit:
    """When one vehicle arrives, and the minutes that it then needs if nobody is in its way."""
    stage, elapsed = _STAGES[row.stage], now - row.since

    def left(spread: Distribution, mean: float) -> float:
        if math.isnan(row.mean_time) and row.known_end >= now:
            return row.known_end - now
        return spread.mean_left(mean, elapsed)

    link = row.place if stage.on_link else row.link
    there = network.target.item(link) if stage.on_link or stage.ready else row.place
    landing, service = network.landing_time.item(there), network.service_time.item(there)
    parked, is_coming = row.parked and not stage.ready, stage.in_air or stage.ready
    visit = Visit(row.vehicle, there, is_coming, parked, -elapsed, landing * is_coming, service)
    if stage is Stage.IN_FLIGHT:  # One that began before an event keeps its own mean.
        mean = row.mean_time if row.mean_time > 0 else network.flight_time.item(link)
        visit.arrives = visit.flight = left(flights, mean)
    elif stage is Stage.IN_SERVICE:
        visit.service = left(services, row.mean_time if row.mean_time > 0 else service)
    elif stage is Stage.CHARGING:
        visit.arrives, visit.service = -elapsed - service, 0.0
    elif stage is Stage.LANDING:
        visit.arrives, visit.landing = 0.0, left(_FIXED, landing)
    elif stage is not Stage.QUEUED:  # It is taking off, or about to.
        visit.flight = network.flight_time.item(link)
        take_off = network.take_off_time.item(network.source.item(link))
        visit.arrives = visit.flight + (take_off if stage.ready else left(_FIXED, take_off))
        if stage.ready and row.booking > now + visit.arrives:
            visit.held, visit.arrives = row.booking - now - visit.arrives, row.booking - now
    return visit


def _add_charging(
    visits: list[Visit], battery: Battery, network: Network, rows: NDArray[Any], had_power: Bools
) -> None:
    """The minutes on a charger that each needs after the flight that is still before it.

    A vehicle brings what it needs to a vertiport that never `had_power`, but not to a power cut.
    """
    vehicle, there, flight, held = map(np.array, zip(*map(_FOR_CHARGING, visits)))
    stage, on_charger = rows["stage"][vehicle], rows["power"][vehicle]
    charge = rows["charge"][vehicle] * battery.capacity + on_charger * held / 60
    charge = np.fmin(charge, battery.capacity)  # An unknown charge counts as full.
    charge -= battery.per_leg * READY[stage] + battery.flight_power * flight / 60
    is_short, power = stage == Stage.CHARGING.value, network.charging_power[there]
    own_target = np.minimum(rows["wanted"][vehicle] * is_short, battery.capacity)
    wanted = np.maximum(battery.charge_to_be_ready(network)[there], own_target)
    minutes = battery.minutes_to_charge(charge, wanted, power)
    if not power.all():
        least = network.min_out(np.where(network.open, battery.charge_needed(network), np.inf))
        is_short |= had_power[there] & (charge < np.minimum(least[there], wanted) - 1e-6)
        minutes[is_short & (power == 0)] = np.inf
    for visit, needed, kilowatts in zip(visits, minutes.tolist(), on_charger.tolist()):
        visit.charging, visit.has_charger = needed, kilowatts > 0 and not visit.is_coming


class _Servers:
    """Pads, FATOs, chargers or parking, with the times until which those in use are so."""

    __slots__ = ("_count", "_until")

    def __init__(self, count: float) -> None:
        self._count, self._until = count, list[float]()

    def take(self, wanted: float) -> float:
        """When one can be had. `keep` must follow."""
        while len(self._until) >= self._count:
            wanted = max(wanted, heapq.heappop(self._until)) if self._until else math.inf
            if wanted == math.inf:
                break
        return wanted

    def keep(self, until: float) -> None:
        heapq.heappush(self._until, until)


def _take_turns(
    queue: list[Visit], network: Network, parked: int, held: list[float], holding_power: float
) -> None:
    """Fill in when each vehicle at one vertiport lands, frees its pad and is ready.

    Other vehicles are `held` on its pads for so many minutes. Idle ones would be pushed off.
    """
    here = queue[0].vertiport
    pads, fatos = _Servers(network.pads.item(here)), _Servers(network.fatos.item(here))
    chargers = _Servers(network.usable_chargers.item(here))
    parking = _Servers(network.parking.item(here) - parked + sum(each.parked for each in queue))
    for minutes in held:
        pads.keep(minutes)
    drain = holding_power / (network.charging_power.item(here) or math.inf)
    for visit in sorted(queue, key=attrgetter("has_charger"), reverse=True):
        if visit.is_coming:
            visit.lands = fatos.take(pads.take(arrives := max(visit.arrives, 0.0)))
            visit.charging += drain * (visit.lands - arrives) if drain else 0.0
        landed = visit.lands + visit.landing
        if visit.is_coming or visit.landing:
            fatos.keep(landed)
        visit.ready = visit.frees_pad = serviced = landed + visit.service
        if visit.charging > 0:
            plugged_in = chargers.take(landed) if visit.charging < math.inf else math.inf
            chargers.keep(plugged_in + visit.charging)
            visit.ready = visit.frees_pad = max(serviced, plugged_in + visit.charging)
            if visit.parked or plugged_in > serviced:  # It may wait for its charger in parking.
                place = parking.take(serviced)
                parks = visit.parked or place < plugged_in
                parking.keep(visit.ready if parks else place)
                visit.frees_pad = place if parks else visit.ready
        if not visit.parked:
            pads.keep(visit.frees_pad)
