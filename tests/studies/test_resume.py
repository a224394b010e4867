from pathlib import Path

import pytest
from studies.samples import (
    CROWD,
    FRAGILE,
    LATE_LEGS,
    SHORT,
    THREE,
    assert_same_numbers,
    heard_during,
    write,
)

import twin
from twin.studies import read_study


@pytest.fixture(autouse=True)
def _files(_scratch_folder):
    write("crowd.py", CROWD)
    write("fragile.py", FRAGILE)
    write("late.py", LATE_LEGS)


def compare(controllers=("crowd.py",), **options):
    defaults = {"runs": 4, "overrides": SHORT, "jobs": 1, "out": "study.h5"}
    return twin.compare(THREE, controllers, **defaults | options)


def studies():
    return sorted(path.name for path in Path().glob("*.h5"))


def test_more_runs_and_a_further_controller_reuse_what_is_there():
    assert compare().reused == 0
    assert compare().reused == 4
    grown = compare(["fragile.py", "crowd.py", "crowd.py"], runs=6)
    assert grown.reused == 4
    assert studies() == ["study.h5"]
    fresh = compare(["fragile.py", "crowd.py", "crowd.py"], runs=6, out=None)
    assert_same_numbers(grown.study, fresh.study)
    assert_same_numbers(read_study("study.h5"), fresh.study)


def test_an_interrupt_saves_every_run_that_ended():
    def interrupt(ended, total):
        if ended == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        compare(progress=interrupt)
    assert "3 of 4 runs are saved in study.h5" in stop.value.__notes__[0]
    assert not read_study("study.h5").complete
    resumed = compare()
    assert resumed.reused == 3 and read_study("study.h5").complete
    assert_same_numbers(resumed.study, compare(out=None).study)


@pytest.mark.parametrize(
    "change",
    [
        lambda: {"overrides": SHORT | {"fleet.size": 29}},
        lambda: {"seed": 100},
        lambda: {"controllers": [write("crowd.py", CROWD.replace("(1 + c", "(2 + c"))]},
        lambda: {"plugins": ["late.py"]},
    ],
    ids=["scenario", "seed", "source", "plugin"],
)
def test_a_different_study_is_neither_resumed_nor_destroyed(change):
    compare()
    before, options = Path("study.h5").read_bytes(), change()
    result, heard = heard_during(lambda: compare(**options))
    assert result.reused == 0
    assert_same_numbers(result.study, compare(**options, out=None).study)
    assert "kept as study.old-1.h5" in heard[0]
    assert Path("study.old-1.h5").read_bytes() == before


def test_a_smaller_study_keeps_the_larger_and_every_earlier_backup():
    for runs in (4, 3, 2):
        result = compare(runs=runs)
    assert result.reused == 2
    assert [read_study(name).runs for name in studies()] == [2, 4, 3]


def test_failed_runs_are_tried_again_and_warnings_are_remembered():
    grumbling = CROWD.replace(
        "    crowd =", '    twin.warn("cold")\n    open("fine").close()\n    crowd ='
    )
    write("crowd.py", grumbling)
    assert compare(["fragile.py", "crowd.py"]).failures
    write("fine", "")
    second = compare(["fragile.py", "crowd.py"])
    assert second.reused == 4 and not second.failures
    third, heard = heard_during(lambda: compare(["fragile.py", "crowd.py"]))
    assert third.reused == 8 and heard == ["cold"]


def test_a_damaged_study_is_set_aside_and_any_other_file_is_left_alone():
    compare()
    stump = Path("study.h5").read_bytes()[:3000]
    Path("study.h5").write_bytes(stump)
    assert compare().reused == 0
    assert Path("study.old-1.h5").read_bytes() == stump
    with pytest.raises(twin.InputError, match="not a study"):
        compare(out="late.py")
    assert Path("late.py").read_text() == LATE_LEGS


def test_two_studies_that_name_one_file_both_keep_their_runs():
    def intrude(ended, total):
        if ended == 1:
            compare(seed=100)

    result = compare(progress=intrude)
    assert read_study("study.h5").seeds[0, 0] == 100
    assert_same_numbers(read_study(result.log), result.study)
