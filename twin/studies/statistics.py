"""Means over independent runs with Student t intervals, and tests that allow for their number."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Bools, Floats, Ints, ratio

CONFIDENCE = 0.95
FALSE_CLAIMS = 0.05
"""The share of studies that may claim any difference where there is none."""

_ROUNDING_VARIANCE = 2 / 12  # Of the difference of two numbers that were rounded to whole ones.


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays of one shape. The mean is NaN without a run, and the interval without two."""

    mean: Floats
    low: Floats
    high: Floats
    runs: Ints
    """How many runs gave a number."""

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(*(array[index] for array in vars(self).values()))

    @property
    def significant(self) -> Bools:
        """Where the interval leaves out 0, each judged alone. A study's claims need `Evidence`."""
        return (self.low > 0) | (self.high < 0)

    def to_dict(self) -> dict[str, float]:
        """Of a single mean."""
        return {"mean": float(self.mean), "low": float(self.low), "high": float(self.high)}

    @classmethod
    def from_dict(cls, interval: Mapping[str, Any]) -> "Estimate":
        """The reverse, with the number of runs unknown and given as 0."""
        mean, low, high = (np.array(interval[part], float) for part in ("mean", "low", "high"))
        return cls(mean, low, high, np.array(0))


def estimate(samples: Floats, axis: int = 0, confidence: float = CONFIDENCE) -> Estimate:
    """Average over `axis`, leaving out whatever is not a finite number."""
    from scipy.special import stdtrit  # scipy.stats takes a second longer to import.

    mean, variance, runs = _moments(samples, axis)
    error = np.sqrt(ratio(variance, runs, np.nan))
    margin = stdtrit(np.maximum(runs - 1, 1), (1 + confidence) / 2) * error
    return Estimate(mean, mean - margin, mean + margin, runs)


def paired(samples: Floats, baseline: Floats) -> Floats:
    """Differences run by run, without what mere rounding leaves of equal numbers."""
    return np.where(np.isclose(samples, baseline, rtol=1e-12, atol=0), 0.0, samples - baseline)


def p_values(differences: Floats, axis: int = 0) -> Floats:
    """Of the two-sided t test. NaN where there is nothing to test: one run, or nothing but 0."""
    from scipy.special import stdtr

    mean, variance, runs = _moments(differences, axis)
    known = np.where(np.isfinite(differences), differences, 0)
    # A few counts can agree by chance, and their lack of spread would pass for certainty.
    counts = (known == np.round(known)).all(axis) & known.any(axis)
    variance = np.maximum(variance, _ROUNDING_VARIANCE * counts)
    with np.errstate(divide="ignore", invalid="ignore"):
        return 2 * stdtr(runs - 1, -np.abs(mean) / np.sqrt(variance / runs))


def holm(p: Floats, weights: Floats | float = 1.0) -> Bools:
    """The tests that pass by Holm's method, which shares `FALSE_CLAIMS` among them by weight."""
    tested = np.isfinite(p)
    scaled = p / weights
    order = np.argsort(scaled[tested])
    weight_left = np.broadcast_to(weights, p.shape)[tested][order][::-1].cumsum()[::-1]
    ranked = scaled[tested][order]
    return scaled < ranked[ranked > FALSE_CLAIMS / weight_left].min(initial=np.inf)


def _moments(samples: Floats, axis: int) -> tuple[Floats, Floats, Ints]:
    known = np.isfinite(samples)
    runs = known.sum(axis)
    mean = ratio(np.where(known, samples, 0).sum(axis), runs, np.nan)
    deviations = np.where(known, samples - np.expand_dims(mean, axis), 0)
    return mean, ratio((deviations**2).sum(axis), np.maximum(runs - 1, 0), np.nan), runs
