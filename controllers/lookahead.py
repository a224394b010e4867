"""A short look ahead: how much waiting one more take-off on a link will cause.

The forecast is the plan's load plus what is left of the present deviation from the plan. With
exponential times, a vehicle now on a pad is still there t minutes later with chance exp(−t/τₛ),
and one now in the air is on the ground with chance

    g(t) = τₛ (exp(−t/τₛ) − exp(−t/τ)) / (τₛ − τ).

One more vehicle on the ground is one more in the queue whenever all pads are taken. So a take-off
causes ∫ g(t) P(all pads taken at t) dt minutes of waiting.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

import twin

Floats = NDArray[np.floating[Any]]

_MOMENTS = 12
_HORIZON = 2.5  # In legs, after the end of the period.
_MEMORY = 1.0  # In legs. Later waiting counts for less, since later corrections can avert it.
_LOGISTIC = 0.6  # The scale of the logistic curve that is nearest to a standard normal one.


class Lookahead:
    """Forecasts about one plan on one network. Arrays over time have the moment as first axis."""

    def __init__(self, network: twin.Network, steady: twin.SteadyState, period: float) -> None:
        self._network, self._period = network, period
        service, flight = network.service_time, network.flight_time
        self._flow = steady.flow.sum(axis=0)
        self._load = network.sum_out(self._flow) * service
        stay = service[network.target]
        self.leg_time = float(np.average(stay + flight, weights=self._flow + 1e-300))
        """The minutes from one take-off to the next, under the plan."""

        step = (period + _HORIZON * self.leg_time) / _MOMENTS
        self._times = times = (np.arange(_MOMENTS)[:, None] + 0.5) * step
        self._still_there = np.exp(-times / service)
        self._landed, self._on_ground = -np.expm1(-times / flight), _on_ground(times, flight, stay)
        earlier = np.maximum(times - period, 0)
        # g(t) for a take-off at any time within the period.
        self._sent = (_gone(times, flight, stay) - _gone(earlier, flight, stay)) * stay / period
        self._weight = step * self._sent * np.exp(-earlier / (_MEMORY * self.leg_time))
        # The forecast starts out certain, and ends as vague as a Poisson count near the pads.
        variance = np.maximum(network.pads, 1) * -np.expm1(-2 * times / service)
        self._spread = _LOGISTIC * np.sqrt(variance)
        self.usual = self._all_taken(self._load)[-1]
        """The chance that all pads are taken, by vertiport, at the planned load."""

        self._leaves_pad = -np.expm1(-period / service)
        self._leaves_air = _gone(period, flight, stay)
        self._from_later_legs = np.maximum(
            network.sum_out(steady.flow) * (period - service * self._leaves_pad)
            - network.sum_in(steady.flow * flight * self._leaves_air),
            0,
        )

    def take_offs(self, state: twin.State) -> Floats:
        """The take-offs `[destination, vertiport]` to be expected in the coming period."""
        network = self._network
        inbound = network.sum_in(state.in_flight * self._leaves_air)
        if network.demand is not None:
            arrived = np.diagonal(inbound)
            inbound = inbound - np.diag(arrived) + network.next_destination.T * arrived
        ready = (state.queued + state.in_service) * self._leaves_pad + inbound
        ready += self._from_later_legs
        most = np.where(network.pads > 0, network.pads * self._period / network.service_time, 1e9)
        return ready * (most / np.maximum(ready.sum(axis=0), most))

    def forecast(self, state: twin.State) -> Floats:
        """Vehicles on the ground `[moment, vertiport]`, if take-offs keep to the plan."""
        network = self._network
        present = (state.queued + state.in_service).sum(axis=0)
        inbound = state.in_flight.sum(axis=0) - self._flow * network.flight_time
        left_over = (present - self._load) * self._still_there
        unhindered = self._load + left_over + network.sum_in(inbound * self._on_ground)
        # A backlog drains no faster than the pads can work.
        landings = network.sum_in(self._flow * self._times + inbound * self._landed)
        backlog = present + landings - network.pads / network.service_time * self._times
        return np.maximum(unhindered, backlog)

    def waiting(self, forecast: Floats, sent: Floats) -> Floats:
        """The minutes of waiting `[link]` that a take-off adds, beyond what is usual.

        `sent` is the period's take-offs, by link.
        """
        extra = self._network.sum_in((sent - self._flow * self._period) * self._sent)
        unusual = self._all_taken(forecast + extra) - self.usual
        return (unusual[:, self._network.target] * self._weight).sum(axis=0)

    def _all_taken(self, present: Floats) -> Floats:
        return 0.5 + 0.5 * np.tanh((present + 0.5 - self._network.pads) / (2 * self._spread))


def _on_ground(time: Floats | float, flight: Floats, service: Floats) -> Floats:
    """g(t), whose formula is 0/0 where the two means are equal."""
    flight = np.where(np.isclose(flight, service, 1e-6, 0), service * (1 + 1e-6), flight)
    return service * (np.exp(-time / service) - np.exp(-time / flight)) / (service - flight)


def _gone(time: Floats | float, flight: Floats, service: Floats) -> Floats:
    """The chance that a vehicle now in the air has landed and taken off again by then."""
    return -np.expm1(-time / flight) - _on_ground(time, flight, service)
