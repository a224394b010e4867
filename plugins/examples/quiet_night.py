"""An example of a wrapper, which amends the policy of whichever controller runs.

twin run symmetric --plugin twin.plugins.examples.quiet_night,source=A,target=B
"""

from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

import twin


class QuietNight:
    """Keep traffic off a link at night, both ways, unless there is no other way.

    `start` and `end` are hours of the day. A run begins at `run.start`, or else at midnight.
    """

    def __init__(self, source: str, target: str, start: float = 22, end: float = 6) -> None:
        if not all(isinstance(hour, int | float) and 0 <= hour <= 24 for hour in (start, end)):
            raise ValueError(f"the night is from {start} to {end}. Give hours, such as 22.5.")
        self.source, self.target, self.start, self.end = str(source), str(target), start, end

    @twin.hookimpl
    def twin_run_start(self, run: twin.Run) -> None:
        run.scenario.network.link(self.source, self.target)  # A wrong name fails now, not at dusk.

    @twin.hookimpl(wrapper=True)
    def twin_routing_policy(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> Generator[None, Any, Any]:
        policy = yield
        if not self.is_night((state.time + (scenario.clock or 0)) / 60 % 24):
            return policy

        link = network.link(self.source, self.target)
        ends = network.source[link], network.target[link]
        noisy = np.isin(network.source, ends) & np.isin(network.target, ends)
        quiet = replace(network, open=network.open & ~noisy)
        cost = twin.shortest_path_costs(quiet, scenario.hop_penalty)
        cheapest = network.min_out(cost)[:, network.source]

        # Routes that rely on the link are drawn anew: merely turned away, they would lead back.
        relies = (policy[:, noisy] > 0.99).any(axis=1, keepdims=True)
        amended = quiet.normalize(np.where(relies, cost <= cheapest, policy))
        return np.where(np.isfinite(cheapest), amended, policy)

    def is_night(self, hour: float) -> bool:
        if self.start <= self.end:
            return self.start <= hour < self.end
        return hour >= self.start or hour < self.end
