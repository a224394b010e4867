"""The mean-field plan, corrected every period from the observed state.

A vehicle bound for d takes link k with a chance proportional to

    plan[d, k] × exp(−(price[k] + ½ the price it expects on its next leg) / T).

A link that the plan does not use enters with a small weight, times exp(−regret[d, k] / T). The
price is the waiting that a take-off will cause beyond what is usual under the plan (`lookahead`).
It depends on how many are sent, so prices and policy are settled together in a few rounds,
which keeps the fleet from all turning to the same quiet vertiport. Prices shrink as the corrections
use up their `allowance`.

With fixed destinations the loads are the policy's to choose, and two slower loops hold them to
the plan: `shares` moves vehicles between a class's cycles, and a lasting excess raises a price.
"""

from __future__ import annotations

from numbers import Real

import numpy as np

import twin

from .allowance import Allowance
from .lookahead import Floats, Lookahead
from .mean_field import MeanField
from .shares import split_classes

_WAITING_COST = 30.0  # In minutes of flight, while the allowance is full.
_TEMPERATURE = 0.04  # T, in legs.
_FRESH = 0.4  # In legs: a longer period gets weaker corrections.
_UNPLANNED = 0.2
_NEXT_LEG = 0.5
_ROUNDS = 4
_LEARNING = 2.0  # Per leg and standard deviation of excess load.
_MOST_LEARNED = 30.0
_FORGETTING = 0.5  # Per leg, with no allowance left.
_LOW_ALLOWANCE = 0.06
_NEGLIGIBLE = 1e-3


