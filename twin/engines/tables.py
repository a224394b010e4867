"""What both engines look up, worked out once for each policy and each network."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.battery import Battery
from ..model.events import apply_events
from ..model.network import FlightsAndPower, Network
from ..model.scenario import Scenario
from ..model.stages import NOWHERE


class Ways(NamedTuple):
    """Shortest paths by minutes flown."""

    minutes: Floats  # [from, to]
    first_link: Ints  # [from, to]
    pairs: Ints  # [pair, 2]: all that have a way, the shortest first.
    reopens: Bools  # [from, to]: whether there is a way once all events that have an end are over.


class Charges(NamedTuple):
    """The kWh that vehicles need."""

    for_link: Floats
    to_pass: Floats  # [link]: to go on by any link from its end, if that has no charger; else 0.
    to_be_ready: Floats  # [vertiport]
    to_charger: Ints  # [vertiport]: the first link of the way to another charger, if there is one.


class Conditions(NamedTuple):
    """A network, and the tables that its layers need."""

    network: Network
    ways: Ways | None
    charges: Charges | None


def conditions(scenario: Scenario, network: Network, time: float, layered: bool) -> Conditions:
    if not layered:
        return Conditions(network, None, None)
    now, for_good = map(FlightsAndPower.of, (network, lasting(scenario, time)))
    return Conditions(network, *_tables(now, for_good, scenario.battery, bool(scenario.passengers)))


@lru_cache(maxsize=8)  # A day's networks come again in each run of a study. Engines only read them.
def _tables(
    now: FlightsAndPower, for_good: FlightsAndPower, battery: Battery | None, has_passengers: bool
) -> tuple[Ways, Charges | None]:
    networks = now.network, for_good.network
    return _ways(*networks), _charges(*networks, battery, has_passengers) if battery else None


def link_table(policy: Floats, network: Network) -> Floats:
    """Cumulative chances `[destination, link]`: a vehicle takes the first link above its draw.

    Each row ends at exactly 1 and a link without weight repeats the value before it, so rounding
    can never pick a closed link.
    """
    running = np.cumsum(policy, axis=1)
    ends = running[:, network.first_link[1:] - 1]
    starts = np.zeros_like(ends)
    starts[:, 1:] = ends[:, :-1]
    running -= starts[:, network.source]
    running /= (ends - starts)[:, network.source]
    return running


def destination_table(network: Network) -> Floats:
    """Cumulative chances `[here, destination]` of the next trip."""
    running = np.cumsum(network.next_destination, axis=1)
    return running / running[:, -1:]


def _ways(network: Network, for_good: Network) -> Ways:
    by_link = network.flight_time + network.minutes[network.target].T  # [to, link]
    first_link = _cheapest_link(network, by_link).T.copy()
    reopens = np.isfinite(for_good.minutes)
    return Ways(network.minutes.copy(), first_link, pairs_by_minutes(network), reopens)


def pairs_by_minutes(network: Network) -> Ints:
    minutes = network.minutes.ravel()
    order = minutes.argsort(kind="stable")[len(network.names) : np.isfinite(minutes).sum()]
    return np.column_stack(np.divmod(order, len(network.names)))


def _charges(
    network: Network, for_good: Network, battery: Battery, has_passengers: bool
) -> Charges:
    energy, way = battery.leg_energy(network), battery.way_to_charger(network)
    for_link = np.minimum(battery.charge_needed(network), battery.capacity)
    to_charger = _cheapest_link(network, energy + way[network.target])

    def most_out(by_link: Floats) -> Floats:
        return -network.min_out(-by_link * network.open)

    to_pass, unpowered = np.zeros(len(energy)), network.charging_power == 0
    for _ in range(unpowered.sum()):  # Each round looks one stop further.
        onward = most_out(np.maximum(for_link, to_pass))[network.target]
        both_legs = (1 + battery.margin) * energy + onward
        to_pass = np.minimum(both_legs, battery.capacity) * unpowered[network.target]

    longest = most_out(for_link)
    if not unpowered.any():
        return Charges(for_link, to_pass, longest, to_charger)
    # Without power a vehicle is ready as soon as it can fly some link,
    least = np.minimum(network.min_out(np.where(network.open, for_link, np.inf)), longest)
    # or reach a charger on its reserve, where waiting for power would be stranding.
    least = np.where(for_good.charging_power == 0, np.minimum(way, least), least)
    if has_passengers:  # With no charger to turn to, it must not board whom it cannot fly.
        least = np.where(to_charger == NOWHERE, longest, least)
    return Charges(for_link, to_pass, np.where(unpowered, least, longest), to_charger)


def charger_limits(network: Network, layers: frozenset[str]) -> Floats:
    """How many can charge at once `[vertiport]`. Infinite tells an engine to skip the sharing."""
    return network.usable_chargers if "chargers" in layers else np.full(len(network.names), np.inf)


def slot_places(network: Network) -> Ints:
    """The pads `[vertiport]`, or the FATOs where they are fewer and allow fewer landings."""
    on_pad = network.landing_time + network.service_time
    on_fato, fatos = (
        network.landing_time + network.take_off_time,
        network.fatos.clip(1, network.pads),
    )
    return np.where(on_fato * network.pads > on_pad * fatos, fatos, network.pads).astype(np.int64)


def lasting(scenario: Scenario, time: float) -> Network:
    """The network under only those events in force that will never end."""
    endless = [event for event in scenario.events if event.until == math.inf]
    return apply_events(scenario.network, endless, time)


def _cheapest_link(network: Network, cost: Floats) -> Ints:
    """The open link out of each vertiport with the least finite cost `[..., link]`."""
    cost, links = np.where(network.open, cost, np.inf), len(network.source)
    best = np.isfinite(cost) & (cost == network.min_out(cost)[..., network.source])
    first = network.min_out(np.where(best, np.arange(links), links)).astype(np.int64)
    return np.where(first < links, first, NOWHERE)
