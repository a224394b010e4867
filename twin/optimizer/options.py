"""The optimizer's options, and their checks."""

import math
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.arrays import Floats
from ..model.network import Network
from ..theory import load_limits

EPSILON = 1e-6
MAX_DETOUR = 1.5
_LEAST_EPSILON = 1e-9  # With no floor at all, the steady state would depend on the start.
_MOST_DETOUR = 1000


class PlanOptions(NamedTuple):
    epsilon: float
    max_detour: float
    effort: float
    risk: float | None


def checked_options(
    network: Network, epsilon: float, max_detour: float, effort: float, risk: float | None = None
) -> PlanOptions:
    exits = np.diff(network.first_link)
    busiest = f"{network.names[exits.argmax()]!r} has {exits.max()} links out"
    most = 1 / exits.max()
    rule = f"the least probability of a link, and {busiest}"
    epsilon = _number("epsilon", epsilon, 0, most, rule, f"from 0 to {most:.4g}, such as 1e-6")
    rule = "the most that trips may cost, in multiples of the shortest paths"
    span = f"from 1 to {_MOST_DETOUR}, such as 1.5"
    max_detour = _number("max_detour", max_detour, 1, _MOST_DETOUR, rule, span)
    rule = "a multiple of the work that the optimizer may do"
    effort = _number("effort", effort, math.ulp(0), math.inf, rule, "above 0, such as 10")
    return PlanOptions(max(epsilon, _LEAST_EPSILON), max_detour, effort, risk)


def checked_limits(network: Network, risk: float | None, limits: ArrayLike | None) -> Floats:
    """The load that each vertiport's pads allow, which is 0 where it is closed."""
    from_risk = load_limits(network, risk)
    try:
        allowed = from_risk if limits is None else np.full(len(from_risk), limits, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"limits is {limits!r}. Give one number, or one for each of the "
            f"{len(from_risk)} vertiports."
        ) from None
    is_open = network.pads > 0
    if (wrong := is_open & ~(np.isfinite(allowed) & (allowed > 0))).any():
        raise InputError(
            f"the limit at {network.names[wrong.argmax()]!r} is {allowed[wrong.argmax()]:g}, "
            "but it is a number of busy pads. Give a finite number above 0."
        )
    return np.where(is_open, allowed, 0.0)


def _number(name: str, value: object, least: float, most: float, rule: str, span: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} is {value!r}, but it is {rule}. Give a number {span}.")
    return float(value)
