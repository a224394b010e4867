"""Fewer points than samples, without losing a peak or holding a whole log in memory."""

import itertools
from collections.abc import Iterable

import numpy as np

from ..model.arrays import Floats, Ints


def bucket_edges(samples: int, most: int) -> Ints:
    """Cut samples into at most so many runs. Bucket k is `edges[k]:edges[k + 1]`."""
    return np.append(np.arange(0, samples, max(1, -(-samples // most))), samples)


def fold(combine: np.ufunc, blocks: Iterable[Floats | Ints], edges: Ints) -> Floats:
    """Reduce blocks of `[sample, column]` to `[bucket, column]`, with `np.maximum` or the like."""
    rows: list[Floats] = []
    first = 0
    for block in blocks:
        inner = edges[(first < edges) & (edges < first + len(block))]
        parts = combine.reduceat(block, np.append(0, inner - first), dtype=float)
        if first not in edges:  # The bucket began in an earlier block.
            parts[0] = combine(rows.pop(), parts[0])
        rows.extend(parts)
        first += len(block)
    return np.array(rows)


def extremes(values: Floats, buckets: int) -> Ints:
    """The samples that keep a line's outline: both ends, and each bucket's lowest and highest."""
    known = np.flatnonzero(np.isfinite(values))
    edges = bucket_edges(len(known), buckets)
    kept = [known[:1], known[-1:]]
    for first, end in itertools.pairwise(edges):
        members = known[first:end]
        kept.append(members[[values[members].argmin(), values[members].argmax()]])
    return np.unique(np.concatenate(kept))
