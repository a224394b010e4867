"""What the optimizer returns."""

from dataclasses import dataclass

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
    """No policy that fits has a smaller objective. NaN if none fits, or the network is cut."""
    gap: float
    """(objective − lower_bound) ÷ |objective|."""
    limits: Floats
    """The most busy pads allowed `[vertiport]`."""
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

    def __repr__(self) -> str:
        verdict = f"gap {self.gap:.2%}" if self.feasible else "nothing fits"
        return f"<Plan: objective {self.steady.objective:.6g}, {verdict}>"


def shortfall_of(load: Floats, limits: Floats) -> Floats:
    return np.where(load > limits * (1 + _ROUNDING), load - limits, 0.0)
