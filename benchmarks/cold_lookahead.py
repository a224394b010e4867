"""The textbook look-ahead: 90 minutes in steps of 5, solved cold by `linprog` every period.

It flies shortest paths and knows nothing of pads. Its matrix is built once, and it does not solve
while nobody is expected, so its time is all but the solver's own.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from twin.controllers import ShortestPath
from twin.controllers.lookahead.demand import mean_party

import twin

STEP, STEPS = 5, 18
SPARES, SPARE_WORTH = 3, 1.0  # So many idle vehicles at a vertiport earn so many minutes a step.


class ColdLookAhead(ShortestPath):
    """Variables by step: full, waiting, lost and empty flights by pair; spare and idle vehicles."""

    matrix = None

    def build(self, network: twin.Network) -> None:
        size = len(network.names)
        costs = twin.shortest_path_costs(
            network, link_cost=network.flight_time + network.service_time[network.target]
        )
        self.trip = network.min_out(costs).T * (1 - np.eye(size))
        self.pairs = origin, destination = np.nonzero(1 - np.eye(size))
        lag = np.maximum(np.round(self.trip[self.pairs] / STEP), 1).astype(int)
        at = sparse.eye_array(size, format="csc")
        moves = sparse.kron(sparse.eye_array(STEPS), at[:, origin])
        for steps in np.unique(lag[lag < STEPS]):
            later = sparse.eye_array(STEPS, k=-steps)
            moves = moves - sparse.kron(later, at[:, destination] * (lag == steps))
        carry = sparse.eye_array(STEPS) - sparse.eye_array(STEPS, k=-1)
        stays, waits = sparse.kron(carry, at), sparse.kron(carry, sparse.eye_array(len(origin)))
        same = sparse.eye_array(STEPS * len(origin))
        self.matrix = sparse.block_array(
            [[moves, None, None, moves, stays, stays], [same, waits, same, None, None, None]]
        ).tocsc()

    @twin.hookimpl
    def twin_rebalance(self, scenario, network, state):
        if self.matrix is None:
            self.build(network)
        passengers, size = scenario.passengers, len(network.names)
        expected = scenario.forecast(state.time + STEP * np.arange(STEPS + 1))[:, *self.pairs]
        party = mean_party(expected / STEP * passengers.pooling, scenario.seats)
        due = expected / party
        due[0] += np.ceil(state.lines[self.pairs] / scenario.seats)
        if not due.any():
            return None
        grace = int(min(passengers.patience - passengers.pooling, STEP * STEPS) // STEP)
        may_wait = sum((np.eye(STEPS, k=-age) @ due for age in range(grace)), 0 * due)
        loss = party * (scenario.lost_penalty - self.trip[self.pairs] + STEP * grace)
        flown, ports = np.tile(network.minutes[self.pairs], STEPS), np.ones(STEPS * size)
        cost = [0 * due, party * STEP, loss, flown, -SPARE_WORTH * ports, 0 * ports]
        free = np.full(due.shape, np.inf)
        upper = [free, may_wait, free, free, SPARES * ports, np.inf * ports]
        cost, upper = (np.concatenate([np.ravel(a) for a in parts]) for parts in (cost, upper))
        supply = np.append(self.ready(scenario, network, state), due)
        found = linprog(
            cost, A_eq=self.matrix, b_eq=supply, bounds=np.c_[np.zeros(len(cost)), upper]
        )
        orders = np.zeros((size, size), int)
        orders[self.pairs] = found.x[3 * due.size :][: due.shape[1]].round()
        return orders

    def ready(self, scenario, network, state) -> np.ndarray:
        """The vehicles `[step, vertiport]` that become idle."""
        rows, size = state.vehicles, len(network.names)
        flying = np.isin(rows["stage"], [stage for stage in twin.Stage if stage.on_link])
        idle = rows["stage"] == twin.Stage.IDLE
        service, elapsed = network.service_time[rows["vertiport"]], rows["elapsed"]
        flight = network.flight_time[np.where(flying, rows["place"], 0)]
        if scenario.flight.kind != "exponential":
            flight = np.maximum(flight - elapsed, 0)
        if scenario.service.kind != "exponential":
            service = np.maximum(service - elapsed * (rows["stage"] == twin.Stage.IN_SERVICE), 0)
        minutes = (
            flying * flight + ~idle * service + self.trip[rows["vertiport"], rows["destination"]]
        )
        cells = np.minimum(minutes // STEP, STEPS).astype(int) * size + rows["destination"]
        return np.bincount(cells, minlength=(STEPS + 1) * size)[: STEPS * size]
