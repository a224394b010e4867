"""The fields of the tables that a scenario's keys hold, once they are inline."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from .. import limits
from .fields import (
    LONGEST_TIME,
    Charge,
    Count,
    Direction,
    Duration,
    Km,
    Minutes,
    Name,
    Price,
    Rows,
    Section,
    StageName,
    Weight,
    WindSpeed,
)
from .keys import REQUIRED, key


class LinkRow(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    flight_time: Duration | None = None
    distance: Km | None = None


class DemandRow(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    trips: Weight = 1.0


class RateRow(DemandRow):
    at: Minutes | None = None
    until: Minutes | None = None


class FareRow(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    fare: Price


class RequestRow(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    at: Minutes
    count: Annotated[Count, Field(le=limits.REQUESTS)] = 1


class WaitingRow(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    count: Annotated[Count, Field(le=limits.REQUESTS)] = 1
    waited: Minutes | None = None
    at: Minutes | None = None


class SendOrder(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    vehicles: Annotated[Count, Field(le=limits.VEHICLES)] = 1


class WindRow(Section):
    direction: Direction = key("Where it comes from", REQUIRED, alias="from", noun="wind direction")
    speed: WindSpeed = key("How fast it blows", REQUIRED, noun="wind speed")

    @model_validator(mode="before")
    @classmethod
    def _calm(cls, value: Any) -> Any:
        return {"from": 0, "speed": 0} if value in ("calm", "none") else value

    def __str__(self) -> str:
        return f"wind {self.speed:.0f} km/h from {self.direction:g}°" if self.speed else "calm"


_Whole = Annotated[int, Field(ge=0, le=limits.REQUESTS)]


class RequestColumns(Section):
    """A file of requests as it is stored: `from` and `to` are positions in `places`."""

    places: list[Name]
    source: Rows[_Whole] = Field(alias="from")
    target: Rows[_Whole] = Field(alias="to")
    at: Rows[Annotated[float, Field(ge=0, le=LONGEST_TIME)]]
    count: Rows[_Whole] | None = None


class StartRow(Section):
    vehicle: Name | None = None
    place: Name | None = None
    source: Name | None = Field(None, alias="from")
    target: Name | None = Field(None, alias="to")
    destination: Name | None = None
    elapsed: Minutes | None = None
    count: Count | None = None
    charge: Charge | None = None
    passengers: Count | None = None
    stage: StageName | None = None
    remaining: Minutes | None = None
    parked: bool | None = None
