import itertools
import json
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from commands import twin_cli
from logs.samples import Witness, scenario, twin_routing_policy
from numpy.testing import assert_array_equal, assert_equal

import twin
from twin.engines.reference.environment import ExactEnvironment
from twin.logs import read_run


def test_the_log_holds_exactly_what_the_run_handed_out():
    seen = Witness()
    long = scenario(duration=30_000) | {"control": {"period": 100}}  # Several chunks and writes.
    result = twin.run(long, twin_routing_policy, plugins=[seen], out="a.h5", legs=True)
    with read_run("a.h5") as log:
        assert log.complete
        for name in vars(seen.batches[0]):
            assert_array_equal(log.samples[name], seen.sampled(name))
        times, policies, seconds = zip(*seen.policies)
        assert_array_equal(log.policy["changed"], times)
        assert_array_equal(log.policy["seconds"], seconds)
        assert_array_equal(log.policy["probability"], np.float32(policies))
        legs = np.concatenate(seen.legs)
        for name in legs.dtype.names:
            assert_array_equal(log.legs[name], legs[name])
        assert_equal(list(log.summary.items()), list(result.metrics.items()))
        assert log.summary["noise, dB/km"] == 61.5
        assert log.vertiport_summary == result.vertiports
        assert [event[:2] for event in log.events] == [(30, 60)]
        blocks = [block["time"] for block in log.samples.blocks(["time"], rows=7000)]
        assert_array_equal(np.concatenate(blocks), np.arange(30_001))
    assert [path.name for path in Path().iterdir()] == ["a.h5"]


def test_plain_h5py_reads_it():
    twin.run(scenario(), out="a.h5")
    with h5py.File("a.h5") as file:
        stamp = [file.attrs[name] for name in ("format", "format_version", "complete", "seed")]
        assert stamp == ["uam-twin", 3, True, 5]
        places = [file[name][:] for name in ("queue_length", "in_service", "in_flight")]
        assert_array_equal(np.hstack(places).sum(axis=1), np.full(121, 12))
        assert "legs" not in file


def test_xarray_reads_it_with_named_coordinates():
    twin.run(scenario(), out="a.h5", legs=True)
    with xarray.open_datatree("a.h5", engine="h5netcdf") as tree:
        assert tree["queue_length"].dims == ("time", "vertiport")
        assert tree["pads"].sel(vertiport="São Paulo", time=7.0) == 2
        assert tree["legs/link_index"].dims == ("landed",)
        direct = tree["policy/probability"].sel(destination="B", link="A → B")
        assert direct.to_series().to_dict() == {0: 1, 30: 0, 60: 1}


def test_a_fleet_too_large_for_16_bits_is_counted_in_full():
    start = [{"from": "A", "to": "B", "count": 40_000}]
    changes = {"fleet.size": 40_000, "fleet.start": start, "run.duration": 0.01, "run.warmup": 0}
    twin.run(scenario(), overrides=changes, engine="compiled", out="a.h5")
    with read_run("a.h5") as log:
        assert log.samples["in_flight"][0, 0] == 40_000


def test_a_long_log_is_never_held_in_memory():
    twin.run(scenario(), engine="compiled")  # Loading the engine takes memory too.
    tracemalloc.start()
    twin.run(scenario(), overrides={"run.sample_every": 0.0002}, engine="compiled", out="a.h5")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < Path("a.h5").stat().st_size / 4


def test_a_failure_that_was_let_pass_is_logged():
    @twin.hookimpl
    def twin_routing_policy(state):
        if state.time == 20:
            raise ValueError("no signal")

    twin.run(scenario(), twin_routing_policy, overrides={"control.on_error": "keep"}, out="a.h5")
    with read_run("a.h5") as log:
        assert log.diagnostics["controller_failures"] == 1
        assert any("no signal" in warning for warning in log.warnings)


def test_a_log_repeats_its_run():
    first = twin.run(scenario(), "uniform", seed=9, out="a.h5")
    assert_equal(twin.run("a.h5").metrics, first.metrics)


def test_a_reader_keeps_the_log_that_it_holds_while_a_new_one_takes_its_name():
    twin.run(scenario(), seed=1, out="a.h5")
    with read_run("a.h5") as old:
        twin.run(scenario(duration=70), seed=2, out="a.h5")
        assert len(old.samples["time"]) == 121
    with read_run("a.h5") as new:
        assert new.seed == 2


def test_folders_are_made_and_links_are_followed():
    Path("latest.h5").symlink_to("deep/er/a.h5")
    twin.run(scenario(), out="latest.h5")
    assert Path("latest.h5").is_symlink()
    assert h5py.is_hdf5("deep/er/a.h5")


@pytest.mark.parametrize("out", ["folder", "file/a.h5", "x" * 300 + ".h5"])
def test_a_place_that_cannot_be_written_is_refused_before_the_run(cases, out):
    Path("folder").mkdir()
    Path("file").touch()
    outcome = twin_cli("run", cases / "three.toml", "-c", "uniform", "--out", out)
    assert outcome.status == 2
    assert f"cannot write {out}" in outcome.err


def test_a_log_of_format_1_keeps_opening():
    path = Path(__file__).with_name("format-1.h5")
    with read_run(path) as log:
        assert (log.complete, log.seed, log.controller) == (True, 5, "shortest-path")
        assert log.vertiports == ("A", "B", "São Paulo")
        assert json.loads(log.scenario)["fleet"]["size"] == 12
        assert_array_equal(log.samples["time"], np.arange(121))
        assert log.policy["changed"].tolist() == [0, 30, 60]
        assert (log.legs["landed"] >= 10).sum() == log.summary["legs"]
    assert twin.export(path, "tables").tables["vertiport_samples.csv"] == 363
    assert twin.load(path).fleet_size == 12


def test_ctrl_c_in_the_middle_of_a_move_leaves_only_true_samples(monkeypatch):
    whole, step, steps = Witness(), ExactEnvironment.step, itertools.count()
    twin.run(scenario(), "uniform", plugins=[whole])

    def step_until_interrupted(env):
        if next(steps) == 150:
            raise KeyboardInterrupt
        step(env)

    monkeypatch.setattr(ExactEnvironment, "step", step_until_interrupted)
    with pytest.raises(KeyboardInterrupt):
        twin.run(scenario(), "uniform", out="a.h5")
    with read_run("a.partial.h5") as log:
        saved = log.samples["in_flight"]
    assert saved.tolist() == whole.sampled("in_flight")[: len(saved)].tolist()
