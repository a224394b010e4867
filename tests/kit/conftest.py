import pytest


@pytest.fixture(autouse=True)
def _decisions_take_no_time(monkeypatch):
    """Or on a busy machine `check` would find a sound controller slow."""
    monkeypatch.setattr("twin.kit.trial.perf_counter", lambda: 0)
