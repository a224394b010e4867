from pathlib import Path

import h5py
import numpy as np
import pytest
from commands import twin_cli
from logs.samples import scenario

import twin
from twin.logs import read_run

GOOD = Path(__file__).with_name("format-1.h5").read_bytes()


def refusal(path="a.h5"):
    outcome = twin_cli("export", path, "--out", "tables")
    assert outcome.status == 2
    assert path in outcome.err
    return outcome.err


def edited():
    Path("a.h5").write_bytes(GOOD)
    return h5py.File("a.h5", "r+")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "it is empty"),
        (b"time,queue\n0,1\n", "not an HDF5 file"),
        (GOOD[:30], "damaged"),
        (GOOD[: len(GOOD) // 2], "cut off"),
        (GOOD[:-1], "cut off"),
        (GOOD[:100] + bytes(len(GOOD) - 100), "damaged"),
    ],
    ids=range(6),
)
def test_a_file_that_is_not_a_whole_log(content, words):
    Path("a.h5").write_bytes(content)
    assert words in refusal()


@pytest.mark.parametrize("kept", [30, 3000, 0.5, 0.9])
def test_a_damaged_copy_of_a_running_log(kept):
    with twin.Simulation(scenario(), out="live.h5") as simulation:
        simulation.advance(1)
        content = Path("live.partial.h5").read_bytes()
    Path("a.h5").write_bytes(content[: kept if kept > 1 else int(kept * len(content))])
    assert "damaged" in refusal()


def test_another_programs_file():
    with h5py.File("a.h5", "w") as file:
        file.attrs["format"] = [1, 2]
    assert "another program" in refusal()


def test_a_lock_that_passes_is_waited_for_and_one_that_stays_is_named(monkeypatch):
    fcntl = pytest.importorskip("fcntl")
    Path("a.h5").write_bytes(GOOD)
    with Path("a.h5").open("rb") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        assert "open for writing" in " ".join(refusal().split())
        monkeypatch.setattr("time.sleep", lambda _: fcntl.flock(holder, fcntl.LOCK_UN))
        with read_run("a.h5") as log:
            assert log.complete


def test_a_newer_format():
    with edited() as file:
        file.attrs["format_version"] = 99
    assert "Upgrade uam-twin" in refusal()


@pytest.mark.parametrize("name", ["time", "in_flight", "policy", "summary", "events/at"])
def test_a_missing_part(name):
    with edited() as file:
        del file[name]
    assert "damaged" in refusal()


@pytest.mark.parametrize("time", [np.nan, np.inf, -1])
def test_a_time_that_no_run_could_have_sampled(time):
    with edited() as file:
        file["time"][1] = time
    assert "damaged" in refusal()
    with pytest.raises(twin.InputError, match="damaged"):
        twin.report("a.h5")


def test_rows_that_were_never_written_are_not_read_as_zeros():
    with edited() as file:
        for name in ("changed", "seconds", "probability"):
            file["policy"][name].resize(4, axis=0)
        file["policy/committed"][()] = 4
    assert "damaged" in refusal()


def test_rows_past_the_committed_count_are_left_out():
    with edited() as file:
        file["committed"][()] = 50
    with read_run("a.h5") as log:
        assert log.samples.read("time", slice(40, None, 5)).tolist() == [40, 45]


@pytest.mark.parametrize("how", ["link", "external"])
def test_a_log_cannot_make_its_reader_open_other_files(how):
    np.arange(121.0).tofile("private.bin")
    with edited() as file:
        del file["objective"]
        if how == "link":
            file["objective"] = h5py.ExternalLink("other.h5", "objective")
        else:
            file.create_dataset("objective", (121,), "f8", external=[("private.bin", 0, 968)])
    assert "not a uam-twin log" in refusal()


def test_a_missing_log_points_to_its_partial_file():
    twin.Simulation(scenario(), out="a.h5").close()
    assert "a.partial.h5" in refusal()


def test_a_folder():
    Path("a.h5").mkdir()
    assert "not a file" in refusal()


def test_a_study_is_not_a_run():
    twin.compare(scenario(), ["uniform", "greedy"], runs=2, jobs=1, out="a.h5")
    with pytest.raises(twin.InputError, match="log of a study"), read_run("a.h5"):
        pass
    assert twin.load("a.h5").name == "small"
