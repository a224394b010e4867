"""Fixed destinations: each class's best circulation when the pads have prices.

Per leg, let a be a circulation's objective, b the price of the pads that it takes and t its time.
A vehicle flies 1/t legs per unit time, so the class minimises a + b/t. All three are linear in the
mix of cycles, so for a given t the best mix has two cycles. Along a pair,

    a + b/t = constant + αt + β/t,

which is least at an end, or at t = √(β/α).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats, Ints, ratio
from .cycles import Means
from .problem import Problem

_FEW = 12  # Cycles that are quicker to pair than to sift.
_MOST_SPANS = 15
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


class Menu:
    """The cycles `[class, option]` that each class could want at given prices, by rising time."""

    def __init__(self, problem: Problem, pool: Means, prices: Floats) -> None:
        fee = pool.landings @ (prices * problem.strain)
        reach = pool.landings.T[problem.homes] * (problem.homes >= 0)[:, None]
        cost = pool.flight - problem.hop_penalty * reach
        order = np.argsort(pool.time, kind="stable")
        wanted = reach[:, order] > _AT_HOME
        wanted[:, _undominated(pool.time[order], pool.flight[order], fee[order])] = True
        crowded = np.flatnonzero(wanted.sum(axis=1) > 3 * _FEW)
        sifted = len(order) + 3 * wanted[crowded].sum() + 500 * len(crowded)
        for row in crowded:
            places = np.flatnonzero(wanted[row])
            cycles = order[places]
            wanted[row] = False
            wanted[row, places[_undominated(pool.time[cycles], cost[row, cycles], fee[cycles])]] = 1

        counts = wanted.sum(axis=1, keepdims=True)
        padded = np.minimum(np.arange(counts.max()), counts - 1)  # Repeats the last option.
        self.cycles = order[np.nonzero(wanted)[1][counts.cumsum()[:, None] - counts + padded]]
        self.time, self.fee = pool.time[self.cycles], fee[self.cycles]
        self.cost = np.take_along_axis(cost, self.cycles, axis=1)
        self.work = sifted / 600 + self.cycles.size * counts.max() / 10_000
        """What building this menu and choosing from it take, in the unit of `Budget`."""

    def best(self, low: Floats, high: Floats) -> Mixes:
        """Each class's best mix whose time is between `low` and `high`."""
        one, other = _pairs(self.cycles.shape[1])
        a, b, t = self.cost[:, one], self.fee[:, one], self.time[:, one]
        da, db, dt = self.cost[:, other] - a, self.fee[:, other] - b, self.time[:, other] - t
        earliest, latest = np.maximum(t, low[:, None]), np.minimum(t + dt, high[:, None])
        per_time = ratio(1.0, dt)
        inner = turning_point(da * per_time, b - t * db * per_time, earliest, latest)
        times = np.stack([inner, latest], axis=1)
        shares = np.clip((times - t[:, None]) * per_time[:, None], 0, 1)
        values = a[:, None] + shares * da[:, None] + (b[:, None] + shares * db[:, None]) / times
        values = np.where((earliest <= latest)[:, None], values, np.inf)

        rows = np.arange(len(low))
        end, pair = np.divmod(values.reshape(len(low), -1).argmin(axis=1), len(one))
        share = shares[rows, end, pair]
        first, second = self.cycles[rows, one[pair]], self.cycles[rows, other[pair]]
        first, second = np.where(share < 1, first, second), np.where(share > 0, second, first)
        share = np.where(first == second, 0.0, share)
        return Mixes(first, second, share, times[rows, end, pair], values[rows, end, pair])

    def tangents(self, classes: Ints, at: Floats, near: Floats) -> tuple[Floats, Floats]:
        """Lines in t below every cycle's a + b/`at`, touching at `near`: intercepts and slopes."""
        time = self.time[classes]
        height = self.cost[classes] + self.fee[classes] / at[:, None]
        before = ((time <= near[:, None]) | (time == time[:, :1])) & (time < time[:, -1:])
        across = before[:, :, None] & ~before[:, None]
        rise, run = (values[:, None] - values[:, :, None] for values in (height, time))
        chords = np.divide(rise, run, out=np.full(run.shape, np.inf), where=across)
        slope = np.where(before, chords.min(axis=2), -np.inf).max(axis=1)
        slope[~before[:, 0]] = 0
        return (height - slope[:, None] * time).min(axis=1), slope


def turning_point(alpha: Floats, beta: Floats, low: Floats, high: Floats) -> Floats:
    """Where αt + β/t is least between `low` and `high`, unless that is at `high`."""
    squared = np.divide(beta, alpha, out=np.zeros(beta.shape), where=(alpha > 0) & (beta > 0))
    return np.minimum(np.maximum(np.sqrt(squared), low), high)


@cache
def _pairs(count: int) -> tuple[Ints, Ints]:
    one, other = np.triu_indices(count)
    return one, other


def _undominated(time: Floats, cost: Floats, fee: Floats) -> Ints:
    """Leaves out each cycle that a mix of equal time beats, whatever t its fee is divided by."""
    keep, spans = np.zeros(len(time), dtype=bool), [(time[0], time[-1], np.arange(len(time)))]
    for low, high, cycles in spans:
        if len(cycles) > 1.5 * _FEW:
            heights = cost[cycles] + fee[cycles] / np.array([[low], [high]])
            cycles = cycles[_below_hull(time[cycles], heights)]
        if len(cycles) > 2 * _FEW and len(spans) < _MOST_SPANS:  # Narrower spans leave out more.
            middle = np.sqrt(low * high)
            spans += [(low, middle, cycles), (middle, high, cycles)]
        else:
            keep[cycles] = True
    return np.flatnonzero(keep)


def _below_hull(time: Floats, heights: Floats) -> Bools:
    """The corners of the hull of the mean height, and whatever is under them in some height."""
    hull = _lower_hull(time.tolist(), heights.sum(axis=0).tolist())
    keep = np.zeros(len(time), dtype=bool)
    for height in heights:
        keep |= height < np.interp(time, time[hull], height[hull]) - 1e-12
    keep[hull] = True
    return keep


def _lower_hull(x: list[float], y: list[float]) -> list[int]:
    """The corners of the lower convex hull of points sorted by x."""
    hull = [0]
    for new in range(1, len(x)):
        if x[new] == x[hull[-1]]:
            if y[new] >= y[hull[-1]]:
                continue
            hull.pop()
        while len(hull) > 1:
            old, last = hull[-2:]
            if (y[last] - y[old]) * (x[new] - x[old]) < (y[new] - y[old]) * (x[last] - x[old]):
                break
            hull.pop()
        hull.append(new)
    return hull
