import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from twin.reporting.thinning import bucket_edges, extremes, fold

SAMPLES = arrays(np.int16, st.tuples(st.integers(1, 60), st.integers(1, 3)))


@given(SAMPLES, st.integers(1, 20), st.integers(1, 25))
def test_folding_blocks_equals_folding_the_whole(samples, most, block):
    edges = bucket_edges(len(samples), most)
    assert len(edges) - 1 <= most
    blocks = [samples[first : first + block] for first in range(0, len(samples), block)]
    buckets = [samples[a:b].astype(int) for a, b in itertools.pairwise(edges)]
    assert fold(np.maximum, blocks, edges).tolist() == [b.max(0).tolist() for b in buckets]
    assert fold(np.add, blocks, edges).tolist() == [b.sum(0).tolist() for b in buckets]


@given(st.lists(st.integers(0, 99), min_size=1, max_size=200), st.integers(1, 20))
def test_every_sample_lies_between_kept_neighbours(values, buckets):
    values = np.array(values, dtype=float)
    kept = extremes(values, buckets)
    assert len(kept) <= 2 * buckets + 2
    assert (kept[0], kept[-1]) == (0, len(values) - 1)
    for sample, value in enumerate(values):
        near = values[kept[np.abs(kept - sample) <= len(values) / buckets]]
        assert near.min() <= value <= near.max()


def test_undefined_samples_are_left_out():
    assert extremes(np.array([np.nan, np.nan, 2, 1]), 5).tolist() == [2, 3]
    assert extremes(np.full(4, np.nan), 5).tolist() == []
