"""The linear program. It counts vehicles, and its costs are minutes, as the objective's are.

For each step t and vertiport, three things balance:

    air:     queued[t−1] + flights that arrive, full or empty = landed[t] + queued[t]
    ground:  idle[t−1] + those landed a turnaround ago and staying = full[t] + empty[t] + idle[t]
    line:    waiting[t−1] + flights that fall due = full[t] + lost[t] + waiting[t]

A controller cannot choose its passengers, so `full` flights leave for the forecast's mix of
destinations. `empty` flights are by link. `landed` is at most the vertiport's capacity, and
`waiting` at most what fell due within the passengers' patience. The costs are the minutes flown
empty, the minutes that passengers spend in line and in the air, and the penalty for the lost.

The first idle vehicles are `spare`, and earn what they save when demand comes in a burst. Those
that find no room are `crowded`. Vehicles can be `borrowed` at a price above any gain, so that the
program has a solution even when the forecast of a stop on the way is a little out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import twin

from ..arrays import Floats
from .chance import BUSY, queueing_minutes, shortages
from .fleet import Commitments
from .matrix import BALANCES, StepMatrix
from .routes import Routes
from .solver import WarmSolver

_BOX = 0
_DISC = 1.0
_AIRCOST = 1.0
_EMPTY = 1.0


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


class Schedule(NamedTuple):
    empty: Floats
    """The flights `[step, link]` still to be ordered, over `routes.empty_links`."""
    stop_prices: Floats
    """What a stop costs everyone `[step, vertiport]`, in minutes of one flight's passengers."""


class LookAheadProgram:
    def __init__(self, scenario: twin.Scenario, routes: Routes, step: float, steps: int) -> None:
        assert scenario.passengers is not None
        self._scenario, self._routes, self._step = scenario, routes, step
        self._matrix = StepMatrix(routes, step, steps)
        self._solver = WarmSolver(steps, len(BALANCES) * routes.size, *self._matrix.pattern)
        gathering = scenario.passengers.pooling * (scenario.seats > 1)
        self._grace = min(scenario.passengers.patience - gathering, step * steps)
        """How long a flight that is due can wait for a vehicle."""
        age = np.subtract.outer(np.arange(steps), np.arange(steps))
        self._still_waiting = (age >= 0) * np.clip(self._grace / step - age, 0, 1)
        self._trip = np.where(routes.reachable, routes.minutes, 0)
        self._queueing = queueing_minutes(
            routes.network.pads, routes.turnaround, routes.services.cv
        )

    def solve(self, outlook: Outlook) -> Schedule:
        scenario, routes, step, columns = (
            self._scenario,
            self._routes,
            self._step,
            self._matrix.columns,
        )
        due = outlook.flights.sum(axis=2)
        aboard = outlook.passengers.sum() / due.sum()
        party = (outlook.passengers + 1e-6 * aboard) / (due + 1e-6)
        # A step in which nothing falls due may still fly those who wait from earlier ones.
        mix = outlook.flights + 1e-3 * outlook.flights.cumsum(axis=0)
        mix /= mix.sum(axis=2, keepdims=True) + 1e-300
        # Passengers board whatever the penalty, so the program must not prefer to lose them.
        loss = party * np.maximum(scenario.lost_penalty - np.vecdot(mix, self._trip), step)

        rate = np.vstack([due[2:3], due[2:], due[-1:]]) / step
        short = shortages(rate, routes.usual_trip, self._grace)
        room = self._room(outlook)
        spares = np.diff(np.minimum(short.edges, room[:, None]), axis=1)
        helped = short.averted * (np.minimum(due, rate * step) * outlook.flying)[:, None]
        saved = helped * short.given_up[:, None]
        earned = helped * (party * short.wait + loss * short.given_up)[:, None]

        fleet = scenario.fleet_size
        may_wait = np.einsum("ts,so->to", self._still_waiting, due)
        big = fleet if _BOX else np.inf
        most = due + np.vstack([0 * due[:1], may_wait[:-1]]) + 1e-3 if _BOX else np.inf
        terms = {  # Cost and upper bound.
            "full": (0, np.where(outlook.flying * mix.sum(axis=2) > 0, most, 0)),
            "waiting": (party * step, may_wait),
            "lost": (loss + party * self._grace, most),
            "queued": (aboard * step * _AIRCOST, big),
            "landed": (aboard * self._queueing, np.diff(BUSY)[:, None] * outlook.capacity[:, None]),
            "spare": (-earned, spares),
            "idle": (0, np.minimum(room - spares.sum(axis=1), big).clip(0)),
            "crowded": (step, big),
            "borrowed": (10 * (loss.max() + aboard * self._grace), big),
            "empty": (
                _EMPTY * routes.network.flight_time[routes.empty_links],
                outlook.flying[:, :1] * fleet,
            ),
        }
        cost, lower, upper = np.zeros((3, len(due), self._matrix.width))
        for name, column in columns.items():
            cost[:, column], upper[:, column] = terms[name]
        lower[:, columns["empty"]] = outlook.ordered
        upper[: outlook.first_order, columns["empty"]] = 0

        at_risk = (saved * np.diff(short.edges, axis=1)).sum(axis=1)
        supply = np.hstack([outlook.fleet.arriving, outlook.fleet.ready, due - at_risk])
        entries = self._matrix.entries(mix, saved)
        d = _DISC ** np.arange(len(due))[:, None]
        values, duals = self._solver.solve(
            entries, cost * d, lower, np.maximum(lower, upper), supply
        )
        air, ground, _ = np.split(duals / d, len(BALANCES), axis=1)
        ready = np.minimum(
            np.arange(len(due))[:, None] + np.rint(routes.turnaround / step).astype(int),
            len(due) - 1,
        )
        stop_prices = (air - np.take_along_axis(ground, ready, axis=0)).clip(0) / aboard
        return Schedule(values[:, columns["empty"]] - outlook.ordered, stop_prices)

    def _room(self, outlook: Outlook) -> Floats:
        """The places `[step, vertiport]` where vehicles can idle without keeping a landing out."""
        routes = self._routes
        busy = outlook.flights.sum(axis=1) / self._step * routes.turnaround
        return np.maximum(outlook.room - np.minimum(np.ceil(busy - 0.1), routes.network.pads), 0)
