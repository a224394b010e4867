"""Demand by time of day and logs of requests, as people keep them."""

import datetime
import json

import openpyxl
import pytest
from inputs.samples import triangle, write

from twin.errors import InputError, warnings_to
from twin.inputs import load


def read(key, text, heard=None, overrides=None, **options):
    """The stored table, as tuples."""
    source = {"file": text if text.endswith(".xlsx") else write("p.csv", text), **options}
    with warnings_to(([] if heard is None else heard).append):
        scenario = load(triangle() | {"passengers": {key: source}}, overrides)
    table = json.loads(scenario.resolved)["passengers"][key]
    if isinstance(table, dict):
        table.pop("places")
        table = [dict(zip(table, row)) for row in zip(*table.values())]
    fields = ("from", "to", "at", "until", "trips") if key == "demand" else ("from", "to", "at")
    return [tuple(row[field] for field in fields if field in row) for row in table], table


def demand(text, heard=None, **options):
    return read("demand", text, heard, **options)[0]


def requests(text, heard=None, **options):
    return [at for *_, at in read("requests", text, heard, **options)[0]]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,trips\nA,B,48\nB,A,24",
        "Origin,Destination,Passengers per day\nA,B,40\nB,A,24\nA,B,8",
        "from,to,pax/h\nA,B,2\nB,A,1",
        "from,to,demand\n,,per hour\nA,B,2\nB,A,1",
        "from,to,passengers per month\nA,B,1460\nB,A,730",
        "from,to,TRIPSPERHOUR\nA,B,2\nB,A,1",
        "Annual passengers\n,A,B\nA,,17520\nB,8760,",
        "Trips (thousands)\n,A,B\nA,,0.048\nB,0.024,",
        "from,to,trips\n,,x1000\nA,B,0.048\nB,A,0.024",
        "from,to,trips,unit\nA,B,2,per hour\nB,A,1,per hour",
        "from,to,flights,people\nA,B,20,48\nB,A,9,24",
        "Fly A/S, for a city of 2 million\nfrom,to,trips\nA,B,48\nB,A,24",
        "Annual report\nfrom,to,trips\nA,B,48\nB,A,24",
        "from,to,Weekly trips\nA,B,336\nB,A,168",
        "from,to,trips,travel time\nA,B,48,0:20\nB,A,24,0:25",
        "date,from,to,trips\n1/2/30,A,B,50\n2/2/30,A,B,46\n2/2/30,B,A,48",
        ",A,B\nA,,48\nB,24,",
        "trips per hour,A,B\nA,-,2\nB,1,-",
        "Passengers per hour\n,A,B\nA,0,2\nB,1,0",
    ],
)
def test_counts_a_day(text):
    assert demand(text) == [("A", "B", pytest.approx(48)), ("B", "A", pytest.approx(24))]


