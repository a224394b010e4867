"""Percentiles of any number of waits, in a fixed amount of memory."""

import math

import numpy as np

from .arrays import Floats, Ints

_SHORTEST, _LONGEST = 2.0**-10, 2.0**30  # Minutes; others share the first or the last bin.
_DROPPED_BITS = 44  # Of a float's 52, which leaves bins at most 0.4% wide.


class Histogram:
    """Each bin keeps its count and its largest value, so fixed times give exact percentiles."""

    def __init__(self) -> None:
        bins = int(_bin(np.array([_LONGEST]))[0]) + 1
        self.counts, self.largest = np.zeros(bins, np.int64), np.zeros(bins)

    def add(self, values: Floats) -> None:
        bins = _bin(values)
        np.add.at(self.counts, bins, 1)
        np.maximum.at(self.largest, bins, values)

    def table(self) -> Floats:
        """A row of the largest value and the count, for each bin that is not empty."""
        return np.column_stack([self.largest, self.counts])[self.counts > 0].astype(float)

    def percentile(self, share: float, zeros: int = 0) -> float:
        """The least value that `share` of all values, and of so many zeros, do not exceed."""
        running = zeros + self.counts.cumsum()
        if not running[-1]:
            return math.nan
        rank = math.ceil(share * running[-1] - 1e-9)
        return 0.0 if rank <= zeros else float(self.largest[running.searchsorted(rank)])


def _bin(values: Floats) -> Ints:
    """Positive floats sort as their bits do, which makes the leading bits a logarithmic scale."""
    bits = values.astype(np.float64).clip(_SHORTEST, _LONGEST).view(np.int64)
    return (bits - np.float64(_SHORTEST).view(np.int64)) >> _DROPPED_BITS
