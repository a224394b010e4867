"""What the optimizer returns."""

from dataclasses import dataclass, field

import numpy as np

from ..model.arrays import Floats, Frozen
from ..theory import SteadyState

_ROUNDING = 1e-6  # A load can equal its limit, and be evaluated as a little more.


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Frozen):
    """A policy, what it does in the long run, and how far from the best it can be.

    `twin.optimize` makes one. A load is a mean number of busy pads.

    Attributes:
        policy: Probabilities `[destination, link]`, at least `epsilon` on every open link.
        steady: The `SteadyState` of this policy, with its `objective` and `load`.
        feasible: Whether every load is within its limit. If not, the policy is one with the least
            worst load ÷ limit.
        lower_bound, bound_epsilon: No constant policy that fits, and gives each open link at least
            `bound_epsilon`, has an objective below `lower_bound`. The bound is NaN if none fits,
            the network is cut, charging lengthens stays, or there are passengers.
        gap: (objective − lower_bound) ÷ |objective|.
        stopped_early: Whether `effort` ran out before the gap had closed to 0.1%.
        limits: The most load `[vertiport]` that pads, FATOs and chargers allow.
        binds: By vertiport's name, what sets its limit: "pads", "power", "fatos", "chargers" or
            "grid"; None if it is closed.
        shortfall: The load above the limit `[vertiport]`.
        prices: The objective saved per pad added to the limit `[vertiport]`; 0 if nothing fits.
        regret: The minutes lost `[destination, link]` by taking that link, counting the prices of
            the pads on the way. 0 on the best link out of a vertiport, and infinite on closed ones.
        served: With passengers, those carried a minute `[origin, destination]`; else None.
        empty: With passengers, the empty trips a minute `[from, to]`; else None.
        digest: A hash that is equal for plans made from equal inputs.

    Example:
        >>> plan = twin.optimize(twin.load("symmetric"), limits=30)  # The fleet needs 100 in all.
        >>> plan.feasible, plan.shortfall.round(1)
        (False, array([3.3, 3.3, 3.3]))
    """

    policy: Floats
    steady: SteadyState
    feasible: bool
    lower_bound: float
    gap: float
    limits: Floats
    prices: Floats
    shortfall: Floats
    stopped_early: bool
    regret: Floats
    digest: bytes = b""
    bound_epsilon: float = 0.0
    binds: dict[str, str | None] = field(default_factory=dict)
    served: Floats | None = None
    empty: Floats | None = None

    def __repr__(self) -> str:
        verdict = f"gap {self.gap:.2%}" if self.feasible else "nothing fits"
        verdict = "no bound" if self.feasible and np.isnan(self.gap) else verdict
        return f"<Plan: objective {self.steady.objective:.6g}, {verdict}>"


def shortfall_of(load: Floats, limits: Floats) -> Floats:
    return np.where(load > limits * (1 + _ROUNDING), load - limits, 0.0)
