"""From a scenario's network, which closures may have cut, to problems that the solvers can take.

Vehicles end up in the strongly connected parts that no open link leaves. Each such part is planned
for the vehicles that it ends up with. Everywhere else they take shortest paths, or, with no way to
their destination, spread over the pads.
"""

from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from ..model.arrays import Floats, Ints, ratio
from ..model.graphs import strong_components
from ..model.network import Network
from ..model.scenario import Scenario
from ..theory import Turnaround, shortest_path_costs
from ..theory.steady import long_run
from . import fixed, trips
from .plan import Plan
from .problem import Problem, WarmStart, rounded

_LEAST_KAPPA = 1e-7  # A smaller limit is as good as 0, and would swamp the linear programs.


@dataclass(frozen=True, eq=False)
class Part:
    """A problem, and where its vertiports, links and classes stand in the whole network."""

    solver: ModuleType
    """The mode's package, with its `classes`, `solve`, `least_worst` and `least_excess`."""
    problem: Problem
    vertiports: Ints
    links: Ints
    destinations: Ints
    unit: float
    """Minutes in the problem's unit of time."""
    whole: bool
    """Whether it holds the whole fleet for good, so that its bound is the network's."""

    def warm_start(self, plan: Plan) -> WarmStart:
        cells = np.ix_(self.destinations, self.links)
        flow, kept = plan.steady.flow[cells], plan.policy[cells] + 1e-200
        network = self.problem.network
        return WarmStart(
            policy=rounded(kept / network.sum_out(kept)[:, network.source]),
            prices=rounded((plan.prices * plan.limits)[self.vertiports] / self.unit),
            landings=ratio(network.sum_in(flow), flow.sum(axis=1, keepdims=True)),
        )


def default_routing(scenario: Scenario, network: Network, limits: Floats) -> tuple[Floats, Floats]:
    """Weights and regret `[destination, link]` for the rows that no part plans."""
    costs = shortest_path_costs(network, scenario.hop_penalty)
    least = network.min_out(costs)[:, network.source]
    lost = np.isinf(least)
    regret = np.where(network.open, costs - np.where(lost, 0, least), np.inf)
    regret[lost & network.open] = 0
    room = (limits / network.service_time)[network.target]
    return np.where(lost, room, regret <= 1e-9 * least), regret


def floored(network: Network, weights: Floats, epsilon: float) -> Floats:
    """The policy that gives each open link ε, and divides the rest by `weights`."""
    floor = epsilon * network.open
    above = np.maximum(1 - network.sum_out(floor), 0)
    return floor + network.normalize(weights, spread=True) * above[network.source]


def split(
    scenario: Scenario, times: Turnaround, limits: Floats, epsilon: float, max_detour: float
) -> list[Part]:
    network = times.network
    # The solvers know one time on the ground. It includes the take-off, so the limits grow too.
    ground = times.on_pad + network.take_off_time
    size, room = len(network.names), limits * (ground / times.on_pad)
    source, target = network.source[network.open], network.target[network.open]
    groups = strong_components(size, source, target)
    traps = [g for g in groups if np.isin(target[np.isin(source, g)], g).all()]
    if len(traps) == 1:
        sizes = scenario.class_sizes
        fleets = [np.full(size, scenario.fleet_size / size) if sizes is None else 1.0 * sizes]
    else:
        policy = floored(network, default_routing(scenario, network, limits)[0], epsilon)
        fleets = _fleets(scenario, network, policy, traps)

    parts, solver = [], trips if scenario.trips else fixed
    for vertiports, fleet in zip(traps, fleets):
        if len(vertiports) == 1 or not fleet.any():
            continue
        links = np.flatnonzero(network.open & np.isin(network.source, vertiports))
        unit = float(network.flight_time[links].mean())
        inner = _inner_network(replace(network, service_time=ground), vertiports, links, unit)
        classes = solver.classes(scenario, network, vertiports, inner, fleet)
        problem = Problem(
            network=replace(inner, demand=classes.demand),
            hop_penalty=float(rounded(np.array(scenario.hop_penalty / unit))),
            limits=rounded(np.maximum(room[vertiports], _LEAST_KAPPA * scenario.fleet_size)),
            epsilon=epsilon,
            max_detour=max_detour,
            homes=classes.homes,
            vehicles=rounded(classes.vehicles),
        )
        whole = len(traps) == 1 and classes.contained
        parts.append(Part(solver, problem, vertiports, links, classes.destinations, unit, whole))
    return parts


def _fleets(
    scenario: Scenario, network: Network, policy: Floats, traps: list[Ints]
) -> list[Floats]:
    """The vehicles of each destination that end up in each trap."""
    vehicles = long_run(scenario, network, policy)[2]
    return [vehicles[:, trap].sum(axis=1) for trap in traps]


def _inner_network(network: Network, vertiports: Ints, links: Ints, unit: float) -> Network:
    return Network(
        names=tuple(network.names[vertiport] for vertiport in vertiports),
        pads=network.pads[vertiports],
        service_time=rounded(network.service_time[vertiports] / unit),
        source=np.searchsorted(vertiports, network.source[links]),
        target=np.searchsorted(vertiports, network.target[links]),
        flight_time=rounded(network.flight_time[links] / unit),
        open=network.open[links],
    )
