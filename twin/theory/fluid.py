"""The fluid limit: the path that the twin follows as its fleet and pads grow in proportion.

With x[d, i] vehicles bound for d at vertiport i, and y[d, k] on link k = i→j,

    take-offs[d, i] = x[d, i] / xᵢ × on_padsᵢ / τₛ[i],    on_padsᵢ = min(xᵢ, cᵢ),
    dy[d, k]/dt     = p[d, k] take-offs[d, i] − y[d, k] / τ[k],
    dx[d, i]/dt     = Σ y[d, k] / τ[k] over the links into i − take-offs[d, i].

All times are exponential, and a queue is well mixed. A vertiport that loses pads lets the s₀ on
them finish, so t minutes later cᵢ stands for max(cᵢ, s₀ exp(−t / τₛ[i])).
τₛ includes landing and charging, and cᵢ counts only the pads that the FATOs can keep busy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.integrate import solve_ivp

from ..model.arrays import Floats, Frozen, ratio
from ..model.events import change_times
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State, expected_start
from .capacity import turnaround

_MOST_SAMPLES = 2000
_SAMPLES_AT_ONCE = 50  # Each holds every x and y until its stretch is summed up.
_TOLERANCE = 1e-8
_ROUGH_TOLERANCE = 1e-5  # Enough where the policy follows a fleet rounded to whole vehicles.
_LEAST_QUEUE = 1e-5  # Per pad. Less is the integrator's noise about a load that equals the pads.


@dataclass(frozen=True, eq=False)
class FluidPath(Frozen):
    """The fluid limit from the scenario's start to its end."""

    times: Floats
    vehicles: Floats
    """On pads or waiting, `[time, vertiport]`."""
    queued: Floats
    """Waiting, `[time, vertiport]`."""
    first_queue_at: float | None
    """The minute at which a queue first forms; None if none does."""
    first_queue_vertiport: str | None

    @property
    def queue_free(self) -> bool:
        return self.first_queue_at is None


def fluid_path(
    scenario: Scenario, ask: Callable[[Network, State], Floats], every_period: bool
) -> FluidPath:
    """Follow the fluid. `ask` gives the policy at the start, at events and perhaps every period."""
    duration = scenario.duration
    spacing = scenario.sample_every * np.ceil(duration / scenario.sample_every / _MOST_SAMPLES)
    times = np.append(np.arange(0, duration - spacing * 1e-9, spacing), duration)
    changes = {0.0, *change_times(scenario.events, duration)}
    decisions = changes.union(np.arange(0, duration, scenario.period) if every_period else ())

    fluid, rows = _Fluid(scenario, _ROUGH_TOLERANCE if every_period else _TOLERANCE), []
    for begin, end in pairwise(sorted({*decisions, *times[::_SAMPLES_AT_ONCE], duration})):
        if begin in changes:
            fluid.change_network(network := scenario.network_at(begin))
        if begin in decisions:
            fluid.set_policy(ask(network, fluid.rounded(network)))
        rows += fluid.advance(end, times[(begin <= times) & (times < end)])
    rows.append(fluid.sample(duration, fluid.cells))
    vehicles, queued = np.array(rows).transpose(1, 0, 2)
    queued[queued <= fluid.noise] = 0
    return FluidPath(times, vehicles, queued, *fluid.first_queue or (None, None))


