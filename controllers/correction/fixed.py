"""Corrections with fixed destinations.

The loads are the policy's to choose here, and two slower loops hold them to the plan: `cycles`
moves vehicles between a class's cycles, and a lasting excess of load raises a price.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

import twin

from ..arrays import Floats
from .corrector import Corrector, planned_flows
from .cycles import SplitClass, flown_links, split_classes

# Settled by trial on generated networks. benchmarks/constants.py shows what each is worth.
_LEARNING = 2.0  # Per leg and standard deviation of excess load. Faster also chases more noise.
_MOST_LEARNED = 30.0  # A cap on the price: high enough to turn traffic, low enough to be unlearned.
_FORGETTING = 0.5  # Per leg, with no budget left. Faster overshoots less, but loses useful prices.
# Forgetting begins below this. Some networks run on little more, and need prices.
_LOW_BUDGET = 0.06
_LONGEST_WAY = 50  # In legs: it only bounds the work of costing a stray's way back.


class FixedCorrector(Corrector):
    _learned: Floats | float = 0.0
    """The lasting price of each vertiport."""

    @cached_property
    def _splits(self) -> list[SplitClass]:
        return split_classes(self._network, self._plan.steady.flow)

    def _charges(self, slack: float) -> Floats:
        """What each leg `[destination, link]` takes from the budget, in mean legs.

        A leg pays what it costs above its class's planned mean, and earns `slack`. That is a share
        of the flight time, because the objective may be near 0 with fixed destinations.
        """
        network, plan = self._network, self._plan
        flow, home = planned_flows(plan), np.arange(len(network.names))[:, None]
        # Half of the reward for an arrival is booked on the way out, to keep the budget calm.
        at_home = (network.source == home) | (network.target == home)
        cost = network.flight_time - self._scenario.hop_penalty * at_home / 2
        excess = cost - np.average(cost, axis=1, weights=flow, keepdims=True)

        # The way back to its cycles is charged when a vehicle strays, so a scattered start is free.
        astray = network.sum_out(flown_links(plan.steady.flow) * 1.0) == 0
        back = np.zeros(astray.shape)
        for _ in range(min(len(network.names), _LONGEST_WAY)):
            back = astray * network.sum_out(plan.policy * (excess + back[:, network.target]))
        excess += back[:, network.target] - back[:, network.source]
        return excess / np.average(network.flight_time, weights=flow.sum(axis=0)) - slack

    def _aim(self, state: twin.State, take_offs: Floats) -> tuple[Floats, Floats]:
        self._learn(state)
        if not self._splits:
            return self._planned, self._unplanned
        policy, regret = self._planned.copy(), self._plan.regret.copy()
        for split in self._splits:
            split.steer(state, take_offs, policy, regret)
        return policy, self._weights(regret)

    def _learn(self, state: twin.State) -> None:
        """Raise the price of a tight vertiport that stays above its share of the planned load."""
        network, tight, planned = self._network, self._crowding.usual, self._plan.steady.load
        if tight @ planned > 0:
            busy = state.in_service.sum(axis=0)
            # Queues take vehicles from every load alike, and no price can bring those back.
            excess = busy - planned * (tight @ busy) / (tight @ planned)
            legs = self._scenario.period / self._crowding.leg_time
            rate = _LEARNING * self._trust * legs
            change = rate * tight / tight.max() * excess / np.sqrt(np.maximum(network.pads, 1))
            # Without a budget a price moves few: it would pile up, and then overshoot for hours.
            helpless = max(1 - self._budget.level / _LOW_BUDGET, 0.0)
            learned = (self._learned + change) * np.exp(-_FORGETTING * helpless * legs)
            self._learned = learned.clip(-_MOST_LEARNED, _MOST_LEARNED)
            self._lasting_price = self._learned[network.target]
