import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import twin
from twin.studies import estimate


@given(st.integers(2, 40), st.integers(0, 1000))
def test_intervals_are_those_of_the_t_test(count, seed):
    samples = np.random.default_rng(seed).exponential(size=count) - 0.7
    ours, theirs = estimate(samples), stats.ttest_1samp(samples, 0)
    assert (ours.low, ours.high) == pytest.approx(theirs.confidence_interval(0.95))
    assert ours.significant == (theirs.pvalue < 0.05)


def test_runs_without_a_number_are_left_out():
    nan = np.nan
    found = estimate(np.array([[1, 5, nan], [nan, nan, nan], [3, np.inf, nan]]))
    np.testing.assert_array_equal(found.mean, [2, 5, nan])
    np.testing.assert_allclose(found.high, [2 + 12.7062, nan, nan], rtol=1e-5)
    assert found.runs.tolist() == [2, 1, 0]
    assert not found.significant.any()


def test_about_95_percent_of_intervals_cover_the_exact_values(cases, expected):
    studies, runs = 100, 5
    names = ["uniform", "shortest-path"]
    overrides = {"control.period": 1440, "run.sample_every": 60}
    study = twin.compare(
        cases / "three.toml", names, runs=studies * runs, overrides=overrides, jobs=1
    ).study
    metrics = ["mean_queue", "wait_probability"]
    values = study.values[0][..., [study.metrics.index(metric) for metric in metrics]]
    exact = np.array([[expected["three"][name][metric] for metric in metrics] for name in names])

    values = np.concatenate([values, values[1:] - values[:1]]).reshape(3, studies, runs, 2)
    exact = np.concatenate([exact, exact[1:] - exact[:1]])[:, None]
    found = estimate(values, axis=2)
    covered = (found.low <= exact) & (exact <= found.high)
    assert 0.92 <= covered.mean() <= 0.98  # With z in place of t it would be 0.88.