class MeanFieldFeedback(MeanField):
    """The mean-field plan, corrected every period from where the vehicles are.

    risk: the chance of waiting for a pad that sets the plan's limits.
    slack: the share by which corrections may raise the objective. 0 leaves almost no room.
    epsilon, max_detour, effort: as for mean-field.
    """

    def __init__(
        self,
        risk: float | None = 0.5,
        slack: float = 0.02,
        epsilon: float = 1e-6,
        max_detour: float = 1.5,
        effort: float = 1.0,
    ) -> None:
        super().__init__(risk, epsilon, max_detour, effort)
        if isinstance(slack, bool) or not isinstance(slack, Real) or not 0 <= float(slack) <= 1:
            raise twin.InputError(
                f"slack is {slack!r}, but it is the share by which corrections may raise the "
                "objective. Give a number from 0 to 1, such as 0.02."
            )
        self.slack: float = float(slack)

    @twin.hookimpl
    def twin_routing_policy(  # type: ignore[override]
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Floats:
        if super().twin_routing_policy(scenario, network) is not None and self.plan is not None:
            self._corrector = Corrector(scenario, network, self.plan, self.epsilon, self.slack)
        return self._corrector.policy(state)

    def _notices(self, plan: twin.Plan, network: twin.Network) -> dict[str, str]:
        notices = super()._notices(plan, network)
        notices.pop("settling", None)  # This controller sees to that.
        return notices


class Corrector:
    """The corrections to one plan on one network."""

    def __init__(
        self,
        scenario: twin.Scenario,
        network: twin.Network,
        plan: twin.Plan,
        epsilon: float,
        slack: float,
    ) -> None:
        self._scenario, self._network, self._plan = scenario, network, plan
        self._floor = epsilon * network.open
        chosen = plan.policy - self._floor
        most = -network.min_out(-chosen)[:, network.source]
        self._planned = network.normalize(np.where(chosen > _NEGLIGIBLE * most, chosen, 0))
        self._look = Lookahead(network, plan.steady, scenario.period)
        self._allowance = Allowance(scenario, network, plan, slack)
        self._splits = [] if scenario.trips else split_classes(network, plan.steady.flow)
        self._learned = np.zeros(len(network.names))
        self._temperature = _TEMPERATURE * self._look.leg_time
        # What is seen now says little about the later part of a long period.
        self._trust = min(_FRESH * self._look.leg_time / scenario.period, 1.0) ** 2
        self._regret = plan.regret
        if scenario.trips:
            # A plan that is short of pads prizes time in the air, and regrets no detour at all.
            to_go = twin.shortest_path_costs(network, scenario.hop_penalty)
            planned = network.sum_out(np.nan_to_num(to_go, posinf=0) * self._planned)
            longer = np.nan_to_num(to_go - planned[:, network.source], posinf=0)
            self._regret = np.maximum(plan.regret, longer)

    def policy(self, state: twin.State) -> Floats:
        network, take_offs = self._network, self._look.take_offs(state)
        self._allowance.charge(state, self._scenario.period)
        if not self._scenario.trips:
            self._learn(state)
        policy, regret = self._planned.copy(), self._regret.copy()
        for split in self._splits:
            split.steer(state, take_offs, policy, regret)
        policy = self._reweighted(state, take_offs[:, network.source], policy, regret)
        return self._floor + policy * (1 - network.sum_out(self._floor)).clip(0)[network.source]

    def _learn(self, state: twin.State) -> None:
        """Raise the price of a tight vertiport that stays above its share of the planned load."""
        tight, planned = self._look.usual, self._plan.steady.load
        if tight @ planned > 0:
            busy = state.in_service.sum(axis=0)
            # Queues take vehicles from every load alike, and no price can bring those back.
            excess = busy - planned * (tight @ busy) / (tight @ planned)
            legs = self._scenario.period / self._look.leg_time
            rate = _LEARNING * self._trust * legs
            change = rate * tight / tight.max() * excess / np.sqrt(self._network.pads.clip(1))
            # Without allowance a price moves few: it would pile up, and then overshoot for hours.
            helpless = max(1 - self._allowance.level / _LOW_ALLOWANCE, 0.0)
            learned = (self._learned + change) * np.exp(-_FORGETTING * helpless * legs)
            self._learned = learned.clip(-_MOST_LEARNED, _MOST_LEARNED)

    def _reweighted(
        self, state: twin.State, take_offs: Floats, policy: Floats, regret: Floats
    ) -> Floats:
        """The policy at the prices that it brings about. Prices are in units of T."""
        network, look, level = self._network, self._look, self._trust * self._allowance.level
        forecast, lasting = look.forecast(state), self._learned[network.target]
        worth = level * _WAITING_COST / self._temperature
        prior = policy + level * _UNPLANNED * np.exp(-regret / self._temperature)
        sent, heeded = (take_offs * policy).sum(axis=0), np.zeros(len(network.source))
        for _ in range(_ROUNDS):
            price = lasting + worth * look.waiting(forecast, sent)
            response = self._response(prior, policy, price)
            shift = (take_offs * response).sum(axis=0) - sent
            price_then = lasting + worth * look.waiting(forecast, sent + shift)
            # Each vertiport goes only so far that the prices it drives up cancel what it gains.
            gain = network.sum_out(shift * (heeded - price)).clip(0) + 1e-9
            loss = network.sum_out(shift * (price_then - price)).clip(0)
            step = (gain / (gain + loss))[network.source]
            policy = policy + step * (response - policy)
            sent, heeded = sent + step * shift, heeded + step * (price - heeded)
        return policy

    def _response(self, prior: Floats, policy: Floats, price: Floats) -> Floats:
        """What each vehicle would choose at these prices, if it then went on by `policy`."""
        network = self._network
        later = _NEXT_LEG * network.sum_out(policy * price)
        if self._scenario.trips:  # On arrival, the next leg belongs to the next trip.
            np.fill_diagonal(later, (later.T * network.next_destination).sum(axis=1))
        return network.normalize(prior * _discount(price) * _discount(later)[:, network.target])


def _discount(price: Floats) -> Floats:
    """exp(−price), kept to a range in which products neither vanish nor overflow."""
    return np.exp(-price.clip(-200, 200))
