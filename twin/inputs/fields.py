"""The kinds of value that a scenario holds."""

import datetime
import math
import re
import unicodedata
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from .. import limits
from ..errors import listing
from ..model.clock import DAY
from ..model.stages import Stage
from . import units
from .keys import Unit
from .units import parse_km, parse_kmh, parse_kw, parse_kwh, parse_minutes, parse_share

# Outside these, a step of the clock is lost in rounding.
SHORTEST_TIME, LONGEST_TIME = 1e-6, 1e9
UNLIMITED = "unlimited"
_MOST_KW = 10**9
# Beside its own name and number: the manual's word for each stage, and operators' words.
_STAGE_WORDS = {
    Stage.TAKING_OFF: "take off",
    Stage.IN_FLIGHT: "fly, flying, flight, airborne, en route, cruise",
    Stage.QUEUED: "queue, queueing, queuing, holding",
    Stage.LANDING: "land",
    Stage.IN_SERVICE: "service, servicing, turnaround, boarding, landed",
    Stage.CHARGING: "recharge, recharging, charge",
    Stage.IDLE: "ready, available, parked, standby",
    Stage.GROUNDED: "ground",
    Stage.HELD: "hold",
    Stage.AWAITING_FATO: "await a fato, await fato, awaiting a fato",
    Stage.OFF_DUTY: "off shift, no crew",
}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


