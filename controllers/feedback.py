"""`mean-field-feedback`: the controller that acts on where the vehicles are."""

from __future__ import annotations

import inspect
from numbers import Real
from typing import TYPE_CHECKING

import twin

from .arrays import Floats, Ints
from .correction import FixedCorrector, TripCorrector
from .mean_field import MeanField

if TYPE_CHECKING:
    from .lookahead import LookAhead


class MeanFieldFeedback(MeanField):
    """The mean-field plan, corrected every period from where the vehicles are.

    With passengers it looks ahead on the forecast instead, and none of the options applies.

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

    def _forget(self) -> None:
        super()._forget()
        self._planner: LookAhead | None = None
        self._state: twin.State | None = None

    @twin.hookimpl
    def twin_routing_policy(  # type: ignore[override]
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Floats:
        if scenario.passengers:
            return self._look_ahead(scenario, network, state)[0]
        if super().twin_routing_policy(scenario, network) is not None and self.plan is not None:
            corrector = TripCorrector if scenario.trips else FixedCorrector
            self._corrector = corrector(scenario, network, self.plan, self.epsilon, self.slack)
        return self._corrector.policy(state)

    @twin.hookimpl
    def twin_rebalance(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Ints:
        return self._look_ahead(scenario, network, state)[1]

    def _look_ahead(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> tuple[Floats, Ints]:
        """The policy and the orders. Both hooks ask, and one solve answers them."""
        from .lookahead import LookAhead  # SciPy is slow to import, and the other modes need none.

        if self._planner is None and (ignored := self._options_given()):
            twin.warn(
                f"with passengers mean-field-feedback looks ahead instead of following a plan, so "
                f"it ignores {', '.join(ignored)}. control.slots keeps the waiting on the ground."
            )
        if self._planner is None or not self._planner.applies(scenario, network, state):
            self._planner, self._state = LookAhead(scenario, network), None
        if state is not self._state:
            self._decision, self._state = self._planner.decide(state), state
        return self._decision

    def _options_given(self) -> list[str]:
        options = inspect.signature(MeanFieldFeedback).parameters
        return [name for name, option in options.items() if getattr(self, name) != option.default]

    def _notices(self, plan: twin.Plan, network: twin.Network) -> dict[str, str]:
        notices = super()._notices(plan, network)
        notices.pop("settling", None)  # This controller sees to that.
        return notices
