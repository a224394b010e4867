"""What an operation costs and earns. It is counted, and changes no decision and no objective."""

from dataclasses import dataclass
from typing import NamedTuple

from .arrays import Floats, Frozen


class Usage(NamedTuple):
    """So much of each thing that is paid for. A field's name is that of its price in `[costs]`."""

    vehicle_day: float
    duty_hour: float
    flight_hour: float
    landing: float
    kwh: float


@dataclass(frozen=True, eq=False)
class Money(Frozen):
    currency: str
    """Only a label."""
    prices: Usage
    """Of one of each."""
    days_per_minute: float
    """The days that a vehicle is paid for, spread evenly over the time after the warm-up."""
    fares: Floats | None = None
    """`[origin, destination]`, if there are any."""

    def costs(self, used: Usage) -> Usage:
        return Usage(*(amount * price for amount, price in zip(used, self.prices)))
