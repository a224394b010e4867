"""One decision: what is known goes into the program, and a policy and orders come out."""

from __future__ import annotations

import math

import numpy as np

import twin

from ..arrays import Floats, Ints
from .chance import added_wait
from .charging import capacities, share_to_recharge
from .demand import flights_wanted
from .fleet import commitments
from .program import LookAheadProgram, Outlook
from .routes import Itineraries
from .shifts import duty_changes

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
_STEPS_PER_TRIP = 3.5  # More steps give finer timing, and a larger, slower program.
_FEWEST_STEPS, _MOST_STEPS = 10, 30  # More steps see further or finer, and solve slower.
_ROUND_UP_FROM = 0.75  # Lower orders sooner, but a flight that has left cannot be called back.
_LEGS_AHEAD = 2.0  # Spare charge is spread over these. Fewer spend it sooner.
_NEXT_STOP = slice(1, 3)  # Not tuned: the steps in which those who leave now will land.


class LookingAhead:
    """The controller for passengers. Both hooks ask, and one solve answers them."""

    _planner: LookAhead | None = None
    _state: twin.State | None = None

    @twin.hookimpl
    def twin_routing_policy(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Floats:
        return self._decided(scenario, network, state)[0]

    @twin.hookimpl
    def twin_rebalance(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Ints:
        return self._decided(scenario, network, state)[1]

    def _decided(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> tuple[Floats, Ints]:
        if self._planner is None or not self._planner.applies(scenario, network, state):
            self._planner, self._state = LookAhead(scenario, network), None
        if state is not self._state:
            self._decision, self._state = self._planner.decide(state), state
        return self._decision


class LookAhead:
    """The decisions with passengers, for as long as the network stays as it is."""

    def __init__(self, scenario: twin.Scenario, network: twin.Network) -> None:
        self._scenario, self._network, self._time = scenario, network, -math.inf
        self._routes = routes = Itineraries(scenario, network)
        self._step, self._steps = _horizon(routes, scenario.period, scenario.delay)
        self._program = LookAheadProgram(scenario, routes, self._step, self._steps)
        self._timetable: dict[tuple[bool, ...], Floats] = {}
        self._pending: list[tuple[float, Ints]] = []
        """Orders by link, and when `control.delay` lets them take effect."""

    def applies(self, scenario: twin.Scenario, network: twin.Network, state: twin.State) -> bool:
        """False once an event has changed the network, or another run has begun."""
        return scenario is self._scenario and network is self._network and state.time >= self._time

    def decide(self, state: twin.State) -> tuple[Floats, Ints]:
        """The policy, and the empty flights `[from, to]`."""
        self._time, outlook = state.time, self._outlook(state)
        return self._policy(outlook, state), self._orders(outlook, state)

    def _policy(self, outlook: Outlook, state: twin.State) -> Floats:
        """The quickest ways, given the waiting that each stop adds: to a backlog, and by chance.

        Both come from the vehicles that are under way. The program's own prices of pads would
        serve worse: it takes later flights to keep to their usual ways, so a hub's price stays
        high while everyone crowds the next one.
        """
        network = self._network
        excess = (outlook.fleet.arriving - outlook.capacity).cumsum(axis=0)  # Lindley's recursion.
        backlog = (excess - np.minimum.accumulate(np.minimum(excess, 0)))[_NEXT_STOP].mean(axis=0)
        per_minute = (outlook.capacity[_NEXT_STOP].mean(axis=0) + 1e-3) / self._step
        busy = network.sum_in(state.in_flight.sum(axis=0) / network.flight_time) / per_minute
        # A vehicle in a backlog delays those behind it about as much as it waits itself.
        waiting = 2 * backlog / per_minute + added_wait(self._routes, busy)
        return self._routes.policy(waiting)

    def _orders(self, outlook: Outlook, state: twin.State) -> Ints:
        scenario, size, links = self._scenario, self._routes.size, self._routes.empty_links
        flights, share = np.zeros((size, size)), scenario.period / self._step
        ends = self._network.source[links], self._network.target[links]
        if outlook.flights.any() and outlook.flying.any():
            empty = self._program.solve(outlook)[outlook.first_order :]
            flights[ends] = empty[: max(round(share), 1)].sum(axis=0)
        # A period that is part of a step gets its part of the flights, but not less than one.
        orders = np.ceil(whole_flights(flights) * min(share, 1) - 1e-9).astype(int)
        # No more are ordered from a vertiport than are there or bound there.
        at_hand = np.bincount(state.vehicles["destination"], minlength=size) - state.off_duty
        orders = np.diff(np.minimum(orders.cumsum(axis=1), at_hand[:, None]), prepend=0)
        if state.time > 0:  # The first answer of a run is never late.
            self._pending.append((state.time + scenario.delay, orders[ends]))
        return orders

    def _outlook(self, state: twin.State) -> Outlook:
        scenario, routes, step = self._scenario, self._routes, self._step
        assert scenario.passengers is not None
        edges = state.time + step * np.arange(self._steps + 1)
        limits = np.stack([self._limits(time - step / 2) for time in edges[1:]], axis=1)
        capacity, by_chargers, room, flying, max_on_duty = limits
        if np.isfinite(by_chargers).any():
            share = share_to_recharge(scenario, self._network, state, _LEGS_AHEAD)
            capacity = np.minimum(capacity, by_chargers / max(share, 1e-9))
        if scenario.passengers.bookings:  # Those booked for this very moment are in line already.
            edges[0] += 1e-9
        flights, passengers = flights_wanted(
            scenario.forecast(edges), state, step, scenario.seats, scenario.passengers.pooling
        )
        can_fly = routes.reachable & (capacity > 0)[:, None]
        flights, passengers = flights * can_fly, (passengers * can_fly).sum(axis=2)
        fleet = commitments(routes, state, step, self._steps)
        if "shifts" in scenario.layers:
            staying, returning = duty_changes(state, max_on_duty[:, 0])
            # Where half of the vehicles stay, a flight takes two of those that the program has.
            flights, capacity, room = ((each.T / staying).T for each in (flights, capacity, room))
            fleet = fleet._replace(ready=fleet.ready + returning)

        self._pending = [(time, empty) for time, empty in self._pending if time > state.time]
        first = int(scenario.delay // step)
        ordered = np.zeros((self._steps, len(routes.empty_links)))
        for time, empty in self._pending:
            ordered[int((time - state.time) // step)] += empty
        return Outlook(flights, passengers, fleet, capacity, room, flying, ordered, first)

    def _limits(self, time: float) -> Floats:
        """A step's `capacity` without and by chargers, `room`, `flying`, and the most on duty."""
        scenario = self._scenario
        in_force = tuple(event.began(time) is not None for event in scenario.events)
        if in_force not in self._timetable:
            network = scenario.network_at(time)
            per_hour, by_chargers = capacities(scenario, network)
            if scenario.slots:
                booked = np.minimum(per_hour, by_chargers) * scenario.slots
                per_hour = np.minimum(per_hour, booked)
            landings = np.array([per_hour, by_chargers]) * self._step / 60
            rest = network.pads + network.parking, network.is_operating, network.max_on_duty
            self._timetable[in_force] = np.array(np.broadcast_arrays(*landings, *rest))
        return self._timetable[in_force]


def _horizon(routes: Itineraries, period: float, delay: float) -> tuple[float, int]:
    """The length and number of the steps: far enough for an order to reach any vertiport.

    A step is a multiple or a fraction of the period.
    """
    reach = delay + (routes.minutes + routes.turnaround).max(initial=0, where=routes.reachable)
    periods = max(routes.usual_trip / _STEPS_PER_TRIP, reach / _MOST_STEPS) / period
    step = period * (round(periods) if periods > 1 else 1 / round(1 / periods))
    return step, max(math.ceil(reach / step) + 2, _FEWEST_STEPS)


def whole_flights(flights: Floats) -> Ints:
    """Rounded so that each origin's total is, with the largest remainders going up."""
    whole = np.floor(flights + 1e-6)
    missing = np.floor((flights - whole).sum(axis=1, keepdims=True) + 1 - _ROUND_UP_FROM)
    rank = np.argsort(np.argsort(whole - flights, axis=1, kind="stable"), axis=1)
    return (whole + (rank < missing)).astype(int)
