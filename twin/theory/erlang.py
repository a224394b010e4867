"""One vertiport as an M/M/c queue."""

from functools import lru_cache
from numbers import Real

import numpy as np

from ..errors import InputError
from ..model.arrays import Floats
from ..model.network import Network


def erlang_c(pads: int, load: float) -> float:
    """The chance that a landing finds every pad busy, when `load` pads are busy on average."""
    if load >= pads:
        return 1.0
    if load <= 0:
        return 0.0
    with np.errstate(over="ignore"):  # An infinite sum rightly gives the chance 0.
        some_free = np.cumprod(np.arange(pads, 0, -1) / load).sum()
    return float(1 / (1 + (1 - load / pads) * some_free))


def load_limits(network: Network, risk: float | None = None) -> Floats:
    """Give the mean busy pads at which a landing has a given chance of waiting, by Erlang C.

    Args:
        network: The `Network`. Only its pads count.
        risk: The chance of waiting, above 0 and at most 1. None gives the pads themselves.

    Returns:
        Mean busy pads `[vertiport]`.

    Example:
        >>> twin.load_limits(twin.load("symmetric").network, risk=0.1).round(1)  # Of 40 pads.
        array([31.5, 31.5, 31.5])
    """
    return loads_at_risk(network.pads.astype(float), risk)


def loads_at_risk(servers: Floats, risk: float | None) -> Floats:
    """`load_limits` for any numbers of pads or FATOs, which may be infinite."""
    if risk is None:
        return servers
    if isinstance(risk, bool) or not isinstance(risk, Real) or not 0 < float(risk) <= 1:
        raise InputError(
            f"risk is {risk!r}, but it is the chance of waiting for a pad. "
            "Give a number above 0 and at most 1, such as 0.3."
        )
    return np.array([load_at_risk(int(n), float(risk)) if n < np.inf else n for n in servers])


@lru_cache(maxsize=4096)
def load_at_risk(pads: int, risk: float) -> float:
    """The inverse of `erlang_c`, by bisection to the last bit."""
    if risk == 1:
        return float(pads)
    low, high = 0.0, float(pads)
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if erlang_c(pads, middle) <= risk else (low, middle)
    return low
