"""Times, distances, power and energy as people write them."""

import datetime
import re
from contextlib import suppress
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
KW_PER = {
    **dict.fromkeys(["w", "watt", "watts"], 0.001),
    **dict.fromkeys(["kw", "kilowatt", "kilowatts"], 1.0),
    **dict.fromkeys(["mw", "megawatt", "megawatts"], 1000.0),
}
KWH_PER = {"wh": 0.001, "kwh": 1.0, "mwh": 1000.0}
KMH_PER = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "m/s": 3.6}
KMH_PER |= dict.fromkeys(["kt", "kts", "kn", "knots"], 1.852)
SHARE_PER = dict.fromkeys(["%", "percent", "pct"], 0.01)

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * number for number, point in enumerate(_POINTS.split())}
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*([a-z%/]+)\s*")


def parse_minutes(value: object) -> float:
    """Minutes from a number, or from text such as "90 s", "1 h 30 min" or "1:30" (h:mm)."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, datetime.time):
        value = value.isoformat()
    if isinstance(value, str) and (clock := _CLOCK.fullmatch(value.strip())):
        return 60 * float(clock[1]) + float(clock[2]) + float(clock[3] or 0) / 60
    fix = 'Give minutes, or text such as "90 s", "2 h" or "17:30".'
    return _quantity(value, MINUTES_PER, "a time", fix)


def parse_km(value: object) -> float:
    return _quantity(value, KM_PER, "a distance", 'Give km, or text such as "12 mi".')


def parse_seconds(value: object) -> float:
    seconds_per = {unit: 60 * minutes for unit, minutes in MINUTES_PER.items()}
    return _quantity(value, seconds_per, "a time", 'Give seconds, or text such as "2 min".')


def parse_kmh(value: object) -> float:
    return _quantity(value, KMH_PER, "a speed", 'Give km/h, or text such as "120 kt".')


def parse_direction(value: object) -> float:
    """Degrees from north, from a number or from a point of the compass: "SW" or "south-west"."""
    point = re.sub(r"ORTH|OUTH|AST|EST|[\s-]", "", str(value).upper())
    if point in _COMPASS:
        return _COMPASS[point]
    number = value.removesuffix("°") if isinstance(value, str) else value
    return _quantity(number, {"deg": 1}, "a direction", 'Give degrees from north, or "W".')


def parse_kw(value: object) -> float:
    return _quantity(value, KW_PER, "a power", 'Give kW, or text such as "0.35 MW".')


def parse_kwh(value: object) -> float:
    return _quantity(value, KWH_PER, "an energy", 'Give kWh, or text such as "0.16 MWh".')


def parse_share(value: object) -> float:
    return _quantity(value, SHARE_PER, "a share", 'Give one such as 0.2 or "20 %".')


def _quantity(value: object, units: dict[str, float], what: str, fix: str) -> float:
    """A bare number is returned as it is."""
    if not isinstance(value, bool) and isinstance(value, str | float | Real):
        with suppress(ValueError, OverflowError):
            return float(value)
        text = str(value).strip().lower()
        parts = _AMOUNT.findall(text) if len(text) < 100 else []
        if parts and not _AMOUNT.sub("", text) and all(unit in units for _, unit in parts):
            return sum(float(number) * units[unit] for number, unit in parts)
    raise InputError(f"{value!r} is not {what}. {fix}")
