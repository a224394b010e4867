"""Flying a steady plan's empty trips, which are rates, with whole vehicles."""

from __future__ import annotations

import numpy as np

import twin

from .arrays import Floats, Ints

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
_OVERDUE = 30.0  # Minutes that a planned trip waits for a vehicle: longer flies more, in bursts.
# A trip that expects more queues waits: lower spares pads, but loses passengers.
_MOST_QUEUES = 0.5


class EmptyTrips:
    """The trips `[from, to]` that have been planned and not yet flown."""

    def __init__(self) -> None:
        self._owed: Floats = np.zeros(())

    def add(self, rates: Floats, minutes: float) -> None:
        most = np.ceil(rates * max(_OVERDUE, minutes))
        self._owed = np.minimum(self._owed + rates * minutes, most + (most > 0))

    def take(self, spare: Ints, queues: Floats) -> Ints:
        """Orders for the `spare[vertiport]` vehicles, the most overdue first.

        A vehicle never refuses a line, so holding empty ones back is all that keeps a full
        vertiport from being swamped: a trip waits while it would lead into `queues[from, to]`.
        """
        owed, spare = self._owed, spare.copy()
        orders = np.zeros(owed.shape, int)
        due = np.argwhere((owed >= 1) & (queues < _MOST_QUEUES)).tolist()
        for here, there in sorted(due, key=lambda pair: -owed[*pair]):
            orders[here, there] = min(owed[here, there], spare[here])
            spare[here] -= orders[here, there]
        self._owed = owed - orders
        return orders


def queues_ahead(plan: twin.Plan, network: twin.Network, state: twin.State) -> Floats:
    """How many of the present queues a vehicle sent `[from, to]` can expect to join, on its way
    and then with its first passengers. More held for slots than there are pads count as one."""
    assert plan.served is not None
    queue = (state.queued.sum(axis=0) > 0) | (_held_for(plan, network, state) > network.pads)
    under_way = 1 - np.eye(len(queue))
    met: Floats = np.zeros(under_way.shape)  # [destination, vertiport]
    for _ in network.names:
        last, met = met, network.sum_out(plan.policy * (queue + met)[:, network.target]) * under_way
        if np.allclose(met, last, atol=1e-3):
            break
    return met.T + np.average(met.T, axis=1, weights=plan.served + 1e-12)


def _held_for(plan: twin.Plan, network: twin.Network, state: twin.State) -> Floats:
    """The vehicles that wait on the ground for a slot at each `[vertiport]`."""
    held = state.vehicles[state.vehicles["stage"] == twin.Stage.HELD.value]
    leaves_by = network.source == held["vertiport"][:, None]
    return network.sum_in((plan.policy[held["destination"]] * leaves_by).sum(axis=0))
