"""HiGHS fixes its number of threads at the first solve of a process."""

import highspy
import pytest

import twin


def solves_with(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run() == highspy.HighsStatus.kOk


@pytest.fixture(autouse=True)
def _as_in_a_new_process():
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


def test_the_optimizer_works_after_a_solve_with_other_threads():
    assert solves_with(3)
    assert not solves_with(1)
    plan = twin.optimize(twin.load("symmetric"), effort=1.03)  # Not a cached plan.
    assert plan.steady.objective == pytest.approx(0.5, rel=1e-4)
    assert solves_with(3)


def test_the_optimizer_starts_no_threads_of_its_own():
    twin.optimize(twin.load("symmetric"), effort=1.04)
    assert not solves_with(3)
    assert solves_with(1)
