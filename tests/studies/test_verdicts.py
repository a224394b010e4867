"""No verdict from noise, on made-up studies whose truth is known."""

import re
from dataclasses import replace
from itertools import permutations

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
            vertiport_values=np.zeros((points, controllers, runs, 0, 2)),
        )

    study.metrics = real.metrics
    return study


def names_a_winner(study):
    found, evidence = findings(study), Evidence(study)
    modest = re.search(r"(no controller has [\w ]+|with no clear change[\w ,]*)\.$", found.headline)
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
    assert re.search(", (b and c|c and b) keep clearly shorter queues than a.$", found.headline)
    assert "50% less waiting" in found.lines[0] and "cannot tell from b" in found.bests[0].note


def test_a_sweeps_shortest_queue_is_set_beside_what_is_delivered(made_up):
    values = np.random.default_rng(6).normal(5, 0.01, (2, 1, 8, len(made_up.metrics)))
    values[1, ..., made_up.metrics.index("mean_queue")] -= 4
    values[1, ..., made_up.metrics.index("objective")] += 4
    assert findings(made_up(values)).detail.endswith("But the objective is best at fleet.size=0.")


def test_a_fleet_that_flies_nothing_wins_nothing(made_up):
    values = np.random.default_rng(5).normal(5, 0.01, (1, 3, 8, len(made_up.metrics)))
    values[0, 2] = 0
    found = findings(made_up(values))
    assert found.headline.endswith(
        "no controller has a clearly shorter queue. Nothing flies with c."
    )
    assert found.lines[1] == "c flies nothing." and found.bests == []


def reordered(study, order):
    controllers = tuple(study.controllers[c] for c in order)
    return replace(study, controllers=controllers, values=study.values[:, order])


def borderline(made_up, seed, points, controllers):
    """Controllers and points that differ by about as much as the runs can show."""
    rng = np.random.default_rng(seed)
    values = rng.normal(5, 1, (points, controllers, 8, len(made_up.metrics)))
    return made_up(values + rng.normal(0, 1.2, (points, controllers, 1, len(made_up.metrics))))


@pytest.mark.parametrize(("points", "side_by_side"), [(1, 0), (2, 1), (3, 1), (4, 0)])
def test_the_headline_does_not_depend_on_the_order_of_the_controllers(
    made_up, points, side_by_side
):
    headlines = set()
    for seed in range(25):
        study = borderline(made_up, seed, points, 3)
        study = replace(study, kind="compare") if side_by_side else study
        [headline] = {findings(reordered(study, o)).headline for o in permutations(range(3))}
        headlines.add(headline)
    assert len(headlines) > 3


def test_the_headline_names_no_winner_that_the_table_calls_unclear(made_up):
    named, column = 0, made_up.metrics.index("mean_queue")
    for seed in range(150):
        study = borderline(made_up, seed, 1, 4)
        claim = re.search(
            r"120, ([a-d, n]+) keeps? (the shortest|clearly)", findings(study).headline
        )
        winners = [c in re.findall(r"\b[a-d]\b", claim[1] if claim else "") for c in "abcd"]
        clear = Evidence(study).differences[0, :, column]
        assert all(clear[c] for c in range(4) if winners[c] != winners[0]), seed
        named += any(winners)
    assert named > 15


def test_a_sweep_names_no_point_whose_change_its_table_calls_unclear(made_up):
    named, column = 0, made_up.metrics.index("mean_queue")
    for seed in range(100):
        study = borderline(made_up, seed, 5, 1)
        for point in re.findall(
            r"est at fleet.size=([1-4])", findings(study).detail.split("But")[0]
        ):
            assert Evidence(study).changes[int(point), 0, column], seed
            named += 1
    assert named > 15


@pytest.mark.parametrize(
    ("base", "spread", "said"),
    [
        (0.001, 0.0001, "a longer mean queue (by 1 vehicle)"),
        (0.2, 0.5, "a longer mean queue (by 1 vehicle)"),
        (0.5, 0.01, "3 times the waiting"),
        (4, 0.01, "25% more waiting"),
    ],
)
def test_no_ratio_is_given_of_a_base_near_zero(made_up, base, spread, said):
    values = np.full((1, 2, 8, len(made_up.metrics)), 5.0)
    queue = base + spread * np.linspace(-1, 1, 8)
    values[0, :, :, made_up.metrics.index("mean_queue")] = queue, queue + 1
    assert findings(made_up(values)).lines == [f"b has {said}."]


def test_a_headline_that_leaves_controllers_out_says_so(made_up):
    assert "leaves out 2 of the controllers" in findings(borderline(made_up, 0, 3, 6)).detail
    assert "leaves out" not in findings(borderline(made_up, 0, 3, 4)).detail


def test_the_tests_are_students_and_the_correction_is_holms():
    samples = np.random.default_rng(4).normal(0.3, 1, (9, 5))
    np.testing.assert_allclose(p_values(samples), stats.ttest_1samp(samples, 0).pvalue)
    p = np.array([0.04, 0.01, np.nan, 0.015, 0.03])  # Against 0.0125, 0.0167, 0.025 and 0.05.
    assert holm(p).tolist() == [False, True, False, True, False]
    # By weight, the first two meet 6/9 and then 1/3 of 0.05.
    assert holm(np.array([0.03, 0.016, 0.03, 0.2]), np.array([6, 1, 1, 1])).sum() == 2
