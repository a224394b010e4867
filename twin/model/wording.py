"""Numbers as people read them. This needs no NumPy, so that `twin --help` may import it."""

import math
from collections.abc import Sequence


def readable(value: float | None, digits: int = 3) -> str:
    """A number to that many significant digits, with none cut from its whole part."""
    if value is None or not math.isfinite(value):
        return "n/a"
    if value == int(value):
        return f"{int(value):,}"
    if abs(value) < 1e-4:
        return f"{value:.1e}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def short(value: float, digits: int = 3) -> str:
    """`readable`, without trailing zeros."""
    text = readable(round(value, 9), digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def percent(share: float, digits: int = 2) -> str:
    text = short(100 * share, digits).replace("-", "−")
    # Rounding must not turn "nearly all" into "all".
    return f"over {100 - 10 ** (2 - digits)}%" if text == "100" and share < 1 else f"{text}%"


def series(items: Sequence[str], last: str = "and", most: int = 4) -> str:
    """Items as in a sentence, a long list cut short."""
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the capitals of names alone."""
    return text[:1].upper() + text[1:]
