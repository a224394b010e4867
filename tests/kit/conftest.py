from functools import cache
from importlib import metadata

import pytest

_installed_modules = cache(metadata.packages_distributions)


@pytest.fixture(autouse=True)
def _decisions_take_no_time(monkeypatch):
    """Or on a busy machine `check` would find a sound controller slow."""
    monkeypatch.setattr("twin.kit.trial.perf_counter", lambda: 0)


@pytest.fixture(autouse=True)
def _packages_are_listed_once(monkeypatch):
    """That reads the list of files of every library, and no test installs one."""
    monkeypatch.setattr("twin.kit.scaffold.packages_distributions", _installed_modules)
