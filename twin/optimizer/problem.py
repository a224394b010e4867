"""What the solvers take and give: one strongly connected network, in a unit of time of its own."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.network import Network
from .routes import RoutingRules

MARGIN = 1e-6
"""Plans aim this share below each limit, so that rounding cannot carry a load past it."""
SMALL_EPSILON = 1e-5
"""Up to this floor, bounds leave it out: they then hold for any policy, and lose little."""
GOOD_GAP = 1e-3
"""A search that ends further than this from its bound has stopped early."""


class Classes(NamedTuple):
    """How a mode divides the vehicles of one part of the network."""

    demand: Floats | None
    destinations: Ints
    """In the whole network's numbers; `homes` is in the part's."""
    homes: Ints
    vehicles: Floats
    contained: bool
    """Whether no demand leads out of the part."""


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    """Every link is open, and the mean flight time is 1."""
    hop_penalty: float
    limits: Floats
    epsilon: float
    max_detour: float
    homes: Ints
    """The destination of each class. With fixed destinations, -1 if it cannot be reached."""
    vehicles: Floats
    """The size of each class. With trips only their sum counts."""

    @cached_property
    def routes(self) -> RoutingRules:
        return RoutingRules(self.network, self.epsilon)

    @cached_property
    def masses(self) -> Floats:
        return self.vehicles / self.vehicles.sum()

    @cached_property
    def unit_load(self) -> Floats:
        """Load ÷ limit `[vertiport]` if every vehicle lands there once per unit time."""
        return self.vehicles.sum() * self.network.service_time / self.limits

    @cached_property
    def leg_objective(self) -> Floats:
        """With fixed destinations, what a leg adds to the objective, `[class, link]`."""
        arrives = self.network.target == self.homes[:, None]
        return self.network.flight_time - self.hop_penalty * arrives

    @cached_property
    def leg_time(self) -> Floats:
        """From take-off on each link until the vehicle is ready to take off again."""
        return self.network.flight_time + self.network.service_time[self.network.target]


@dataclass(frozen=True, eq=False)
class WarmStart:
    """The last solution, on the links that are open now."""

    policy: Floats
    prices: Floats
    """Per share of the limit, as in `PartSolution`."""
    landings: Floats
    """The share of each class's legs that landed at each vertiport."""


@dataclass(frozen=True, eq=False)
class PartSolution:
    weights: Floats
    """How each class divides the probability above the floor, `[class, link]`, to any scale."""
    bound: float
    prices: Floats
    """Objective saved `[vertiport]` per share by which its limit grows."""
    regret: Floats
    stopped_early: bool


class WorkBudget:
    """Effort, counted in work and never in seconds, so that a result is the same on every run.

    The unit is one round of column generation; with fixed destinations, on a small network.
    """

    def __init__(self, work: float) -> None:
        self.left = work

    def spend(self, work: float) -> None:
        self.left -= work

    @property
    def spent(self) -> bool:
        return self.left <= 0


def rounded(values: Floats) -> Floats:
    """To 11 digits. The last bits depend on the unit of time, and would decide between ties."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2.0**36), exponent - 36)
