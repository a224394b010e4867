"""The mean-field plan, corrected every period from the observed state.

A vehicle bound for d takes link k with a chance proportional to

    plan[d, k] × exp(−(price[k] + ½ the price it expects on its next leg) / T).

A link that the plan does not use enters with a small weight, times exp(−regret[d, k] / T). The
price is the waiting that a take-off will cause beyond what is usual under the plan (`crowding`).
It depends on how many are sent, so prices and policy are settled together in a few rounds,
which keeps the fleet from all turning to the same quiet vertiport. Prices shrink as the corrections
use up their `budget`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

import twin

from ..arrays import Floats, LinkEnds
from ..pads import pads_only
from .budget import SlackBudget
from .crowding import Crowding, TakeOffs

# Settled by trial on generated networks. benchmarks/constants.py shows what each is worth.
_WAITING_COST = 30.0  # Minutes of flight for one of waiting: more buys shorter queues with detours.
_TEMPERATURE = 0.04  # T, in legs. Lower heeds prices more sharply, and the errors in them too.
_FRESH = 0.4  # In legs. A longer period gets weaker corrections, which cost less and gain less.
# The weight of a link outside the plan: more offers relief sooner, but by detours.
_UNPLANNED = 0.2
_NEXT_LEG = 0.5  # The weight of the next leg's price, which looks further but is less sure.
_ROUNDS = 2  # More settle prices and policy better, and each takes as long as the first.
# A smaller share of the plan's likeliest link is rounding. This one is not tuned.
_NEGLIGIBLE = 1e-3


class Corrector(ABC):
    """The corrections to one plan on one network. Prices are in units of T."""

    def __init__(
        self,
        scenario: twin.Scenario,
        network: twin.Network,
        plan: twin.Plan,
        epsilon: float,
        slack: float,
    ) -> None:
        self._scenario, self._network, self._plan = scenario, network, plan
        size = len(network.names)
        self._sources = LinkEnds(network.source, size, size)
        self._targets = LinkEnds(network.target, size, size)
        self._floor = epsilon * network.open
        self._above_floor = (1 - network.sum_out(self._floor)).clip(0)[network.source]
        chosen = plan.policy - self._floor
        most = -network.min_out(-chosen)[:, network.source]
        self._planned = network.normalize(chosen * (chosen > _NEGLIGIBLE * most), spread=True)
        plain = pads_only(scenario, network)
        self._crowding = Crowding(plain, plan.steady, scenario.period)
        self._take_offs = TakeOffs(plain, plan.steady, scenario.period)
        self._budget = SlackBudget(scenario, network, self._charges(slack))
        self._temperature = _TEMPERATURE * self._crowding.leg_time
        # What is seen now says little about the later part of a long period.
        self._trust = min(_FRESH * self._crowding.leg_time / scenario.period, 1.0) ** 2
        self._unplanned = self._weights(self._regret())
        self._lasting_price = np.zeros(len(network.source))

    def policy(self, state: twin.State) -> Floats:
        on_ground, in_flight = state.queued + state.in_service + 0.0, state.in_flight + 0.0
        inbound = self._on_arrival(self._take_offs.inbound(in_flight))
        take_offs = self._take_offs.expected(on_ground, inbound)
        self._budget.charge(in_flight)
        policy, unplanned = self._aim(state, take_offs)
        pressure = self._crowding.pressure(on_ground.sum(axis=0), in_flight.sum(axis=0))
        policy = self._settled(pressure, self._sources.spread(take_offs), policy, unplanned)
        return self._floor + policy * self._above_floor

    @abstractmethod
    def _charges(self, slack: float) -> Floats:
        """What each leg `[destination, link]` takes from the budget, in mean legs."""

    def _regret(self) -> Floats:
        return self._plan.regret

    def _on_arrival(self, vehicles: Floats) -> Floats:
        """Vehicles `[destination, vertiport]`, by the destination that they will leave with."""
        return vehicles

    def _price_after_arrival(self, prices: Floats) -> Floats:
        """Prices `[destination, vertiport]` of the next leg, for the vehicles that land there."""
        return prices

    def _aim(self, state: twin.State, take_offs: Floats) -> tuple[Floats, Floats]:
        """The policy to be corrected, and the weights of the links that it does not use."""
        return self._planned, self._unplanned

    def _weights(self, regret: Floats) -> Floats:
        return _UNPLANNED * np.exp(-regret / self._temperature)

    def _settled(
        self, pressure: Floats, take_offs: Floats, policy: Floats, unplanned: Floats
    ) -> Floats:
        """The corrected policy, after a few rounds in which it and the links' prices adjust.

        Vehicles shift to cheap links, and that makes those links dearer in the next round.
        """
        source, waiting = self._network.source, self._crowding.waiting
        level = self._trust * self._budget.level
        worth = level * _WAITING_COST / self._temperature
        prior = policy + level * unplanned
        sent, heeded = np.vecdot(take_offs.T, policy.T), np.zeros(len(source))
        for _ in range(_ROUNDS):
            price = self._lasting_price + worth * waiting(pressure, sent)
            later = _NEXT_LEG * self._price_after_arrival(self._sources.sum(policy * price))
            weights = prior * _discount(price) * self._targets.spread(_discount(later))
            change = weights / self._sources.spread(self._sources.sum(weights)) - policy
            shift = np.vecdot(take_offs.T, change.T)
            price_then = self._lasting_price + worth * waiting(pressure, sent + shift)
            # Each vertiport goes only so far that the prices it drives up cancel what it gains.
            gain = np.maximum(np.bincount(source, shift * (heeded - price)), 1e-9)
            loss = np.maximum(np.bincount(source, shift * (price_then - price)), 0)
            step = (gain / (gain + loss))[source]
            policy = policy + step * change
            sent, heeded = sent + step * shift, heeded + step * (price - heeded)
        return policy


def planned_flows(plan: twin.Plan) -> Floats:
    """The plan's flow `[destination, link]` plus a trace, so an average by it is never 0/0."""
    return plan.steady.flow + 1e-300


def _discount(price: Floats) -> Floats:
    """exp(−price), kept to a range in which products neither vanish nor overflow."""
    return np.exp(-np.minimum(np.maximum(price, -200.0), 200.0))
