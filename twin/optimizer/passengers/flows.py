"""The linear program in full and empty flights. Its paths are added as their prices call for."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.network import Network
from ...theory import shortest_path_costs
from ..program import LinearProgram
from ..routes import RoutingRules

# Set by judgement, and not tuned.
_TOLERANCE = 1e-7  # What a path must save on each flight to be added. Less takes more rounds.
_MANY_PATHS = 1000  # After adding more, solving afresh is quicker than going on.


class FlightFlows:
    """Flights a minute for the `pairs[origin or destination, pair]`, which must have a way.

    worth, most: of each flight, and how many there may be, `[tier, pair]`.
    full_cost, empty_cost: of a leg `[link]`; above 0.
    max_detour: the most that a path may cost, in multiples of the cheapest.
    by_origin: whether all pairs from one vertiport get the same share of a tier's flights.
    recharge: the energy that a vehicle takes after each `[link]`, if that is to be summed.

    The limits are the caller's to add, on the variables `landings`, `flying` and `recharged`.
    """

    def __init__(
        self,
        network: Network,
        pairs: Ints,
        worth: Floats,
        most: Floats,
        full_cost: Floats,
        empty_cost: Floats,
        max_detour: float = np.inf,
        by_origin: bool = False,
        recharge: Floats | None = None,
    ) -> None:
        self._network, self._pairs, self._full_cost = network, pairs, full_cost
        size, count = len(network.names), pairs.shape[1]
        self.recharge = np.zeros(len(network.source)) if recharge is None else recharge
        # Rows: the landings, the vehicles in flight, the energy if any, each vertiport's balance,
        # and each pair's flights.
        self._first_balance = balance = size + 1 + size * bool(self.recharge.any())
        self._first_pair = balance + size
        rows = np.arange(self._first_pair + count)
        self.program = LinearProgram(np.where(rows < balance, -np.inf, 0), np.zeros(len(rows)))
        totals = self.program.add_entries(np.zeros(balance), (rows[:balance], rows[:balance], -1))
        self.landings, self.flying, self.recharged = np.split(totals, [size, size + 1])

        links = np.arange(len(network.source))
        self._empty = self.program.add_entries(
            empty_cost,
            (links, network.target, 1),
            (links, size, network.flight_time),
            self._energy_entries(links, links),
            (links, balance + network.source, -1),
            (links, balance + network.target, 1),
        )
        self.program.set_bounds(self._empty[~network.open], 0, 0)

        self._add_flights(worth, most, pairs[0] if by_origin else np.arange(count))

        self._legs = np.zeros((3, 0), dtype=int)  # Each leg's column, destination and link.
        self._known: set[tuple[int, int]] = set()
        cheapest = self._price(full_cost)
        self._dearest = max_detour * cheapest * (1 + 1e-9)
        self._add_paths(np.arange(count))

    def allow_more_landings(self, cost: Floats) -> None:
        """Let landings exceed the bounds of `landings`, at a cost `[vertiport]` for each."""
        vertiports = np.arange(len(cost))
        self.program.add_entries(cost, (vertiports, vertiports, -1))

    def solve(self) -> None:
        network, size = self._network, len(self._network.names)
        while True:
            self.program.solve()
            fees = np.maximum(-self.program.duals[: self._first_balance], 0)
            link_cost = self._full_cost + fees[network.target] + fees[size] * network.flight_time
            if len(self.recharged):
                link_cost += fees[size + 1 + network.target] * self.recharge
            cost = self._price(link_cost)
            paying = cost < self.program.duals[self._first_pair :][: len(cost)] - _TOLERANCE
            if not self._add_paths(np.flatnonzero(paying)):
                return

    @property
    def flights(self) -> Floats:
        """`[tier, pair]`."""
        flights = self._mix.copy()
        flights[flights > 0] *= self._values(self._flights)
        return flights

    @property
    def full(self) -> Floats:
        """Legs a minute with passengers, `[destination, link]`."""
        flow, (column, destination, link) = np.zeros(self.to_go.shape), self._legs
        np.add.at(flow, (destination, link), self._values(column))
        return flow

    @property
    def empty(self) -> Floats:
        """Legs a minute without, `[link]`."""
        return self._values(self._empty)

    def _add_flights(self, worth: Floats, most: Floats, group: Ints) -> None:
        """A variable for each tier of each `group[pair]`, whose pairs share it in a fixed mix."""
        tier, pair = np.nonzero(most > 0)
        keys = group[pair] * len(most) + tier
        _, first, column = np.unique(keys, return_index=True, return_inverse=True)
        totals = np.bincount(column, most[tier, pair])
        self._mix = np.zeros(most.shape)
        self._mix[tier, pair] = mix = most[tier, pair] / totals[column]
        origin, destination = self._first_balance + self._pairs[:, pair]
        columns = self.program.add_entries(
            -np.bincount(column, mix * worth[tier, pair]).astype(float),
            (column[first], origin[first], -1),
            (column, destination, mix),
            (column, self._first_pair + pair, -mix),
        )
        self.program.set_bounds(columns, 0, totals)
        self._flights = columns[column]

    def _energy_entries(self, column: Ints, link: Ints) -> tuple[Ints, Ints, Floats]:
        network, takes_any = self._network, self.recharge[link] > 0
        column, link = column[takes_any], link[takes_any]
        return column, len(network.names) + 1 + network.target[link], self.recharge[link]

    def _values(self, columns: Ints) -> Floats:
        values = self.program.values[columns]
        return np.where(values > 1e-12, values, 0.0)

    def _price(self, link_cost: Floats) -> Floats:
        """Each pair's least cost. Sets `to_go`, the same by `[destination, first link]`."""
        self.to_go = shortest_path_costs(self._network, link_cost=link_cost)
        return self._network.min_out(self.to_go)[self._pairs[1], self._pairs[0]]

    def _add_paths(self, pairs: Ints) -> bool:
        """Add these pairs' cheapest paths, unless they are known or too long. True if any was."""
        network = self._network
        path, link = self._walk(*self._pairs[:, pairs])
        cost = np.bincount(path, self._full_cost[link], len(pairs))
        hashes = np.random.default_rng(0).integers(2**52, size=len(network.open))
        marks = np.zeros(len(pairs), dtype=np.int64)  # Paths are told apart by their sum.
        np.add.at(marks, path, hashes[link])
        names = list(zip(pairs.tolist(), marks.tolist()))
        new = np.array([name not in self._known for name in names], dtype=bool)
        new &= cost <= self._dearest[pairs]
        self._known.update(names)
        if not new.any():
            return False
        pairs, link, path = pairs[new], link[new[path]], (new.cumsum() - 1)[path[new[path]]]
        if len(pairs) > _MANY_PATHS:
            self.program.forget_basis()
        each = np.arange(len(pairs))
        columns = self.program.add_entries(
            cost[new],
            (path, network.target[link], 1),
            (each, len(network.names), np.bincount(path, network.flight_time[link])),
            self._energy_entries(path, link),
            (each, self._first_pair + pairs, 1),
        )
        self._legs = np.hstack([self._legs, [columns[path], self._pairs[1, pairs][path], link]])
        return True

    def _walk(self, here: Ints, there: Ints) -> Ints:
        """The legs of the cheapest paths between them, as each one's path and link."""
        choice = RoutingRules(self._network, 0).cheapest(self.to_go)
        path, legs = np.arange(len(here)), [np.zeros((2, 0), dtype=int)]
        while path.size:
            link = choice[there[path], here]
            legs.append(np.array([path, link]))
            going_on = self._network.target[link] != there[path]
            path, here = path[going_on], self._network.target[link[going_on]]
        return np.hstack(legs)
