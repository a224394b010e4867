"""What the clock asks of an engine, and the buffers that an engine fills."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..model.scenario import Scenario

LEG = np.dtype(
    [
        ("vehicle", np.int32),
        ("link", np.int32),
        ("destination", np.int32),
        ("arrived", np.float64),  # At the vertiport that the leg starts from.
        ("served", np.float64),  # When it got a pad there; NaN if it got none.
        ("departed", np.float64),
        ("landed", np.float64),
    ]
)

# The columns of a tally. There is one tally per fixed destination, or one for all trips.
LEGS, MINUTES_FLOWN, ARRIVALS = range(3)


class Sheet(NamedTuple):
    """Rows of samples. The clock writes `time`, and the engine the rest."""

    time: Floats
    occupancy: Ints  # [row, place]
    violations: Ints  # [row, vertiport]
    tallies: Floats  # [row, tally, column]


@dataclass(frozen=True)
class Totals:
    """Sums since time 0. The difference of two is the record of the time between them."""

    landings: Floats  # By vertiport, as are the next four.
    waits: Floats
    violations: Floats
    minutes_queued: Floats
    minutes_on_pads: Floats
    tallies: Floats
    trip_minutes: float
    diversions: int
    cancelled_trips: int

    def __sub__(self, earlier: "Totals") -> "Totals":
        return Totals(**{key: value - vars(earlier)[key] for key, value in vars(self).items()})

    def zeroed(self) -> "Totals":
        return self - self


class Engine(ABC):
    """Moves vehicles, and knows nothing of controllers, events or the warm-up.

    Moves that fall at the same moment happen in the order in which they were scheduled.
    """

    @abstractmethod
    def __init__(self, scenario: Scenario, network: Network, sheet: Sheet, keep_legs: bool) -> None:
        """Place the fleet. A policy must be set before the first `advance`."""

    @abstractmethod
    def advance(self, until: float, first_row: int, end_row: int) -> None:
        """Make every move before `until`, and fill those rows of the sheet on the way."""

    @abstractmethod
    def set_policy(self, policy: Floats) -> None:
        """Route by this policy, which has no weight on a closed link that could be avoided."""

    @abstractmethod
    def set_network(self, network: Network) -> None:
        """Change the network. Vehicles react at the next `advance`, under the policy by then."""

    @abstractmethod
    def vehicles(self) -> tuple[Ints, Ints]:
        """New arrays of each vehicle's destination and place."""

    @abstractmethod
    def totals(self) -> Totals:
        """The sums so far, with the waits and services that are still going on."""

    @abstractmethod
    def longest_queue(self, reset: bool = False) -> int:
        """The most vehicles that have waited at once, for any length of time, since a reset."""

    @abstractmethod
    def take_legs(self) -> NDArray[Any]:
        """The `LEG` records of the landings since the last call."""
