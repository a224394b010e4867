"""What the corrections to a plan may cost."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats

# Settled by trial on generated networks. benchmarks/constants.py shows what each is worth.
_SAVINGS = 0.5  # Legs per vehicle. More rides out a longer jam, but a short run may overspend.


class SlackBudget:
    """An account that earns `slack` times the cost of flying, and pays for straying from the plan.

    It is charged for the legs that are really flown. So however wrong the forecast may be, the
    objective ends up no more than about `slack` above the plan's.
    """

    def __init__(self, scenario: twin.Scenario, network: twin.Network, charges: Floats) -> None:
        """`charges` are the net cost `[destination, link]` of a leg, in mean legs."""
        self.level = 1.0
        """From 0, when empty, to 1."""
        most = _SAVINGS * scenario.fleet_size
        self._per_period = charges * scenario.period / network.flight_time / most

    def charge(self, in_flight: Floats) -> None:
        spent = float(np.einsum("dk,dk->", in_flight, self._per_period))
        self.level = min(max(self.level - spent, 0.0), 1.0)
