"""Logs of trips: their days, their places, and the rows that are no trips."""

import datetime

import pytest
from inputs.samples import refusal, triangle, write

import twin

SITES = [
    {"name": "A", "lat": 50.0, "lon": 8.0},
    {"name": "B", "lat": 50.2, "lon": 8.0},
    {"name": "C", "lat": 50.0, "lon": 8.4},
]


def given(key, header, rows, **options):
    file = write("t.csv", "\n".join([header, *rows]))
    return {"network.vertiports": SITES, f"passengers.{key}": {"file": file, **options}}


def inspected(*table, **options):
    return twin.inspect(triangle(), overrides=given(*table, **options))


def left_out(inspection):
    return {each["why"]: each["rows"] for each in inspection.tables[0]["left_out"]}


def every(minutes, first, last):
    """Times from `first` up to `last`, in hours from the midnight that begins Monday 6 May."""
    monday = datetime.datetime(2030, 5, 6, 0, 1)
    steps = range(round(first * 60), round(last * 60), minutes)
    return [monday + datetime.timedelta(minutes=step) for step in steps]


def trips_at(times, spelling="%F %R"):
    return [f"A,B,{time:{spelling}}" for time in times]


WEEK = every(30, 0, 7 * 24)


@pytest.mark.parametrize(
    ("times", "a_day"),
    [
        (WEEK, 48),
        (every(30, 4, 28), 48),
        (every(30, 12, 12 + 72), 48),
        (every(30, 12, 24) + every(240, 24, 48) + every(30, 48, 60), 27),
        ([t for week in (0, 168) for t in every(30, week + 4, week + 4 + 120)], 48),
        (every(60, 7, 19) + every(60, 24, 25), 13),
        (every(60, -1, 0) + every(60, 7, 19), 13),
        (every(1435, 8.5, 72), 1),
        (every(1440, 0.5, 72), 1),
        (every(60, 7, 19) + every(60, 24 + 7, 24 + 11), 8),
    ],
)
def test_the_days_that_a_log_covers(times, a_day):
    found = inspected("demand", "from,to,time", trips_at(times)).passengers_per_day
    assert found == pytest.approx(a_day)


def test_a_row_after_midnight_adds_no_day_where_dates_have_their_own_column():
    rows = trips_at(every(60, 7, 19) + every(60, 24, 25), "%F,%R")
    assert inspected("demand", "from,to,date,time", rows).passengers_per_day == 13


@pytest.mark.parametrize("key", ["demand", "requests"])
def test_a_row_of_another_year_is_left_out(key):
    inspection = inspected(key, "from,to,time", ["A,B,2009-01-01 00:03", *trips_at(WEEK)])
    assert inspection.passengers_per_day == pytest.approx(48)
    assert left_out(inspection) == {"a stray date, outside the rest": 1}
    assert inspection.scenario.passengers.demand.at.min() == 0


def test_a_column_of_months_beside_whole_dates_is_not_needed():
    rows = ["A,B,2030-05-31 8:01,5", "A,B,2030-06-01 8:01,6"]
    assert inspected("requests", "from,to,time,month", rows).passengers_per_day == 1


def test_a_thin_last_day_is_named():
    rows = trips_at(every(60, 7, 19) + every(60, 24 + 14, 24 + 15))
    heard = inspected("demand", "from,to,time", rows).scenario.warnings
    assert "2030-05-07 has only 1 of the rows, but counts as a whole day" in "".join(heard)


@pytest.mark.parametrize(
    ("header", "spelling"), [("time", "%F %R"), ("date,time", "%d.%m.%Y,%R"), ("date", "%Y%m%d")]
)
@pytest.mark.parametrize(
    ("days", "kept"),
    [
        ("2030-05-07", [7]),
        (datetime.date(2030, 5, 7), [7]),
        ("2030-05-01..2030-05-08", [6, 7, 8]),
        ("weekdays", [6, 7, 8, 9, 10]),
        ("Weekends", [11, 12]),
        (["Fri", "2030-05-06"], [6, 10]),
    ],
)
def test_days_picks_dates_and_weekdays(header, spelling, days, kept):
    rows = [f"{row},{time.day}" for row, time in zip(trips_at(WEEK, spelling), WEEK)]
    inspection = inspected("demand", f"from,to,{header},passengers", rows, days=days)
    assert inspection.tables[0]["days"] == [f"2030-05-{day:02}" for day in kept]
    assert inspection.passengers_per_day == pytest.approx(48 * sum(kept) / len(kept))


def test_days_picks_from_the_demand_of_a_fleet():
    file = write(
        "t.csv", "from,to,time\nA,B,2030-05-10 8:00\nB,A,2030-05-10 9:00\nA,B,2030-05-11 8:00"
    )
    scenario = twin.load(triangle(), {"fleet.demand": {"file": file, "days": "weekdays"}})
    assert scenario.network.demand[0, 1] == 1


