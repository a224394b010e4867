"""What both engines look up, worked out once for each policy and each network."""

import math
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.events import apply_events
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.stages import NOWHERE


class Ways(NamedTuple):
    """Shortest paths by minutes flown."""

    minutes: Floats  # [from, to]
    first_link: Ints  # [from, to]
    pairs: Ints  # [pair, 2]: all that have a way, the shortest first.


class Charges(NamedTuple):
    """The kWh that vehicles need."""

    for_link: Floats
    to_be_ready: Floats  # [vertiport]
    to_charger: Ints  # [vertiport]: the first link of the way to another charger, if there is one.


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


def ways(network: Network) -> Ways:
    by_link = network.flight_time + network.minutes[network.target].T  # [to, link]
    first_link = _cheapest_link(network, by_link).T.copy()
    return Ways(network.minutes.copy(), first_link, pairs_by_minutes(network))


def pairs_by_minutes(network: Network) -> Ints:
    minutes = network.minutes.ravel()
    order = minutes.argsort(kind="stable")[len(network.names) : np.isfinite(minutes).sum()]
    return np.column_stack(np.divmod(order, len(network.names)))


def charges(scenario: Scenario, network: Network, time: float) -> Charges:
    battery = scenario.battery
    assert battery is not None
    for_link = np.minimum(battery.charge_needed(network), battery.capacity)
    longest = -network.min_out(-for_link * network.open)
    shortest = np.minimum(network.min_out(np.where(network.open, for_link, np.inf)), longest)
    way = battery.way_to_charger(network)
    # Where power will not come back, waiting is stranding: there the reserve may be spent.
    endless = [event for event in scenario.events if event.until == math.inf]
    for_good = apply_events(scenario.network, endless, time).charger == 0
    without_power = np.where(for_good, np.minimum(way, shortest), shortest)
    return Charges(
        for_link,
        np.where(network.charger > 0, longest, without_power),
        _cheapest_link(network, battery.leg_energy(network) + way[network.target]),
    )


def _cheapest_link(network: Network, cost: Floats) -> Ints:
    """The open link out of each vertiport with the least finite cost `[..., link]`."""
    cost, links = np.where(network.open, cost, np.inf), len(network.source)
    best = np.isfinite(cost) & (cost == network.min_out(cost)[..., network.source])
    first = network.min_out(np.where(best, np.arange(links), links)).astype(np.int64)
    return np.where(first < links, first, NOWHERE)
