"""Every key of a scenario file, once its tables are inline.

Checking, events, the reading of files, reports and the manual's table of keys follow from here.
The default of an optional layer's key is not stored, so a log says nothing of layers that it lacks.
"""

import math
from functools import cached_property, partial
from typing import Annotated, Literal

from pydantic import Discriminator, Field, JsonValue, Tag

from .fields import (
    SHARE,
    UNLIMITED,
    Coordinate,
    Count,
    Duration,
    Factor,
    Km,
    Kw,
    Kwh,
    KwLimit,
    Latitude,
    Longitude,
    LooseShare,
    Minutes,
    Moment,
    Multiple,
    Name,
    Pads,
    PadsOrNone,
    Places,
    Price,
    Rows,
    Seats,
    Seconds,
    Section,
    Seed,
    Share,
    Size,
    Slots,
    Speed,
    Spread,
    TimeOfDay,
    Weight,
    absent_if,
)
from .keys import EVERYWHERE, LINK, REQUIRED, VERTIPORT, About, key, keys_of, model_in
from .row_schema import (
    DemandRow,
    FareRow,
    LinkRow,
    RateRow,
    RequestColumns,
    RequestRow,
    SendOrder,
    StartRow,
    WaitingRow,
    WindRow,
)

Shape = Literal["exponential", "fixed", "lognormal"]
_SHAPES = 'How such times vary: `"exponential"`, `"fixed"` or `"lognormal"`'
_CV = 'Standard deviation ÷ mean, for `"lognormal"`'

optional = partial(key, stored=False)
facility = partial(key, events=(VERTIPORT, EVERYWHERE))
pads_key = partial(
    key,
    "Places on which vehicles land and are serviced",
    noun="number of pads",
    counts="pad",
    headers="pads, pad, capacity, stands, gates, helipads, vertipads, bays, spots, capacidade, "
    "capacidad, kapazitat",
    beside_headers="landing parking pad pads vertiport",
    events=(VERTIPORT,),
)
service_time_key = partial(
    key,
    "The mean time on a pad",
    headers="service, turnaround, turn around, turn, ground time, dwell",
    events=(VERTIPORT,),
    in_event="service takes {:g} min",
)


class Facilities(Section):
    """What the network, one vertiport and an event may each give. `Network` has their defaults."""

    parking: Places | None = facility(
        "Places for vehicles that do not leave",
        default_in_words='`"unlimited"` with passengers, else 0',
        counts="parking place",
        headers="parking, docks, dock, stalls, parking stands, parking spots, parking bays, "
        "parking pads",
        beside_headers="spaces places positions capacity",
        doubtful_headers="stands, gates, bays, spots",
        in_event="parking for {}",
    )
    charger: Kw | None = facility(
        'The power of each charger. `"none"` is 0',
        needs="battery",
        noun="charger power",
        headers="charger, charging power, charge power, charging, charge rate, charging rate",
        doubtful_headers="power, chargers",
        in_event="chargers at {:g} kW",
    )
    chargers: Places | None = facility(
        "How many vehicles can [charge at once](../model/limits.md#chargers-and-the-grid)",
        needs="battery",
        noun="number of chargers",
        counts="charger",
        headers="chargers, charger count, charge points, charging points, charging stations, plugs",
        beside_headers="installed",
        in_event="chargers: {}",
    )
    grid: KwLimit | None = facility(
        "The power for the whole vertiport",
        needs="battery",
        noun="grid connection",
        headers="grid, grid connection, grid limit, grid capacity, grid supply, site power, "
        "power limit, power supply",
        beside_headers="available total",
        in_event="grid at {:g} kW",
    )
    fatos: Places | None = facility(
        "Final approach and take-off areas, each for one landing or take-off at a time",
        noun="number of FATOs",
        counts="FATO",
        headers="fatos, fato, tlofs, tlof",
        in_event="FATOs: {}",
    )
    landing_time: Minutes | None = facility(
        "How long a landing keeps a FATO", headers="landing", in_event="landing takes {:g} min"
    )
    take_off_time: Minutes | None = facility(
        "How long a take-off keeps a FATO",
        noun="take-off time",
        headers="take off, takeoff",
        in_event="take-off takes {:g} min",
    )


