"""Real processes, really killed. Each is forked, so that none pays for starting Python."""

import gc
import multiprocessing
import os
import random
import shutil
import signal
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from logs.samples import Witness, scenario, twin_routing_policy
from numpy.testing import assert_array_equal

import twin
from twin.logs import appending, read_run, writer

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs fork and signals"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]

ENDLESS = scenario(duration=5_000_000)


@pytest.fixture
def earlier():
    """A finished log under the name that the next run wants, which must stay as it is."""
    twin.run(scenario(), out="a.h5")
    content = Path("a.h5").read_bytes()
    yield
    assert Path("a.h5").read_bytes() == content


def forked(function):
    process = multiprocessing.get_context("fork").Process(target=function, daemon=True)
    process.start()
    return process


def endless_run(plugins=()):
    twin.run(ENDLESS, twin_routing_policy, plugins=plugins, out="a.h5", legs=True)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def has_samples():
    with read_run("a.partial.h5") as log:
        return len(log.samples["time"]) > 0


def saved_rows(path):
    """How many samples a partial log has, once all it holds is found equal to a fresh run's."""
    with read_run(path) as log:
        assert not log.complete
        assert log.summary == {}
        rows, changes, legs = len(log.samples), len(log.policy), len(log.legs)
        reach = max([rows, *log.policy["changed"], *log.legs["landed"]]) + 1
        fresh = Witness()
        twin.Simulation(ENDLESS, twin_routing_policy, plugins=[fresh]).advance(reach + 50)
        for name in log.samples.names:
            assert_array_equal(log.samples[name], fresh.sampled(name)[:rows])
        policies = np.float32([policy for _, policy, _ in fresh.policies])
        assert_array_equal(log.policy["probability"], policies[:changes])
        assert_array_equal(log.legs["departed"], np.concatenate(fresh.legs)["departed"][:legs])
    return rows


def test_twenty_kills_leave_twenty_logs(earlier, monkeypatch):
    def mostly_writing():
        with twin.Simulation(ENDLESS, twin_routing_policy, out="a.h5", legs=True) as simulation:
            while True:
                simulation.advance(5)

    monkeypatch.setattr(writer, "_COMMIT_EVERY", 0)  # So that most kills fall inside a write.
    delays = random.Random(1)
    paths = [Path(f"killed-{number}.h5") for number in range(20)]
    for path in paths:
        process = forked(mostly_writing)
        try:
            wait_until(Path("a.partial.h5").exists)
            if path is paths[-1]:  # On a busy machine the others may all die before any sample.
                wait_until(has_samples)
            time.sleep(delays.uniform(0, 0.15))
        finally:
            process.kill()
            process.join()
        Path("a.partial.h5").rename(path)
    rows = [saved_rows(path) for path in paths]
    assert max(rows) > 0
    for path, count in zip(paths, rows):
        assert twin.export(path).tables["network_samples.csv"] == count


def test_a_kill_loses_only_the_last_moments(earlier):
    class Saboteur:
        """Waits out the time between two commits, and strikes at the batch after."""

        rows = 0

        @twin.hookimpl
        def twin_samples(self, samples):
            if self.rows:
                Path("delivered").write_text(str(self.rows))
                os.kill(os.getpid(), signal.SIGKILL)
            self.rows = len(samples.time)
            time.sleep(0.5)

    forked(lambda: endless_run([Saboteur()])).join()
    with read_run("a.partial.h5") as log:
        assert len(log.samples) >= int(Path("delivered").read_text()) > 0
    assert "incomplete" in twin.report("a.partial.h5").read_text().lower()


def test_a_running_log_can_be_read_and_ctrl_c_closes_it(earlier):
    def until_interrupted():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt, match=r"a\.partial\.h5"):
            endless_run()

    process = forked(until_interrupted)
    try:
        wait_until(Path("a.partial.h5").exists)
        wait_until(has_samples)
        os.kill(process.pid, signal.SIGINT)
        process.join(60)
    finally:
        process.kill()
    assert process.exitcode == 0
    assert saved_rows("a.partial.h5") > 0
    with read_run("a.partial.h5") as log:
        assert log.diagnostics["stopped_by"] == "interrupted"