@pytest.mark.parametrize(
    ("header", "row", "days", "phrase"),
    [
        ("from,to,time", "A,B,2030-05-06 8:00", "2030-06-01", "run from 2030-05-06 to 2030-05-06"),
        ("from,to,time", "A,B,2030-05-06 8:00", "6 May", "is not allowed"),
        ("from,to,time", "A,B,8:00", "weekdays", "needs a column of dates"),
        ("from,to,weekday", "A,B,Monday", "2030-05-06", "needs a column of dates"),
        ("from,to,date", "A,B,05/06/2030", "weekdays", "date_order"),
        ("from,to,day", "A,B,MTT\nA,B,Fri", "weekdays", 'Give where = { "day" = "MTT" }'),
        ("from,to,day", "A,B,Mon\nA,B,Tue-Thu", "weekdays", "several kinds of day"),
        (",A,B\nA,0,1", "B,1,0", "weekdays", "has no dates"),
    ],
)
def test_days_that_cannot_be_picked_are_refused(header, row, days, phrase):
    assert phrase in refusal(given("demand", header, [row], days=days))


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        (["5:00", "22:00", "1:10"], [300, 1320, 1510]),
        (["23:50", "23:40", "0:05"], [1420, 1430, 1445]),
        (["17:00", "21:00", "7:00", "8:00"], [420, 480, 1020, 1260]),
        (["1:00", "23:00", "2:00", "23:30"], [60, 120, 1380, 1410]),
    ],
)
def test_only_a_night_goes_on_into_the_next_day(times, minutes):
    scenario = inspected("requests", "from,to,time", [f"A,B,{time}" for time in times]).scenario
    assert scenario.passengers.requests.at.tolist() == minutes


def test_the_clock_going_back_moves_no_request():
    rows = [
        "A,B,2030-10-27T01:30+02:00",
        "A,B,2030-10-27T08:00+01:00",
        "A,B,2030-10-28T08:00+01:00",
    ]
    scenario = inspected("requests", "from,to,time", rows).scenario
    assert scenario.passengers.requests.at.tolist() == [90, 480, 1920]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("trip_seconds,Trip Start Timestamp", "720,05/16/2030 08:11:00 AM"),
        ("trip_time,request_datetime,dropoff_datetime", "720,2030-05-16 08:11,2030-05-16 08:30"),
        ("travel time,departure", "0:12:00,8:11"),
        ("trip_minutes,lpep_pickup_datetime", "12,2030-05-16 08:11"),
        ("trip time", "8:11"),
    ],
)
def test_the_cells_tell_a_time_from_a_duration(header, cells):
    scenario = inspected("requests", f"from,to,{header}", [f"A,B,{cells}"]).scenario
    assert scenario.passengers.requests.at.tolist() == [491]


@pytest.mark.parametrize(("header", "cell"), [("trip_seconds", "720"), ("trip time", "0:12")])
def test_a_duration_alone_is_no_time(header, cell):
    assert "no column holds 'at'" in refusal(
        given("requests", f"from,to,{header}", [f"A,B,{cell}"])
    )


BY_POSITION = "time,start_station_name,end_station_name,start_lat,start_lng,end_lat,end_lng"
LOCATED = [
    "8:00,Pier,Zoo,50.009,8.0,50.2,8.0",  # 1 km from A.
    "8:10,Zoo,Farm,50.2,8.0,50.045,8.4",  # 5 km from C.
    "8:20,Pier,Mall,50.0,8.0,50.01,8.0",
    "8:30,Pier,,50.0,8.0,NaN,",
    "8:40,Pier,,50.0,8.0,0,0",
]


@pytest.mark.parametrize("key", ["demand", "requests"])
def test_trips_by_coordinates(key):
    inspection = inspected(key, BY_POSITION, LOCATED)
    assert [(pair["from"], pair["to"]) for pair in inspection.largest_pairs] == [
        ("A", "B"),
        ("B", "C"),
    ]
    assert "up to 5.0 km away" in "".join(inspection.scenario.warnings)
    near = inspected(key, BY_POSITION, LOCATED, within="2 mi")
    assert near.passengers_per_day == 1
    assert left_out(near) == {
        "no origin or destination": 2,
        "over 3.21869 km from a vertiport": 1,
        "trips that end where they begin": 1,
    }


def test_coordinates_need_vertiports_that_have_some():
    overrides = given("requests", BY_POSITION, LOCATED) | {"network.vertiports": list("ABC")}
    assert "each vertiport needs `lat` and `lon`" in refusal(overrides)
    swapped = given("requests", BY_POSITION, ["8:00,P,Z,-122.3,37.7,-122.4,37.8"])
    assert "row 2, column 4 ('start_lat'): '-122.3' is not allowed" in refusal(swapped)