def clean_name(value: Any) -> Any:
    """One spelling for text that looks the same: composed accents and no outer spaces."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).strip()
    return str(value) if type(value) is int else value


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number.")
    return value


def _positive_minutes(value: Any) -> float:
    minutes = parse_minutes(value)
    if minutes <= 0:
        raise ValueError(f"{value!r} is not allowed. A time here must be more than 0.")
    return minutes


def _moment(value: Any) -> float | str:
    """Minutes, or the text of a time of day, whose minute depends on `run.start`."""
    minutes = parse_minutes(value)
    if not 0 <= minutes <= LONGEST_TIME:
        raise ValueError(f"{value!r} is not allowed. Give 0 to {LONGEST_TIME:,.0f} minutes.")
    if isinstance(value, datetime.time):
        return value.isoformat()
    return value.strip() if isinstance(value, str) and re.match(r"\s*\d+:", value) else minutes


def _time_of_day(value: Any) -> float:
    if re.match(r"\d{4}-\d\d-\d\d", str(value)):
        raise ValueError(
            f'{value} has a date. Give a time of day, such as "6:00". To pick a date from a file '
            f'of passengers, give it days = "{str(value)[:10]}".'
        )
    minutes = parse_minutes(value)
    if not 0 <= minutes < DAY:
        raise ValueError(f'{value!r} is not a time of day. Give one such as "6:00" or "22:30".')
    return minutes


def _share(value: Any, most: float = 1.0) -> float:
    share = parse_share(value)
    if not 0 <= share <= most:
        fix = f' For {share:g}%, write {share / 100:g} or "{share:g}%".' if 1 < share <= 100 else ""
        raise ValueError(f"{value!r} is not allowed. It is a share, from 0 to {most:g}.{fix}")
    return share


def _loose_share(value: Any) -> float:
    """A share that may well pass 1, but not by so much that it could be meant as a percentage."""
    return _share(value, most=3)


def _slots(value: Any) -> float | str:
    if value in ("auto", "none"):
        return str(value)
    try:
        if share := _loose_share(value):
            return share
    except ValueError as error:
        raise ValueError(f'{error} Or give "auto" or "none".') from None
    raise ValueError(f'{value!r} would let nobody land. Give a share above 0, "auto" or "none".')


def _charge(value: Any) -> float | str:
    """A share, or the text of an energy, whose share depends on the battery."""
    if isinstance(value, str) and value.strip().lower().endswith("wh"):
        return f"{parse_kwh(value):.9f} kWh"
    return _share(value)


def _places(value: Any) -> int | str:
    """A whole number of places, or "unlimited", which stands for infinity since JSON has none."""
    if value in (UNLIMITED, "inf", math.inf):
        return UNLIMITED
    if type(value) not in (int, float) or not 0 <= value <= limits.PADS or value % 1:
        raise ValueError(
            f"{value!r} is not allowed. "
            f'Give a whole number from 0 to {limits.PADS:,}, or "{UNLIMITED}".'
        )
    return int(value)


def stage_named(text: str) -> Stage | None:
    """The stage that a text such as "In Flight" names, in any case and spacing; else None."""

    def plain(words: str) -> str:
        return re.sub(r"^stage\.|[\s_-]", "", words.lower())

    for stage, words in _STAGE_WORDS.items():
        if plain(text) in map(plain, [stage.name, str(stage.value), *words.split(",")]):
            return stage
    return None


def _stage(value: Any) -> str:
    if (stage := stage_named(str(value))) is None:
        stages = listing((stage.name.lower() for stage in Stage), len(Stage))
        raise ValueError(
            f"{value!r} is not a stage. Choose from: {stages}. "
            "Leave out a vehicle that cannot fly: in a file, `where` picks rows."
        )
    return stage.name.lower()


def _power(value: Any) -> float:
    return 0 if value == "none" else parse_kw(value)


def _power_limit(value: Any) -> float | str:
    if value in (UNLIMITED, "inf", math.inf):
        return UNLIMITED
    if not 0 <= (kw := _power(value)) <= _MOST_KW:
        raise ValueError(f'{value!r} is not allowed. Give 0 to {_MOST_KW:,} kW, or "{UNLIMITED}".')
    return float(kw)


def absent_if(*words: object) -> BeforeValidator:
    """A validator that reads these words as a key left out, so a sweep can list its default."""
    return BeforeValidator(lambda value: None if value in words else value)


def amount(value: Any) -> Any:
    """The value, with "unlimited" as infinity."""
    return math.inf if value == UNLIMITED else value


_number = BeforeValidator(_not_a_flag)
_T = TypeVar("_T")

MINUTES, KM, KW = Unit("min", units.MINUTES_PER), Unit("km", units.KM_PER), Unit("kW", units.KW_PER)
KW_LIMIT, KMH, DEGREES = Unit("kW", units.KW_PER), Unit("km/h", units.KMH_PER), Unit("degrees")
WHOLE, PLACES, SHARE, CLOCK = Unit(""), Unit(""), Unit("share"), Unit("time of day")

Rows = Annotated[list[_T], Field(fail_fast=True)]
Name = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f-\x9f]+$"), BeforeValidator(clean_name)]
Coordinate = Annotated[float, Field(ge=-1e15, le=1e15), _number, Unit("", units.KM_PER)]
Weight = Annotated[float, Field(ge=0, le=1e15), _number]
Price = Annotated[float, Field(ge=0, le=1e15), _number]
Spread = Annotated[float, Field(gt=0, le=100), _number]
Factor = Annotated[float, Field(ge=1e-3, le=1e3), _number]
Count = Annotated[int, Field(ge=0), _number]
Size = Annotated[int, Field(ge=1), _number]
Pads = Annotated[int, Field(ge=1, le=limits.PADS), _number, WHOLE]
PadsOrNone = Annotated[int, Field(ge=0, le=limits.PADS), _number, WHOLE]
Seed = Annotated[int, Field(ge=0, lt=2**63), _number]
Latitude = Annotated[float, Field(ge=-90, le=90), _number]
Longitude = Annotated[float, Field(ge=-180, le=360), _number]
Minutes = Annotated[float, Field(ge=0, le=LONGEST_TIME), BeforeValidator(parse_minutes), MINUTES]
Duration = Annotated[
    float, Field(ge=SHORTEST_TIME, le=LONGEST_TIME), BeforeValidator(_positive_minutes), MINUTES
]
Km = Annotated[float, Field(gt=0, le=1e9), BeforeValidator(parse_km), KM]
Speed = Annotated[float, Field(gt=0, le=1e9), BeforeValidator(parse_kmh), KMH]
WindSpeed = Annotated[float, Field(ge=0, le=1e9), BeforeValidator(parse_kmh), KMH]
Direction = Annotated[float, Field(ge=0, le=360), BeforeValidator(units.parse_direction), DEGREES]
Seconds = Annotated[float, Field(gt=0, le=1e9), BeforeValidator(units.parse_seconds), Unit("s")]
Moment = Annotated[float | str, BeforeValidator(_moment), MINUTES]
TimeOfDay = Annotated[float, BeforeValidator(_time_of_day), CLOCK]
Seats = Annotated[int, Field(ge=1, le=limits.SEATS), _number]
Places = Annotated[int | str, BeforeValidator(_places), PLACES]
Multiple = Annotated[float, Field(ge=0, le=1e9), _number]
Share = Annotated[float, BeforeValidator(_share), SHARE]
LooseShare = Annotated[float, BeforeValidator(_loose_share)]
Slots = Annotated[float | str, BeforeValidator(_slots)]
Charge = Annotated[float | str, BeforeValidator(_charge), Unit("", units.KWH_PER | units.SHARE_PER)]
StageName = Annotated[str, BeforeValidator(_stage)]
Kw = Annotated[float, Field(ge=0, le=_MOST_KW), BeforeValidator(_power), KW]
KwLimit = Annotated[float | str, BeforeValidator(_power_limit), KW_LIMIT]
Kwh = Annotated[float, Field(ge=0, le=1e9), BeforeValidator(parse_kwh), Unit("kWh", units.KWH_PER)]
