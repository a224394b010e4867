from pathlib import Path

import h5py
import numpy as np
import pytest
from studies.samples import SHORT, THREE, assert_same_numbers

import twin
from twin.studies import read_study


@pytest.fixture
def result():
    vary, names = {"fleet.size": [20, 30, -1], "run.duration": ["2 h"]}, ["uniform", "greedy"]
    return twin.sweep(THREE, vary, names, runs=2, overrides=SHORT, seed=5, jobs=1, out="sweep.h5")


def test_a_study_comes_back_from_its_file(result):
    study = read_study("sweep.h5")
    assert_same_numbers(study, result.study)
    for name in ("kind", "scenario", "controllers", "points", "failures", "complete", "engine"):
        assert getattr(study, name) == getattr(result.study, name)
    assert twin.load("sweep.h5").resolved == study.scenario


def test_xarray_sees_a_row_per_run_that_twin_run_repeats(result):
    xarray = pytest.importorskip("xarray")
    with xarray.open_dataset("sweep.h5", engine="h5netcdf") as table:
        assert table.sizes["run"] == 12 and table.attrs["format"] == "uam-twin"
        table.to_netcdf("copy.nc", engine="h5netcdf")
        row = table.sel(run=7).load()
    size = int(row.setting.sel(varied="fleet.size").item())
    again = twin.run(
        THREE, row.controller.item(), overrides=SHORT | {"fleet.size": size}, seed=row.seed.item()
    )
    assert row.metrics.sel(metric="mean_queue").item() == again.mean_queue


def test_a_study_of_format_1_still_opens():
    study = read_study(Path(__file__).parent / "format-1.h5")
    assert (study.kind, study.name, study.complete) == ("sweep", "three", True)
    assert study.controllers == ("uniform", "greedy")
    assert study.points == ({"fleet.size": 20}, {"fleet.size": 30})
    with h5py.File(Path(__file__).parent / "format-1.h5") as file:
        np.testing.assert_array_equal(study.values.reshape(8, -1), file["metrics"])
    assert study.queue_peak.shape == (2, 2, 2, 121)


@pytest.mark.parametrize("name", ["seed", "metrics", "queue_peak"])
def test_a_damaged_study_is_called_so(result, name):
    with h5py.File("sweep.h5", "a") as file:
        del file[name]
        file[name] = np.full(12, 99)
    with pytest.raises(twin.InputError, match="damaged"):
        read_study("sweep.h5")


def test_any_text_can_be_saved():
    class Garbled:
        @twin.hookimpl
        def twin_routing_policy(self):
            raise ValueError("a\0b\udcffc")

    twin.compare(THREE, ["uniform", Garbled], runs=1, overrides=SHORT, jobs=1, out="study.h5")
    assert "a?b?c" in read_study("study.h5").failures[0].message


def test_the_log_of_a_run_is_not_taken_for_a_study():
    twin.run(THREE, "uniform", overrides=SHORT, out="run.h5")
    with pytest.raises(twin.InputError, match="one run"):
        read_study("run.h5")
