"""All that was measured in a run, from which the metrics follow."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints
from .counters import Totals
from .histogram import Histogram
from .scenario import Scenario

FOLLOWED_FOR = 180.0
"""The minutes after the measured time within which a passenger must reach an outcome."""


class Outcome(IntEnum):
    """How far a passenger has got, as in the `outcome` of the rows that `twin_passengers` gets.

    Attributes:
        WAITING, ABOARD: Still in line, or in a vehicle. In a final row, that is a stranded one.
        DELIVERED: Landed at the destination.
        GAVE_UP: Left the line after waiting for `passengers.patience`.
        CANCELLED: Had boarded, but the destination closed, or every way to it did for good.

    Example:
        >>> twin.Outcome(3).name
        'GAVE_UP'
    """

    WAITING = 0
    ABOARD = 1
    DELIVERED = 2
    GAVE_UP = 3
    CANCELLED = 4


PASSENGER = np.dtype(
    [
        ("origin", np.int32),
        ("destination", np.int32),
        ("vehicle", np.int32),  # -1 before boarding.
        ("outcome", np.int32),
        ("requested", np.float64),
        ("boarded", np.float64),  # NaN where that has not happened, as is the next.
        ("ended", np.float64),  # Delivered, gave up, or the trip was cancelled.
    ]
)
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
LEG_LAYERS = {"passengers": ("passengers", np.int32), "battery": ("charge", np.float64)}
"""The field that each layer adds to a leg. The charge is the share left at its end."""


def leg_type(layers: frozenset[str]) -> np.dtype[Any]:
    return np.dtype(LEG.descr + [added for layer, added in LEG_LAYERS.items() if layer in layers])


class Extremes(NamedTuple):
    """The highest and lowest values that lasted for any length of time."""

    longest_queue: int
    lowest_charge: float
    peak_queued: Floats
    """By vertiport, as are the rest."""
    peak_parked: Floats
    peak_power: Floats


class PassengerTotals:
    """Sums over passengers, by their origin."""

    def __init__(self, scenario: Scenario) -> None:
        size = len(scenario.network.names)
        self.outcomes = np.zeros((len(Outcome), size))
        self.minutes = np.zeros((len(Outcome), size))
        """From the request to the outcome, or for the stranded to the deadline."""
        self.minutes_waited = np.zeros(size)
        self.waits = Histogram()
        self.served_by_pair = np.zeros((size * bool(scenario.passengers),) * 2, np.int32)
        """`[origin, destination]`, for the fares."""

    def add(self, passengers: NDArray[Any], deadline: float) -> None:
        """What happens to them from the `deadline` on does not count."""
        requested, origin = passengers["requested"], passengers["origin"]
        so_far = np.where(passengers["boarded"] < deadline, Outcome.ABOARD, Outcome.WAITING)
        outcome = np.where(passengers["ended"] < deadline, passengers["outcome"], so_far)
        np.add.at(self.outcomes, (outcome, origin), 1.0)
        minutes = np.fmin(passengers["ended"], deadline) - requested
        np.add.at(self.minutes, (outcome, origin), minutes)
        kept = outcome < Outcome.GAVE_UP
        waits = (np.fmin(passengers["boarded"], deadline) - requested)[kept]
        np.add.at(self.minutes_waited, origin[kept], waits)
        self.waits.add(waits)
        served = outcome == Outcome.DELIVERED
        np.add.at(self.served_by_pair, (origin[served], passengers["destination"][served]), 1)

    @property
    def requested(self) -> Floats:
        return self.outcomes.sum(axis=0)

    @property
    def served(self) -> Floats:
        return self.outcomes[Outcome.DELIVERED]

    @property
    def stranded(self) -> Floats:
        return self.outcomes[Outcome.WAITING] + self.outcomes[Outcome.ABOARD]

    @property
    def lost(self) -> Floats:
        return self.outcomes[Outcome.GAVE_UP] + self.outcomes[Outcome.CANCELLED]


@dataclass
class Measurements:
    """Over the measured time: from the warm-up to the end, or a window."""

    scenario: Scenario
    minutes: float
    totals: Totals
    extremes: Extremes
    passengers: PassengerTotals
    open_pads: Floats
    charger_minutes: Floats
    """By vertiport, the usable chargers times the minutes; infinite if they were ever unlimited."""
    dropped_demand: float
    quarter_hour_power: Floats
    stranded_vehicles: Ints
    """By vertiport, those that at the end have no charger and too little charge to reach one."""
    long_aboard: int
    """The passengers who were served, but only after hours more aboard than their trip takes."""
    pad_waits: Histogram = field(default_factory=Histogram)
    """Of those who had to wait."""
