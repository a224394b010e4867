"""`twin.solve`: a controller's policy and its mean-field steady state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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
from ..optimizer import Plan, optimize, shortfall_of
from ..runtime import (
    ROUTING,
    PluginHost,
    PluginLike,
    Simulation,
    resolve_controller,
    resolve_plugins,
)
from ..theory import SteadyState, steady_state, turnaround
from .omissions import BY_PERIOD, not_modelled
from .serving import PeriodFigures, serve

_NOT_IN_JSON = ("scenario", "steady", "plan", "policy")
_FATOS = "the waits for one are estimated for the load, and count nowhere else"
_WITH_PASSENGERS = ("most_served", "vehicle_worth", "pad_worth", "fato_worth", "periods")


@dataclass(frozen=True)
class Solution:
    """A controller's policy and its steady state. Dicts are by vertiport's name.

    Attributes:
        feasible: Whether every load is within its limit.
        objective, flight_part, reach_part, legs_per_minute, trips_per_minute, settles_slowly: As in
            `twin.SteadyState`, which is kept whole as `steady`.
        lower_bound, gap, stopped_early: As in `twin.Plan`, which is kept whole as `plan`. The first
            two are None if nothing is proven, as for a controller without a plan.
        bound_covers: The policies that `lower_bound` holds for, in words.
        load, limits: The mean busy pads, and the most that are allowed.
        shortfall: The load above the limit, only where there is any.
        binds: What sets each limit: "pads", "power", "fatos", "chargers" or "grid"; None if closed.
        prices: The objective saved per pad added to the limit; None without a plan that fits.
        reach: The share of each destination's legs that land there, if it has any.
        abandoned: The destinations that their vehicles all but never reach.
        not_modelled: The parts of the scenario that are left out, and what is assumed instead.
        policy: The probabilities `policy[destination][from][to]`, wherever they are above 0.
        load_without_waits: Where FATOs are limited, `load` counts the pads kept while waiting for
            one. This load does not, and the limits apply to it.
        most_served: With passengers, the share served that no controller beats in the long run.
        vehicle_worth, pad_worth, fato_worth: The passengers an hour that one more adds to that.
        periods: With passengers, such figures for each stretch of steady demand.
    """

    scenario: Scenario
    controller: str
    feasible: bool
    objective: float
    flight_part: float
    reach_part: float
    lower_bound: float | None
    gap: float | None
    stopped_early: bool
    settles_slowly: bool
    abandoned: tuple[str, ...]
    legs_per_minute: float
    trips_per_minute: float
    load: dict[str, float]
    limits: dict[str, float]
    shortfall: dict[str, float]
    prices: dict[str, float] | None
    reach: dict[str, float]
    bound_covers: str | None
    binds: dict[str, str | None]
    not_modelled: dict[str, str]
    policy: dict[str, dict[str, dict[str, float]]] = field(repr=False)
    steady: SteadyState = field(repr=False)
    plan: Plan | None = field(repr=False)
    load_without_waits: dict[str, float] | None = None
    most_served: float | None = None
    vehicle_worth: float | None = None
    pad_worth: dict[str, float] | None = None
    fato_worth: dict[str, float] | None = None
    periods: tuple[PeriodFigures, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `twin solve --json` prints."""
        hidden: tuple[str, ...] = _NOT_IN_JSON if self.periods else _NOT_IN_JSON + _WITH_PASSENGERS
        hidden += () if self.load_without_waits else ("load_without_waits",)
        figures = vars(self) | {"periods": [vars(period) for period in self.periods]}
        shown = {key: value for key, value in figures.items() if key not in hidden}
        return {"scenario": self.scenario.name, **plain(shown), "policy": self.policy}


