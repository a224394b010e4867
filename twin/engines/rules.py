"""Rules that both engines follow, written once.

Numba compiles these functions for single values. The SimPy engine calls them as they are, and
the random ones on whole arrays.

Random numbers are counted, not stepped: a draw is a hash (SplitMix64) of the vehicle's key, the
number of its leg or trip, and the draw's purpose. So no draw depends on any other.
"""

from typing import Any

import numpy as np

EXPONENTIAL, FIXED, LOGNORMAL = range(3)

# Purposes. A lognormal time also uses the number after its own.
SERVICE, FLIGHT, TURN, DESTINATION = 0, 2, 4, 5
_PURPOSES = 8

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)

# Fixed times add up with rounding errors, which must not count as waiting.
INSTANT = 1e-9


def uniform(key: Any, number: Any, purpose: int) -> Any:
    """A draw from the open interval (0, 1)."""
    bits = key + np.uint64(number * _PURPOSES + purpose) * _GAMMA
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    bits = (bits ^ (bits >> np.uint64(31))) >> np.uint64(12)
    return (np.int64(bits) + 0.5) * 2.0**-52


def unit_time(kind: int, sigma: float, key: Any, leg: Any, purpose: int) -> Any:
    """A random time whose mean is 1."""
    draw = uniform(key, leg, purpose)
    if kind == EXPONENTIAL:
        return -np.log(draw)
    if kind == FIXED:
        return draw * 0.0 + 1.0
    angle = 2 * np.pi * uniform(key, leg, purpose + 1)
    return np.exp(sigma * np.sqrt(-2 * np.log(draw)) * np.cos(angle) - sigma * sigma / 2)


def overdue(arrived: float, now: float, limit: float) -> bool:
    """Whether a wait has lasted longer than the limit."""
    return now - arrived > limit + INSTANT


def diverts(pads: int, has_exit: bool) -> bool:
    """Whether vehicles must leave a vertiport unserviced."""
    return pads == 0 and has_exit


def completes_trip(here: int, destination: int, pads: int) -> bool:
    """Whether a landing is an arrival: at a closed destination it is not."""
    return here == destination and pads > 0


def needs_new_trip(here: int, destination: int, pads_there: int) -> bool:
    """Whether a trip is replaced at take-off."""
    return pads_there == 0 or destination == here
