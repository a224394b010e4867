"""The steady state of the real fleet, queues and all, under a constant policy."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Bools, Floats, Frozen, apportion
from ..model.graphs import reachable
from ..model.network import Network
from ..model.scenario import Scenario
from . import convolution, engset
from .stations import Stations
from .steady import long_run, steady_state


@dataclass(frozen=True, eq=False)
class FiniteFleet(Frozen):
    """Means in the long run, by vertiport."""

    load: Floats
    queue: Floats
    landings_per_minute: Floats
    waits_per_minute: Floats
    caveats: tuple[str, ...]
    """Why the figures are approximate. Empty if they are exact."""


def finite_fleet(scenario: Scenario, policy: Floats, network: Network) -> FiniteFleet:
    """Solve the product form: exactly if that takes a few seconds at most."""
    times, rates, vehicles = long_run(scenario, network, policy)
    network = times.as_service()
    stranded = vehicles.sum(axis=0) * ~network.has_exit
    groups = _groups(scenario, network, vehicles, rates)
    stations, used = _stations(network, groups)

    caveats = []
    if scenario.service.kind != "exponential":
        caveats.append(f"service times are {scenario.service.kind}, and were taken as exponential")
    held = stranded if scenario.trips else vehicles * ~network.has_exit
    if _left_to_chance(scenario, times.network, policy, len(groups) + int(np.count_nonzero(held))):
        caveats.append("the fleet splits for good, and the parts' sizes were taken as fixed")
    occupancies = np.zeros((len(network.names), 3))
    if used.any() and convolution.affordable(stations):
        occupancies[used] = convolution.convolve(stations)
    elif used.any():
        occupancies[used] = engset.approximate(stations)
        caveats.append("the classes of vehicles are too many or too large to convolve")

    busy, queue, chance_of_queue = occupancies.T
    return FiniteFleet(
        load=busy + np.minimum(stranded, network.pads),
        queue=queue + np.maximum(stranded - network.pads, 0),
        landings_per_minute=busy / network.service_time,
        # Each wait ends when a service does, and while anyone waits all the pads are working.
        waits_per_minute=chance_of_queue * network.pads / network.service_time,
        caveats=tuple(caveats),
    )


@dataclass(frozen=True, eq=False)
class _Group:
    """Vehicles that fly alike, and never join another group."""

    size: float
    on_pads: Floats  # The share of their time, by vertiport.
    flying: float


def _groups(scenario: Scenario, network: Network, vehicles: Floats, rates: Floats) -> list[_Group]:
    """One for each class (with trips, for the fleet) and set of vertiports that it never leaves."""
    flows = vehicles[:, network.source] * rates
    groups = []
    for flow in flows.sum(axis=0, keepdims=True) if scenario.trips else flows:
        while flow.any():
            part = flow * _joined_to(network, int(flow.argmax()), flow > 0)
            on_pads = network.sum_out(part) * network.service_time
            flying = part @ network.flight_time
            size = on_pads.sum() + flying
            groups.append(_Group(size, on_pads / size, flying / size))
            flow = flow - part
    return groups


def _joined_to(network: Network, link: int, flown: Bools) -> Bools:
    """The links out of every vertiport that the flown links join to that one."""
    ends = np.array([network.source[flown], network.target[flown]])
    start = np.arange(len(network.names)) == network.source[link]
    return reachable(start, ends.ravel(), ends[::-1].ravel())[network.source]


def _stations(network: Network, groups: list[_Group]) -> tuple[Stations, Bools]:
    """Groups as chains of whole vehicles, like ones merged; and the vertiports that they use."""
    sizes = np.array([group.size for group in groups])
    whole = apportion(round(sizes.sum()), sizes).tolist() if groups else []
    first: dict[bytes, _Group] = {}
    merged = Counter[_Group]()
    for group, size in zip(groups, whole):
        merged[first.setdefault(group.on_pads.round(12).tobytes(), group)] += size
    chains = +merged
    population = np.array(list(chains.values()), dtype=int)
    on_pads = np.reshape([n * g.on_pads for g, n in chains.items()], (-1, len(network.names)))
    flying = np.array([n * group.flying for group, n in chains.items()])
    used = on_pads.sum(axis=0) > 0
    return Stations(network.pads[used], population, on_pads[:, used], flying), used


def _left_to_chance(scenario: Scenario, network: Network, policy: Floats, fates: int) -> bool:
    """Whether a draw may decide where a vehicle spends the rest of its life."""
    if scenario.class_sizes is None:
        return fates > 1 or steady_state(scenario, policy, network).trips_per_minute == 0
    draws = (network.normalize(policy, spread=True) % 1).any()
    return bool(draws and fates > np.count_nonzero(scenario.class_sizes))
