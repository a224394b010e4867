"""`twin.solve`: a controller's policy and its mean-field steady state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, listing, warn
from ..inputs import ScenarioLike, load
from ..model.arrays import Floats
from ..model.network import Network
from ..model.plain import plain
from ..model.scenario import Scenario
from ..model.state import State
from ..optimizer import Plan, shortfall_of
from ..runtime import PluginHost, PluginLike, Simulation, resolve_controller, resolve_plugins
from ..theory import SteadyState, load_limits, steady_state

_NOT_IN_JSON = ("scenario", "steady", "plan", "policy")


@dataclass(frozen=True)
class Solution:
    """Figures are by vertiport name. Those that only a plan can give are otherwise None."""

    scenario: Scenario
    controller: str
    feasible: bool
    """Whether every load is within its limit."""
    objective: float
    flight_part: float
    reach_part: float
    lower_bound: float | None
    gap: float | None
    stopped_early: bool
    settles_slowly: bool
    abandoned: tuple[str, ...]
    """Destinations that their vehicles all but never reach."""
    legs_per_minute: float
    trips_per_minute: float
    load: dict[str, float]
    """Busy pads."""
    limits: dict[str, float]
    shortfall: dict[str, float]
    """Load above the limit, only where there is any."""
    prices: dict[str, float] | None
    """Objective saved per pad added to the limit."""
    reach: dict[str, float]
    """The share of each destination's legs that land there, if it has any."""
    policy: dict[str, dict[str, dict[str, float]]] = field(repr=False)
    """`policy[destination][from][to]`, wherever that is above 0."""
    steady: SteadyState = field(repr=False)
    plan: Plan | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `twin solve --json` prints."""
        figures = {key: value for key, value in vars(self).items() if key not in _NOT_IN_JSON}
        return {"scenario": self.scenario.name, **plain(figures), "policy": self.policy}


def solve(
    scenario: ScenarioLike,
    controller: PluginLike = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    kappa: float | None = None,
) -> Solution:
    """The controller's policy on the network at time 0, and where it leads if nobody queues.

    `kappa` sets every vertiport's limit to kappa × the fleet's size.
    """
    loaded = load(scenario, overrides)
    network, spec = loaded.network_at(0), resolve_controller(controller, loaded)
    limits = None if kappa is None else _limits(kappa, loaded, network)
    host = PluginHost(loaded, spec, resolve_plugins(()))
    plan = host.plan(network, limits)
    if plan is None:
        policy = host.ask(network, _start(loaded) if host.reads_state else None)
        policy = network.normalize(policy)
        steady = steady_state(loaded, policy, network)
        limits = load_limits(network) if limits is None else limits
    else:
        policy, steady, limits = plan.policy, plan.steady, plan.limits

    def named(values: Floats, shown: Any = True) -> dict[str, float]:
        kept = np.flatnonzero(np.broadcast_to(shown, len(values)))
        return {network.names[place]: float(values[place]) for place in kept}

    shortfall = shortfall_of(steady.load, limits)
    proven = plan if plan is not None and math.isfinite(plan.lower_bound) else None
    solution = Solution(
        scenario=loaded,
        controller=spec.label,
        feasible=not shortfall.any(),
        objective=steady.objective,
        flight_part=steady.flight_part,
        reach_part=steady.reach_part,
        lower_bound=None if proven is None else proven.lower_bound,
        gap=None if proven is None else proven.gap,
        stopped_early=plan is not None and plan.stopped_early,
        settles_slowly=steady.settles_slowly,
        abandoned=tuple(network.names[destination] for destination in steady.abandoned),
        legs_per_minute=steady.legs_per_minute,
        trips_per_minute=steady.trips_per_minute,
        load=named(steady.load),
        limits=named(limits),
        shortfall=named(shortfall, shortfall > 0),
        prices=named(plan.prices) if plan is not None and plan.feasible else None,
        reach=named(steady.reach, steady.flow.any(axis=1)),
        policy=_by_name(policy, network),
        steady=steady,
        plan=plan,
    )
    _warn_of_flaws(solution)
    return solution


def _limits(kappa: float, scenario: Scenario, network: Network) -> Floats:
    if isinstance(kappa, bool) or not isinstance(kappa, Real) or not 0 < kappa < math.inf:
        raise InputError(
            f"kappa is {kappa!r}, but it is each vertiport's pads per vehicle of the fleet. "
            "Give a number above 0, such as 0.1."
        )
    return float(kappa) * scenario.fleet_size * (network.pads > 0)


def _start(scenario: Scenario) -> State:
    with Simulation(scenario, "uniform") as simulation:
        return simulation.state


def _by_name(policy: Floats, network: Network) -> dict[str, dict[str, dict[str, float]]]:
    names = network.names
    ends = [(names[i], names[j]) for i, j in zip(network.source.tolist(), network.target.tolist())]
    by_destination: dict[str, dict[str, dict[str, float]]] = {}
    for destination, chances in zip(names, policy * network.open):
        rows = by_destination[destination] = {name: {} for name in names}
        for (here, there), chance in zip(ends, chances.tolist()):
            if chance > 0:
                rows[here][there] = chance
    return by_destination


def _warn_of_flaws(solution: Solution) -> None:
    if solution.settles_slowly:
        warn(
            "this policy settles slowly: a real fleet may fly thousands of legs each and still "
            "be far from these loads."
            + (" mean-field-feedback steers it there." if solution.plan else "")
        )
    if solution.abandoned:
        warn(
            f"this policy abandons the vehicles bound for {listing(solution.abandoned)}: they "
            "land there on less than one leg in a thousand."
            + (" A larger control.hop_penalty rewards arriving." if solution.plan else "")
        )
    if solution.stopped_early:
        proven = "" if solution.gap is None else f", at most {solution.gap:.2%} above the optimum"
        warn(f"the optimizer stopped early{proven}. To go on, add ,effort=10 to the controller.")