class _Fluid:
    """The equations and their current solution. `cells` is x beside y, one row a destination."""

    def __init__(self, scenario: Scenario, tolerance: float) -> None:
        self.network, self.time = scenario.network_at(0), 0.0
        self.cells = np.hstack(expected_start(scenario, self.network))
        self.first_queue: tuple[float, str] | None = None
        self.noise = _LEAST_QUEUE * np.maximum(scenario.network.pads, 1)
        self._scenario, self._size, self._tolerance = scenario, len(self.network.names), tolerance
        self._changed_at, self._on_pads_then = 0.0, np.zeros(self._size)
        self._capacity = self.network.pads.astype(float)

    def change_network(self, network: Network) -> None:
        present, queued = self.sample(self.time, self.cells)
        self._changed_at, self._on_pads_then = self.time, present - queued
        times = turnaround(self._scenario, network)
        self.network, self._capacity = times.as_service(), times.limits()
        self._diverts = (network.pads == 0) & network.has_exit

    def set_policy(self, policy: Floats) -> None:
        """Route by this policy, and send off whoever waits at a closed vertiport."""
        self._policy = self.network.normalize(policy, spread=True)
        present, queued = self.sample(self.time, self.cells)
        leaving = self.cells[:, : self._size] * ratio(queued, present) * self._diverts
        self.cells = self.cells + np.hstack([-leaving, self._take_off(leaving)])

    def advance(self, end: float, times: Floats) -> list[tuple[Floats, Floats]]:
        """Move on to `end`, and return the samples at those times."""

        def longest_queue(time: float, cells: Floats) -> float:
            return float(self._excess(time, cells).max())

        if self.first_queue is None and longest_queue(self.time, self.cells) > 0:
            self._note_queue(self.time, self.cells)
        solution = solve_ivp(
            self._slope,
            (self.time, end),
            self.cells.ravel(),
            t_eval=np.append(times, end),
            events=None if self.first_queue else longest_queue,
            rtol=self._tolerance,
            atol=self._tolerance * self._scenario.fleet_size / self._size**2,
        )
        if solution.t_events and solution.y_events and len(solution.t_events[0]):
            self._note_queue(solution.t_events[0][0], solution.y_events[0][0])
        self.time, self.cells = end, solution.y[:, -1].reshape(self._size, -1)
        return [self.sample(time, cells) for time, cells in zip(times, solution.y.T)]

    def sample(self, time: float, cells: Floats) -> tuple[Floats, Floats]:
        """The vehicles at each vertiport, and those of them that wait."""
        present = cells.reshape(self._size, -1)[:, : self._size].sum(axis=0)
        return present, np.maximum(present - self._room(time), 0)

    def rounded(self, network: Network) -> State:
        """Whole vehicles, as controllers expect. Rounding running totals keeps the sums right."""
        present, queued = self.sample(self.time, self.cells)
        ground, air = np.split(self.cells, [self._size], axis=1)
        waiting = ground * ratio(queued, present)
        counts = np.maximum(np.hstack([waiting, ground - waiting, air]), 0)
        order: Literal["F", "C"] = "F" if self._scenario.trips else "C"  # Or classes keep sizes.
        whole = np.diff(np.floor(counts.ravel(order).cumsum() + 0.5), prepend=0)
        parts = np.hsplit(whole.reshape(counts.shape, order=order), [self._size, 2 * self._size])
        queue, on_pads, flying = parts
        return State.build(network, self.time, queued=queue, in_service=on_pads, in_flight=flying)

    def _room(self, time: float) -> Floats:
        network = self.network
        finishing = np.exp((self._changed_at - time) / network.service_time * network.has_exit)
        return np.maximum(self._capacity, self._on_pads_then * finishing)

    def _excess(self, time: float, cells: Floats) -> Floats:
        return self.sample(time, cells)[0] - self._room(time) - self.noise

    def _note_queue(self, time: float, cells: Floats) -> None:
        where = self.network.names[self._excess(time, cells).argmax()]
        # Rising above the noise takes a moment, so the last digits mean nothing.
        digits = 3 - int(np.floor(np.log10(min(float(self.network.service_time.min()), 1))))
        self.first_queue = round(float(time), digits), where

    def _slope(self, time: float, cells: Floats) -> Floats:
        network = self.network
        ground, air = np.split(cells.reshape(self._size, -1), [self._size], axis=1)
        present, queued = self.sample(time, cells)
        served = ground * ((1 - ratio(queued, present)) * network.has_exit / network.service_time)
        landing = air / network.flight_time
        landed = network.sum_in(landing)
        if self._scenario.trips:
            arrived = np.diagonal(landed) * (network.pads > 0)
            landed = landed - np.diag(arrived) + network.next_destination.T * arrived
        passing = landed * self._diverts
        return np.hstack(
            [landed - passing - served, self._take_off(served + passing) - landing]
        ).ravel()

    def _take_off(self, leaving: Floats) -> Floats:
        """Spread vehicles `[destination, vertiport]` over the links, on a new trip if need be."""
        network = self.network
        if self._scenario.trips:
            over = leaving * (np.eye(self._size, dtype=bool) | (network.pads == 0)[:, None])
            leaving = leaving - over + network.next_destination.T * over.sum(axis=0)
        return leaving[:, network.source] * self._policy
