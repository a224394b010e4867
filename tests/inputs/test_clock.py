import pytest
from inputs.samples import changed, notices, refusal

from twin.inputs import load


def curfew(start=None, **times):
    return {"run.start": start, "run.duration": "3 d", "events": [{"closed": True, **times}]}


@pytest.mark.parametrize(
    ("start", "at", "until", "minutes"),
    [
        (None, "2:00", "5:30", (120, 330)),
        (None, "30:00", "31:00", (1800, 1860)),
        (None, "22:00", "6:30", (1320, 1830)),
        ("6:00", "7:00", "9:00", (60, 180)),
        ("6:00", "22:00", "6:30", (960, 1470)),
        ("6:00", "1:00", "2:00", (1140, 1200)),
        ("6:00", "0:00", "24:00", (1080, 2520)),
        ("6:00", "2 h", 180, (120, 180)),
        ("6:00", 0, "9:00", (0, 180)),
        ("6:00", "7:00", "2 h", (60, 120)),
        ("6:00", "31:00", "32:00", (1500, 1560)),
    ],
)
def test_a_time_of_day_is_its_next_occurrence_and_others_count_from_minute_0(
    start, at, until, minutes
):
    (event,) = changed(curfew(start, at=at, until=until)).events
    assert (event.at, event.until) == minutes


@pytest.mark.parametrize(("start", "clock"), [(None, 0), ("6:00", 360), ("23:00", 1380)])
def test_a_daily_curfew_holds_every_night_whenever_the_run_starts(start, clock):
    scenario = changed(curfew(start, at="22:00", until="6:30", every="day"))
    for minute in range(0, 3 * 1440, 30):
        by_day = 390 <= (clock + minute) % 1440 < 1320
        assert scenario.network_at(minute).curfew != by_day, minute


def test_a_loaded_scenario_keeps_its_times_of_day_when_the_start_moves():
    scenario = changed(curfew("6:00", at="8:00", until="9:00"))
    assert load(scenario, {"run.start": "7:30"}).events[0].at == 30


def test_an_event_that_just_misses_the_start_says_that_it_is_tomorrows():
    assert "begins on the next day" in notices(curfew("6:00", at="5:00", until="7:00"))


@pytest.mark.parametrize(
    ("overrides", "phrase"),
    [
        (curfew(at="22:00", every="day"), "needs an end"),
        (curfew(at=0, until="25 h", every="day"), "overlap itself"),
        (curfew(at="7:00", until="7:00"), "must be later"),
        (curfew(at=0, until=5, every="week"), "Choose 'day'"),
        (curfew(at=-5), "events.0.at"),
        ({"run.start": "25:00"}, "not a time of day"),
    ],
)
def test_bad_times(overrides, phrase):
    assert phrase in refusal(overrides)


def test_numbers_that_could_be_meant_as_hours_say_that_they_are_minutes():
    assert "starts at 0:06" in notices({"run.start": 6})
    assert "are minutes" in notices(curfew(at=22, until=23, every="day"))
    assert "minutes" not in notices(curfew("6:00", at="0:05", until="0:20", every="day"))
