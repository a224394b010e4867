"""Means, margins and changes as the terminal and the page say them."""

import math

from ..model.metrics import Metric
from ..model.wording import percent, readable, short
from .statistics import Estimate


def figure(of: Estimate, scale: float = 1, signed: bool = False) -> tuple[str, str]:
    """One mean and its margin, both rounded at the margin's second digit."""
    mean, margin = scale * float(of.mean), scale * float(of.high - of.low) / 2
    sign = "+" if signed and mean > 0 else ""
    if not margin > 1e-9 * abs(mean):
        return sign + readable(mean, 4), "± 0" if margin >= 0 else ""
    decimals = 1 - math.floor(math.log10(margin))
    if decimals > 5 and abs(mean) < 1e-3:
        return f"{sign}{mean:.1e}", f"± {margin:.0e}"
    decimals = min(max(decimals, 0), 4)
    return f"{sign}{mean:z,.{decimals}f}", f"± {max(margin, 10**-decimals):,.{decimals}f}"


def with_margin(of: Estimate, scale: float = 1, signed: bool = False) -> str:
    """`figure` for running text, with a true minus sign."""
    mean, margin = figure(of, scale, signed)
    return (mean if margin in ("", "± 0") else f"{mean} {margin}").replace("-", "−")


def amount(metric: Metric, value: float, digits: int = 3) -> str:
    """A value with its unit, for running text."""
    if metric.scale == 100:
        return percent(value, 3)
    number = short(value, digits)
    is_one = number == "1" and metric.topic != "money"
    unit = metric.unit.removesuffix("s") if is_one else metric.unit
    return f"{number} {unit}".rstrip()
