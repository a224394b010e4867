"""`mean-field-feedback`: the controller that acts on where the vehicles are."""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING

import twin

from .arrays import Floats, Ints
from .correction import CorrectedPlan

if TYPE_CHECKING:
    from .lookahead import LookingAhead


class MeanFieldFeedback(CorrectedPlan):
    """The mean-field plan, corrected every period from where the vehicles are.

    This is the controller `mean-field-feedback`. It shifts vehicles away from the vertiports where
    it expects a queue. With passengers it looks ahead on the forecast instead, and none of the
    options applies. It then also sends empty vehicles, sets party sizes and, unless the scenario
    sets `control.slots`, holds vehicles on the ground by the "auto" rule.

    Args:
        risk: The chance of waiting for a pad that sets the plan's limits.
        slack: The share by which corrections may raise the objective. 0 leaves almost no room.
        epsilon, max_detour, effort: As for `MeanField`.

    Example:
        >>> from twin.controllers import MeanFieldFeedback
        >>> controller = MeanFieldFeedback(slack=0.05)
        >>> twin.run("symmetric", controller, overrides={"fleet.size": 3}).decisions
        40
    """

    auto_slots = True

    def _forget(self) -> None:
        super()._forget()
        self._looking_ahead: LookingAhead | None = None

    @twin.hookimpl
    def twin_routing_policy(  # type: ignore[override]
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Floats:
        if scenario.passengers:
            return self._for_passengers().answers(scenario, network, state).policy
        return super().twin_routing_policy(scenario, network, state)

    @twin.hookimpl
    def twin_rebalance(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Ints:
        return self._for_passengers().answers(scenario, network, state).orders

    @twin.hookimpl
    def twin_party_sizes(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Ints | None:
        return self._for_passengers().answers(scenario, network, state).party_sizes

    def _for_passengers(self) -> LookingAhead:
        if self._looking_ahead is None:
            from .lookahead import LookingAhead  # SciPy is slow to import, and only this needs it.

            self._looking_ahead = LookingAhead()
            options = inspect.signature(CorrectedPlan).parameters.values()
            if given := [each.name for each in options if getattr(self, each.name) != each.default]:
                twin.warn(
                    "with passengers mean-field-feedback looks ahead instead of following a plan, "
                    f"so it ignores {', '.join(given)}."
                )
        return self._looking_ahead
