"""One decision: what is known goes into the program, and its answer is followed."""

from __future__ import annotations

import math

import numpy as np

import twin

from ..arrays import Floats, Ints
from .chance import added_wait
from .demand import flights_wanted, net_departures
from .fleet import commitments, queue_for_pads
from .limits import Limits
from .orders import OrderBook
from .parties import best_party
from .program import LookAheadProgram, Outlook
from .routes import Itineraries
from .shifts import duty_changes

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
_STEPS_PER_TRIP = 3.5  # More steps give finer timing, and a larger, slower program.
_FEWEST_STEPS, _MOST_STEPS = 8, 30  # More steps see further or finer, and solve slower.
_DETOURS = 0.5  # The weight of waiting in the choice of a way. More shuns busy stops sooner.
_FEW_FLIGHTS = 0.5  # An answer that has fewer empty flights so far is kept. More saves time.
_STEPS_FOLLOWED = 2  # The most steps for which it is kept. More saves time, and reacts later.
_LOW_STOCK = 2  # Not tuned: a vertiport that falls below so many vehicles calls for a new answer.
_BEYOND = 120.0  # Not tuned: the minutes past the horizon that tell where vehicles will be needed.
_LONGEST_PAUSE = 60.0  # Not tuned: to see across a longer pause would take too many steps.
_NEXT_STOP = slice(1, 3)  # Not tuned: the steps in which those who leave now will land.


