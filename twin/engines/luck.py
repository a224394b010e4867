"""What decides a run's random numbers, and the draws that depend on what has happened so far."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats
from ..model.scenario import Distribution, Scenario
from ..model.showing import other_seed
from .rules import draws

_KINDS = {"exponential": draws.EXPONENTIAL, "fixed": draws.FIXED, "lognormal": draws.LOGNORMAL}


class Luck(NamedTuple):
    seed: int
    level: float = 1.0
    """What multiplies the drawn demand. It is 1 without `passengers.uncertainty`."""

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """The luck with which a run of that scenario starts."""
        seed = other_seed(scenario.seed, "imagined") if scenario.imagined else scenario.seed
        return cls(seed).given(scenario, seen=0, expected=0)

    def given(self, scenario: Scenario, seen: float, expected: float) -> Self:
        """With a level that is drawn given the requests seen so far, and those expected by now.

        The level has a gamma distribution, and the requests are Poisson. So given their count, the
        level has a gamma distribution again.
        """
        if not (spread := scenario.passengers.uncertainty if scenario.passengers else 0):
            return self._replace(level=1.0)
        from scipy.special import gammaincinv

        draw = draws.uniform(self._keys(3, 1), np.zeros(1, np.int64), 0)[0]
        level = gammaincinv(spread**-2 + seen, draw) / (spread**-2 + expected)
        return self._replace(level=float(level))

    def vehicle_keys(self, count: int) -> NDArray[np.uint64]:
        return self._keys(0, count)

    def _keys(self, stream: int, count: int) -> NDArray[Any]:
        """Random keys from a stream of the seed. Stream 1 is the controller's, 2 the requests'."""
        seeds = np.random.SeedSequence(self.seed, spawn_key=(stream,))
        return seeds.generate_state(count, np.uint64)


def shape(distribution: Distribution) -> tuple[int, float]:
    """The `kind` and `sigma` that `draws.unit_time` takes."""
    return _KINDS[distribution.kind], math.sqrt(math.log1p(distribution.cv**2))


def time_left(
    distribution: Distribution, gone: Floats, vehicles: NDArray[Any], purpose: int
) -> Floats:
    """What is left of each vehicle's flight or service, given that it has lasted for `gone`.

    Both are in multiples of the mean.
    """
    (kind, sigma), key, leg = shape(distribution), vehicles["key"], vehicles["leg"]
    whole = draws.unit_time(kind, sigma, key, leg, purpose)
    if kind == draws.EXPONENTIAL:  # Which has no memory of the time gone by.
        return whole
    if kind == draws.LOGNORMAL and sigma and (begun := gone > 0).any():
        draw = draws.uniform(key, leg, purpose)[begun]
        whole[begun] = [_lognormal_above(sigma, *pair) for pair in zip(gone[begun], draw)]
    return np.maximum(whole - gone, 0)


def _lognormal_above(sigma: float, floor: float, draw: float) -> float:
    """A lognormal time of mean 1, given that it has already lasted until `floor`."""
    tail = draw * math.erfc((math.log(floor) / sigma + sigma / 2) / math.sqrt(2)) / 2
    return math.exp(-sigma * (NormalDist().inv_cdf(tail) + sigma / 2)) if tail else floor
