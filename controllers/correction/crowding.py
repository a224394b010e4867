"""A short look ahead: how much waiting one more take-off on a link will cause.

The forecast is the plan's load plus what is left of the present deviation from the plan. With
exponential times, a vehicle now on a pad is still there t minutes later with chance exp(−t/τₛ),
and one now in the air is on the ground with chance

    g(t) = τₛ (exp(−t/τₛ) − exp(−t/τ)) / (τₛ − τ).

One more vehicle on the ground is one more in the queue whenever all pads are taken. So a take-off
causes ∫ g(t) P(all pads taken at t) dt minutes of waiting.
"""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats, LinkEnds

# Settled by trial on generated networks. benchmarks/constants.py shows what each is worth.
_MOMENTS = 6  # At which the forecast is made: more are finer and slower.
_HORIZON = 2.5  # In legs after the period. Longer misses less waiting, but spreads the moments out.
_MEMORY = 1.0  # In legs. Later waiting counts for less, since later corrections can still avert it.
_LOGISTIC = 0.6  # Not tuned: the scale of the logistic curve nearest to a standard normal one.


class Crowding:
    """Forecasts about one plan on one network. Arrays over time have the moment as first axis."""

    def __init__(self, network: twin.Network, steady: twin.SteadyState, period: float) -> None:
        service, flight, size = network.service_time, network.flight_time, len(network.names)
        self._targets = LinkEnds(network.target, _MOMENTS, size)
        flow, stay = steady.flow.sum(axis=0), service[network.target]
        load = network.sum_out(flow) * service
        self.leg_time = float(np.average(stay + flight, weights=flow + 1e-300))
        """The minutes from one take-off to the next, under the plan."""

        step = (period + _HORIZON * self.leg_time) / _MOMENTS
        times = (np.arange(_MOMENTS)[:, None] + 0.5) * step
        earlier = np.maximum(times - period, 0)
        self._still_there = np.exp(-times / service)
        self._landed, self._on_ground = -np.expm1(-times / flight), _on_ground(times, flight, stay)
        # g(t) for a take-off at any time within the period.
        sent = (_gone(times, flight, stay) - _gone(earlier, flight, stay)) * stay / period
        # What the plan's own vehicles add to each forecast, so that the rest is the state's.
        flying = flow * flight
        self._later = load * (1 - self._still_there) - network.sum_in(flying * self._on_ground)
        self._later_backlog = network.sum_in(flow * times - flying * self._landed)
        self._later_backlog -= network.pads / service * times
        self._threshold = network.pads - 0.5 + network.sum_in(flow * period * sent)

        # All pads are taken with chance (1 + tanh(pressure)) / 2. The forecast starts out certain,
        # and ends as vague as a Poisson count near the pads.
        variance = np.maximum(network.pads, 1) * -np.expm1(-2 * times / service)
        self._per_vehicle = 1 / (2 * _LOGISTIC * np.sqrt(variance))
        self._per_take_off = sent * self._targets.spread(self._per_vehicle)
        self._weight = step * sent * np.exp(-earlier / (_MEMORY * self.leg_time)) / 2
        usual = np.tanh((load + 0.5 - network.pads) * self._per_vehicle[-1])
        self._usual_waiting = usual[network.target] * self._weight.sum(axis=0)
        self.usual = (1 + usual) / 2
        """The chance that all pads are taken, by vertiport, at the planned load."""

    def pressure(self, present: Floats, flying: Floats) -> Floats:
        """How far past full `[moment, vertiport]` the pads would be with no take-off this period.

        `present` counts the vehicles at each vertiport, and `flying` those on each link.
        """
        unhindered = present * self._still_there + self._targets.sum(flying * self._on_ground)
        # A backlog drains no faster than the pads can work.
        backlog = present + self._targets.sum(flying * self._landed)
        crowd = np.maximum(unhindered + self._later, backlog + self._later_backlog)
        return (crowd - self._threshold) * self._per_vehicle

    def waiting(self, pressure: Floats, sent: Floats) -> Floats:
        """The minutes of waiting `[link]` that a take-off adds, beyond what is usual.

        `sent` is the period's take-offs, by link.
        """
        full = np.tanh(pressure + self._targets.sum(sent * self._per_take_off))
        return np.vecdot(self._targets.spread(full).T, self._weight.T) - self._usual_waiting


class TakeOffs:
    """The take-offs `[destination, vertiport]` to be expected in the coming period."""

    def __init__(self, network: twin.Network, steady: twin.SteadyState, period: float) -> None:
        service, flight, size = network.service_time, network.flight_time, len(network.names)
        self._targets = LinkEnds(network.target, size, size)
        self._leaves_pad = -np.expm1(-period / service)
        self._leaves_air = _gone(period, flight, service[network.target])
        self._from_later_legs = np.maximum(
            network.sum_out(steady.flow) * (period - service * self._leaves_pad)
            - network.sum_in(steady.flow * flight * self._leaves_air),
            0,
        )
        self._most = np.where(network.pads > 0, network.pads * period / service, 1e9)

    def inbound(self, in_flight: Floats) -> Floats:
        """Those now in the air that will land and be ready, by their present destination."""
        return self._targets.sum(in_flight * self._leaves_air)

    def expected(self, on_ground: Floats, inbound: Floats) -> Floats:
        ready = on_ground * self._leaves_pad + inbound + self._from_later_legs
        return ready * (self._most / np.maximum(ready.sum(axis=0), self._most))


def _on_ground(time: Floats | float, flight: Floats, service: Floats) -> Floats:
    """g(t), whose formula is 0/0 where the two means are equal."""
    flight = np.where(np.isclose(flight, service, 1e-6, 0), service * (1 + 1e-6), flight)
    return service * (np.exp(-time / service) - np.exp(-time / flight)) / (service - flight)


def _gone(time: Floats | float, flight: Floats, service: Floats) -> Floats:
    """The chance that a vehicle now in the air has landed and taken off again by then."""
    return -np.expm1(-time / flight) - _on_ground(time, flight, service)
