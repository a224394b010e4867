"""The controller that plans as `mean-field` does, and corrects the plan every period."""

from __future__ import annotations

import twin

from ..arrays import Floats
from ..mean_field import MeanField, require
from .fixed import FixedCorrector
from .trips import TripCorrector


class CorrectedPlan(MeanField):
    def __init__(
        self,
        risk: float | None = 0.5,
        slack: float = 0.02,
        epsilon: float = 1e-6,
        max_detour: float = 1.5,
        effort: float = 1.0,
    ) -> None:
        super().__init__(risk, epsilon, max_detour, effort)
        rule = "from 0 to 1, such as 0.02: the share by which corrections may raise the objective"
        require("slack", slack, rule, lambda x: 0 <= x <= 1)
        self.slack = float(slack)

    @twin.hookimpl
    def twin_routing_policy(  # type: ignore[override]  # A hook takes the arguments that it needs.
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Floats:
        if super().twin_routing_policy(scenario, network) is not None and self.plan is not None:
            corrector = TripCorrector if scenario.trips else FixedCorrector
            self._corrector = corrector(scenario, network, self.plan, self.epsilon, self.slack)
        return self._corrector.policy(state)

    def _notices(self, plan: twin.Plan, network: twin.Network) -> dict[str, str]:
        notices = super()._notices(plan, network)
        notices.pop("settling", None)  # The corrections see to that.
        return notices
