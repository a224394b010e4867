"""Numbers as people read them. This needs no NumPy, so that `twin --help` may import it."""

import math


def readable(value: float | None, digits: int = 3) -> str:
    """A number to that many significant digits, with none cut from its whole part."""
    if value is None or not math.isfinite(value):
        return "n/a"
    if value == int(value):
        return f"{int(value):,}"
    if abs(value) < 1e-4:
        return f"{value:.1e}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
