"""From a mix of orbits to the one policy that flies it."""

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ..problem import MARGIN, Problem
from .cycles import CyclePool
from .master import MasterSolution
from .oracle import best_orbits
from .pairs import CyclePairs

_ON_CYCLE = 1e-3  # A smaller share of landings is the floor's doing.
_REGRET_GIVE_UP = 1e-4  # Short-sighted enough that cycles tied in the plan still look tied.


def weights_of(problem: Problem, pool: CyclePool, solution: MasterSolution) -> Floats:
    """Each class's flow above the floor. Flows add up, so their policy has the mixed loads."""
    routes, (owners, cycles, legs) = problem.routes, solution.by_cycle()
    landings = pool.flown(cycles).landings
    weights = np.zeros((len(problem.homes), routes.links))
    np.add.at(weights, (owners[:, None], pool.choices[cycles]), legs[:, None] * landings)

    # So small a share of the legs cannot use up the margin, wherever it lands.
    thin = min(1, float(problem.leg_time.min() / problem.unit_load.max())) * MARGIN / 2
    for owner, row in enumerate(weights):
        own = np.flatnonzero(owners == owner)
        main = own[legs[own].argmax()]
        roots = np.unique(landings[own].argmax(axis=1))
        if landings[main, roots].min() < _ON_CYCLE:
            row += thin * _bridge(problem, roots, pool.choices[cycles[main]])
        row[pool.choices[cycles[main]]] += 1e-200  # For vertiports so far away that flows vanish.
    return weights


def _bridge(problem: Problem, roots: Ints, elsewhere: Ints) -> Floats:
    """The flow of a round trip through the roots of separate cycles.

    Without it their shares would rest on flows like ε to the power of the distance between them.
    """
    routes, network = problem.routes, problem.network
    tour = np.zeros(routes.links)
    ways = routes.cheapest(routes.flight_costs[roots])
    for here, there, way in zip(np.roll(roots, 1), roots, ways):
        while here != there:
            tour[way[here]] += 1
            here = network.target[way[here]]
    tour[elsewhere[network.sum_out(tour) == 0]] = 1
    shares = tour / network.sum_out(tour)[network.source]
    return shares * routes.stationary(routes.floored(shares[None]), roots[:1])[0, network.source]


def stray_cycles(pool: CyclePool, solution: MasterSolution, share: float) -> Bools:
    """Which cycles of `by_cycle()` lie apart from where their class mostly flies.

    Each vertiport on such a cycle has under `share` of the landings at the class's busiest one.
    """
    owners, cycles, legs = solution.by_cycle()
    landings = pool.priced.landings[cycles]
    totals = np.zeros((len(solution.times), landings.shape[1]))
    np.add.at(totals, owners, legs[:, None] * landings)
    busiest = (totals[owners] * (landings > _ON_CYCLE)).max(axis=1)
    return busiest < share * totals.max(axis=1)[owners]


def regret_of(problem: Problem, pool: CyclePool, solution: MasterSolution) -> Floats:
    """What each link loses against the best one, in the problem made linear at the plan."""
    network, times, fees = problem.network, solution.times, solution.prices * problem.unit_load
    # Slower legs mean fewer landings to pay for, which gives time a worth.
    owners, cycles, legs = solution.by_cycle()
    worth = np.bincount(owners, legs * (pool.priced.landings[cycles] @ fees)) / times**2

    # The plan's cycles are the cheapest only for a worth between the hull's slopes on either side.
    pairs, classes = CyclePairs(problem, pool.priced, solution.prices), np.arange(len(times))
    before, after = times * (1 - 1e-7), times * (1 + 1e-7)
    least, most = (pairs.tangents(classes, times, side)[1] for side in (before, after))
    least[before < pairs.time[0].min(axis=1)] = -np.inf
    most[after > pairs.time[1].max(axis=1)] = np.inf

    costs = problem.leg_objective + fees[network.target] / times[:, None]
    costs -= np.clip(worth, least, most)[:, None] * problem.leg_time
    return problem.routes.regret(best_orbits(problem.routes, costs, _REGRET_GIVE_UP)[2])
