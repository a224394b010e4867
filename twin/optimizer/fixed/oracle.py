"""Finding the cycles that a pool lacks, and proving that it lacks no more.

In the notation of `pairs`, a + b/t₀ − νt is linear for any t₀ and ν, so policy iteration bounds
it over every policy: a + b/t₀ ≥ L(t), a line. Two such lines, for the ends of a range of times,
bound a + b/t all through the range, because 1/t is a weighted mean of its values at the ends.
"""

import numpy as np

from ...model.arrays import Floats, Ints, ratio
from ..problem import Problem, WorkBudget
from ..routes import NOWHERE, RoutingRules
from .cycles import CyclePool
from .pairs import CyclePairs, Mixes, turning_point

# Set by judgement. benchmarks/constants.py tries those that trade time for a closer bound.
_GIVE_UP = 1e-7  # A discount per leg: less ranks long-run means better, but is ill-conditioned.
_MOST_HALVINGS = 12  # Stopping there saves time and weakens the bound, but leaves it true.
_LONGEST_RETURN = 1e5  # Legs to its root, past which an orbit is too ill-conditioned to use.
_BATCH_ENTRIES = 2_000_000  # Link costs held at once: more is quicker, and takes more memory.


class Oracle:
    def __init__(self, problem: Problem, pool: CyclePool, budget: WorkBudget) -> None:
        self._problem, self._pool, self._budget = problem, pool, budget
        extremes = np.stack([problem.leg_time, -problem.leg_time])
        least, _ = self._search(np.concatenate([extremes, problem.leg_objective]), np.inf)
        self._shortest = max(least[0], problem.leg_time.min())
        self._longest = min(-least[1], problem.leg_time.max()) * (1 + 1e-9)

    def probe(self, pairs: CyclePairs, prices: Floats, best: Mixes, tolerance: float) -> bool:
        """Look for better cycles only next to each class's best mix. True if the pool has grown."""
        classes, at = np.tile(np.arange(len(best.time)), 2), np.tile(best.time, 2)
        near = at * np.repeat([1 - 1e-4, 1 + 1e-4], len(best.time))
        return self._test(prices, classes, at, *pairs.tangents(classes, at, near), tolerance)[1]

    def certify(
        self,
        pairs: CyclePairs,
        prices: Floats,
        best: Mixes,
        low: Floats,
        high: Floats,
        tolerance: float,
    ) -> tuple[Floats, bool]:
        """A true bound on each class's `best.value`, and whether the pool has grown."""
        low, high = np.maximum(low, self._shortest), np.minimum(high, self._longest)
        owners, ends, intercepts, slopes = _cover(pairs, best, low, high, tolerance)
        lines = np.tile(owners, 2), ends.ravel(), intercepts.ravel(), slopes.ravel()
        lowered, grown = self._test(prices, *lines, tolerance)
        bounds = np.full(len(low), np.inf)
        np.minimum.at(bounds, owners, _least(ends, intercepts + lowered.reshape(2, -1), slopes))
        return bounds, grown

    def _test(
        self,
        prices: Floats,
        classes: Ints,
        at: Floats,
        intercepts: Floats,
        slopes: Floats,
        tolerance: float,
    ) -> tuple[Floats, bool]:
        """How far each line must move to lie below every policy, and whether the pool grew."""
        problem = self._problem
        fees = (prices * problem.unit_load)[problem.network.target]
        grown, moves = False, np.zeros(len(at))
        for rows in np.array_split(np.arange(len(at)), 1 + len(at) * len(fees) // _BATCH_ENTRIES):
            line = intercepts[rows, None] + slopes[rows, None] * problem.leg_time
            costs = problem.leg_objective[classes[rows]] + fees / at[rows, None] - line
            moves[rows], added = self._search(costs, -tolerance)
            grown |= added
        return moves, grown

    def _search(self, costs: Floats, wanted_below: float) -> tuple[Floats, bool]:
        """Bound the mean cost per leg of any policy, and pool the orbits that are cheap enough."""
        routes = self._problem.routes
        # Measured against one round on a small network, which is the unit of `WorkBudget`.
        self._budget.spend(3 + len(costs) * (routes.size**2 + 10 * routes.links) / 15_000)
        choices, values, outlook = best_orbits(routes, costs)
        # No policy's mean cost is below the least rise of any values over one more leg.
        least = (routes.best(outlook) - values).min(axis=1)
        cheap = _GIVE_UP * values.min(axis=1) < wanted_below
        return least, bool(cheap.any()) and self._add(choices[cheap], values[cheap])

    def _add(self, choices: Ints, values: Floats) -> bool:
        routes, rows = self._problem.routes, np.arange(len(choices))
        roots = routes.ends(choices, np.full(len(rows), NOWHERE))[rows, values.argmin(axis=1)]
        strays = routes.ends(choices, roots) != roots[:, None]
        if self._problem.epsilon * _LONGEST_RETURN > 1:  # The floor itself may bring them back.
            legs = routes.values(routes.policy(choices), roots, np.ones(routes.links), _GIVE_UP)
            strays &= legs.max(axis=1, keepdims=True) > _LONGEST_RETURN
        back = routes.cheapest(routes.flight_costs[roots])
        return self._pool.add(np.where(strays, back, choices), roots)


def best_orbits(
    routes: RoutingRules, costs: Floats, give_up: float = _GIVE_UP
) -> tuple[Ints, Floats, Floats]:
    """The choices of least long-run cost, their values, and the outlook `[rule, link]`."""
    endless = np.full(len(costs), NOWHERE)
    choices, values = routes.improve(routes.cheapest(costs), endless, costs, give_up)
    return choices, values, costs + routes.ahead(values, endless)


def _cover(
    pairs: CyclePairs, best: Mixes, low: Floats, high: Floats, tolerance: float
) -> tuple[Ints, Floats, Floats, Floats]:
    """Cut each class's times into ranges whose lines prove `best`, if the pool lacks nothing.

    Returns each range's class, and its ends, intercepts and slopes as `[end, range]`.
    """
    owners = np.tile(np.arange(len(low)), 2)
    middle = np.clip(best.time, low, high)
    ends = np.array([np.concatenate([low, middle]), np.concatenate([middle, high])])
    wide = ends[1] > ends[0]
    wide[: len(low)] |= low >= high
    owners, ends = owners[wide], ends[:, wide]
    done = []
    for halvings_left in range(_MOST_HALVINGS, -1, -1):
        near = ends + 1e-3 * (ends[::-1] - ends)
        lines = pairs.tangents(np.tile(owners, 2), ends.ravel(), near.ravel())
        intercepts, slopes = np.reshape(lines, (2, 2, -1))
        weak = _least(ends, intercepts, slopes) < best.value[owners] - tolerance
        weak &= halvings_left > 0
        done.append((owners[~weak], ends[:, ~weak], intercepts[:, ~weak], slopes[:, ~weak]))
        if not weak.any():
            break
        corner = ratio(intercepts[1] - intercepts[0], slopes[0] - slopes[1])[weak]
        start, end = ends[:, weak]
        cut = _cut(start, end, corner, pairs.time[0, owners[weak]])
        owners = np.tile(owners[weak], 2)
        ends = np.array([np.concatenate([start, cut]), np.concatenate([cut, end])])
    owners, ends, intercepts, slopes = (np.concatenate(parts, axis=-1) for parts in zip(*done))
    return owners, ends, intercepts, slopes


def _cut(start: Floats, end: Floats, corner: Floats, times: Floats) -> Floats:
    """Where the two lines cross there is a kink, which is some cycle's time. Else the middle."""
    inside = (start[:, None] < times * (1 - 1e-6)) & (times * (1 + 1e-6) < end[:, None])
    nearest = np.where(inside, np.abs(times - corner[:, None]), np.inf).argmin(axis=1)
    return np.where(inside.any(axis=1), times[np.arange(len(times)), nearest], (start + end) / 2)


def _least(ends: Floats, intercepts: Floats, slopes: Floats) -> Floats:
    """The least of θ L₀(t) + (1 − θ) L₁(t) on each range, where 1/t = θ/t₀ + (1 − θ)/t₁."""
    start, end = ends
    scale = ratio(start * end, end - start)
    alpha = slopes[1] - scale * (slopes[0] - slopes[1]) / end
    inner = turning_point(alpha, scale * (intercepts[0] - intercepts[1]), start, end)
    theta = np.clip(scale * (1 / inner - 1 / end), 0, 1)
    lines = intercepts + slopes * inner
    return np.minimum(theta * lines[0] + (1 - theta) * lines[1], intercepts[1] + slopes[1] * end)