def test_a_reader_who_opens_a_new_log_first_does_not_stop_the_run(monkeypatch):
    fcntl, claim = pytest.importorskip("fcntl"), writer.claim_partial

    def claim_and_be_read(draft, target):
        path = claim(draft, target)
        reader = path.open("rb")
        fcntl.flock(reader, fcntl.LOCK_SH)  # As HDF5 does in another process.
        threading.Timer(0.1, reader.close).start()
        return path

    monkeypatch.setattr(writer, "claim_partial", claim_and_be_read)
    twin.run("symmetric", "uniform", overrides={"run.duration": 21}, out="b.h5")
    with read_run("b.h5") as log:
        assert log.complete


def limit_file_size(size):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("limit", [300_000, 700_000])
def test_a_file_size_limit_leaves_a_log_that_opens(earlier, limit):
    def limited():
        limit_file_size(limit)
        with pytest.raises(twin.RunError, match=r"File too large.*a\.partial\.h5"):
            endless_run()

    process = forked(limited)
    process.join()
    assert process.exitcode == 0
    assert saved_rows("a.partial.h5") > 0


def test_a_limit_below_the_header_leaves_nothing_behind(earlier):
    def limited():
        limit_file_size(2000)
        with pytest.raises(twin.RunError, match="File too large"):
            endless_run()

    process = forked(limited)
    process.join()
    assert process.exitcode == 0
    assert [path.name for path in Path().iterdir()] == ["a.h5"]


@pytest.mark.parametrize("limit", [400_000, 900_000])
def test_a_write_that_fails_unforeseen_leaves_a_log_that_opens(earlier, limit, monkeypatch):
    """As under a quota, which binds the log's disk alone and shows in no check beforehand."""
    import resource

    usual, close = resource.getrlimit(resource.RLIMIT_FSIZE), writer.close_without_writing

    def lift_and_close(file):
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        close(file)

    def limited():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
        with (
            pytest.raises(twin.RunError, match=r"File too large.*a\.partial\.h5"),
            twin.Simulation(ENDLESS, twin_routing_policy, out="a.h5", legs=True) as simulation,
        ):
            while True:
                simulation.advance(200)
        gc.collect()
        twin.run(scenario(), out="next.h5")

    for module in (writer, appending):
        monkeypatch.setattr(module, "require_room", lambda *_: None)
    monkeypatch.setattr(writer, "close_without_writing", lift_and_close)
    monkeypatch.setattr(writer, "_COMMIT_EVERY", 0.02)
    process = forked(limited)
    process.join()
    assert process.exitcode == 0
    assert saved_rows("a.partial.h5") > 0


def test_a_full_disk_leaves_a_log_that_opens(earlier, monkeypatch):
    usage = shutil.disk_usage(".")

    def small_disk(path):
        return usage._replace(free=700_000 - path.stat().st_size)

    monkeypatch.setattr(shutil, "disk_usage", small_disk)
    with pytest.raises(twin.RunError, match=r"No space left.*a\.partial\.h5"):
        endless_run()
    assert saved_rows("a.partial.h5") > 0


def test_a_failed_run_keeps_every_sample_and_says_where(earlier):
    @twin.hookimpl
    def twin_routing_policy(state):
        if state.time == 45:
            raise ValueError("no signal")

    with pytest.raises(twin.RunError, match=r"a\.partial\.h5"):
        twin.run(scenario(), twin_routing_policy, out="a.h5")
    with read_run("a.partial.h5") as log:
        assert (log.complete, len(log.samples)) == (False, 45)
        assert "no signal" in log.diagnostics["stopped_by"]


def test_the_usual_name_goes_to_the_latest_run_and_no_samples_are_lost():
    for seed, minutes in ((1, 10), (2, 0), (3, 30), (4, 40)):
        with twin.Simulation(scenario(), seed=seed, out="a.h5") as simulation:
            simulation.advance(minutes)
    seeds = {path.name: twin.load(path).seed for path in Path().iterdir()}
    assert seeds == {"a.partial.h5": 4, "a.2.partial.h5": 1, "a.3.partial.h5": 3}


def test_two_runs_to_one_name_do_not_disturb_each_other():
    first = twin.Simulation(scenario(), seed=1, out="a.h5")
    first.advance(30)
    with pytest.warns(twin.TwinWarning, match=r"a\.2\.partial\.h5"):
        twin.run(scenario(), seed=2, out="a.h5")
    first.finish()
    with read_run("a.h5") as log:
        assert (log.seed, len(log.samples)) == (1, 121)
    with read_run("a.old-1.h5") as log:
        assert (log.seed, len(log.samples)) == (2, 121)
    assert sorted(path.name for path in Path().iterdir()) == ["a.h5", "a.old-1.h5"]
