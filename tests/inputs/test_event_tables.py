"""Events and the daily profile from files, against the same written inline."""

from pathlib import Path

import pytest
from inputs.samples import changed, notices, refusal, stored, write
from inputs.table_files import PASSENGERS, table

import twin


def spans(overrides):
    return [(event.label, event.at, event.until) for event in changed(overrides).events]


@pytest.mark.parametrize(
    ("text", "inline"),
    [
        (
            "Site;From;To;Status;Reason\nA;9:00;10:30 AM;closed;Fog",
            {"name": "Fog", "vertiport": "A", "at": "9:00", "until": "10:30", "closed": True},
        ),
        (
            "name,period,pads,turnaround (s)\nB,7-9,1,90",
            {"vertiport": "B", "at": "7:00", "until": "9:00", "pads": 1, "service_time": 1.5},
        ),
        (
            "from,to,at,until,closed,two way\nA,B,30,90,yes,x",
            {"link": ["A", "B"], "at": 30, "until": 90, "closed": True, "two_way": True},
        ),
        (
            "link,start,flight time (min)\nB → C,17:00,9",
            {"link": ["B", "C"], "at": "17:00", "flight_time": 9},
        ),
        (
            "at,until,closed,every\n22:00,6:00,1,Day",
            {"at": "22:00", "until": "6:00", "closed": True, "every": "day"},
        ),
        (
            "hour,until,demand_factor\n8,10,150%",
            {"at": "8:00", "until": "10:00", "demand_factor": 1.5},
        ),
    ],
)
@pytest.mark.parametrize("start", [{}, {"run.start": "5:00"}])
def test_a_row_is_the_event_that_it_would_be_inline(text, inline, start):
    base = PASSENGERS | start
    assert spans(base | {"events": table(text)}) == spans(base | {"events": [inline]}) != []


def test_a_row_without_an_end_lasts_until_the_next_for_its_subject():
    text = "at,vertiport,pads,flight_time_factor\n"
    text += "9:00,A,2,\n7:00,,,1.5\n8:00,A,1,\n10:00,,,\n8:30,B,1,"
    assert spans({"events": table(text)}) == [
        ("A has 2 pads", 540, float("inf")),
        ("flight times × 1.5", 420, 600),
        ("A has 1 pad", 480, 540),
        ("B has 1 pad", 510, float("inf")),
    ]


def factors(overrides, minutes):
    scenario = changed(overrides)
    return [scenario.network_at(minute).flight_time[0] / 10 for minute in minutes]


HOURLY = "time,flight_time_factor\n" + "".join(
    f"2030-05-{6 + hour // 24:02} {hour % 24}:00,{1 + hour / 100}\n" for hour in range(48)
)


def test_a_table_of_weather_is_in_force_from_the_start_of_the_run():
    overrides = {"events": table(HOURLY), "run.start": "6:30", "run.duration": "30 h"}
    assert factors(overrides, [0, 30, 1200]) == pytest.approx([1.06, 1.07, 1.26])
    heard = notices(overrides)
    assert "left out 6 of 48 rows (over before the run begins)" in heard
    assert heard.count("the run ends") == 1
    assert factors({"events": table(HOURLY, days="2030-05-07")}, [0]) == pytest.approx([1.24])


def test_dated_events_share_the_first_day_of_the_requests():
    requests = write("r.csv", "from,to,time\nA,B,2030-05-06 8:00\nA,B,2030-05-07 8:00")
    closure = table("vertiport,at,until,closed\nA,2030-05-07 9:00,10:00,true")
    overrides = {"passengers.requests": requests, "events": closure, "run.duration": "2 days"}
    assert spans(overrides) == [("A closed", 1440 + 540, 1440 + 600)]


def test_a_calm_hour_among_others_gets_no_warning():
    assert notices({"events": table("at,flight_time_factor\n0:00,1\n7:00,1.3\n9:00,1")}) == ""


def test_rows_that_hold_everywhere_beside_an_unread_column_say_so():
    assert "holds everywhere" in notices(
        {"events": table("ICAO,at,until,closed\nKJFK,9:00,9:30,1")}
    )


