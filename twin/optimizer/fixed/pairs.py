"""Each class's best circulation when the pads have prices.

Per leg, let a be a circulation's objective, b the price of the pads that it takes and t its time.
A vehicle flies 1/t legs per unit time, so the class minimises a + b/t. All three are linear in the
mix of cycles, so for a given t the best mix has two cycles. Along a pair,

    a + b/t = constant + αt + β/t,

which is least at an end, or at t = √(β/α).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints, ratio
from ..problem import Problem
from .cycles import LegMeans
from .hulls import edges, undominated

_MOST_PAIRED = 36  # Up to so many cycles, trying every pair is quicker than sifting. By judgement.
_AT_HOME = 1e-4  # A smaller share of landings at the destination is only the floor's doing.


class Mixes(NamedTuple):
    """One mix of two cycles per row."""

    first: Ints
    second: Ints
    share: Floats
    """Of the legs, on the second cycle."""
    time: Floats
    value: Floats
    """a + b/t; infinite if no mix has a time in the range."""


class CyclePairs:
    """The pairs of cycles that each class could want at given prices.

    `cycles`, `time`, `cost` and `fee` are `[end, class, pair]`, with the faster cycle first.
    """

    def __init__(self, problem: Problem, pool: LegMeans, prices: Floats) -> None:
        order = np.argsort(pool.time, kind="stable")
        time, fee = pool.time[order], (pool.landings @ (prices * problem.unit_load))[order]
        reach = pool.landings.T[problem.homes][:, order] * (problem.homes >= 0)[:, None]
        cost = pool.flight[order] - problem.hop_penalty * reach
        wanted = reach > _AT_HOME
        wanted[:, undominated(time, pool.flight[order], fee)] = True

        sifted = len(order)
        for row in np.flatnonzero(wanted.sum(axis=1) > _MOST_PAIRED):
            some = np.flatnonzero(wanted[row])
            wanted[row] = False
            wanted[row, some[undominated(time[some], cost[row, some], fee[some])]] = True
            sifted += 3 * len(some) + 300
        options = _packed(wanted)
        if options.shape[1] <= _MOST_PAIRED:
            places = options[:, _every_pair(options.shape[1])].swapaxes(0, 1)
        else:
            edges_of = [
                _pairs_of(np.flatnonzero(row), time, own, fee) for row, own in zip(wanted, cost)
            ]
            most = max(some.shape[1] for some in edges_of)
            places = np.stack([np.resize(some.T, (most, 2)).T for some in edges_of], axis=1)
            sifted += 1000 * len(edges_of)

        self.cycles, self.time, self.fee = order[places], time[places], fee[places]
        self.cost = cost[np.arange(len(cost))[:, None], places]
        self.work = sifted / 600 + places.size / 10_000
        """What building these pairs and choosing from them take, in the unit of `WorkBudget`."""

    def best(self, low: Floats, high: Floats) -> Mixes:
        """Each class's best mix whose time is between `low` and `high`."""
        a, b, t = self.cost[0], self.fee[0], self.time[0]
        da, db, dt = self.cost[1] - a, self.fee[1] - b, self.time[1] - t
        earliest, latest = np.maximum(t, low[:, None]), np.minimum(self.time[1], high[:, None])
        per_time = ratio(1.0, dt)
        inner = turning_point(da * per_time, b - t * db * per_time, earliest, latest)
        times = np.stack([inner, latest], axis=1)
        shares = np.clip((times - t[:, None]) * per_time[:, None], 0, 1)
        values = a[:, None] + shares * da[:, None] + (b[:, None] + shares * db[:, None]) / times
        values = np.where((earliest <= latest)[:, None], values, np.inf)

        rows = np.arange(len(low))
        end, pair = np.divmod(values.reshape(len(low), -1).argmin(axis=1), t.shape[1])
        share = shares[rows, end, pair]
        first, second = self.cycles[:, rows, pair]
        first, second = np.where(share < 1, first, second), np.where(share > 0, second, first)
        share = np.where(first == second, 0.0, share)
        return Mixes(first, second, share, times[rows, end, pair], values[rows, end, pair])

    def tangents(self, classes: Ints, at: Floats, near: Floats) -> tuple[Floats, Floats]:
        """Lines in t below every cycle's a + b/`at`, touching at `near`: intercepts and slopes."""
        time = self.time[:, classes]
        height = self.cost[:, classes] + self.fee[:, classes] / at[:, None]
        # Off any cycle's own time, where every chord from that cycle would tie.
        near = np.clip(near + 1e-9, time[0].min(axis=1) + 1e-9, time[1].max(axis=1) - 1e-9)[:, None]
        slopes = ratio(height[1] - height[0], time[1] - time[0])
        across = (time[0] < near) & (near < time[1])
        chords = np.where(across, height[0] + slopes * (near - time[0]), np.inf)
        slope = slopes[np.arange(len(at)), chords.argmin(axis=1)] * across.any(axis=1)
        return (height - slope[:, None] * time).min(axis=(0, 2)), slope


def turning_point(alpha: Floats, beta: Floats, low: Floats, high: Floats) -> Floats:
    """Where αt + β/t is least between `low` and `high`, unless that is at `high`."""
    squared = np.divide(beta, alpha, out=np.zeros(beta.shape), where=(alpha > 0) & (beta > 0))
    return np.minimum(np.maximum(np.sqrt(squared), low), high)


def _pairs_of(some: Ints, time: Floats, cost: Floats, fee: Floats) -> Ints:
    if len(some) <= _MOST_PAIRED:
        return some[_every_pair(len(some))]
    return some[edges(time[some], cost[some], fee[some])]


@cache
def _every_pair(count: int) -> Ints:
    return np.array(np.triu_indices(count))


def _packed(wanted: Bools) -> Ints:
    """The places of each row's wanted entries, repeating the last to fill the row."""
    counts = wanted.sum(axis=1, keepdims=True)
    ranks = np.minimum(np.arange(counts.max()), counts - 1)
    return np.nonzero(wanted)[1][counts.cumsum()[:, None] - counts + ranks]
