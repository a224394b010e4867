"""How long charging keeps a vehicle on its pad, and how long it keeps a charger, in the long run.

A vehicle leaves once it is serviced and holds the charge that the longest link out needs. What a
long service adds beyond that is carried on, and shortens later stays. So the charge at take-off is
a Markov chain, which is followed here on a grid from each vertiport's least charge to a full one.
"""

from functools import cache, cached_property, lru_cache
from statistics import NormalDist

import numpy as np

from ..model.arrays import Bools, Floats, ratio
from ..model.battery import Battery
from ..model.network import FlightsAndPower, Network
from ..model.scenario import Distribution, Scenario

_LEVELS = 24
_QUANTILES = 8  # Values that stand for a random time.
_MOST_LEGS = 300  # The chain is slow only where the charge barely drifts, and so barely matters.
_SETTLED = 1e-5


def charging_stays(
    scenario: Scenario, network: Network, flow: Floats, idle: tuple[Floats, float] | None
) -> tuple[Floats, Floats]:
    """Mean minutes of service and charging after each `[link]`, and those in stays that charging
    ends. `flow` must be above 0 on every link; for `idle` see `turnaround`."""
    chain = _chain(scenario, network)
    steps = chain.steps if idle is None else chain.steps @ chain.idling(*idle)[network.target]
    chances = _charges_at_take_off(network, flow, steps)
    return (chances * chain.stay).sum(axis=1), (chances * chain.prolonged).sum(axis=1)


def charger_minutes(scenario: Scenario, network: Network, flow: Floats, busy: Bools) -> Floats:
    """The mean minutes `[vertiport]` on a charger that make a vehicle ready, for each landing.

    Where chargers are `busy`, each passes to the next vehicle at once, so nobody tops up there.
    """
    chain = _chain(scenario, network)
    steps = np.where(busy[network.target, None, None], chain.steps_without_topping_up, chain.steps)
    after_link = (_charges_at_take_off(network, flow, steps) * chain.to_be_ready).sum(axis=1)
    return network.sum_in(flow * after_link) / network.sum_in(flow)


def _charges_at_take_off(network: Network, flow: Floats, steps: Floats) -> Floats:
    """The chance `[link, level]` that a vehicle sets out with each level of charge."""
    share = flow / network.sum_in(flow)[network.target]
    leaving: Floats = np.zeros((len(network.names), _LEVELS))
    leaving[:, 0] = 1
    for _ in range(_MOST_LEGS):
        by_link = (leaving[network.source, None] @ steps)[:, 0]
        last, leaving = leaving, network.sum_in(by_link.T * share).T
        if np.abs(leaving - last).max() < _SETTLED:
            break
    return leaving[network.source]


class ChargeChain:
    """`steps[link, level, level]` leads from one take-off to the next."""

    def __init__(
        self, battery: Battery, flight: Distribution, service: Distribution, network: Network
    ) -> None:
        self._battery, self._power = battery, network.charging_power / 60
        least = battery.charge_to_be_ready(network) * (self._power > 0)
        self.levels = np.linspace(least, battery.capacity, _LEVELS, axis=1)

        # The axes are link, level, flight time and service time.
        there = network.target.reshape(-1, 1, 1, 1)
        flown = np.outer(network.flight_time, _quantiles(flight))[:, None, :, None]
        used = battery.per_leg + battery.flight_power * flown / 60
        landed = battery.effort(self.levels[network.source, :, None, None] - used)
        serviced = network.service_time[there] * _quantiles(service)
        charging = ratio(battery.effort(least)[there] - landed, self._power[there])
        stay = np.maximum(serviced, charging)
        self.stay = stay.mean(axis=(2, 3))
        self.prolonged = (stay * (charging > serviced * (1 + 1e-9))).mean(axis=(2, 3))
        ready = battery.charge_after(landed + stay * self._power[there])
        self.steps = _on_grid(ready, self.levels[network.target])
        self.to_be_ready = charging.clip(0).mean(axis=(2, 3))
        """The minutes `[link, level]` on a charger, if it never tops up."""
        self._landed, self._target = landed, network.target

    @cached_property
    def steps_without_topping_up(self) -> Floats:
        """The chain's `steps` if each vehicle charges only until it is ready.

        The grid's lowest level is a ready vehicle's charge, so putting the charge at landing on the
        grid raises it to just that.
        """
        return _on_grid(self._battery.charge_after(self._landed), self.levels[self._target])

    def idling(self, chance: Floats, minutes: float) -> Floats:
        """`[vertiport, level, level]` over an idle spell of that chance and mean length."""
        spells = minutes * _quantiles(Distribution("exponential", 1.0))
        battery, chance = self._battery, chance[:, None, None]
        effort = battery.effort(self.levels)[..., None] + np.outer(self._power, spells)[:, None]
        topped_up = _on_grid(battery.charge_after(effort), self.levels)
        return chance * topped_up + (1 - chance) * np.eye(_LEVELS)


def _chain(scenario: Scenario, network: Network) -> ChargeChain:
    known = FlightsAndPower.of(network)
    return _cached_chain(scenario.battery, scenario.flight, scenario.service, known)


@lru_cache(maxsize=8)
def _cached_chain(
    battery: Battery, flight: Distribution, service: Distribution, known: FlightsAndPower
) -> ChargeChain:
    return ChargeChain(battery, flight, service, known.network)


def _on_grid(charges: Floats, levels: Floats) -> Floats:
    """Equally likely `charges[row, level, ...]` as chances of `levels[row]`, with their mean."""
    rows = len(levels)
    above = charges.reshape(rows, -1) - levels[:, :1]
    place = ratio(above, levels[:, 1:2] - levels[:, :1]).clip(0, _LEVELS - 1)
    place = place.reshape(rows * _LEVELS, -1)
    lower = np.minimum(place.astype(int), _LEVELS - 2)
    cells, upper = (lower + _LEVELS * np.arange(len(place))[:, None]).ravel(), place - lower
    chances = np.bincount(cells, 1 - upper.ravel(), rows * _LEVELS**2)
    chances += np.bincount(cells + 1, upper.ravel(), rows * _LEVELS**2)
    return chances.reshape(rows, _LEVELS, _LEVELS) / place.shape[1]


@cache
def _quantiles(shape: Distribution) -> Floats:
    """The means of equally likely ranges of a random time whose own mean is 1."""
    if shape.kind == "fixed":
        return np.ones(1)
    cuts = np.arange(1, _QUANTILES) / _QUANTILES
    if shape.kind == "exponential":
        below = cuts + (1 - cuts) * np.log(1 - cuts)
    else:
        normal, sigma = NormalDist(), np.sqrt(np.log1p(shape.cv**2))
        below = np.array([normal.cdf(normal.inv_cdf(cut) - sigma) for cut in cuts])
    return _QUANTILES * np.diff(below, prepend=0, append=1)
