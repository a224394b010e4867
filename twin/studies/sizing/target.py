"""What a fleet is to achieve, on average over the runs."""

import math
from dataclasses import dataclass
from numbers import Real

from ...errors import InputError, warn
from ...model.metrics import METRICS
from ...model.scenario import Scenario
from ...model.wording import series, short

WORST_SHARE = "worst_served_share"
"""Stands for the `served_share` of the worst-served vertiport, wherever a metric is named."""


def better(metric: str) -> int:
    return METRICS["served_share" if metric == WORST_SHARE else metric].better


@dataclass(frozen=True)
class ServiceTarget:
    served: float | None
    """The least `served_share`."""
    wait: float | None
    """The most `p95_passenger_wait`, in minutes."""
    served_each: float | None = None
    """The least `served_share` of each vertiport."""

    def __str__(self) -> str:
        shares = {"served": self.served, "served at each vertiport": self.served_each}
        parts = [f"{short(100 * share, 4)}% {what}" for what, share in shares.items() if share]
        parts += [] if self.wait is None else [f"95% boarding within {short(self.wait)} min"]
        return series(parts)

    @property
    def limits(self) -> dict[str, float]:
        """By metric."""
        limits = {
            "served_share": self.served,
            WORST_SHARE: self.served_each,
            "p95_passenger_wait": self.wait,
        }
        return {metric: limit for metric, limit in limits.items() if limit is not None}

    def check(self, scenario: Scenario) -> None:
        """Refuse a target that means nothing here, or that a useless fleet would meet."""
        wait, shares = self.wait, {"served": self.served, "served_each": self.served_each}
        for name, share in shares.items():
            if share is not None and not (isinstance(share, Real) and 0 < share <= 1):
                fix = "Give a share above 0 and up to 1, as in 0.95."
                raise InputError(f"{name} is {share!r}. {fix}")
        served = max(filter(None, shares.values()), default=None)
        if wait is not None and not (isinstance(wait, Real) and 0 <= wait < math.inf):
            raise InputError(f"wait is {wait!r}. Give minutes, 0 or more.")
        if scenario.passengers is None:
            raise InputError(
                f"{scenario.name} has no passengers to serve. Give it [passengers] with a demand, "
                "or leave out the target to size its pads by calculation."
            )
        patience = scenario.passengers.patience
        if wait is None and patience == math.inf:
            raise InputError(
                f"{scenario.name}: nobody gives up, so a fleet could serve them by hours of delay. "
                "Add --wait MINUTES, within which 95% are to board, or set passengers.patience."
            )
        if served is None and patience < math.inf:
            raise InputError(
                f"{scenario.name}: passengers give up after {patience:g} min, so a fleet could "
                "keep waits short by losing them. Add --served SHARE, as in --served 0.95."
            )
        if served == 1 and patience < math.inf:
            warn("a fleet that loses nobody in any of these runs may yet lose some on another day.")
