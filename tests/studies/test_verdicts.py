"""No verdict from noise, on made-up studies whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from studies.samples import SHORT, THREE

import twin
from twin.studies.evidence import Evidence
from twin.studies.statistics import holm, p_values
from twin.studies.verdicts import findings


@pytest.fixture(scope="module")
def made_up():
    real = twin.compare(THREE, ["uniform"], runs=1, overrides=SHORT, jobs=1).study

    def study(values):
        points, controllers, runs, _ = values.shape
        return replace(
            real,
            kind="sweep" if points > 1 else "compare",
            points=tuple({"fleet.size": n} for n in range(points)) if points > 1 else ({},),
            controllers=tuple("abcdefgh"[:controllers]),
            seeds=np.tile(np.arange(runs), (points, 1)),
            values=values,
        )

    study.metrics = real.metrics
    return study


def names_a_winner(study):
    found, evidence = findings(study), Evidence(study)
    modest = found.headline.endswith(("a clearly shorter queue.", "with no clear change."))
    crowned = bool(found.bests)
    return crowned or not modest or evidence.differences.any() or evidence.changes.any()


@pytest.mark.parametrize(
    ("points", "controllers", "runs", "counts"),
    [(1, 2, 16, False), (1, 4, 6, False), (6, 1, 8, False), (4, 3, 4, False), (1, 4, 3, True)],
)
def test_among_equals_about_one_study_in_twenty_names_a_winner(
    made_up, points, controllers, runs, counts
):
    rng, shape = np.random.default_rng(1), (points, controllers, runs, len(made_up.metrics))
    draws = (rng.poisson(2, shape) + 0.0 if counts else rng.normal(5, 1, shape) for _ in range(200))
    studies = [study for study in map(made_up, draws) if "stays" not in findings(study).headline]
    assert sum(map(names_a_winner, studies)) <= stats.binom.ppf(0.99, len(studies), 0.05)


@pytest.mark.parametrize("shape", [(1, 2), (2, 1)], ids=["controllers", "points"])
@pytest.mark.parametrize(("runs", "studies", "least"), [(8, 200, 0.8), (16, 100, 0.9)])
def test_five_standard_errors_between_two_are_found(made_up, shape, runs, studies, least):
    rng, found = np.random.default_rng(2), 0
    for _ in range(studies):
        values = rng.normal(5, 1, (*shape, runs, len(made_up.metrics)))
        values[-1, -1, :, made_up.metrics.index("mean_queue")] -= 5 * np.sqrt(2 / runs)
        said = findings(made_up(values))
        found += (
            "b keeps the shortest" in said.headline or "shortest at fleet.size=1," in said.detail
        )
    assert found >= least * studies


def test_those_that_the_runs_cannot_tell_from_the_best_share_its_place(made_up):
    values = np.random.default_rng(3).normal(5, 0.01, (1, 3, 8, len(made_up.metrics)))
    values[0, 0, :, made_up.metrics.index("mean_queue")] += 5
    found = findings(made_up(values))
    assert found.headline in [
        f"{pair} tie for the shortest queue." for pair in ("b and c", "c and b")
    ]
    assert "50% less waiting" in found.lines[0] and "not clearly ahead" in found.bests[0].note


def test_a_sweeps_shortest_queue_is_set_beside_what_is_delivered(made_up):
    values = np.random.default_rng(6).normal(5, 0.01, (2, 1, 8, len(made_up.metrics)))
    values[1, ..., made_up.metrics.index("mean_queue")] -= 4
    values[1, ..., made_up.metrics.index("objective")] += 4
    assert findings(made_up(values)).detail.endswith("But fleet.size=0 has the best objective.")


def test_a_fleet_that_flies_nothing_wins_nothing(made_up):
    values = np.random.default_rng(5).normal(5, 0.01, (1, 3, 8, len(made_up.metrics)))
    values[0, 2] = 0
    found = findings(made_up(values))
    assert found.headline == "No controller has a clearly shorter queue. Nothing flies with c."
    assert found.lines[1] == "c flies nothing." and found.bests == []


def test_the_tests_are_students_and_the_correction_is_holms():
    samples = np.random.default_rng(4).normal(0.3, 1, (9, 5))
    np.testing.assert_allclose(p_values(samples), stats.ttest_1samp(samples, 0).pvalue)
    p = np.array([0.04, 0.01, np.nan, 0.015, 0.03])  # Against 0.0125, 0.0167, 0.025 and 0.05.
    assert holm(p).tolist() == [False, True, False, True, False]
    # By weight, the first two meet 6/9 and then 1/3 of 0.05.
    assert holm(np.array([0.03, 0.016, 0.03, 0.2]), np.array([6, 1, 1, 1])).sum() == 2
