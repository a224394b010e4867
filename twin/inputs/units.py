"""Times and distances as people write them."""

import datetime
import re
from numbers import Real

from ..errors import InputError

MINUTES_PER = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1 / 60),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 1.0),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 60.0),
    **dict.fromkeys(["d", "day", "days"], 1440.0),
}
KM_PER = {
    **dict.fromkeys(["km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"], 1.0),
    **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 0.001),
    **dict.fromkeys(["mi", "mile", "miles"], 1.609344),
    **dict.fromkeys(["nm", "nmi"], 1.852),
    **dict.fromkeys(["ft", "feet"], 0.0003048),
}

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*([a-z]+)\s*")


def parse_minutes(value: object) -> float:
    """Minutes from a number, or from text such as "90 s", "1 h 30 min" or "1:30" (h:mm)."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, datetime.time):
        value = value.isoformat()
    if isinstance(value, str) and (clock := _CLOCK.fullmatch(value.strip())):
        return 60 * float(clock[1]) + float(clock[2]) + float(clock[3] or 0) / 60
    minutes = _quantity(value, MINUTES_PER)
    if minutes is None:
        raise InputError(
            f'{value!r} is not a time. Give minutes, or text such as "90 s", "2 h" or "1:30".'
        )
    return minutes


def parse_km(value: object) -> float:
    """Kilometres from a number, or from text such as "12 mi"."""
    km = _quantity(value, KM_PER)
    if km is None:
        raise InputError(f'{value!r} is not a distance. Give km, or text such as "12 mi".')
    return km


def _quantity(value: object, units: dict[str, float]) -> float | None:
    if isinstance(value, bool) or not isinstance(value, str | float | Real):
        return None
    try:
        return float(value)
    except (ValueError, OverflowError):
        text = str(value).strip().lower()
    parts = _AMOUNT.findall(text) if len(text) < 100 else []
    if not parts or _AMOUNT.sub("", text) or any(unit not in units for _, unit in parts):
        return None
    return sum(float(number) * units[unit] for number, unit in parts)
