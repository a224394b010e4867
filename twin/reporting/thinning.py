"""Fewer points than samples, without losing a peak or holding a whole log in memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints

_BLOCK_VALUES = 4_000_000


def bucket_edges(samples: int, most: int) -> Ints:
    """Cut samples into at most so many runs. Bucket k is `edges[k]:edges[k + 1]`."""
    return np.append(np.arange(0, samples, max(1, -(-samples // most))), samples)


def blocks(rows: Any, count: int) -> Iterator[tuple[int, Floats]]:
    """The first `count` rows of an array or an HDF5 dataset, each block with its first index."""
    step = max(1, _BLOCK_VALUES // rows.shape[1])
    for first in range(0, count, step):
        yield first, np.asarray(rows[first : min(first + step, count)], dtype=float)


def fold(combine: np.ufunc, rows: Any, edges: Ints) -> Floats:
    """Reduce `[sample, column]` to `[bucket, column]`, with `np.maximum` or the like."""
    result = np.empty((len(edges) - 1, rows.shape[1]))
    for first, block in blocks(rows, edges[-1]):
        low = np.searchsorted(edges, first, side="right") - 1
        high = np.searchsorted(edges, first + len(block))
        parts = combine.reduceat(block, np.maximum(edges[low:high] - first, 0))
        if edges[low] < first:  # This bucket began in an earlier block.
            parts[0] = combine(result[low], parts[0])
        result[low:high] = parts
    return result


def bucket_means(rows: Any, edges: Ints) -> Floats:
    return fold(np.add, rows, edges) / np.diff(edges)[:, None]


def row_sums(rows: Any, count: int) -> Floats:
    return np.concatenate([np.empty(0), *(block.sum(axis=1) for _, block in blocks(rows, count))])


def extremes(values: Floats, buckets: int) -> Ints:
    """The samples that keep a line's outline: both ends, and each bucket's lowest and highest."""
    known = np.flatnonzero(np.isfinite(values))
    edges = bucket_edges(len(known), buckets)
    kept = [known[:1], known[-1:]]
    for first, end in zip(edges, edges[1:]):
        members = known[first:end]
        kept.append(members[[values[members].argmin(), values[members].argmax()]])
    return np.unique(np.concatenate(kept))
