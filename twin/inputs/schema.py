"""Every key of a scenario file, once its tables are inline.

A key of an optional layer defaults to None, so a stored scenario says nothing of layers it lacks.
"""

import math
from typing import Annotated, Literal

from pydantic import Discriminator, Field, JsonValue, Tag

from .. import limits
from .fields import (
    LONGEST_TIME,
    UNLIMITED,
    Charge,
    Count,
    Duration,
    Factor,
    Km,
    Kw,
    Kwh,
    Latitude,
    Longitude,
    LooseShare,
    Minutes,
    Moment,
    Multiple,
    Name,
    Number,
    Pads,
    PadsOrNone,
    Places,
    Rows,
    Seats,
    Seconds,
    Section,
    Seed,
    Share,
    Size,
    Speed,
    Spread,
    TimeOfDay,
    Weight,
    absent_if,
)

Shape = Literal["exponential", "fixed", "lognormal"]


class Facilities(Section):
    """What the network, one vertiport and an event may each give."""

    parking: Places | None = None
    charger: Kw | None = None
    fatos: Places | None = None
    landing_time: Minutes | None = None
    take_off_time: Minutes | None = None


class VertiportRow(Facilities):
    name: Name
    pads: Pads | None = None
    service_time: Duration | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x: Number | None = None
    y: Number | None = None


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


class RequestRow(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    at: Minutes
    count: Annotated[Count, Field(le=limits.REQUESTS)] = 1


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


class NetworkSection(Facilities):
    vertiports: Rows[VertiportRow]
    links: Rows[LinkRow] | None = None
    sites: list[Name] | None = Field(None, exclude=True)
    left_out_demand: Share | None = None
    two_way: bool = False
    pads: Pads | None = None
    service_time: Duration | None = None
    flight_time: Duration | None = None
    cruise_speed: Speed | None = None
    leg_overhead: Minutes = 0.0
    range: Km | None = None
    km_per_unit: Km | None = None
    flight_distribution: Shape = "exponential"
    flight_cv: Spread | None = None
    service_distribution: Shape = "exponential"
    service_cv: Spread | None = None


FORMS = KEYED, ROWS = "<keyed>", "<rows>"
_by_form = Discriminator(lambda value: KEYED if isinstance(value, dict | Section) else ROWS)

StartForms = Annotated[
    Annotated[dict[Name, Count], Tag(KEYED)] | Annotated[Rows[StartRow], Tag(ROWS)], _by_form
]
RequestForms = Annotated[
    Annotated[Rows[RequestRow], Tag(ROWS)] | Annotated[RequestColumns, Tag(KEYED)], _by_form
]


class FleetSection(Section):
    size: Size | None = None
    destinations: dict[Name, Weight] | None = None
    demand: Rows[DemandRow] | None = None
    start: StartForms | None = None
    seats: Seats | None = None


class PassengersSection(Section):
    demand: Rows[RateRow] | None = None
    profile: list[Weight] | None = None
    requests: RequestForms | None = None
    scale: Multiple = 1.0
    patience: Annotated[Minutes | None, absent_if(UNLIMITED, math.inf)] = None
    pooling: Minutes = 0.0


class BatterySection(Section):
    capacity: Annotated[Kwh, Field(gt=0)]
    reserve: Share = 0.2
    start: Share = 1.0
    taper: Share = 0.8
    per_leg: Kwh = 0.0
    flight_power: Kw
    holding_power: Kw | None = None
    margin: LooseShare = 0.3


class ControlSection(Section):
    controller: Name = "mean-field"
    period: Duration = 5.0
    hop_penalty: Minutes = 1.0
    on_error: Literal["stop", "keep"] = "stop"
    rebalancing: Literal["nearest", "none"] | None = None
    slots: Annotated[Annotated[LooseShare, Field(gt=0)] | None, absent_if("none")] = None
    lost_penalty: Minutes | None = None
    delay: Minutes | None = None
    timeout: Seconds | None = None
    believes: dict[str, JsonValue] | None = None


class SafetySection(Section):
    max_wait: Minutes = 0.0


class RunSection(Section):
    duration: Duration = 1440.0
    warmup: Minutes = 0.0
    sample_every: Duration = 1.0
    seed: Seed = 0
    start: TimeOfDay | None = None


class EventRow(Facilities):
    name: Name | None = None
    at: Moment
    until: Moment | None = None
    every: Literal["day"] | None = None
    vertiport: Name | None = None
    pads: PadsOrNone | None = None
    service_time: Duration | None = None
    link: list[Name] | None = None
    two_way: bool | None = None
    closed: bool | None = None
    flight_time: Duration | None = None
    flight_time_factor: Factor | None = None
    demand: Rows[DemandRow] | None = None
    demand_factor: Multiple | None = None


class ScenarioFile(Section):
    name: Name = "scenario"
    network: NetworkSection
    fleet: FleetSection = Field(default_factory=FleetSection)
    passengers: PassengersSection | None = None
    battery: BatterySection | None = None
    control: ControlSection = Field(default_factory=ControlSection)
    controllers: dict[str, dict[str, JsonValue]] = Field(default_factory=dict)
    safety: SafetySection = Field(default_factory=SafetySection)
    run: RunSection = Field(default_factory=RunSection)
    events: Rows[EventRow] = Field(default_factory=list)