@pytest.mark.parametrize(
    "text",
    [
        "Hour,From,To,Passengers\n7,A,B,6\n17,B,A,4",
        "hour_of_day,from,to,trips per hour\n7,A,B,6\n17,B,A,4",
        "from,to,hour,rate\nA,B,07:00,6\nB,A,17:00,4",
        "from,to,Time of day,trips\nA,B,7 AM,6\nB,A,5 PM,4",
        "hour,from,to,trips\n700,A,B,6\n1700,B,A,4",
        "hour,minute,from,to,trips\n7,0,A,B,6\n17,0,B,A,4",
        "hora;origem;destino;demanda\n7;A;B;6\n17;B;A;4",
        "from,to,period,trips\nA,B,7-8,6\nB,A,17:00–18:00,4",
        "from,to,time slot,trips\nA,B,7am to 8am,6\nB,A,5 PM - 6 PM,4",
        "from,to,period,trips\nA,B,7-8am,6\nB,A,5-6 PM,4",
        "from,to,t_start,finish,trips\nA,B,7:00,8:00,6\nB,A,17:00,18:00,4",
        "from,to,time,half,trips\nA,B,7:00,AM,6\nB,A,5:00,PM,4",
        "from,to,at,until,trips\nA,B,420,480,6\nB,A,1020,1080,4",
        "from,to,at,until,trips\nA,B,0700,0800,6\nB,A,1700,1800,4",
        "from,to,start,end,trips\nA,B,7:00,7:59,6\nB,A,17:00,17:59,4",
        "from,to,start_hour,end_hour,trips\nA,B,7,8,6\nB,A,17,18,4",
        "from,to,start (s),end (s),trips\nA,B,25200,28800,6\nB,A,61200,64800,4",
        "From,To,Origin,Destination,Trips\n07:00,08:00,A,B,6\n17:00,18:00,B,A,4",
        "n,hora_inicio,hora_fim,origem,destino,demanda\n1,07:00,08:00,A,B,6\n2,17:00,18:00,B,A,4",
        "day,hour,from,to,trips\nMon,7,A,B,5\nTue,7,A,B,7\nTue,17,B,A,8",
        "time,from,to,trips\n5/13/30 07:00,A,B,5\n5/14/30 07:00,A,B,7\n5/14/30 17:00,B,A,8",
        "hour,from,to,trips\n7,A,B,5\n31,A,B,7\n41,B,A,8",
        "time,from,to,count\n7:03,A,B,2\n7:41,A,B,4\n17:59,B,A,4",
    ],
)
def test_hours(text):
    assert demand(text) == [("A", "B", 420, 480, 6), ("B", "A", 1020, 1080, 4)]


@pytest.mark.parametrize(
    "hours", ["7,8", "07:00,08:00", "0700,0800", "h7,h8", "7-8,8-9", "7 am,8 am"]
)
def test_a_column_for_each_hour(hours):
    rows = [row for row in demand(f"from,to,{hours}\nA,B,6,2\nB,A,,4") if row[-1]]
    assert rows == [("A", "B", 420, 480, 6), ("A", "B", 480, 540, 2), ("B", "A", 480, 540, 4)]


def test_rates_become_the_passengers_of_their_periods():
    text = "from,to,start,end,{}\nA,B,6:00,9:00,10\nB,A,23:30,00:00,10"
    counted = [("A", "B", 360, 540, 10), ("B", "A", 1410, 1440, 10)]
    hourly = [("A", "B", 360, 540, 30), ("B", "A", 1410, 1440, 5)]
    assert demand(text.format("trips")) == counted
    assert demand(text.format("Passengers per hour")) == hourly
    assert demand(text.format("rate"), per="hour") == hourly
    for header, times in (("pax per 15 min", 4), ("trips/s", 3600)):
        assert demand(text.format(header), columns={"trips": 5})[0][-1] == pytest.approx(30 * times)
    assert demand("from,to,period,trips\nA,B,11-1pm,3") == [("A", "B", 660, 780, 3)]
    assert demand("from,to,start,end,pax/h\nA,B,22:00,2:00,10") == [("A", "B", 1320, 120, 40)]


def test_one_time_stands_for_the_step_between_times():
    heard = []
    rows = demand("time,from,to,trips\n7:00,A,B,1\n7:15,A,B,2\n8:00,A,B,3", heard)
    assert [row[2:4] for row in rows] == [(420, 435), (435, 450), (480, 495)]
    assert "stand for 15 min" in "".join(heard)
    ending = demand("hour,from,to,trips\n1,A,B,1\n24,A,B,2", columns={"until": "hour"})
    assert [row[2:4] for row in ending] == [(0, 60), (1380, 1440)]


