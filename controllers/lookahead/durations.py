"""Random times, each as a few equally likely outcomes."""

from statistics import NormalDist

import numpy as np

from ..arrays import Floats, Ints

# Set by judgement, and not tuned.
OUTCOMES = 4  # More follow the spread of a time closer, and put more entries in the program.
_QUANTILES = 1000  # More are finer, and slower to set up.
# Past this quantile, as much time is left as there: beyond, too few quantiles remain.
_OVERDUE = 0.9


class Durations:
    """One of the scenario's distributions."""

    def __init__(self, kind: str, cv: float) -> None:
        chances = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        if kind == "exponential":
            quantiles = -np.log1p(-chances)
        else:
            sigma = np.sqrt(np.log1p(cv**2)) if kind == "lognormal" else 0.0
            quantiles = np.exp(sigma * np.array([NormalDist().inv_cdf(p) for p in chances]))
        self._quantiles = quantiles / quantiles.mean()
        self._counts, self._sums = np.arange(_QUANTILES + 1.0), np.r_[0, self._quantiles.cumsum()]
        self._longest = self._quantiles[int(_OVERDUE * _QUANTILES)]
        self.cv = float(self._quantiles.std())

    def left(self, mean: Floats, elapsed: Floats | float = 0.0) -> Floats:
        """The minutes `[..., outcome]` that remain of times that have lasted so long.

        Counting the overdue as due at once would be far out: an exponential time has its whole
        mean left however long it has lasted.
        """
        done = np.minimum(elapsed / np.maximum(mean, 1e-9), self._longest)[..., None]
        first = self._quantiles.searchsorted(done)
        width = (_QUANTILES - first) / OUTCOMES
        sums = np.interp(first + width * np.arange(OUTCOMES + 1), self._counts, self._sums)
        return np.maximum((sums[..., 1:] - sums[..., :-1]) / width - done, 0) * mean[..., None]


def whole_steps(minutes: Floats, step: float) -> tuple[Ints, Floats]:
    """Split each time `[..., outcome]` between the two nearest whole steps, keeping its mean.

    With steps of 4 minutes, 5 minutes is one step three times in four, and else two steps.
    Returns those numbers of steps, and their chances.
    """
    whole, part = np.divmod(minutes / step, 1)
    lags = np.concatenate([whole, whole + 1], axis=-1).astype(int)
    return lags, np.concatenate([1 - part, part], axis=-1) / OUTCOMES
