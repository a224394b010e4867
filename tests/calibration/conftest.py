import pytest

from twin.calibration import calibrating


@pytest.fixture(autouse=True)
def _short_check(monkeypatch):
    monkeypatch.setattr(calibrating, "_CHECKED_LEGS", 400)
