"""Many routing rules at once: their costs, their visits, and policy iteration.

A *choice* `[rule, vertiport]` names one link out of each vertiport. Its policy gives every link
the floor ε, and the chosen link the rest. A walk ends on landing at its rule's `stop`, or by
giving up, which it does after each leg with the chance `give_up`. That keeps sums finite where a
cycle has a negative cost.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.network import Network
from ..theory import shortest_path_costs

NOWHERE = -1
# Set by judgement. benchmarks/constants.py tries those that trade time for a closer bound.
_MATRIX_ENTRIES = 2_000_000  # Held at once: more is quicker, and takes more memory.
_SWEEPS = 6  # Cheap Bellman updates between two exact evaluations: more save some of those.
_MOST_STEPS = 60  # Of policy iteration. Stopping there weakens the bound, but leaves it true.


class RoutingRules:
    def __init__(self, network: Network, epsilon: float) -> None:
        self.network, self.epsilon = network, epsilon
        self.size, self.links = len(network.names), len(network.source)
        self._above_floor = np.maximum(1 - epsilon * np.diff(network.first_link), 0)

    def weights(self, choice: Ints, amount: Floats | float = 1.0) -> Floats:
        """`amount` on the chosen links, `[rule, link]`."""
        weights = np.zeros((len(choice), self.links))
        np.put_along_axis(weights, choice, amount, axis=1)
        return weights

    def floored(self, shares: Floats) -> Floats:
        """The policy that divides all but the floor by `shares`, whose rows sum to 1."""
        return self.epsilon + shares * self._above_floor[self.network.source]

    def policy(self, choice: Ints) -> Floats:
        return self.floored(self.weights(choice))

    def cheapest(self, costs: Floats) -> Ints:
        """The choice of the first link of least cost out of each vertiport."""
        least = self.network.min_out(costs)[:, self.network.source]
        numbers = np.where(costs <= least, np.arange(self.links), self.links)
        return np.minimum.reduceat(numbers, self.network.first_link[:-1], axis=1)

    @cached_property
    def flight_costs(self) -> Floats:
        """The least flight time `[destination, link]`, by that link first."""
        return shortest_path_costs(self.network)

    def ends(self, choice: Ints, stop: Ints) -> Ints:
        """Where the chosen links lead from each vertiport: to `stop`, or onto a cycle."""
        ahead = np.where(self._at(stop), stop[:, None], self.network.target[choice])
        for _ in range(self.size.bit_length()):
            ahead = np.take_along_axis(ahead, ahead, axis=1)
        return ahead

    def visits(self, policy: Floats, stop: Ints, start: Floats, give_up: float = 0.0) -> Floats:
        """The mean number of take-offs `[rule, vertiport]` on walks that begin as `start` does."""
        visits = np.empty(start.shape)
        for rules, matrix in self._matrices(policy, stop, give_up):
            visits[rules] = np.linalg.solve(matrix.mT, start[rules, :, None])[..., 0]
        return np.maximum(visits, 0)

    def stationary(self, policy: Floats, roots: Ints) -> Floats:
        """The long-run share of legs `[rule, vertiport]`, for policies that often pass a root."""
        visits = self.visits(policy, roots, self._at(roots).astype(float))
        return visits / visits.sum(axis=1, keepdims=True)

    def values(self, policy: Floats, stop: Ints, costs: Floats, give_up: float = 0.0) -> Floats:
        """The mean cost of a walk from each vertiport, `[rule, vertiport]`."""
        values = self.network.sum_out(policy * costs)
        for rules, matrix in self._matrices(policy, stop, give_up):
            values[rules] = np.linalg.solve(matrix, values[rules, :, None])[..., 0]
        return values

    def ahead(self, values: Floats, stop: Ints) -> Floats:
        """The value `[rule, link]` where each link lands."""
        return np.where(self._at(stop), 0.0, values)[:, self.network.target]

    def best(self, outlook: Floats) -> Floats:
        """The least mean of `outlook[rule, link]` that the floor allows at each vertiport."""
        spread = self.epsilon * self.network.sum_out(outlook)
        return self._above_floor * self.network.min_out(outlook) + spread

    def regret(self, outlook: Floats) -> Floats:
        return outlook - self.network.min_out(outlook)[:, self.network.source]

    def improve(
        self, choice: Ints, stop: Ints, costs: Floats, give_up: float, values: Floats | None = None
    ) -> tuple[Ints, Floats]:
        """The cheapest choice and its values, by policy iteration from `choice`."""
        if values is None:
            values = self.values(self.policy(choice), stop, costs, give_up)
        choice, values, rules = choice.copy(), values.copy(), np.arange(len(choice))

        def outlook(guess: Floats) -> Floats:
            return costs[rules] + (1 - give_up) * self.ahead(guess, stop[rules])

        for _ in range(_MOST_STEPS):  # Callers take their bounds from residuals, not from this.
            rules = rules[self._beaten(choice[rules], outlook(values[rules])).any(axis=1)]
            if not rules.size:
                break
            guess = values[rules]
            for _ in range(_SWEEPS):
                guess = self.best(outlook(guess))
            seen = outlook(guess)
            beaten = self._beaten(choice[rules], seen)
            choice[rules] = np.where(beaten, self.cheapest(seen), choice[rules])
            rules = rules[beaten.any(axis=1)]
            policy = self.policy(choice[rules])
            values[rules] = self.values(policy, stop[rules], costs[rules], give_up)
        return choice, values

    def _beaten(self, choice: Ints, outlook: Floats) -> Bools:
        chosen = np.take_along_axis(outlook, choice, axis=1)
        return self.network.min_out(outlook) < chosen - 1e-10 - 1e-14 * np.abs(chosen)

    def _at(self, stop: Ints) -> Bools:
        return np.arange(self.size) == stop[:, None]

    def _matrices(
        self, policy: Floats, stop: Ints, give_up: float
    ) -> Iterator[tuple[slice, Floats]]:
        """I − P for a few rules at a time, where P leaves out the walks that end."""
        source, target = self.network.source, self.network.target
        batch = max(1, _MATRIX_ENTRIES // self.size**2)
        for first in range(0, len(policy), batch):
            rules = slice(first, first + batch)
            going_on = (1 - give_up) * policy[rules] * (target != stop[rules, None])
            matrix = np.zeros((len(going_on), self.size**2))
            matrix[:, :: self.size + 1] = 1
            matrix[:, source * self.size + target] = -going_on
            yield rules, matrix.reshape(-1, self.size, self.size)