class VertiportRow(Facilities):
    name: Name
    pads: Pads | None = pads_key()
    service_time: Duration | None = service_time_key()
    lat: Latitude | None = None
    lon: Longitude | None = None
    x: Coordinate | None = None
    y: Coordinate | None = None


class NetworkSection(Facilities):
    vertiports: Rows[VertiportRow] = key(
        "Names, or a table of `name`, `lat` and `lon` or `x` and `y`, and any key marked †",
        REQUIRED,
        default_in_words="those that `links` names",
        noun="choice of vertiports",
    )
    links: Rows[LinkRow] | None = key(
        "A table of one-way links: `from`, `to`, `flight_time`, `distance`",
        default_in_words="every pair within `range`",
        noun="choice of links",
    )
    sites: list[Name] | None = key(
        "The vertiports to use", default_in_words="all", noun="choice of sites", exclude=True
    )
    left_out_demand: Share | None = optional("The demand that `sites` dropped; set for you", 0.0)
    two_way: bool = key(
        "Each link also runs back, unless that direction is listed",
        False,
        headers="two way, one way, bidirectional, directed",
    )
    pads: Pads | None = pads_key()
    service_time: Duration | None = service_time_key()
    flight_time: Duration | None = key("For links that have no other time")
    cruise_speed: Speed | None = key(
        'For links that have a distance. It may be text such as `"120 kt"`', headers="cruise speed"
    )
    leg_overhead: Minutes = key("Added to each flight that `cruise_speed` times", 0.0)
    wind: WindRow | None = key(
        'The [wind](../model/limits.md#wind), as `{ from = 270, speed = "25 kt" }`',
        default_in_words='`"calm"`',
    )
    range: Km | None = key("The longest link to make. Listed links are always kept")
    km_per_unit: Km | None = key(
        "The scale of `x` and `y`", default_in_words="their headers' unit, or 1 with a warning"
    )
    flight_distribution: Shape = key(_SHAPES, "exponential")
    flight_cv: Spread | None = optional(_CV, 0.2, noun="flight time spread")
    service_distribution: Shape = key(_SHAPES, "exponential")
    service_cv: Spread | None = optional(_CV, 0.2, noun="service time spread")


FORMS = KEYED, ROWS, SINGLE = "<keyed>", "<rows>", "<single>"
_by_form = Discriminator(lambda value: KEYED if isinstance(value, dict | Section) else ROWS)

StartForms = Annotated[
    Annotated[dict[Name, Count], Tag(KEYED)] | Annotated[Rows[StartRow], Tag(ROWS)], _by_form
]
RequestForms = Annotated[
    Annotated[Rows[RequestRow], Tag(ROWS)] | Annotated[RequestColumns, Tag(KEYED)], _by_form
]
FareForms = Annotated[
    Annotated[Price, Tag(SINGLE)] | Annotated[Rows[FareRow], Tag(ROWS)],
    Discriminator(lambda value: ROWS if isinstance(value, list) else SINGLE),
]


class FleetSection(Section):
    size: Size | None = key(
        "The vehicles", default_in_words="as in `start`", noun="fleet size", counts="vehicle"
    )
    destinations: dict[Name, Weight] | None = key(
        "Fixed destinations as weights, such as `{ A = 2, B = 1 }`",
        default_in_words="equal",
        noun="mix of destinations",
    )
    demand: Rows[DemandRow] | None = key("Trips mode: a table of `from`, `to`, `trips` (default 1)")
    start: StartForms | None = key(
        "[Where the fleet is](#start-states) at minute 0", noun="fleet's starting places"
    )
    seats: Seats | None = optional(
        "In each vehicle",
        1,
        needs="passengers",
        noun="number of seats",
        counts="seat",
        headers="seats",
    )


