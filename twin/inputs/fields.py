"""The kinds of value that a scenario holds."""

import unicodedata
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from .. import limits
from .units import parse_km, parse_minutes

# Outside these, a step of the clock is lost in rounding.
SHORTEST_TIME, LONGEST_TIME = 1e-6, 1e9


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


_number = BeforeValidator(_not_a_flag)
_T = TypeVar("_T")

Rows = Annotated[list[_T], Field(fail_fast=True)]
Name = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f-\x9f]+$"), BeforeValidator(clean_name)]
Number = Annotated[float, Field(ge=-1e15, le=1e15), _number]
Weight = Annotated[float, Field(ge=0, le=1e15), _number]
Positive = Annotated[float, Field(gt=0, le=1e9), _number]
Spread = Annotated[float, Field(gt=0, le=100), _number]
Factor = Annotated[float, Field(ge=1e-3, le=1e3), _number]
Count = Annotated[int, Field(ge=0), _number]
Size = Annotated[int, Field(ge=1), _number]
Pads = Annotated[int, Field(ge=1, le=limits.PADS), _number]
PadsOrNone = Annotated[int, Field(ge=0, le=limits.PADS), _number]
Seed = Annotated[int, Field(ge=0, lt=2**63), _number]
Latitude = Annotated[float, Field(ge=-90, le=90), _number]
Longitude = Annotated[float, Field(ge=-180, le=360), _number]
Minutes = Annotated[float, Field(ge=0, le=LONGEST_TIME), BeforeValidator(parse_minutes)]
Duration = Annotated[
    float, Field(ge=SHORTEST_TIME, le=LONGEST_TIME), BeforeValidator(_positive_minutes)
]
Km = Annotated[float, Field(gt=0, le=1e9), BeforeValidator(parse_km)]
