"""Means, margins and changes as the terminal and the page say them."""

import math
from collections.abc import Sequence

from ..model.metrics import Metric
from ..model.wording import readable
from .statistics import Estimate


def figure(of: Estimate, scale: float = 1, signed: bool = False) -> tuple[str, str]:
    """One mean and its margin, both rounded at the margin's second digit."""
    mean, margin = scale * float(of.mean), scale * float(of.high - of.low) / 2
    sign = "+" if signed and mean > 0 else ""
    if not margin > 1e-9 * abs(mean):
        return sign + readable(mean, 4), "± 0" if margin >= 0 else ""
    decimals = 1 - math.floor(math.log10(margin))
    if decimals > 4 and abs(mean) < 1e-3:
        return f"{sign}{mean:.1e}", f"± {margin:.0e}"
    decimals = min(max(decimals, 0), 4)
    return f"{sign}{mean:z,.{decimals}f}", f"± {max(margin, 10**-decimals):,.{decimals}f}"


def with_margin(of: Estimate, scale: float = 1, signed: bool = False) -> str:
    """`figure` for running text, with a true minus sign."""
    mean, margin = figure(of, scale, signed)
    return (mean if margin in ("", "± 0") else f"{mean} {margin}").replace("-", "−")


def direction(metric: Metric, gap: float) -> str:
    """One word for a clear difference."""
    if metric.better:
        return "better" if gap * metric.better > 0 else "worse"
    return "more" if gap > 0 else "less"


def relative(gap: float, base: float) -> str:
    """A gap's size in percent of its base; empty where that would mean nothing."""
    if not base > 0:
        return ""
    percent = 100 * abs(gap) / base
    return f"{percent:,.0f}%" if percent >= 10 else f"{percent:.1f}%" if percent >= 0.1 else "<0.1%"


def short(value: float, digits: int = 3) -> str:
    """`readable`, without trailing zeros."""
    text = readable(round(value, 9), digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def series(items: Sequence[str], last: str = "and", most: int = 4) -> str:
    """Items as in a sentence, a long list cut short."""
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