class PassengersSection(Section):
    demand: Rows[RateRow] | None = key(
        "A table of `from`, `to`, `trips`: passengers a day, or daily between `at` and `until`"
    )
    profile: list[Weight] | None = key(
        "Weights for equal parts of the day, or a file of them, for rows without times",
        default_in_words="even",
        noun="daily profile",
    )
    requests: RequestForms | None = key(
        "In place of `demand`, a table of `from`, `to`, `at`, `count`, replayed as it is. "
        "Only a log stores it otherwise: by column, with its `places` numbered",
        noun="request log",
    )
    bookings: RequestForms | None = key(
        "Known in advance, and on top of the rest: a table of `from`, `to`, `at`, `count`",
        noun="list of bookings",
    )
    waiting: Rows[WaitingRow] | None = key(
        "[In line at minute 0](forecasts.md#those-who-wait-and-those-who-have-booked): a table of "
        "`from`, `to`, `count`, and `waited` or `at`",
        noun="list of those waiting",
    )
    scale: Multiple = key("Multiplies `demand` or `requests`", 1.0, noun="demand scale")
    uncertainty: LooseShare | None = optional(
        "Standard deviation ÷ mean of the [level of demand](forecasts.md#how-sure-is-the-demand), "
        "which each run draws",
        0.0,
        noun="uncertainty of the demand",
    )
    patience: Annotated[Minutes | None, absent_if(UNLIMITED, math.inf)] = optional(
        "The wait after which a passenger is lost", math.inf, headers="patience, max wait"
    )
    pooling: Minutes = key(
        "How long a line may wait for seats to fill; at most `patience`", 0.0, noun="pooling time"
    )
    fare: FareForms | None = key(
        "What each passenger who is served [pays](../model/limits.md#money), or a table of "
        "`from`, `to`, `fare`"
    )


class BatterySection(Section):
    capacity: Annotated[Kwh, Field(gt=0)] = key("When full", REQUIRED, noun="battery capacity")
    reserve: Share = key("The charge to land with", 0.2, noun="battery reserve")
    start: Share = key("The charge to begin with", 1.0, noun="starting charge")
    taper: Share = key(
        "Above this charge, charging slows evenly to a fifth at full", 0.8, noun="charging taper"
    )
    per_leg: Kwh = key("To take off and land", 0.0, noun="take-off and landing energy")
    flight_power: Kw = key("Over the whole flight time", REQUIRED)
    holding_power: Kw | None = key("While waiting in the air", default_in_words="`flight_power`")
    margin: Annotated[LooseShare, SHARE] = key(
        "A vehicle takes off with this much more than a leg's mean energy",
        0.3,
        noun="battery margin",
    )


class CostsSection(Section):
    currency: Annotated[Name, Field(max_length=20)] | None = key("A label for all amounts")
    vehicle_day: Price = key(
        "For each vehicle and each day, or part of one, after the warm-up",
        0.0,
        noun="cost of a vehicle-day",
    )
    duty_hour: Price = key(
        "For each hour that a vehicle is on duty", 0.0, noun="cost of a duty hour"
    )
    flight_hour: Price = key(
        "For each hour in flight or waiting in the air", 0.0, noun="cost of a flight hour"
    )
    landing: Price = key("For each landing", 0.0, noun="landing fee")
    kwh: Price = key("For each kWh that is used", 0.0, noun="price per kWh")


class ControlSection(Section):
    controller: Name = key("Unless the command names one", "mean-field")
    period: Duration = key("The time between its calls", 5.0, noun="control period")
    hop_penalty: Minutes = key("What a stop costs in the objective", 1.0, noun="stop penalty")
    on_error: Literal["stop", "keep"] = key(
        'With `"keep"`, a failure is logged and the last policy stays', "stop"
    )
    rebalancing: Literal["nearest", "none"] | None = optional(
        'Or `"none"`; for a controller without `twin_rebalance`', "nearest", needs="passengers"
    )
    slots: Slots | None = key(
        '[Hold vehicles on the ground](../model/slots.md): `"auto"`, `"none"`, or how much of each '
        "vertiport's capacity to book. For a controller without `twin_landing_rates`",
        default_in_words='`"none"`, but `"auto"` under `mean-field-feedback` with passengers',
        noun="slot rate",
    )
    lost_penalty: Minutes | None = optional(
        "What a lost or stranded passenger costs the objective",
        60.0,
        needs="passengers",
        noun="lost-passenger penalty",
    )
    delay: Minutes | None = optional(
        "An answer takes effect this long after the state that it saw", 0.0, noun="control delay"
    )
    timeout: Seconds | None = key(
        "On the wall clock. [Past it](plugins.md#deadlines), a call fails"
    )
    believes: dict[str, JsonValue] | None = key(
        "A table of [overrides](#overrides) that only the controller sees. They must keep the "
        "vertiports, links and mode",
        noun="controller's beliefs",
    )


class SafetySection(Section):
    max_wait: Minutes = key(
        "A longer wait in the air is a violation. "
        "[Automatic slots](../model/slots.md#automatic-slots) allow for it",
        0.0,
        noun="longest safe wait",
    )