def test_rows_without_times_stand_beside_those_with():
    text = "from,to,at,until,trips\nA,B,7:00,9:00,6\nB,A,,,4"
    assert demand(text) == [("A", "B", 420, 540, 6), ("B", "A", 4)]


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("from,to,trips per hour\nA,B,-2", ["row 2, column 3", "'-2'", "0 or more"]),
        ("from,to,time,trips\nA,B,420,1\nB,A,480,1", ["seconds, minutes", "unit ="]),
        ("from,to,period,trips\nA,B,1,1\nB,A,2,1", ["column 3", "unit ="]),
        ("from,to,at,until,trips\nA,B,7,9,1", ["column 3", "unit ="]),
        ("from,to,Abflug,trips\nA,B,7:00,1\nB,A,8:00,1", ["'Abflug'", "looks like a time"]),
        ("from,to,peak,trips\nA,B,AM,1\nA,B,PM,1", ["'peak'", "looks like a time"]),
        ("from,to,hour,season,trips\nA,B,7,dry,1\nA,B,7,wet,1", ["'season'", "looks like a time"]),
        ("from,to,month,trips\nA,B,1,1\nA,B,2,1", ["several months", "where"]),
        ("from,to,period,trips\nA,B,morning,1", ["row 2", "'morning' is not a time"]),
        ("from,to,at,until,trips\nA,B,7:00,9:00,1\nB,A,7:00,,1", ["row 3", "both times"]),
        ("from,to,at,until,trips\nA,B,7:00,7:00,1", ["no part of a day"]),
        ("from,to,hour,trips\nA,B,1,1\nA,B,24,1", ["row 3", "begin an hour or end one"]),
        ("to,start,end,trips\nB,7:00,9:00,1", ["no column holds 'from'"]),
        ("from,to,rate\nA,B,3", ["in what time", "per ="]),
        ("from,to,AM peak,PM peak\nA,B,6,3\nB,A,1,2", ["no column holds 'trips'"]),
        ("from,to,hour,Fahrgäste\nA,B,7,30\nA,B,8,20", ["no column holds 'trips'"]),
        ("from,to,trips,unit\nA,B,2,per day\nB,A,1,per hour", ["several units"]),
        ("from,to,time,Reisetag\nA,B,7:03,13.05.2030\nA,B,7:09,14.05.2030", ["looks like a date"]),
        ("from,to,Fahrgäste\nA,B,30\nB,A,20", ["no column holds 'trips'"]),
    ],
)
def test_demand_that_is_unclear_is_refused(text, phrases):
    with pytest.raises(InputError) as caught:
        demand(text)
    assert all(phrase in str(caught.value) for phrase in ["p.csv", *phrases]), caught.value


def test_each_fix_for_an_unread_time_works():
    text = "from,to,Abflug,trips\nA,B,7:00,1\nA,B,8:00,3"
    assert demand(text, columns={"at": "Abflug"})[1] == ("A", "B", 480, 540, 3)
    assert demand(text, columns={"date": "Abflug", "at": ""}) == [("A", "B", 2)]
    assert demand(text, columns={"date": ""}) == [("A", "B", 4)]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("at", "2030-05-13 06:39", "2030-05-14 00:10"),
        ("request_time", "2030-05-13T06:39:00-07:00", "2030-05-14T00:10:00-07:00"),
        ("Start Date", "5/13/2030 6:39 AM", "5/14/2030 12:10 AM"),
        ("timestamp", "1904884740", "1904947800"),
        ("time", "1904884740000", "1904947800000"),
        ("time", "47616.277083", "47617.006944"),
        ("time", "6:39", "24:10"),
        ("at", "399", "1450"),
        ("at", "0639", "2410"),
        ("time (s)", "23940", "87000"),
        ("minute of day", "399", "1450"),
        ("date,time", "13.05.2030,639", "14.05.2030,10"),
        ("date,at", "20300513,639", "20300514,10"),
        ("year,month,day,pickup time", "2030,5,13,06h39", "2030,5,14,00h10"),
        ("at", "399 min", "24 h 10 min"),
        ("at", "399", "24:10"),
        ("time (mm:ss)", "399:00", "1450:00"),
        ("date,hour,minute", "2030-05-13,6,39", "2030-05-14,0,10"),
        ("weekday,time", "Sunday,6:39", "Monday,0:10"),
        ("Travel Date,Departure Time", "2030-05-13,6:39", "2030-05-14,0:10"),
        ("booked_at,departure", "1:00,6:39", "2:00,24:10"),
        ("day,time", "1,6:39", "2,0:10"),
        ("request time,pickup time", "6:39,6:50", "24:10,24:30"),
    ],
)
def test_requests_in_any_spelling(header, first, second):
    assert requests(f"{header},origin,destination\n{first},A,B\n{second},B,A") == [399, 1450]


