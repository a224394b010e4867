"""What the optimizer returns."""

from dataclasses import dataclass, field

import numpy as np

from ..model.arrays import Floats, Frozen
from ..theory import SteadyState

_ROUNDING = 1e-6  # A load can equal its limit, and be evaluated as a little more.


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Frozen):
    """A policy, what it does in the long run, and how far from the best it can be."""

    policy: Floats
    """Probabilities `[destination, link]`, at least ε on every open link."""
    steady: SteadyState
    """The steady state of this very policy."""
    feasible: bool
    """Whether every load is within its limit. If not, the worst load ÷ limit is the least."""
    lower_bound: float
    """No constant policy that fits, and gives each open link `bound_epsilon`, has a smaller
    objective. NaN if none fits, the network is cut, charging lengthens stays, or there are
    passengers."""
    gap: float
    """(objective − lower_bound) ÷ |objective|."""
    limits: Floats
    """The most busy pads `[vertiport]` that the pads and the FATOs allow."""
    prices: Floats
    """Objective saved per pad added to the limit `[vertiport]`. 0 where nothing fits."""
    shortfall: Floats
    """Load above the limit `[vertiport]`, in pads."""
    stopped_early: bool
    """Whether `effort` ran out before the gap had closed to 0.1%."""
    regret: Floats
    """Minutes lost `[destination, link]` by taking that link, counting the prices of the pads on
    the way. 0 on the best link out of each vertiport, and infinite on closed links."""
    digest: bytes = b""
    """Equal for plans made from equal inputs."""
    bound_epsilon: float = 0.0
    binds: dict[str, str | None] = field(default_factory=dict)
    """What sets each limit, by name, as in `Solution.binds`."""
    served: Floats | None = None
    """With passengers, those carried a minute `[origin, destination]`."""
    empty: Floats | None = None
    """With passengers, the empty trips a minute `[from, to]`."""

    def __repr__(self) -> str:
        verdict = f"gap {self.gap:.2%}" if self.feasible else "nothing fits"
        verdict = "no bound" if self.feasible and np.isnan(self.gap) else verdict
        return f"<Plan: objective {self.steady.objective:.6g}, {verdict}>"


def shortfall_of(load: Floats, limits: Floats) -> Floats:
    return np.where(load > limits * (1 + _ROUNDING), load - limits, 0.0)