class RunSection(Section):
    duration: Duration = key("The whole run", 1440.0)
    warmup: Minutes = key("The first part of it, which summaries leave out", 0.0, noun="warm-up")
    sample_every: Duration = key(
        "The time between the log's samples", 1.0, noun="sampling interval"
    )
    seed: Seed = key("One seed, one run", 0)
    start: TimeOfDay | None = key(
        "At minute 0. Passengers' times count from midnight regardless",
        default_in_words="midnight",
        noun="start time",
    )


class EventRow(Facilities):
    name: Name | None = key("Its label", default_in_words="what it does")
    at: Moment = key("When it begins", REQUIRED, noun="start")
    until: Moment | None = key("When it ends", default_in_words="never", noun="end")
    every: Literal["day"] | None = key('`"day"` repeats it')
    vertiport: Name | None = key("The vertiport that it is about")
    pads: PadsOrNone | None = pads_key()
    service_time: Duration | None = service_time_key()
    link: list[Name] | None = key('The link that it is about, as `["A", "B"]`')
    two_way: bool | None = optional("It is about the link back too", False)
    closed: bool | None = key(
        "For a vertiport that is 0 pads, and for the whole network a curfew",
        noun="closure",
        events=(VERTIPORT, LINK, EVERYWHERE),
    )
    flight_time: Duration | None = key("The new mean", events=(LINK,), in_event="takes {:g} min")
    flight_time_factor: Factor | None = key(
        "Multiplies flight times", events=(EVERYWHERE,), in_event="flight times × {:g}"
    )
    demand: Rows[DemandRow] | None = key(
        "Replaces `fleet.demand`", events=(EVERYWHERE,), in_event="demand changes"
    )
    demand_factor: Multiple | None = facility(
        "Multiplies the passengers, from and to there", needs="passengers", in_event="demand × {:g}"
    )
    wind: WindRow | None = key("Replaces `network.wind`", events=(EVERYWHERE,), in_event="{}")
    vehicles: Count | None = key(
        "A [shift](../model/limits.md#shifts): at most this many are on duty",
        needs="passengers",
        noun="shift",
        counts="vehicle",
        events=(EVERYWHERE,),
        in_event="{} on duty",
    )
    send: SendOrder | None = key(
        'An [order](forecasts.md#sending-vehicles), as `{ from = "A", to = "B", vehicles = 3 }`',
        needs="passengers",
        noun="order",
    )


class ScenarioFile(Section):
    name: Name = key("Shown in results", "scenario", default_in_words="the file's")
    network: NetworkSection
    fleet: FleetSection = Field(default_factory=FleetSection)
    passengers: PassengersSection | None = None
    battery: BatterySection | None = None
    costs: CostsSection | None = None
    control: ControlSection = Field(default_factory=ControlSection)
    controllers: dict[str, dict[str, JsonValue]] = Field(default_factory=dict)
    safety: SafetySection = Field(default_factory=SafetySection)
    run: RunSection = Field(default_factory=RunSection)
    events: Rows[EventRow] = Field(default_factory=list)

    @cached_property
    def is_live(self) -> bool:
        """Whether it starts in the middle of an operation, and so has a past."""
        rows = self.fleet.start if isinstance(self.fleet.start, list) else ()
        fields = (each for row in rows for each in (row.stage, row.remaining, row.passengers))
        waiting = self.passengers.waiting if self.passengers else None
        return waiting is not None or any(each is not None for each in fields)


SECTIONS = {
    name: section
    for name, field in ScenarioFile.model_fields.items()
    if (section := model_in(field.annotation))
}
KEYS = {"name": keys_of(ScenarioFile)["name"]} | {
    f"{name}.{key}": about
    for name, model in SECTIONS.items()
    for key, about in keys_of(model).items()
}
"""By section and key, as in "run.seed" or "events.at"."""


def declared(path: str) -> About:
    """A key such as "run.seed", or one in a row such as "network.vertiports.A.pads"."""
    parent, _, name = path.rpartition(".")
    if parent.endswith(".wind"):
        return keys_of(WindRow).get(name, About())
    alike = (about for known, about in KEYS.items() if known.endswith(f".{name}"))
    return KEYS.get(path) or next(alike, About())