def solve(
    scenario: ScenarioLike,
    controller: PluginLike = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    kappa: float | None = None,
) -> Solution:
    """Calculate a controller's policy at minute 0, and where it leads if nobody ever queues.

    With passengers it gives the plan for the busiest period, and the most that can be served.

    Args:
        scenario, controller, overrides: As for `twin.run`.
        kappa: Sets every vertiport's limit on busy pads to kappa × the fleet's size.

    Returns:
        A `Solution`, with the `objective` in minutes, the `policy[destination][from][to]`, each
        vertiport's `load` and `limits` in busy pads, and whether all loads fit, as `feasible`.
        With passengers, `most_served` is the share that no controller beats in the long run.

    Example:
        >>> solution = twin.solve("symmetric", "uniform")
        >>> solution.feasible, round(solution.load["A"], 1), solution.limits["A"]
        (True, 33.3, 40.0)
        >>> solution.policy["C"]["A"]  # Bound for C, at A.
        {'B': 0.5, 'C': 0.5}
    """
    loaded = load(scenario, overrides)
    spec = resolve_controller(controller, loaded)
    pads = None if kappa is None else _limits(kappa, loaded)
    with PluginHost(replace(loaded, believed=None), spec, resolve_plugins(())) as host:
        solution = (_with_passengers if loaded.passengers else _at_start)(loaded, host, pads)
    _warn_of_flaws(solution)
    return replace(solution, controller=spec.label)


def _at_start(scenario: Scenario, host: PluginHost, pads: Floats | None) -> Solution:
    network = scenario.network_at(0)
    pads = None if pads is None else pads * (network.pads > 0)
    plan = host.plan(network, pads)
    if plan is None:
        policy = host.ask(ROUTING, network, _start(scenario) if host.reads_state else None, 0.0)
        policy = network.normalize(policy, spread=True)
        steady = steady_state(scenario, policy, network)
    else:
        policy, steady = plan.policy, plan.steady
    omitted = not_modelled(scenario, host, {"fatos": _FATOS})
    solution = _describe(scenario, network, plan, policy, steady, pads, omitted)
    if np.isinf(network.fatos).all() or not steady.flow.any():
        return solution
    from ..theory.fatos import load_with_waits  # It brings in SciPy, which is slow to import.

    times = turnaround(scenario, network, steady.flow.sum(axis=0))
    loads = load_with_waits(scenario, times, steady.flow).tolist()
    return replace(solution, load=dict(zip(network.names, loads)), load_without_waits=solution.load)


def _with_passengers(scenario: Scenario, host: PluginHost, pads: Floats | None) -> Solution:
    omitted = not_modelled(scenario, host, BY_PERIOD)

    def plan_for(network: Network) -> Plan:
        plan = host.plan(network, None if pads is None else pads * (network.pads > 0))
        if plan is None or plan.served is None:
            omitted["controller"] = "it gives no plan, so the loads are those of mean-field"
            return optimize(scenario, network, limits=pads)
        return plan

    fields, network, plan = serve(scenario, plan_for, pads)
    busiest = _describe(scenario, network, plan, plan.policy, plan.steady, pads, omitted)
    return replace(busiest, **fields)


def _describe(
    scenario: Scenario,
    network: Network,
    plan: Plan | None,
    policy: Floats,
    steady: SteadyState,
    pads: Floats | None,
    omitted: dict[str, str],
) -> Solution:
    def named(values: Floats, shown: Any = True) -> dict[str, float]:
        kept = np.flatnonzero(np.broadcast_to(shown, len(values)))
        return {network.names[place]: float(values[place]) for place in kept}

    times = turnaround(scenario, network, steady.flow.sum(axis=0))
    limits = times.limits(pads=pads) if plan is None else plan.limits
    shortfall = shortfall_of(steady.load, limits)
    proven = plan if plan is not None and math.isfinite(plan.lower_bound) else None
    return Solution(
        scenario=scenario,
        controller="",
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
        bound_covers=None if proven is None else _covered(proven),
        binds=(plan and plan.binds) or times.binds(limits),
        not_modelled=omitted,
        policy=_by_name(policy, network),
        steady=steady,
        plan=plan,
    )


def _covered(plan: Plan) -> str:
    floor = f" and that give every open link at least {plan.bound_epsilon:g}"
    return "constant policies whose loads fit these limits" + floor * (plan.bound_epsilon > 0)


def _limits(kappa: float, scenario: Scenario) -> Floats:
    if isinstance(kappa, bool) or not isinstance(kappa, Real) or not 0 < kappa < math.inf:
        raise InputError(
            f"kappa is {kappa!r}, but it is each vertiport's pads per vehicle of the fleet. "
            "Give a number above 0, such as 0.1."
        )
    return np.full(len(scenario.network.names), float(kappa) * scenario.fleet_size)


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
