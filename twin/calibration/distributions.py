"""Which of the twin's distributions a sample of times follows."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model.arrays import Floats, Ints, ratio

_FIXED_BELOW_CV = 0.01
_SHORTEST = 0.01  # Of the mean. A time of 0 has no logarithm.


@dataclass(frozen=True)
class Shape:
    """The spread of times around the mean of their own link or vertiport."""

    distribution: Literal["exponential", "fixed", "lognormal"]
    cv: float
    samples: int
    misfit: float | None
    """The Kolmogorov–Smirnov distance: 0 is a perfect fit. None for fixed times."""


def group_means(minutes: Floats, group: Ints, groups: int) -> Floats:
    """The mean of the minutes in each group; NaN for a group that has none."""
    return ratio(np.bincount(group, minutes, groups), np.bincount(group, minlength=groups), np.nan)


def fit_shape(minutes: Floats, group: Ints) -> Shape:
    """Pool the groups, since the twin gives them all one shape, and take the closest fit."""
    from scipy.special import ndtr

    sizes = np.bincount(group)
    scaled = ratio(minutes, group_means(minutes, group, len(sizes))[group], 1.0)
    telling = sizes[group] > 1  # A time that is alone in its group shows no spread.
    logs = np.log(np.maximum(scaled, _SHORTEST))
    deviations = (logs - group_means(logs, group, len(sizes))[group])[telling]
    freedom = len(deviations) - int((sizes > 1).sum())
    sigma = math.sqrt((deviations**2).sum() / max(freedom, 1))
    if sigma < _FIXED_BELOW_CV:
        return Shape("fixed", 0.0, len(minutes), None)
    logs = np.sort(logs[telling])
    exponential = _distance(-np.expm1(-np.exp(logs)))
    lognormal = _distance(ndtr(logs / sigma + sigma / 2))
    if exponential < lognormal:
        return Shape("exponential", 1.0, len(minutes), exponential)
    return Shape("lognormal", math.sqrt(math.expm1(sigma**2)), len(minutes), lognormal)


def _distance(fitted: Floats) -> float:
    """The largest gap between a sorted sample's own distribution function and the fitted one."""
    steps = np.linspace(0, 1, len(fitted) + 1)
    return float(max((steps[1:] - fitted).max(), (fitted - steps[:-1]).max()))
