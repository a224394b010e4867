import gc
import json
import os
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# As the command does: idle BLAS threads spin, and take the other test processes' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The test processes keep the cores busy, so a study stays in its own unless it is given `jobs`.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The manual's examples are the longest tests. Run last, they would leave a core idle."""
    items.sort(key=lambda item: item.path.name != "test_manual.py")


def pytest_collection_finish():
    """With so many libraries loaded, looking for garbage among them would take much of the time."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def cases():
    """The folder of made-up scenarios whose exact answers are known."""
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def expected(cases):
    return json.loads((cases / "expected.json").read_text())


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def compiled_studies(monkeypatch):
    """Engine "auto" allows for Numba's start, which a test process pays for once in any case."""
    monkeypatch.setattr("twin.studies.engine_choice._LEGS_WORTH_COMPILING", 0)


class Clock:
    """Stands still, but for what a test adds to `now`."""

    now, looks = 0.0, 0

    def __call__(self):
        self.looks += 1
        return self.now

    def pass_while_watched(self, seconds):
        self.now += seconds
        until = self.looks + 2
        while self.looks < until:
            time.sleep(0.001)


@pytest.fixture
def clock(monkeypatch):
    """The clock by which a controller runs out of time."""
    monkeypatch.setattr("twin.runtime.time_limit.monotonic", clock := Clock())
    return clock
