import tomllib
from pathlib import Path

import pytest
from calibration.flight_logs import shuttle, write
from commands import twin_cli

import twin


def start(path, at):
    assert twin_cli("calibrate", path, "--out", "now.toml", "--at", at).status == 0
    rows = tomllib.loads(Path("now.toml").read_text(encoding="utf-8"))["fleet"]["start"]
    return {row.pop("vehicle"): row for row in rows}


def test_each_vehicle_is_where_the_log_has_it():
    assert start(write(shuttle()), "2030-05-13 20:22") == {
        "007": {"place": "B", "destination": "A", "elapsed": 2},
        "NA": {"from": "A", "to": "B", "destination": "B", "elapsed": 17},
    }


def test_the_twin_carries_on_as_the_log_did():
    simulation = twin.Simulation(twin.calibrate(write(shuttle()), at="2030-05-13 20:22").scenario)
    # NA lands at 20:25, 007 leaves at 20:30, and NA at 20:35.
    on_pads = [simulation.advance(minutes).in_service.sum() for minutes in (2.9, 0.2, 5, 5)]
    assert on_pads == [1, 2, 1, 0]


def test_a_live_log_ends_with_a_vehicle_in_the_air():
    now = ["007,A,B,2030-05-15 20:00,2030-05-15 20:20", "NA,A,B,2030-05-15 20:05,"]
    assert start(write(shuttle(), extra=now), "2030-05-15T20:22") == {
        "007": {"place": "B", "elapsed": 2},
        "NA": {"from": "A", "to": "B", "destination": "B", "elapsed": 17},
    }


def test_a_vehicle_about_to_begin_is_in_and_one_in_the_hangar_is_out():
    path = write(shuttle(), extra=["old,B,A,2030-05-12 09:00,2030-05-12 09:30"])
    assert start(path, "2030-05-13 20:00") == {
        "007": {"from": "A", "to": "B", "destination": "B", "elapsed": 0},
        "NA": {"place": "A", "destination": "B"},
    }
    with pytest.warns(twin.TwinWarning, match="Left out of fleet.start.*old"):
        twin.calibrate(path, at="2030-05-13 20:00")


def test_a_log_of_one_day_needs_only_the_time():
    assert start(write(shuttle(opens=480, days=1)), "8:22")["007"]["place"] == "B"


@pytest.mark.parametrize(
    ("at", "words"),
    [
        ("20:22", "no moment"),
        ("soon", "no moment"),
        ("2030-05-13 12:00", "no vehicle is in service"),
    ],
)
def test_a_time_without_a_fleet_is_refused(at, words):
    with pytest.raises(twin.InputError, match=words):
        twin.calibrate(write(shuttle()), "now.toml", at=at)
    assert not Path("now.toml").exists()
