import json
import socket
import subprocess
import sys
from contextlib import ExitStack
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
    shuttle,
    wait_for,
    write,
)

import twin
from twin.studies import workers

distributed = pytest.importorskip("distributed")

LOOPBACK_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """A Dask scheduler and its workers, each a process of its own in a folder of theirs."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "where.json")
        where = folder / "where.json"
        wait_for(lambda: where.exists() and where.read_text().endswith("}"))
        self.address = json.loads(where.read_text())["address"]

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK_ONLY]
        process = subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count):
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", "."]
        workers = [self.start("worker", self.address, *options) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


def compare(controllers, **options):
    return twin.compare(THREE, controllers, **{"runs": 12, "overrides": SHORT} | options)


def test_a_cluster_gives_the_same_numbers_without_the_files_and_despite_a_death(cluster, tmp_path):
    started = cluster.add_workers(2)
    write("helper.py", CROWD)
    names = [
        write("crowd.py", "from helper import twin_routing_policy"),
        write("fragile.py", FRAGILE),
    ]
    plugins = [write("late.py", LATE_LEGS)]
    here = compare(names, plugins=plugins, jobs=1)
    places = ({"jobs": 1}, {"jobs": 2}, {"scheduler": cluster.address})
    one, *others = (twin.compare(shuttle(), ["uniform"], runs=4, **each).study for each in places)
    for other in others:
        assert_same_numbers(other, one)

    def remove_files(ended, total):
        for path in Path().glob("*.py"):
            path.unlink()

    names[1] += f",die_on=[4],once={tmp_path / 'killed'}"
    there = compare(names, plugins=plugins, scheduler=cluster.address, progress=remove_files)
    assert_same_numbers(there.study, here.study)
    assert there.warnings == here.warnings
    wait_for(lambda: {worker.poll() for worker in started} == {None, -9})


def test_a_cluster_without_workers_is_not_waited_for_for_ever(cluster, monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_WITHOUT_WORKERS", 0)

    def attempt():
        with pytest.raises(twin.RunError, match="dask worker"):
            compare(["uniform"], scheduler=cluster.address)

    assert "no workers" in heard_during(attempt)[1][0]


def test_a_version_mismatch_is_named(cluster, monkeypatch):
    old = {"dask": "2001.1.0", "distributed": "2001.1.0", "python": "3.11.0"}
    monkeypatch.setattr(distributed.versions, "get_package_info", lambda _: old)
    monkeypatch.setattr(workers, "_SECONDS_WITHOUT_WORKERS", 0)

    def attempt():
        with pytest.raises(twin.RunError):
            compare(["uniform"], scheduler=cluster.address)

    said = heard_during(attempt)[1][0]
    assert "version mismatch: the scheduler has" in said and "2001.1.0" in said


def test_an_address_at_which_nothing_answers_is_bad_input(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(twin.InputError, match="no Dask scheduler answers"):
            compare(["uniform"], scheduler=address, out="study.h5")
        with pytest.raises(twin.InputError, match="Leave it out"):
            compare(["uniform"], scheduler=address, jobs=2)
        monkeypatch.setattr(workers, "installed", lambda _: False)
        with pytest.raises(twin.InputError, match=r"uam-twin\[cluster\]"):
            compare(["uniform"], scheduler=address)
    assert not Path("study.h5").exists()