def test_names_of_vertiports_outrank_coordinates():
    inspection = inspected("requests", BY_POSITION, ["8:00,C,A,50.0,8.0,50.2,8.0"])
    assert inspection.largest_pairs == [{"from": "C", "to": "A", "trips": 1, "back": 0}]


@pytest.mark.parametrize(
    ("header", "off", "on"),
    [
        ("Booking Status", "Cancelled by driver", "Completed"),
        ("status", "driver_canceled", "1"),
        ("status", "cancelled", "not cancelled"),
        ("is_cancelled", "1", "0"),
        ("cancelled_at", "2030-05-06 07:50", "NULL"),
        ("outcome", "CANCELLED", "flown"),
    ],
)
@pytest.mark.parametrize("key", ["demand", "requests"])
def test_cancelled_trips(key, header, off, on):
    table = key, f"from,to,time,{header}", [f"A,B,8:01,{off}", f"B,A,9:02,{on}"]
    assert left_out(inspected(*table)) == {"cancelled": 1}
    for kept in (
        {"ignore": header},
        {"columns": {"cancelled": ""}},
        {"where": {header: [off, on]}},
    ):
        assert inspected(*table, **kept).passengers_per_day == 2


def test_a_count_of_cancelled_flights_marks_no_row():
    inspection = inspected("demand", "from,to,passengers,cancelled", ["A,B,90,1", "B,A,10,3"])
    assert inspection.passengers_per_day == 100


@pytest.mark.parametrize(
    "total", ["A,All,7,9", "All,B,7,9", "A,B,Total,9", "A,B,,9", "Insgesamt,,,14"]
)
def test_a_row_that_sums_others_is_no_demand(total):
    rows = ["A,B,7,4", "A,B,8,5", "B,C,7,5", total]
    inspection = inspected("demand", "from,to,hour,trips", rows)
    assert (inspection.passengers_per_day, inspection.tables[0]["rows_used"]) == (14, 3)


@pytest.mark.parametrize(
    ("header", "labels", "pairs", "total"),
    [
        ("purpose", ["Work", "Other", "Total"], ["A,B"], 100),
        ("mode", ["Car", "Rail", "All modes"], ["A,B"], 100),
        ("day", ["Monday", "Tuesday", "Total"], ["A,B"], 50),
        ("period", ["7-8", "8-9", "0-24"], ["A,B"], 100),
        ("doel", ["Werk", "School", "Samen"], ["A,B", "B,C", "C,A"], 300),
        ("day", ["Mon", "Tue", "Wed"], ["A,B", "B,C", "C,A"], 200),
        ("purpose", ["Work", "School", "Shops"], ["A,B"], 200),
    ],
)
def test_a_category_that_sums_the_others_is_a_total(header, labels, pairs, total):
    rows = [f"{pair},{label},{n}" for pair in pairs for label, n in zip(labels, (60, 40, 100))]
    assert inspected("demand", f"from,to,{header},trips", rows).passengers_per_day == total


def test_a_row_without_its_count_is_left_out_but_a_single_trip_is_one():
    assert left_out(inspected("demand", "from,to,trips", ["A,B,4", "B,A,"])) == {"no count": 1}
    log = inspected("demand", "PUlocationID,DOlocationID,time,pax", ["A,B,8:01,4", "B,A,8:02,"])
    assert log.passengers_per_day == 5


@pytest.mark.parametrize(
    ("header", "rows", "options", "a_day"),
    [
        ("Passengers p.a.", ["730"], {"columns": {"trips": 3}}, 2),
        ("month,trips", ["1,365", "2,730"], {"columns": {"date": "month"}, "per": "month"}, 18),
    ],
)
def test_counts_for_longer_than_a_day(header, rows, options, a_day):
    inspection = inspected("demand", f"from,to,{header}", [f"A,B,{row}" for row in rows], **options)
    assert inspection.passengers_per_day == pytest.approx(a_day)


def test_dates_a_week_apart_may_stand_for_weeks():
    inspection = inspected("demand", "from,to,date,trips", ["A,B,2030-05-05,7", "A,B,2030-05-12,7"])
    assert 'give per = "week"' in "".join(inspection.scenario.warnings)


def test_a_count_that_equals_the_number_of_rows_is_still_a_count():
    assert inspected("demand", "id,from,to,trips", ["1,A,B,2", "2,B,A,2"]).passengers_per_day == 4


def test_weights_multiply_the_parties_of_a_survey():
    rows = ["A,B,8:11,2,100.5", "A,B,8:40,1,50", "B,A,17:03,3,NA"]
    inspection = inspected("demand", "o_zone,d_zone,depart_time,party size,trip_weight", rows)
    assert inspection.passengers_by_hour[8] == 251
    assert left_out(inspection) == {"no weight": 1}
