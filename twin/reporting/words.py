"""Numbers and times as a reader would say them."""

import math
import re

from ..model.metrics import readable

UNDEFINED = "–"


def number(value: float | None, digits: int = 3) -> str:
    """`readable`, without trailing zeros and with a true minus sign."""
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return re.sub(r"\.0*$|(\.\d*?)0+$", r"\1", readable(round(value, 9), digits)).replace("-", "−")


def percent(share: float | None) -> str:
    if share is None or not math.isfinite(share):
        return UNDEFINED
    # Rounding must not turn "nearly all" into "all".
    return "over 99%" if 0.995 <= share < 1 else f"{number(100 * share, 2)}%"


def count(amount: float, noun: str, plural: str = "") -> str:
    return f"{number(amount)} {noun if amount == 1 else plural or noun + 's'}"


def clock(minutes: float) -> str:
    """Time since the start as h:mm, with seconds only where there are any."""
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"{whole // 60}:{whole % 60:02}" + (f":{seconds:02}" if seconds else "")


def span(minutes: float) -> str:
    if minutes < 120:
        return f"{number(minutes)} min"
    hours, rest = divmod(round(minutes), 60)
    if rest:
        return f"{hours:,} h {rest} min"
    return count(hours // 24, "day") if hours > 24 and not hours % 24 else f"{hours:,} h"


def fixed(value: float | None, decimals: int) -> str:
    """For a column of a table, whose points should line up."""
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return f"{value:z,.{decimals}f}".replace("-", "−")


def series(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