class LookAhead:
    """The decisions with passengers, for as long as the network stays as it is."""

    def __init__(self, scenario: twin.Scenario, network: twin.Network, book: OrderBook) -> None:
        self._scenario, self._network, self._book = scenario, network, book
        self._routes = routes = Itineraries(scenario, network)
        self._ends = network.source[routes.empty_links], network.target[routes.empty_links]
        self._step, self._steps = _horizon(scenario, routes)
        self._steps_a_period = max(round(scenario.period / self._step), 1)
        self._program = LookAheadProgram(scenario, routes, self._step, self._steps)
        self._limits = Limits(scenario, network, self._step)
        self._solved_at = -math.inf

    def decide(self, state: twin.State) -> tuple[Floats, Ints, Ints | None]:
        """The policy, the empty flights `[from, to]`, and the party sizes if they matter."""
        if self._solved_at == -math.inf:
            self._solve(state)  # Prices come from earlier solutions, so the first only sets them.
        if not self._still_holds(state):
            self._solve(state)
        now, flights = self._steps_since_solved(state), np.zeros(state.lines.shape)
        flights[self._ends] = self._empty[now : now + self._steps_a_period].sum(axis=0)
        orders = self._book.give(self._scenario, flights, self._step, state)
        return self._policy, orders, self._sizes[now] if self._scenario.parties_gather else None

    def _steps_since_solved(self, state: twin.State) -> int:
        return int((state.time - self._solved_at) / self._step + 1e-6)

    def _still_holds(self, state: twin.State) -> bool:
        """Whether the last answer orders next to nothing, and no stock has run low since."""
        now = self._steps_since_solved(state)
        if now > _STEPS_FOLLOWED or state.time == self._solved_at:
            return False
        stock = _stock(state)
        has_run_low = (stock < np.minimum(self._stock, _LOW_STOCK)).any()
        ordered = self._empty[: now + self._steps_a_period].sum()
        return bool(ordered < _FEW_FLIGHTS and not has_run_low)

    def _solve(self, state: twin.State) -> None:
        scenario, self._solved_at, self._stock = self._scenario, state.time, _stock(state)
        edges = state.time + self._step * np.arange(self._steps + 1)
        assert scenario.passengers is not None
        if scenario.passengers.bookings:  # Those booked for this very moment are in line already.
            edges[0] += 1e-9
        expected = scenario.forecast(np.append(edges, edges[-1] + _BEYOND))
        rate = expected[:-1] / self._step
        likely_sizes = best_party(rate, self._program.prices, scenario.seats)
        outlook = self._outlook(state, expected, likely_sizes)
        self._empty: Floats = np.zeros(outlook.ordered.shape)
        if outlook.flights.any() and outlook.flying.any():
            self._empty = self._program.solve(outlook)[outlook.first_order :]
        soon = slice(_STEPS_FOLLOWED + 1)
        self._sizes = best_party(rate[soon], self._program.prices[soon], scenario.seats)
        self._policy = self._quickest_ways(outlook, state)

    def _quickest_ways(self, outlook: Outlook, state: twin.State) -> Floats:
        """The policy, given the waiting that each stop adds: to a backlog, and by chance.

        Both come from the vehicles that are under way. The program's own prices of pads would
        serve worse: it takes later flights to keep to their usual ways, so a hub's price stays
        high while everyone crowds the next one.
        """
        network = self._network
        per_minute = (outlook.capacity[_NEXT_STOP].mean(axis=0) + 1e-3) / self._step
        busy = network.sum_in(state.in_flight.sum(axis=0) / network.flight_time) / per_minute
        # A vehicle in a backlog delays those behind it about as much as it waits itself.
        waiting = 2 * outlook.backlog[_NEXT_STOP].mean(axis=0) / per_minute
        return self._routes.policy(_DETOURS * (waiting + added_wait(self._routes, busy)))

    def _outlook(self, state: twin.State, expected: Floats, sizes: Ints) -> Outlook:
        """`expected` is the passengers in each step, and last those beyond the horizon."""
        scenario, routes, step = self._scenario, self._routes, self._step
        capacity, room, flying, max_on_duty = self._limits.ahead(state, self._steps)
        flights, passengers = flights_wanted(scenario, state, expected[:-1], step, sizes)
        can_fly = routes.reachable & (capacity > 0)[:, None]
        flights, passengers = flights * can_fly, (passengers * can_fly).sum(axis=2)
        arriving, ready = commitments(routes, state, step, self._steps)
        if "shifts" in scenario.layers:
            staying, returning = duty_changes(state, max_on_duty)
            # Where half of the vehicles stay, a flight takes two of those that the program has.
            flights, capacity, room = ((each.T / staying).T for each in (flights, capacity, room))
            ready = ready + returning

        ordered = np.zeros((self._steps, len(routes.empty_links)))
        for time, orders in self._book.pending(state.time):
            ordered[min(int((time - state.time) // step), self._steps - 1)] += orders[self._ends]
        later = net_departures(scenario, expected[-1] * routes.reachable, _BEYOND)
        backlog, landing = queue_for_pads(arriving, capacity)
        limits = capacity, room, flying
        first = int(scenario.delay // step)
        return Outlook(flights, passengers, later, ready, landing, backlog, *limits, ordered, first)


def _stock(state: twin.State) -> Ints:
    """The vehicles `[vertiport]` that are there or bound there, less one for each line."""
    bound = np.bincount(state.vehicles["destination"], minlength=len(state.lines))
    return bound - state.off_duty - np.count_nonzero(state.lines, axis=1)


def _horizon(scenario: twin.Scenario, routes: Itineraries) -> tuple[float, int]:
    """The length and number of the steps: far enough for an order to reach any vertiport, even
    across a short curfew or a break between shifts.

    A step is a multiple or a fraction of the period.
    """
    stops = (each for each in scenario.events if each.curfew or each.max_on_duty is not None)
    pauses = [minutes for each in stops if (minutes := each.until - each.at) <= _LONGEST_PAUSE]
    reach = scenario.delay + max(pauses, default=0) + routes.supply_time.max()
    period = scenario.period
    periods = max(routes.usual_trip / _STEPS_PER_TRIP, reach / _MOST_STEPS) / period
    step = period * (round(periods) if periods > 1 else 1 / round(1 / periods))
    return step, max(math.ceil(reach / step) + 2, _FEWEST_STEPS)
