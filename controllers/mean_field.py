"""The paper's controller: the best steady state that fits on the pads."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import replace
from numbers import Real

import numpy as np

import twin

from .arrays import Floats, Ints
from .empty_trips import EmptyTrips, queues_ahead
from .remembering import Remembering


class MeanField(Remembering):
    """The least objective with every vertiport's load within its limit.

    This is the controller `mean-field`. It flies the plan of `twin.optimize`, and plans again when
    the network changes. With passengers it plans routes and empty trips for each hour's demand.

    Args:
        risk: Lowers each limit on busy pads to where a landing has this chance of waiting. By
            default the limit is where pads, FATOs or chargers are full.
        epsilon: The least probability of every open link.
        max_detour: The most that trips may cost, in multiples of the shortest paths.
        effort: Scales the work that the optimizer may do.

    Attributes:
        plan: The `twin.Plan` in force; None before the first decision.

    Example:
        >>> from twin.controllers import MeanField
        >>> controller = MeanField(risk=0.3)
        >>> state = twin.Simulation("symmetric", controller).advance(1)
        >>> controller.plan.feasible, controller.plan.limits.round(1)
        (True, array([34.8, 34.8, 34.8]))
    """

    def __init__(
        self,
        risk: float | None = None,
        epsilon: float = 1e-6,
        max_detour: float = 1.5,
        effort: float = 1.0,
    ) -> None:
        # Checked here too, so that a study refuses a bad option before its first run.
        if risk is not None:
            require("risk", risk, "above 0 and at most 1, such as 0.3", lambda x: 0 < x <= 1)
        require("epsilon", epsilon, "from 0 to 1, such as 1e-6", lambda x: 0 <= x <= 1)
        require("max_detour", max_detour, "from 1 to 1000, such as 1.5", lambda x: 1 <= x <= 1000)
        require("effort", effort, "above 0, such as 10", lambda x: x > 0)
        self.risk, self.epsilon, self.max_detour, self.effort = risk, epsilon, max_detour, effort
        self.plan: twin.Plan | None = None
        self._forget()

    def _forget(self) -> None:
        super()._forget()
        self._said: set[str] = set()
        # The routing hook does without the state, which is slow to build and rules out an exact
        # prediction. So with passengers it has the time from the hook that follows it.
        self._time = self._hour = 0.0
        self._empty_trips = EmptyTrips()

    @twin.hookimpl(specname="twin_run_start", trylast=True)
    def twin_set_clock(self, run: twin.Run) -> None:
        """A run from a state begins later than minute 0, as a fork does."""
        self._time = run.began

    @twin.hookimpl(specname="twin_rebalance", wrapper=True)
    def twin_keep_time(self, scenario: twin.Scenario, time: float) -> Generator[None, Ints, Ints]:
        """A wrapper is called even when a plugin or `set_orders` gives the orders instead."""
        orders = yield
        self._time = time + scenario.period
        return orders

    @twin.hookimpl
    def twin_routing_policy(self, scenario: twin.Scenario, network: twin.Network) -> Floats | None:
        hour = (self._time + (scenario.clock or 0)) // 60 if scenario.passengers else 0
        if network is self._network and hour == self._hour:
            return None
        if self._network is None or scenario.passengers:
            self.plan = None  # Not to start from: it is another run's, or for other demand.
        self._network, self._hour = network, hour
        if scenario.passengers:
            network = replace(network, demand=_daily_rates(scenario, self._time))
        self.plan = self.twin_plan(scenario, network, None)
        for topic, message in self._notices(self.plan, network).items():
            if topic not in self._said:
                self._said.add(topic)
                twin.warn(message)
        return self.plan.policy

    @twin.hookimpl
    def twin_rebalance(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Ints:
        """Those who wait get the nearest spare vehicles. The rest fly the plan's empty trips."""
        orders = twin.nearest_orders(scenario, network, state)
        if self.plan is None or self.plan.empty is None:
            return orders
        since, self._time = self._time, state.time + scenario.period
        self._empty_trips.add(self.plan.empty, self._time - since)
        needed = np.ceil(state.lines / scenario.seats).sum(axis=1).astype(int)
        spare = (state.idle - needed - orders.sum(axis=1)).clip(0)
        return orders + self._empty_trips.take(spare, queues_ahead(self.plan, network, state))

    @twin.hookimpl
    def twin_plan(
        self, scenario: twin.Scenario, network: twin.Network, limits: Floats | None
    ) -> twin.Plan:
        return twin.optimize(
            scenario,
            network,
            risk=self.risk,
            epsilon=self.epsilon,
            max_detour=self.max_detour,
            effort=self.effort,
            limits=limits,
            # When the events are over, the first plan comes back from the cache.
            start=None if network is scenario.network else self.plan,
        )

    def _notices(self, plan: twin.Plan, network: twin.Network) -> dict[str, str]:
        """Warnings by topic. Each different shortage is a topic of its own."""
        notices = {}
        if not plan.feasible:
            over = np.argsort(-plan.shortfall, kind="stable")[: np.count_nonzero(plan.shortfall)]
            named = ", ".join(_shortage(plan, network.names[i], i) for i in over[:5])
            rest = f" and {len(over) - 5} more" if len(over) > 5 else ""
            at_risk = "" if self.risk is None else f" at risk {self.risk:g}"
            notices[named] = (
                f"no policy keeps every load within its limit{at_risk} (over it, in pads: "
                f"{named}{rest}). Using the one with the least worst load ÷ limit."
            )
        if plan.steady.settles_slowly:
            notices["settling"] = (
                "the mean-field plan settles slowly: left alone, the fleet may not reach the "
                "planned loads for thousands of legs. mean-field-feedback steers it there."
            )
        if plan.stopped_early:
            proven = f", at most {plan.gap:.2%} above the optimum" if np.isfinite(plan.gap) else ""
            notices["effort"] = (
                f"the mean-field optimizer stopped early{proven}. Raise its option effort to go on."
            )
        return notices


def _shortage(plan: twin.Plan, name: str, vertiport: int) -> str:
    cause = {"power": " (for power)", "fatos": " (for FATOs)"}.get(plan.binds.get(name) or "", "")
    return f"{name} by {plan.shortfall[vertiport]:.3g}{cause}"


def _daily_rates(scenario: twin.Scenario, time: float) -> Floats:
    """The demand of the rest of this hour, or of this period, as passengers a day."""
    span = max(60 - (time + (scenario.clock or 0)) % 60, scenario.period)
    # Rounded, so that hours with the same demand share a plan.
    return (scenario.forecast([time, time + span])[0] * 1440 / span).round(6)


def require(name: str, value: object, rule: str, holds: Callable[[float], bool]) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not holds(float(value)):
        raise twin.InputError(f"{name} is {value!r}. Give a number {rule}.")
