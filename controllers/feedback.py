"""`mean-field-feedback`: the controller that acts on where the vehicles are."""

from __future__ import annotations

from numbers import Real

import twin

from .arrays import Floats
from .correction import FixedCorrector, TripCorrector
from .mean_field import MeanField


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
            corrector = TripCorrector if scenario.trips else FixedCorrector
            self._corrector = corrector(scenario, network, self.plan, self.epsilon, self.slack)
        return self._corrector.policy(state)

    def _notices(self, plan: twin.Plan, network: twin.Network) -> dict[str, str]:
        notices = super()._notices(plan, network)
        notices.pop("settling", None)  # This controller sees to that.
        return notices
