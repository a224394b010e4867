"""Every key of a scenario file, once its tables are inline."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, JsonValue, Tag

from .fields import (
    Count,
    Duration,
    Factor,
    Km,
    Latitude,
    Longitude,
    Minutes,
    Name,
    Number,
    Pads,
    PadsOrNone,
    Positive,
    Rows,
    Section,
    Seed,
    Size,
    Spread,
    Weight,
)

Shape = Literal["exponential", "fixed", "lognormal"]


class VertiportRow(Section):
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


class StartRow(Section):
    vehicle: Name | None = None
    place: Name | None = None
    source: Name | None = Field(None, alias="from")
    target: Name | None = Field(None, alias="to")
    destination: Name | None = None
    elapsed: Minutes | None = None
    count: Count | None = None


class NetworkSection(Section):
    vertiports: Rows[VertiportRow]
    links: Rows[LinkRow] | None = None
    sites: list[Name] | None = Field(None, exclude=True)
    two_way: bool = False
    pads: Pads | None = None
    service_time: Duration | None = None
    flight_time: Duration | None = None
    cruise_speed: Positive | None = None
    leg_overhead: Minutes = 0.0
    range: Km | None = None
    km_per_unit: Km | None = None
    flight_distribution: Shape = "exponential"
    flight_cv: Spread | None = None
    service_distribution: Shape = "exponential"
    service_cv: Spread | None = None


START_FORMS = COUNTS, ROWS = "<counts>", "<rows>"


def _start_form(value: Any) -> str:
    return COUNTS if isinstance(value, dict) else ROWS


StartForms = Annotated[
    Annotated[dict[Name, Count], Tag(COUNTS)] | Annotated[Rows[StartRow], Tag(ROWS)],
    Discriminator(_start_form),
]


class FleetSection(Section):
    size: Size | None = None
    destinations: dict[Name, Weight] | None = None
    demand: Rows[DemandRow] | None = None
    start: StartForms | None = None


class ControlSection(Section):
    controller: Name = "mean-field"
    period: Duration = 5.0
    hop_penalty: Minutes = 1.0
    on_error: Literal["stop", "keep"] = "stop"


class SafetySection(Section):
    max_wait: Minutes = 0.0


class RunSection(Section):
    duration: Duration = 1440.0
    warmup: Minutes = 0.0
    sample_every: Duration = 1.0
    seed: Seed = 0


class EventRow(Section):
    name: Name | None = None
    at: Minutes
    until: Minutes | None = None
    vertiport: Name | None = None
    pads: PadsOrNone | None = None
    service_time: Duration | None = None
    link: list[Name] | None = None
    two_way: bool | None = None
    closed: bool | None = None
    flight_time: Duration | None = None
    flight_time_factor: Factor | None = None
    demand: Rows[DemandRow] | None = None


class ScenarioFile(Section):
    name: Name = "scenario"
    network: NetworkSection
    fleet: FleetSection = Field(default_factory=FleetSection)
    control: ControlSection = Field(default_factory=ControlSection)
    controllers: dict[str, dict[str, JsonValue]] = Field(default_factory=dict)
    safety: SafetySection = Field(default_factory=SafetySection)
    run: RunSection = Field(default_factory=RunSection)
    events: Rows[EventRow] = Field(default_factory=list)
