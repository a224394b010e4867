"""`optimize`: check the options, plan each part of the network, and evaluate the result."""

import hashlib
import math
import pickle
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.arrays import Floats, ratio
from ..model.network import Network, fingerprint
from ..model.scenario import Scenario
from ..theory import steady_state
from .options import EPSILON, MAX_DETOUR, PlanOptions, checked_limits, checked_options
from .parts import default_routing, floored, split
from .plan import Plan, shortfall_of
from .program import one_thread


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
    """The policy of least objective whose mean-field loads are all within their limits.

    network: by default the scenario's at time 0.
    risk: lowers each limit from the pads to the load that gives this chance of waiting.
    epsilon: the least probability of every open link.
    max_detour: with trips, the most that a policy may cost, in multiples of the shortest paths.
    effort: scales the work allowed. It is counted in steps, so results repeat on any machine.
    limits: busy pads allowed, for all vertiports or for each, in place of those from `risk`.
    start: the plan to start from, after a change to the network.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"optimize got {scenario!r}, not a Scenario. Read it with twin.load.")
    network = scenario.network_at(0) if network is None else network
    options = checked_options(network, epsilon, max_detour, effort)
    allowed = checked_limits(network, risk, limits)
    if start is not None and start.policy.shape != (len(network.names), len(network.source)):
        raise InputError("start is a plan for other vertiports or links. Leave it out.")

    fleet = scenario.start.vertiport, scenario.start.link, scenario.start.destination
    arrays = [array.tobytes() for array in (allowed, *fleet)]
    inputs = fingerprint(network), arrays, scenario.hop_penalty, options, start and start.digest
    digest = hashlib.sha256(pickle.dumps(inputs)).digest()
    return _plan(_Request(digest, scenario, network, allowed, options, start))


@dataclass(frozen=True)
class _Request:
    """Equal when everything that the plan depends on is, so that replications share one plan."""

    digest: bytes
    scenario: Scenario = field(compare=False)
    network: Network = field(compare=False)
    limits: Floats = field(compare=False)
    options: PlanOptions = field(compare=False)
    start: Plan | None = field(compare=False)


@lru_cache(maxsize=16)
def _plan(request: _Request) -> Plan:
    scenario, network, limits = request.scenario, request.network, request.limits
    options = request.options
    weights, regret = default_routing(scenario, network, limits)
    prices, bound, stopped_early = np.zeros(len(limits)), math.nan, False

    with one_thread():
        for part in split(scenario, network, limits, options.epsilon, options.max_detour):
            warm_start = None if request.start is None else part.warm_start(request.start)
            solution = part.solver.solve(part.problem, options.effort, warm_start)
            cells = np.ix_(part.destinations, part.links)
            weights[cells], regret[cells] = solution.weights, solution.regret * part.unit
            scale = part.unit * part.problem.vehicles.sum() / scenario.fleet_size
            prices[part.vertiports] = solution.prices * scale / part.problem.limits
            bound = solution.bound * part.unit if part.whole else math.nan
            stopped_early |= solution.stopped_early

    policy = floored(network, weights, options.epsilon)
    steady = steady_state(scenario, policy, network)
    shortfall = shortfall_of(steady.load, limits)
    feasible = not shortfall.any()
    bound = float(np.minimum(bound, steady.objective)) if feasible else math.nan
    # With fixed destinations the objective can pass through 0.
    size = max(abs(steady.objective), 1e-3 * steady.flight_part)
    return Plan(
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
    )
