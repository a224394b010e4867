"""What the solvers take and give: one strongly connected network, in a unit of time of its own."""

from dataclasses import dataclass
from functools import cached_property

from ..model.arrays import Floats, Ints
from ..model.network import Network
from .routes import Routes

MARGIN = 1e-6
"""Plans aim this share below each limit, so that rounding cannot carry a load past it."""
SMALL_EPSILON = 1e-5
"""Up to this floor, bounds leave it out: they then hold for any policy, and lose little."""
GOOD_GAP = 1e-3
"""A search that ends further than this from its bound has stopped early."""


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
    def routes(self) -> Routes:
        return Routes(self.network, self.epsilon)

    @cached_property
    def masses(self) -> Floats:
        return self.vehicles / self.vehicles.sum()

    @cached_property
    def strain(self) -> Floats:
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
class Hint:
    """The last solution, on the links that are open now."""

    policy: Floats
    prices: Floats
    """Per share of the limit, as in `Solution`."""
    landings: Floats
    """The share of each class's legs that landed at each vertiport."""


@dataclass(frozen=True, eq=False)
class Solution:
    weights: Floats
    """How each class divides the probability above the floor, `[class, link]`, to any scale."""
    bound: float
    prices: Floats
    """Objective saved `[vertiport]` per share by which its limit grows."""
    regret: Floats
    stopped_early: bool


class Budget:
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
