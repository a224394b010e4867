"""Means over independent runs, with Student t intervals."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Bools, Floats, Ints, ratio

CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays of one shape. The mean is NaN without a run, and the interval without two."""

    mean: Floats
    low: Floats
    high: Floats
    runs: Ints
    """How many runs gave a number."""

    @property
    def significant(self) -> Bools:
        """Where the interval leaves out 0."""
        return (self.low > 0) | (self.high < 0)


def estimate(samples: Floats, axis: int = 0, confidence: float = CONFIDENCE) -> Estimate:
    """Average over `axis`, leaving out whatever is not a finite number."""
    from scipy.special import stdtrit  # scipy.stats takes a second longer to import.

    known = np.isfinite(samples)
    runs = known.sum(axis)
    mean = ratio(np.where(known, samples, 0).sum(axis), runs, np.nan)
    deviations = np.where(known, samples - np.expand_dims(mean, axis), 0)
    variance_of_mean = ratio((deviations**2).sum(axis), runs * (runs - 1), np.nan)
    margin = stdtrit(np.maximum(runs - 1, 1), (1 + confidence) / 2) * np.sqrt(variance_of_mean)
    return Estimate(mean, mean - margin, mean + margin, runs)
