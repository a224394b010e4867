"""Markov chains that share one graph, solved together and without a subtraction.

A chain moves from i to j at rate q[i, j] and ends at rate e[i] > 0. With M = diag(e + Σⱼ q) − q,

    time_spent(s) = s M⁻¹    is the time in each state before the end, starting from s;
    collected(r)  = M⁻¹ r    is what is earned before the end, at rate r[i] while in state i.

States are eliminated as by Grassmann, Taksar and Heyman: each pivot is a sum of rates, never a
difference. So a rate of 1e-30 beside one of 1 keeps all its digits, and plans depend on such rates.
"""

from functools import lru_cache

import numpy as np

from ..model.arrays import Floats, Ints


class Chains:
    """Chains with `rates[edge, chain]` and `ending[state, chain]`. No edge may be listed twice."""

    def __init__(self, source: Ints, target: Ints, rates: Floats, ending: Floats) -> None:
        edges = np.zeros((len(ending),) * 2, dtype=bool)
        edges[source, target] = True
        self._order, slot = _elimination_order(len(ending), np.packbits(edges).tobytes())
        q, ending = np.zeros((slot.max() + 1, ending.shape[1])), ending.copy()
        q[slot[source, target]] = rates
        self._pivot = np.empty_like(ending)
        for state, later in self._order:
            leaving, entering = q[slot[state, later]], q[slot[later, state]]
            pivot = self._pivot[state] = ending[state] + leaving.sum(axis=0)
            q[slot[later[:, None], later]] += entering[:, None] * (leaving / pivot)
            ending[later] += entering * (ending[state] / pivot)
        self._rates, self._slot = q, slot

    def time_spent(self, start: Floats) -> Floats:
        return self._substitute(start, self._slot)

    def collected(self, reward: Floats) -> Floats:
        return self._substitute(reward, self._slot.T)

    def _substitute(self, given: Floats, slot: Ints) -> Floats:
        x, q, pivot = given.astype(float, order="C"), self._rates, self._pivot
        for state, later in self._order:
            x[later] += x[state] / pivot[state] * q[slot[state, later]]
        for state, later in reversed(self._order):
            x[state] = (x[state] + (x[later] * q[slot[later, state]]).sum(axis=0)) / pivot[state]
        return x


@lru_cache(maxsize=8)
def _elimination_order(size: int, edges: bytes) -> tuple[list[tuple[int, Ints]], Ints]:
    """Each state with its neighbours still left, fewest first, and where each rate is stored.

    Moves from a state to itself change nothing. They all go to slot 0, which is never read.
    """
    joined = np.unpackbits(np.frombuffer(edges, np.uint8), count=size * size).reshape(size, size)
    joined = (joined | joined.T).astype(bool) | np.eye(size, dtype=bool)
    degree, left = joined.sum(axis=1), np.ones(size, dtype=bool)
    order: list[tuple[int, Ints]] = []
    for _ in range(size):
        state = int(np.where(left, degree, size + 1).argmin())
        left[state] = False
        later = np.flatnonzero(joined[state] & left)
        joined[later[:, None], later] = True
        degree[later] = np.count_nonzero(joined[later] & left, axis=1)
        order.append((state, later))
    np.fill_diagonal(joined, False)
    return order, np.cumsum(joined).reshape(size, size) * joined
