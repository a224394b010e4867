"""`optimize`: check the options, plan each part of the network, and evaluate the result."""

import hashlib
import math
import pickle
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..model.arrays import Floats, ratio
from ..model.network import Network, fingerprint
from ..model.scenario import Scenario
from ..model.threads import one_thread
from ..theory import Turnaround, steady_state, turnaround
from .options import EPSILON, MAX_DETOUR, PlanOptions, checked_limits, checked_options
from .parts import default_routing, floored, split
from .passengers import plan_passengers
from .plan import Plan, shortfall_of
from .problem import SMALL_EPSILON

# Set by judgement, and not tuned.
_MOST_ATTEMPTS = 6  # To make charging agree with the routes. Each costs a whole plan.
# Each attempt leaves this much more of the limits free: more fits sooner, but worse.
_CAUTION = 0.005
_OVERSHOOT = 1e-5  # A load may pass its limit by a rounding error, and its objective the bound.
_ROUNDING = 1e-9  # The solvers see times to 11 digits, so a bound gives up this much.


def optimize(
    scenario: Scenario,
    network: Network | None = None,
    *,
    risk: float | None = None,
    epsilon: float = EPSILON,
    max_detour: float = MAX_DETOUR,
    effort: float = 1.0,
    limits: ArrayLike | None = None,
    start: Plan | None = None,
) -> Plan:
    """Find the policy of least objective that keeps each vertiport's mean busy pads within a limit.

    This is the plan of `mean-field`, which assumes that nobody waits. With passengers it plans
    routes and empty flights for `network.demand`, spread evenly over the day.

    Args:
        scenario: A `Scenario` from `twin.load`, or a hook's.
        network: The `Network` to plan for; by default the scenario's at minute 0.
        risk: Lowers each limit to the load at which a landing has this chance of waiting. By
            default the limit is where pads, FATOs or chargers are full.
        epsilon: The least probability of every open link.
        max_detour: The most that trips may cost, in multiples of the shortest paths.
        effort: Scales the work allowed. It is counted in steps, so results repeat on any machine.
        limits: Busy pads allowed, as one number or `[vertiport]`, in place of the pads' limits.
        start: An earlier `Plan` to start the search from, after a change to the network.

    Returns:
        The `Plan`. If no policy keeps the limits, its `feasible` is false.

    Example:
        >>> plan = twin.optimize(twin.load("symmetric"))
        >>> plan.feasible, round(plan.steady.objective, 3), plan.policy.shape
        (True, 0.5, (3, 6))
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"optimize got {scenario!r}, not a Scenario. Read it with twin.load.")
    network = scenario.network_at(0) if network is None else network
    options = checked_options(network, epsilon, max_detour, effort, risk)
    allowed = checked_limits(network, risk, limits)
    if start is not None and start.policy.shape != (len(network.names), len(network.source)):
        raise InputError("start is a plan for other vertiports or links. Leave it out.")

    fleet = scenario.start.vertiport, scenario.start.link, scenario.start.destination
    arrays = [array.tobytes() for array in (allowed, *fleet)]
    charging = scenario.battery and (scenario.battery, scenario.flight, scenario.service)
    riders = scenario.passengers
    boarding = riders and (riders.patience, riders.pooling, scenario.seats, scenario.lost_penalty)
    rules = scenario.hop_penalty, charging, boarding, options, start and start.digest
    content = fingerprint(network), repr(network.names), arrays, repr(rules)
    digest = hashlib.sha256(pickle.dumps(content)).digest()
    request = _Request(digest, scenario, network, allowed, options, start)
    plan = _plan_with_passengers(request) if riders else _plan(request)
    if plan.gap < -_OVERSHOOT:
        warn(
            f"the optimizer's lower bound, {plan.lower_bound:.8g}, is above its objective, "
            f"{plan.steady.objective:.8g}. That is a bug in uam-twin: please report it."
        )
    return plan


@dataclass(frozen=True)
class _Request:
    """Equal when everything that the plan depends on is, so that replications share one plan."""

    digest: bytes
    scenario: Scenario = field(compare=False)
    network: Network = field(compare=False)
    limits: Floats = field(compare=False)
    options: PlanOptions = field(compare=False)
    start: Plan | None = field(compare=False)


@lru_cache(maxsize=64)  # A day has a plan for each hour.
def _plan_with_passengers(request: _Request) -> Plan:
    with one_thread():
        plan = plan_passengers(request.scenario, request.network, request.limits, request.options)
    return replace(plan, digest=request.digest)


@lru_cache(maxsize=16)
def _plan(request: _Request) -> Plan:
    """Charging depends on the routes, so they are planned again until their own loads fit."""
    scenario, network = request.scenario, request.network
    times = turnaround(scenario, network)
    for attempt in range(_MOST_ATTEMPTS if scenario.battery else 1):
        plan, flown = _plan_for(request, times, 1 - _CAUTION * max(attempt - 1, 0))
        busy = ratio(plan.steady.load, plan.limits)
        drift = np.maximum(
            np.abs(flown.on_pad / times.on_pad - 1),
            np.abs(ratio(flown.on_charger, times.on_charger, 1.0) - 1),
        )
        settled = (busy * drift).max() < _CAUTION
        if settled and (plan.feasible or busy.max() > 1 + _MOST_ATTEMPTS * _CAUTION):
            break
        times = flown
    return plan


def _plan_for(request: _Request, times: Turnaround, caution: float) -> tuple[Plan, Turnaround]:
    """The plan for these times and that share of the limits, and the times that it leads to."""
    scenario, network, options = request.scenario, request.network, request.options
    limits = caution * times.limits(options.risk, request.limits)
    weights, regret = default_routing(scenario, network, limits)
    prices, bound, stopped_early = np.zeros(len(limits)), math.nan, False

    with one_thread():
        for part in split(scenario, times, limits, options.epsilon, options.max_detour):
            warm_start = None if request.start is None else part.warm_start(request.start)
            solution = part.solver.solve(part.problem, options.effort, warm_start)
            cells = np.ix_(part.destinations, part.links)
            weights[cells], regret[cells] = solution.weights, solution.regret * part.unit
            scale = part.unit * part.problem.vehicles.sum() / scenario.fleet_size
            prices[part.vertiports] = solution.prices * scale / part.problem.limits
            bound = solution.bound * part.unit if part.whole else math.nan
            stopped_early |= solution.stopped_early
    prices *= 1 + network.take_off_time / times.on_pad

    policy = floored(network, weights, options.epsilon)
    steady = steady_state(scenario, policy, network)
    times = turnaround(scenario, network, steady.flow.sum(axis=0))
    limits = times.limits(options.risk, request.limits)
    shortfall = shortfall_of(steady.load, limits)
    feasible = not shortfall.any()
    # With fixed destinations the objective can pass through 0.
    size = max(abs(steady.objective), 1e-3 * steady.flight_part)
    # Other routes would charge for other times, of which the bound knows nothing.
    proven = feasible and not times.charging_matters and caution == 1
    bound = bound - _ROUNDING * steady.flight_part if proven else math.nan
    plan = Plan(
        policy=policy,
        steady=steady,
        feasible=feasible,
        lower_bound=bound,
        gap=float(ratio(steady.objective - bound, size)),
        limits=limits,
        prices=prices * feasible,
        shortfall=shortfall,
        stopped_early=stopped_early,
        regret=regret,
        digest=request.digest,
        bound_epsilon=options.epsilon if options.epsilon > SMALL_EPSILON else 0.0,
        binds=times.binds(limits, options.risk),
    )
    return plan, times