def test_events_that_are_cancelled_or_for_other_sites_are_left_out():
    file = table("site,at,closed,note\nA,60,1,\nC,70,1,\nB,80,1,cancelled")
    assert [label for label, *_ in spans({"events": file, "network.sites": ["A", "B"]})] == [
        "A closed"
    ]


def test_a_what_if_adds_a_file_of_events_to_those_that_it_extends():
    Path("base").mkdir()
    write("base/weather.csv", "at,until,flight_time_factor\n60,90,1.5\n90,120,2")
    write("base/city.toml", 'extends = "symmetric"\nevents = "weather.csv"')
    write("curfew.csv", "at,until,closed\n200,210,true")
    write("more.toml", 'extends = "base/city.toml"\n[[events]]\nfile = "curfew.csv"')
    scenario = twin.load("more.toml", {"events.1.until": 130})
    assert [(event.at, event.until) for event in scenario.events] == [
        (60, 90),
        (90, 130),
        (200, 210),
    ]
    assert twin.load(scenario, {"fleet.size": 9}).events[2].curfew


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        (
            "vertiport,at,closed\nZ,9:00,true",
            "row 2, column 1 ('vertiport'): there is no vertiport",
        ),
        ("vertiport,at,closed\nA,9:00,maybe", "row 2, column 3 ('closed'): 'maybe' is not allowed"),
        ("vertiport,at,closed\nA,9:00,1\nA,,1", "row 3, column 2 ('at'): the cell is empty"),
        ("vertiport,at,visibility\nA,9:00,800", "no column changes anything"),
        ("vertiport,at,duration,closed\nA,9:00,30,1", "('duration') may say when events end"),
        ("date,at,end_date,until,closed\n2030-05-01,9:00,2030-05-03,10:00,1", "('end_date') may"),
        ("vertiport,closed\nA,true", "no column holds 'at'"),
        ("vertiport,at,flight_time_factor\nA,9:00,2", "cannot stand with a vertiport"),
    ],
)
def test_bad_events(text, phrase):
    assert phrase in refusal({"events": table(text)})


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("weight\n1\n3\n0\n2", [1, 3, 0, 2]),
        ("1\n3\n0\n2", [1, 3, 0, 2]),
        ("hour,share\n7,25%\n17,75%", [0] * 7 + [0.25] + [0] * 9 + [0.75] + [0] * 6),
        ("Stunde;Anteil\n6;1,5\n0;2", [2, 0, 0, 0, 0, 0, 1.5] + [0] * 17),
        ("start,end,passengers\n6:00,18:00,8\n18:00,6:00,2\nTotal,,10", [1, 4, 4, 1]),
    ],
)
def test_a_profile_from_a_file(text, weights):
    scenario = changed(PASSENGERS | {"passengers.profile": table(text)})
    assert stored(scenario, "passengers.profile") == pytest.approx(weights)


def test_a_profile_takes_overrides_and_names_a_bad_weight():
    overrides = PASSENGERS | {"passengers.profile": write("p.csv", "weight\n1\n3")}
    assert stored(changed(overrides | {"passengers.profile.0": 5}), "passengers.profile") == [5, 3]
    write("p.csv", "weight\n1\n-3")
    assert "p.csv, row 3, column 1 ('weight'): '-3' is not allowed" in refusal(overrides)


def test_a_profile_for_two_kinds_of_day_needs_one_chosen():
    text = "Hour,Weekday,Weekend\n7,3,1\n8,1,3"
    assert "could hold it: 'Weekday', 'Weekend'" in refusal(
        PASSENGERS | {"passengers.profile": table(text)}
    )
    chosen = PASSENGERS | {"passengers.profile": table(text, columns={"weight": "Weekday"})}
    assert stored(changed(chosen), "passengers.profile")[7:9] == [3, 1]


def test_a_profile_has_periods_and_no_single_times():
    overrides = PASSENGERS | {"passengers.profile": table("time,weight\n7:03,1\n8:11,2")}
    assert "those of single trips" in refusal(overrides)
