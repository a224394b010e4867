"""The pool of cycles that classes are mixed from.

A class's legs are a circulation, and so a mix of cycles. With the floor ε each cycle is flown as
an *orbit*: the long run of a choice that leads every vertiport onto it.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.network import Network
from ..problem import SMALL_EPSILON, Problem

# Set by judgement, and not tuned.
_MOST_STEPS = 20_000  # Spent on listing cycles: more lists larger networks, or wastes more time.
_MOST_CYCLES = 1_000  # With more, finding them one by one is quicker than pricing them all.


class LegMeans(NamedTuple):
    """Averages over the legs of each of several circulations."""

    landings: Floats
    """The share of legs that land at each vertiport, `[circulation, vertiport]`."""
    flight: Floats
    time: Floats
    """Flight and service."""

    def take(self, numbers: Ints) -> "LegMeans":
        return LegMeans(*(array[numbers] for array in self))


class CyclePool:
    """Cycles by number. `priced` is what pricing sees, and `flown` gives their orbits."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._routes = problem, problem.routes
        small = problem.epsilon <= SMALL_EPSILON
        self._cycles = (_enough_cycles(problem.network) if small else None) or []
        self.complete = bool(self._cycles)
        """Whether the pool holds an optimum at any prices. If not, orbits are added as found."""
        count, size = len(self._cycles), self._routes.size
        self.priced = LegMeans(np.zeros((count, size)), np.zeros(count), np.zeros(count))
        for number, links in enumerate(self._cycles):
            self.priced.landings[number, problem.network.target[links]] = 1 / len(links)
            self.priced.flight[number] = problem.network.flight_time[links].mean()
            self.priced.time[number] = problem.leg_time[links].mean()
        self._orbits = LegMeans(*(np.zeros(array.shape) for array in self.priced))
        self.choices = np.zeros((count, size), dtype=np.int64)
        """The choice behind each orbit that has been flown."""
        self._known: set[bytes] = set()

    def flown(self, numbers: Ints) -> LegMeans:
        """The orbits of these cycles, each worked out when first asked for."""
        new = np.unique(numbers[self._orbits.time[numbers] == 0])
        if new.size:
            self.choices[new] = [self._onto(self._cycles[number]) for number in new]
            roots = self.priced.landings[new].argmax(axis=1)
            for array, values in zip(self._orbits, self._orbit(self.choices[new], roots)):
                array[new] = values
        return self._orbits.take(numbers)

    def add(self, choices: Ints, roots: Ints) -> bool:
        """Add the orbits of choices that lead to their roots. False if all were known."""
        fresh = {choice.tobytes(): row for row, choice in enumerate(choices)}
        rows = [row for key, row in fresh.items() if key not in self._known]
        self._known.update(fresh)
        if rows:
            orbits = self._orbit(choices[rows], roots[rows])
            self.priced = self._orbits = LegMeans(*map(np.concatenate, zip(self._orbits, orbits)))
            self.choices = np.concatenate([self.choices, choices[rows]])
        return bool(rows)

    def _onto(self, links: list[int]) -> Ints:
        stops = self._problem.network.source[links]
        choice = self._routes.cheapest(self._routes.flight_costs[stops].min(axis=0)[None])[0]
        choice[stops] = links
        return choice

    def _orbit(self, choices: Ints, roots: Ints) -> LegMeans:
        network, policy = self._problem.network, self._routes.policy(choices)
        landings = self._routes.stationary(policy, roots)
        legs = landings[:, network.source] * policy
        return LegMeans(landings, legs @ network.flight_time, legs @ self._problem.leg_time)


def _enough_cycles(network: Network) -> list[list[int]] | None:
    """Cycles, as links, whose mixes match every circulation; None if there are too many."""
    back = np.lexsort((network.source, network.target))
    two_way = (network.source[back] == network.target) & (network.target[back] == network.source)
    if two_way.all() and (network.flight_time[back] == network.flight_time).all():
        # A circulation averaged with its reverse costs the same, and is a mix of round trips.
        return np.column_stack([np.arange(len(back)), back])[
            network.source < network.target
        ].tolist()
    return _all_cycles(network)


def _all_cycles(network: Network) -> list[list[int]] | None:
    """Each simple cycle once, from its lowest vertiport. NetworkX's search has no cap on work."""
    first_link, target = network.first_link.tolist(), network.target.tolist()
    paths: list[tuple[list[int], list[int]]] = [([here], []) for here in range(len(network.names))]
    cycles = []
    for _ in range(_MOST_STEPS):
        stops, links = paths.pop()
        for link in range(first_link[stops[-1]], first_link[stops[-1] + 1]):
            if target[link] == stops[0]:
                cycles.append([*links, link])
            elif target[link] > stops[0] and target[link] not in stops:
                paths.append(([*stops, target[link]], [*links, link]))
        if not paths or len(cycles) > _MOST_CYCLES:
            break
    return None if paths else cycles
