"""Numbers and times as a reader would say them."""

import math
from collections.abc import Collection, Mapping

from ..model import wording
from ..model.metrics import Metric, built_in
from ..model.wording import short

UNDEFINED = "–"
ONLY_IF_ANY = (
    *("dropped_demand", "diversions", "cancelled_trips", "push_offs"),
    *("stranded_passengers", "stranded_vehicles"),
)
"""The metrics that are news only above 0."""
OF_FARES = "revenue", "profit"
"""Those that say nothing new where there is no revenue."""


def is_news(name: str, values: Mapping[str, float]) -> bool:
    """Whether a metric is worth showing. Some are only above 0, such as the diversions."""
    if name in OF_FARES and name in built_in(values):
        return values["revenue"] > 0
    return name not in ONLY_IF_ANY or values[name] > 0


def in_order(metrics: Collection[str]) -> list[str]:
    """The metrics in the order in which they are declared, and then those of plugins."""
    return list(dict.fromkeys([*built_in(metrics), *metrics]))


def number(value: float | None, digits: int = 3) -> str:
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return short(value, digits).replace("-", "−")


def percent(share: float | None, digits: int = 2) -> str:
    if share is None or not math.isfinite(share):
        return UNDEFINED
    return wording.percent(share, digits)


def count(amount: float, noun: str, plural: str = "") -> str:
    return f"{number(amount)} {noun if amount == 1 else plural or noun + 's'}"


def axis_title(metric: Metric) -> str:
    unit = metric.unit or ("per run" if metric.whole else "")
    return f"{metric.label} ({unit})" if unit else metric.label


def elapsed(minutes: float) -> str:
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
    """A number with so many decimals, so that a column's points line up."""
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return f"{value:z,.{decimals}f}".replace("-", "−")


def gist(failure: str) -> str:
    """A failure's first and last lines, without the traceback between them."""
    first, *rest = failure.strip().splitlines() or [""]
    return " ".join([first, *rest[-1:]])