@pytest.mark.parametrize(
    ("header", "times"),
    [("time", (300, 900)), ("passenger_arrival_time", (253.5, 82763.1))],
)
def test_numbers_that_could_be_seconds_or_minutes_are_refused(header, times):
    text = "{},from,to\n{},A,B\n{},B,A".format(header, *times)
    with pytest.raises(InputError, match=r"row 2, column 1.*seconds, minutes.*unit = "):
        requests(text)
    assert requests(text, unit="s") == pytest.approx([time / 60 for time in times])


def test_minutes_under_the_keys_own_name_are_minutes_in_a_run_of_any_length():
    text = "from,to,at\nA,B,75\nB,A,9000"
    heard = []
    assert requests(text, overrides={"run.duration": "7 days"}) == [75, 9000]
    assert requests(text, heard) == [75, 9000]
    assert 'For seconds, give unit = "s"' in "".join(heard)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("from,to\nA,B", "no column holds 'at'"),
        ("from,to,date\nA,B,2030-05-13", "no column holds 'at'"),
        ("from,to,at\nA,B,\nB,A,", "every row is left out: no time (row 2, row 3)"),
        ("from,to,at\nA,B,6:39\nB,A,noon", "row 3, column 3 ('at'): 'noon' is not a time"),
        ("from,to,at,ops_day\nA,B,6:39,1\nA,B,6:50,2", "('ops_day') looks like a date"),
        ("from,to,at\nA,B,-5", "before midnight"),
        ("from,to,at\nA,B,05/06/2030 6:39", 'date_order = "dmy"'),
        ("from,to,at,count\nA,B,6:39,1.5", "whole number"),
        ("from,to,at\nA,Z,6:39", "row 2, column 2 ('to'): there is no vertiport 'Z'"),
    ],
)
def test_requests_that_are_unclear_are_refused(text, phrase):
    with pytest.raises(InputError) as caught:
        requests(text)
    assert phrase in str(caught.value)


@pytest.mark.parametrize(
    ("times", "phrase"),
    [
        (["2030-05-13T06:39Z"], "UTC"),
        (["2030-03-09T08:00-08:00", "2030-03-09T08:00-05:00"], "on the clock of UTC-8"),
        (["6:00", "12:00", "23:00", "7:30", "9:00"], "no dates"),
    ],
)
def test_what_a_logs_times_leave_open_is_said(times, phrase):
    heard = []
    requests("from,to,at\n" + "".join(f"A,B,{time}\n" for time in times), heard)
    assert phrase in "".join(heard)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("from,to,hour,trips\nA,B,6,1\nA,B,8,1\nA,B,10,1", "stand for 60 min"),
        ("from,to,hour,trips\nA,B,7,3\nA,B,n/a,6", "empty in row 3"),
        ("year,month,from,to,trips\n2030,1,A,B,3100", 'per = "month"'),
        ("Trips in 2023\n,A,B\nA,0,3650\nB,730,0", 'per = "year"'),
        ("from,to,period,trips\nA,B,11-1,3", "from 11:00 until 1:00 was read as passing midnight"),
    ],
)
def test_what_demand_leaves_open_is_said(text, phrase):
    heard = []
    demand(text, heard)
    assert phrase in "".join(heard)


def test_unread_columns_that_may_matter_are_named():
    heard = []
    demand("from,to,Zeitpunkt,trips\nA,B,7,9\nA,B,8,9", heard)
    requests("from,to,at,Personen\nA,B,6:39,4", heard)
    assert "Rows that differ in column 3 ('Zeitpunkt') were added up" in "".join(heard)
    assert 'count = "Personen"' in "".join(heard)


def test_a_workbook_of_parties():
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "From", "To", "Party size"])
    book.active.append([datetime.date(2030, 5, 2), datetime.time(6, 39), "A", "B", 3])
    book.active.append([datetime.date(2030, 5, 1), datetime.time(7, 0), "B", "A", 2])
    book.save("log.xlsx")
    rows = read("requests", "log.xlsx")[1]
    assert sorted((row["at"], row["count"]) for row in rows) == [(420, 2), (1839, 3)]
