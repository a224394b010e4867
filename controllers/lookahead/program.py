"""The linear program. It counts vehicles, and its costs are minutes, as the objective's are.

For each step t and vertiport, three things balance:

    air:     queued[t−1] + flights that arrive, full or empty = landed[t] + queued[t]
    ground:  idle[t−1] + those landed a turnaround ago and staying = full[t] + empty[t] + idle[t]
    line:    waiting[t−1] + flights that fall due = full[t] + lost[t] + waiting[t]

A controller cannot choose its passengers, so `full` flights leave for the forecast's mix of
destinations. `empty` flights are by link. `landed` is at most the vertiport's capacity, and
`waiting` at most what fell due within the passengers' patience. The costs are the minutes flown
empty, the minutes that passengers spend in line and in the air, and the penalty for the lost.
Nobody should wait in the air, so a minute there also counts for the vehicle itself.

The first idle vehicles are `spare`, and earn what they save when demand comes in a burst. Those
that find no room are `crowded`. Vehicles can be `borrowed` at a price above any gain, so that the
program has a solution even when the forecast of a stop on the way is a little out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import twin

from ..arrays import Floats
from .chance import BUSY, Shortages, added_wait, shortages
from .fleet import Commitments
from .matrix import BALANCES, StepMatrix
from .onward import OnwardFlights
from .routes import Itineraries
from .solver import WarmSolver

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
_DISCOUNT = 0.35  # The weight of a cost at the horizon. Lower puts more off until more is known.
_EMPTY = 0.5  # The weight of a minute flown empty. Lower flies more empty to serve more.
_SMALL = 16  # With more vertiports, full flights' landings go to `onward`: quicker, and less exact.


class Outlook(NamedTuple):
    """What is known of the coming steps. The first axis is the step."""

    flights: Floats
    """Those that fall due, `[step, origin, destination]`."""
    passengers: Floats
    """On those flights, `[step, origin]`."""
    fleet: Commitments
    capacity: Floats
    """The most landings, `[step, vertiport]`."""
    room: Floats
    """Pads and parking, `[step, vertiport]`."""
    flying: Floats
    """1, or 0 in a curfew, `[step, vertiport]`."""
    ordered: Floats
    """The empty flights `[step, link]` of orders that have yet to take effect."""
    first_order: int
    """The step in which an order given now takes effect."""


class LookAheadProgram:
    def __init__(
        self, scenario: twin.Scenario, routes: Itineraries, step: float, steps: int
    ) -> None:
        assert scenario.passengers is not None
        self._scenario, self._routes, self._step = scenario, routes, step
        self._matrix = StepMatrix(routes, step, steps, scenario.delay % step)
        rows, pattern = len(BALANCES) * routes.size, np.array(self._matrix.pattern)
        self._apart = self._matrix.onward & (routes.size > _SMALL)
        self._solver = WarmSolver(steps, rows, *pattern[:, ~self._apart])
        self._onward = OnwardFlights((steps, routes.size, rows), *pattern[:, self._apart])
        gathering = scenario.passengers.pooling * (scenario.seats > 1)
        self._grace = min(scenario.passengers.patience - gathering, step * steps)
        """How long a flight that is due can wait for a vehicle."""
        number = np.arange(steps)[:, None]
        age = number - number.T
        self._still_waiting = (age >= 0) * np.clip(self._grace / step - age, 0, 1)
        self._weights = _DISCOUNT ** (number / steps)
        self._trip = np.where(routes.reachable, routes.minutes, 0)
        self._queueing = added_wait(routes, (BUSY[:-1, None] + BUSY[1:, None]) / 2)

    def solve(self, outlook: Outlook) -> Floats:
        """The empty flights `[step, link]` still to be ordered, over `routes.empty_links`."""
        due, empty = outlook.flights.sum(axis=2), self._matrix.columns["empty"]
        # A step in which nothing falls due may still fly those who wait from earlier ones.
        mix = outlook.flights + 1e-3 * outlook.flights.cumsum(axis=0)
        mix /= mix.sum(axis=2, keepdims=True) + 1e-300
        short, helped = self._shortages(due, outlook.flying)
        saved = helped * short.given_up[:, None]
        lost_without_spares = (saved * np.diff(short.edges, axis=1)).sum(axis=1)

        cost, lower, upper = np.zeros((3, len(due), self._matrix.width))
        for name, terms in self._costs_and_bounds(outlook, mix, short, helped).items():
            cost[:, self._matrix.columns[name]], upper[:, self._matrix.columns[name]] = terms
        lower[:, empty], upper[: outlook.first_order, empty] = outlook.ordered, 0
        cost, upper = cost * self._weights, np.maximum(lower, upper)

        supply = np.hstack([outlook.fleet.arriving, outlook.fleet.ready, due - lost_without_spares])
        entries, full = self._matrix.entries(mix, saved), self._matrix.columns["full"]
        landings, cost[:, full] = self._onward.effects(entries[:, self._apart], due)
        supply += landings
        values, duals = self._solver.solve(entries[:, ~self._apart], cost, lower, upper, supply)
        self._onward.learn(values[:, full], due, duals)
        return values[:, empty] - outlook.ordered

    def _shortages(self, due: Floats, flying: Floats) -> tuple[Shortages, Floats]:
        """With the flights `[step, tier, vertiport]` that a spare vehicle helps to find one."""
        # Spare vehicles are kept for the demand that follows, which has no known lines in it.
        coming = np.vstack([due[2:3], due[2:], due[-1:]])
        short = shortages(coming / self._step, self._routes.usual_trip, self._grace)
        return short, short.averted * (np.minimum(due, coming) * flying)[:, None]

    def _costs_and_bounds(
        self, outlook: Outlook, mix: Floats, short: Shortages, helped: Floats
    ) -> dict[str, tuple[ArrayLike, ArrayLike]]:
        """Each column's cost and upper bound, by name."""
        routes, step, due = self._routes, self._step, outlook.flights.sum(axis=2)
        aboard = outlook.passengers.sum() / due.sum()
        in_air = aboard + 1
        party = (outlook.passengers + 1e-6 * aboard) / (due + 1e-6)
        # Passengers board whatever the penalty, so the program must not prefer to lose them.
        loss = party * np.maximum(self._scenario.lost_penalty - np.vecdot(mix, self._trip), step)
        harm = party * short.wait + loss * short.given_up
        room = self._room(outlook)
        spares = np.diff(np.minimum(short.edges, room[:, None]), axis=1)
        flyable = np.where(outlook.flying, np.inf, 0)
        return {
            "full": (0, np.where(mix.any(axis=2), flyable, 0)),
            "empty": (_EMPTY * routes.network.flight_time[routes.empty_links], flyable[:, :1]),
            "waiting": (party * step, np.einsum("ts,so->to", self._still_waiting, due)),
            "lost": (loss + party * self._grace, np.inf),
            "queued": (in_air * step, np.inf),
            "landed": (in_air * self._queueing, np.diff(BUSY)[:, None] * outlook.capacity[:, None]),
            "spare": (-helped * harm[:, None], spares),
            "idle": (0, room - spares.sum(axis=1)),
            "crowded": (step, np.inf),
            "borrowed": (10 * (loss.max() + aboard * self._grace), np.inf),
        }

    def _room(self, outlook: Outlook) -> Floats:
        """The places `[step, vertiport]` where vehicles can idle without keeping a landing out."""
        busy = outlook.flights.sum(axis=1) / self._step * self._routes.turnaround
        return np.maximum(outlook.room - np.minimum(np.rint(busy), self._routes.network.pads), 0)
