"""The linear program. It counts vehicles, and its costs are minutes, as the objective's are.

For each step t and vertiport, three things balance:

    air:     queued[t−1] + new flights that arrive, full or empty = landed[t] + queued[t]
    ground:  idle[t−1] + those that become ready and stay = full[t] + empty[t] + idle[t]
    line:    waiting[t−1] + flights that fall due = full[t] + lost[t] + waiting[t]

A controller cannot choose its passengers, so `full` flights leave for the forecast's mix of
destinations. `empty` flights are by link. `landed` is at most the capacity that the vehicles under
way leave over, and `waiting` at most what fell due within the passengers' patience. The costs are
the minutes flown empty, the minutes that passengers spend in line and in the air, and the penalty
for the lost. Nobody should wait in the air, so a minute there also counts for the vehicle.

The first idle vehicles are `spare`, and earn what they save when demand comes in a burst. Those
that find no room are `crowded`. Vehicles can be `borrowed` at a price above any gain, so that the
program has a solution even when the forecast of a stop on the way is a little out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import twin

from ..arrays import Bools, Floats
from .chance import BUSY, Shortages, added_wait, shortages
from .matrix import BALANCES, GROUND, StepMatrix
from .onward import OnwardFlights
from .routes import Itineraries
from .solver import WarmSolver

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
_DISCOUNT = 0.6  # The weight of a cost at the horizon. Lower puts more off until more is known.
_EMPTY = 0.5  # The weight of a minute flown empty. Lower flies more empty to serve more.
_IN_AIR = 3.0  # The passengers that a vehicle counts as while it waits for a pad. More is safer.
_LOST = 1.3  # The weight of a lost passenger. More makes up for bursts that the plan cannot see.
_RARE = 4.0  # Below so many flights an hour a vertiport keeps a stock. More ties more vehicles up.
_NEWEST_PRICE = 0.45  # The weight of the last solution in the price of a flight. More swings more.
# Set by judgement, and not tuned.
_SOON = 2  # The steps in which an empty flight may take any of its links.
_LONGEST_KEPT = 120.0  # The minutes past the horizon for which a spare vehicle may earn.
_SURELY_NEEDED = 2.0  # With so many more departures than arrivals, a spare vehicle will be used.


class Outlook(NamedTuple):
    """What is known of the coming steps. Arrays are `[step, vertiport]` unless they say so."""

    flights: Floats
    """Those that fall due, `[step, origin, destination]`."""
    passengers: Floats
    """On those flights, by origin."""
    later: Floats
    """Departures less arrivals `[vertiport]`, in the time after the horizon."""
    ready: Floats
    """The vehicles that become idle whatever is decided."""
    landing: Floats
    """Their landings."""
    backlog: Floats
    """Those of them that wait for a pad."""
    capacity: Floats
    """The most landings."""
    room: Floats
    """Pads and parking."""
    flying: Floats
    """1, or 0 in a curfew."""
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
        self._matrix = matrix = StepMatrix(routes, step, steps, scenario.delay % step)
        used = self._columns_worth_having(steps)
        self._solver = WarmSolver(used, len(BALANCES) * routes.size, *matrix.pattern)
        self._entries = np.tile(matrix.values, (steps, 1))
        self._onward = OnwardFlights(routes, step, steps)
        self._at_origin, self._newest = np.zeros((steps, routes.size, 1)), 1.0
        self.prices = np.zeros((steps, routes.size, routes.size))
        """The minutes that one more flight `[step, origin, destination]` costs everyone else."""
        gathering = scenario.passengers.pooling * (scenario.seats > 1)
        self._grace = min(scenario.passengers.patience - gathering, step * steps)
        """How long a flight that is due can wait for a vehicle."""
        number = np.arange(steps)[:, None]
        age = number - number.T
        self._still_waiting = (age >= 0) * np.clip(self._grace / step - age, 0, 1)
        self._weights = _DISCOUNT ** (number / steps)
        self._trip = np.where(routes.reachable, routes.minutes, 0)
        self._queueing = added_wait(routes, (BUSY[:-1, None] + BUSY[1:, None]) / 2)

    def _columns_worth_having(self, steps: int) -> Bools:
        """Later empty flights keep to the main links, and must be ready within the horizon."""
        routes, step = self._routes, np.arange(steps)[:, None]
        is_soon = step < self._scenario.delay // self._step + max(
            self._scenario.period / self._step, _SOON
        )
        in_time = step + routes.leg_time[routes.empty_links] / self._step < steps
        used = np.ones((steps, self._matrix.width), bool)
        used[:, self._matrix.columns["empty"]] = is_soon | (routes.is_main_link & in_time)
        return used

    def solve(self, outlook: Outlook) -> Floats:
        """The empty flights `[step, link]` still to be ordered, over `routes.empty_links`."""
        due, columns = outlook.flights.sum(axis=2), self._matrix.columns
        # A step in which nothing falls due may still fly those who wait from earlier ones.
        mix = outlook.flights + 1e-3 * outlook.flights.cumsum(axis=0)
        mix /= mix.sum(axis=2, keepdims=True) + 1e-300
        short, helped = self._shortages(due, outlook.flying)
        saved = helped * short.given_up[:, None]
        lost_without_spares = (saved * (short.edges[:, 1:] - short.edges[:, :-1])).sum(axis=1)
        self._entries[:, self._matrix.saved] = -saved.reshape(len(due), -1)

        cost, lower, upper = np.zeros((3, len(due), self._matrix.width))
        for name, (costs, most) in self._costs_and_bounds(outlook, due, mix, short, helped).items():
            cost[:, columns[name]], upper[:, columns[name]] = costs, most
        empty, full = columns["empty"], columns["full"]
        lower[:, empty], upper[: outlook.first_order, empty] = outlook.ordered, 0
        cost, upper = cost * self._weights, np.maximum(lower, upper)
        cost[:, full] = np.vecdot(mix, self._onward.worth)

        supply = np.concatenate([0 * due, outlook.ready, due - lost_without_spares], axis=1)
        supply += self._onward.landings(mix, due)
        values, duals = self._solver.solve(self._entries, cost, lower, upper, supply)
        self._onward.learn(values[:, full], due, duals)
        self._learn_prices(duals)
        return values[:, empty] - outlook.ordered

    def _learn_prices(self, duals: Floats) -> None:
        """Move `prices` toward what these duals say that one more flight costs.

        That is the worth of the vehicle that it takes from its origin, less the worth of that
        vehicle where and when it lands.
        """
        at_origin = -duals.reshape(len(duals), len(BALANCES), -1)[:, GROUND, :, None]
        self._at_origin += self._newest * (at_origin - self._at_origin)
        self.prices = (self._at_origin + self._onward.worth) / self._weights[..., None]
        self._newest = _NEWEST_PRICE

    def _shortages(self, due: Floats, flying: Floats) -> tuple[Shortages, Floats]:
        """The `Shortages`, and the flights `[step, tier, vertiport]` saved a wait by each spare."""
        # Spare vehicles are kept for the demand that follows, which has no known lines in it.
        coming = np.concatenate([due[2:3], due[2:], due[-1:]])
        short = shortages(coming / self._step, self._routes.usual_trip, self._grace)
        return short, short.averted * (np.minimum(due, coming) * flying)[:, None]

    def _costs_and_bounds(
        self, outlook: Outlook, due: Floats, mix: Floats, short: Shortages, helped: Floats
    ) -> dict[str, tuple[ArrayLike, ArrayLike]]:
        """Each column's cost and upper bound `[step, column]`, by name."""
        routes, step, steps = self._routes, self._step, len(due)
        aboard = outlook.passengers.sum() / due.sum()
        in_air = aboard + _IN_AIR
        party = (outlook.passengers + 1e-6 * aboard) / (due + 1e-6)
        # Passengers board whatever the penalty, so the program must not prefer to lose them.
        loss = party * np.maximum(
            _LOST * self._scenario.lost_penalty - np.vecdot(mix, self._trip), step
        )
        earned = self._spares_earn(
            outlook, due, helped * (party * short.wait + loss * short.given_up)[:, None]
        )
        room = self._room(outlook)
        spares = np.minimum(short.edges, room[:, None])
        free = np.maximum(BUSY[:, None] * outlook.capacity[:, None] - outlook.landing[:, None], 0)
        flyable = np.where(outlook.flying, np.inf, 0)
        return {
            "full": (0, np.where(mix.any(axis=2), flyable, 0)),
            "empty": (_EMPTY * routes.network.flight_time[routes.empty_links], flyable[:, :1]),
            "waiting": (party * step, self._still_waiting @ due),
            "lost": (loss + party * self._grace, np.inf),
            "queued": (in_air * step, np.inf),
            "landed": (in_air * self._queueing.ravel(), _widths(free)),
            "spare": (-earned.reshape(steps, -1), _widths(spares)),
            "idle": (0, room - spares[:, -1]),
            "crowded": (step, np.inf),
            "borrowed": (10 * (loss.max() + aboard * self._grace), np.inf),
        }

    def _spares_earn(self, outlook: Outlook, due: Floats, averted: Floats) -> Floats:
        """The minutes `[step, tier, vertiport]` that a spare vehicle saves.

        They are the harm `averted`, and two more things where requests are rare. The vehicle stays
        useful until the next request, which may come long after the horizon. And if more flights
        leave than arrive, it saves an empty flight that would have to be flown later. That saving
        is spread over the steps, or the discount would put the flight off.
        """
        averted[-1] *= 1 + np.minimum(1 / (due[-1] + 1e-9), _LONGEST_KEPT / self._step)
        needed = np.minimum(np.maximum(outlook.later / _SURELY_NEEDED, 0), 1)
        needed *= np.minimum(_RARE * self._step / 60 / (due[-1] + 1e-9), 1) ** 2
        interest = np.full((len(due), 1, 1), 1 - _DISCOUNT ** (1 / len(due)))
        interest[-1] = 1
        return averted + interest * needed * _EMPTY * self._routes.supply_time

    def _room(self, outlook: Outlook) -> Floats:
        """The places `[step, vertiport]` where vehicles can idle without keeping a landing out."""
        busy = outlook.flights.sum(axis=1) / self._step * self._routes.turnaround
        network = self._routes.network
        if network.parking.sum() >= self._scenario.fleet_size:  # Then no pad need be taken.
            return np.maximum(outlook.room - network.pads, 0)
        return np.maximum(outlook.room - np.minimum(np.rint(busy), network.pads), 0)


def _widths(edges: Floats) -> Floats:
    """Of tiers, `[step, tier × vertiport]`, from their `edges[step, edge, vertiport]`."""
    return (edges[:, 1:] - edges[:, :-1]).reshape(len(edges), -1)
