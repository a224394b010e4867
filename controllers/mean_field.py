"""The paper's controller: the best steady state that fits on the pads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import twin


class MeanField:
    """The least objective with every vertiport's load within its limit.

    risk: the chance of waiting for a pad that sets the limits; by default they are the pads.
    epsilon: the least probability of every open link.
    max_detour: with trips, the most that a plan may cost, in multiples of the shortest paths.
    effort: scales the work that the optimizer may do.
    """

    def __init__(
        self,
        risk: float | None = None,
        epsilon: float = 1e-6,
        max_detour: float = 1.5,
        effort: float = 1.0,
    ) -> None:
        self.risk, self.epsilon, self.max_detour, self.effort = risk, epsilon, max_detour, effort
        self.plan: twin.Plan | None = None
        """The plan in force."""
        self._network: twin.Network | None = None
        self._said: set[str] = set()

    @twin.hookimpl
    def twin_routing_policy(
        self, scenario: twin.Scenario, network: twin.Network
    ) -> NDArray[Any] | None:
        if network is self._network:
            return None
        self._network, self.plan = network, self.twin_plan(scenario, network, None)
        for topic, message in _notices(self.plan, network).items():
            if topic not in self._said:
                self._said.add(topic)
                twin.warn(message)
        return self.plan.policy

    @twin.hookimpl
    def twin_plan(
        self, scenario: twin.Scenario, network: twin.Network, limits: NDArray[Any] | None
    ) -> twin.Plan:
        return twin.optimize(
            scenario,
            network,
            risk=self.risk,
            epsilon=self.epsilon,
            max_detour=self.max_detour,
            effort=self.effort,
            limits=limits,
            start=self.plan,
        )


def _notices(plan: twin.Plan, network: twin.Network) -> dict[str, str]:
    notices = {}
    if not plan.feasible:
        short = np.argsort(-plan.shortfall, kind="stable")[: np.count_nonzero(plan.shortfall)]
        named = ", ".join(f"{network.names[i]} by {plan.shortfall[i]:.3g}" for i in short[:5])
        rest = f" and {len(short) - 5} more" if len(short) > 5 else ""
        notices["fit"] = (
            f"no policy keeps every load within its limit (short of pads: {named}{rest}). "
            "mean-field uses the one with the least worst load ÷ limit."
        )
    if plan.steady.settles_slowly:
        notices["settling"] = (
            "the mean-field plan settles slowly: left alone, the fleet may not reach the planned "
            "loads for thousands of legs. mean-field-feedback steers it there."
        )
    if plan.stopped_early:
        proven = f", at most {plan.gap:.2%} above the optimum" if np.isfinite(plan.gap) else ""
        notices["effort"] = (
            f"the mean-field optimizer stopped early{proven}. Raise its option effort to go on."
        )
    return notices
