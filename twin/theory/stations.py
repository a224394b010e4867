"""A closed product-form network, reduced to the few numbers on which its steady state depends."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints


class Stations(NamedTuple):
    """Chains of vehicles that never mix, and their mean numbers if nobody had to queue."""

    pads: Ints  # [vertiport]
    population: Ints  # [chain]
    on_pads: Floats  # [chain, vertiport]
    flying: Floats  # [chain]


class Occupancy(NamedTuple):
    """What the distribution of the vehicles at one vertiport comes to."""

    busy: float
    queue: float
    chance_of_queue: float

    @classmethod
    def of(cls, weights: Floats, pads: int) -> "Occupancy":
        """Sum up `weights[n]`, which are proportional to the chance that n vehicles are there."""
        chance, present = weights / weights.sum(), np.arange(len(weights))
        busy = np.minimum(present, pads)
        return cls(float(chance @ busy), float(chance @ (present - busy)), chance[pads + 1 :].sum())


def from_logs(logs: Floats) -> Floats:
    """Weights whose largest is 1."""
    return np.exp(logs - logs.max())
