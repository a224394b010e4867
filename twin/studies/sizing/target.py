"""What a fleet is to achieve, on average over the runs."""

import math
from dataclasses import dataclass
from numbers import Real

from ...errors import InputError, warn
from ...model.scenario import Scenario
from ..wording import short


@dataclass(frozen=True)
class ServiceTarget:
    served: float | None
    """The least `served_share`."""
    wait: float | None
    """The most `p95_passenger_wait`, in minutes."""

    def __str__(self) -> str:
        parts = [f"{short(100 * self.served, 4)}% served"] if self.served is not None else []
        parts += [] if self.wait is None else [f"95% boarding within {short(self.wait)} min"]
        return " and ".join(parts)

    @property
    def limits(self) -> dict[str, float]:
        """By metric."""
        limits = {"served_share": self.served, "p95_passenger_wait": self.wait}
        return {metric: limit for metric, limit in limits.items() if limit is not None}

    def check(self, scenario: Scenario) -> None:
        """Refuse a target that means nothing here, or that a useless fleet would meet."""
        served, wait = self.served, self.wait
        if served is not None and not (isinstance(served, Real) and 0 < served <= 1):
            raise InputError(f"served is {served!r}. Give a share above 0 and up to 1, as in 0.95.")
        if wait is not None and not (isinstance(wait, Real) and 0 <= wait < math.inf):
            raise InputError(f"wait is {wait!r}. Give minutes, 0 or more.")
        if scenario.passengers is None:
            raise InputError(
                f"{scenario.name} has no passengers to serve. Give it [passengers] with a demand, "
                "or leave out --served and --wait to size its pads by calculation."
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
