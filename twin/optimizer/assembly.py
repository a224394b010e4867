"""Fixed destinations: from a mix of orbits to the one policy that flies it."""

import numpy as np

from ..model.arrays import Floats, Ints
from .cycles import Pool
from .master import Blend
from .oracle import best_orbits
from .pairs import Menu
from .problem import MARGIN, Problem

_REGRET_GIVE_UP = 1e-4  # Short-sighted enough that cycles tied in the plan still look tied.


def weights_of(problem: Problem, pool: Pool, blend: Blend) -> Floats:
    """Each class's flow above the floor. Flows add up, so their policy has the mixed loads."""
    routes, columns = problem.routes, blend.columns
    owners = np.tile(columns["owner"], 2)
    cycles = np.concatenate([columns["first"], columns["second"]])
    legs = np.concatenate([blend.legs * (1 - columns["share"]), blend.legs * columns["share"]])
    landings = pool.flown(cycles).landings
    weights = np.zeros((len(problem.homes), routes.links))
    np.add.at(weights, (owners[:, None], pool.choices[cycles]), legs[:, None] * landings)

    # So small a share of the legs cannot use up the margin, wherever it lands.
    thin = min(1, problem.leg_time.min() / problem.strain.max()) * MARGIN / 2
    for owner, row in enumerate(weights):
        own = np.flatnonzero(owners == owner)
        main = own[legs[own].argmax()]
        roots = np.unique(landings[own].argmax(axis=1))
        if landings[main, roots].min() < 1e-3:
            row += thin * _bridge(problem, roots, pool.choices[cycles[main]])
        row[pool.choices[cycles[main]]] += 1e-200  # For vertiports so far away that flows vanish.
    return weights


def _bridge(problem: Problem, roots: Ints, elsewhere: Ints) -> Floats:
    """The flow of a round trip through the roots of separate cycles.

    Without it their shares would rest on flows like ε to the power of the distance between them.
    """
    routes, network = problem.routes, problem.network
    tour = np.zeros(routes.links)
    for here, there, way in zip(
        np.roll(roots, 1), roots, routes.cheapest(routes.flight_costs[roots])
    ):
        while here != there:
            tour[way[here]] += 1
            here = network.target[way[here]]
    tour[elsewhere[network.sum_out(tour) == 0]] = 1
    shares = tour / network.sum_out(tour)[network.source]
    return shares * routes.stationary(routes.floored(shares[None]), roots[:1])[0, network.source]


def regret_of(problem: Problem, pool: Pool, blend: Blend) -> Floats:
    """What each link loses against the best one, in the problem made linear at the plan."""
    network, times = problem.network, blend.times
    menu = Menu(problem, pool.priced, blend.prices)
    fees = (blend.prices * problem.strain)[network.target] / times[:, None]
    costs = network.flight_time - problem.hop_penalty * (network.target == problem.homes[:, None])
    # Slower legs mean fewer landings to pay for. The plan's cycles tie only at certain slopes.
    classes, columns = np.arange(len(times)), blend.columns
    used = pool.priced.landings @ (blend.prices * problem.strain)
    fee = (1 - columns["share"]) * used[columns["first"]] + columns["share"] * used[
        columns["second"]
    ]
    slope = np.bincount(columns["owner"], blend.legs * fee) / times**2
    sides = [menu.tangents(classes, times, times * side)[1] for side in (1 - 1e-7, 1 + 1e-7)]
    slope = np.maximum(
        slope, np.where(times > menu.time[0].min(axis=1) * (1 + 1e-7), sides[0], -np.inf)
    )
    slope = np.minimum(
        slope, np.where(times < menu.time[1].max(axis=1) * (1 - 1e-7), sides[1], np.inf)
    )
    linear = costs + fees - slope[:, None] * problem.leg_time
    return problem.routes.regret(best_orbits(problem.routes, linear, _REGRET_GIVE_UP)[2])
