"""A run replaces the log of an earlier run, and no other file."""

from pathlib import Path

import pytest
from logs.samples import scenario

import twin
from twin.logs import log_kind, read_run


def seed_in(path):
    with read_run(path) as log:
        return log.attributes["seed"]


def test_an_earlier_run_is_replaced():
    for seed in (1, 2):
        twin.run(scenario(), seed=seed, out="a.h5")
    assert [seed_in(path) for path in Path().iterdir()] == [2]


def test_a_study_is_kept():
    twin.compare(scenario(), ["uniform"], runs=2, jobs=1, out="a.h5")
    with pytest.warns(twin.TwinWarning, match=r"a\.h5 is not the log of a run.* a\.old-1\.h5"):
        twin.run(scenario(), out="a.h5")
    assert (log_kind("a.h5"), log_kind("a.old-1.h5")) == ("run", "study")


@pytest.mark.parametrize("earlier", [False, True])
def test_a_log_that_was_written_meanwhile_is_kept(earlier):
    if earlier:
        twin.run(scenario(duration=30), out="a.h5")
    slow = twin.Simulation(scenario(), seed=1, out="a.h5")
    twin.run(scenario(), seed=2, out="a.h5")
    with pytest.warns(twin.TwinWarning, match=r"wrote a\.h5 meanwhile.* a\.old-1\.h5"):
        slow.finish()
    assert {path.name: seed_in(path) for path in Path().iterdir()} == {"a.h5": 1, "a.old-1.h5": 2}
