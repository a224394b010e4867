"""Random numbers, for single values or whole arrays.

They are counted, not stepped: a draw is a hash (SplitMix64) of the vehicle's key, the number of
its leg or trip, and the draw's purpose. So no draw depends on any other.
"""

from typing import Any

import numpy as np

EXPONENTIAL, FIXED, LOGNORMAL = range(3)

# Purposes. A lognormal time also uses the number after its own; 6 and 7 are free.
SERVICE, FLIGHT, TURN, DESTINATION = 0, 2, 4, 5
_PURPOSES = 8

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def subkey(key: Any, number: Any) -> Any:
    """64 random bits, which can serve as the key of a further stream."""
    bits = key + np.uint64(number) * _GAMMA
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return bits ^ (bits >> np.uint64(31))


def uniform(key: Any, number: Any, purpose: int) -> Any:
    """A draw from the open interval (0, 1)."""
    return (np.int64(subkey(key, number * _PURPOSES + purpose) >> np.uint64(12)) + 0.5) * 2.0**-52


def unit_time(kind: int, sigma: float, key: Any, leg: Any, purpose: int) -> Any:
    """A random time whose mean is 1."""
    draw = uniform(key, leg, purpose)
    if kind == EXPONENTIAL:
        return -np.log(draw)
    if kind == FIXED:
        return draw * 0.0 + 1.0
    angle = 2 * np.pi * uniform(key, leg, purpose + 1)
    return np.exp(sigma * np.sqrt(-2 * np.log(draw)) * np.cos(angle) - sigma * sigma / 2)
