from datetime import UTC, datetime, timedelta, timezone

import openpyxl
import pytest
from calibration.flight_logs import FIRST_DAY, HEADER, SHUTTLE, figures, shuttle, write
from commands import twin_cli

import twin

PERIOD = "Legs run from 2030-05-12 20:00 to 2030-05-15 00:50."
WITH_DATE = "Tail Number,Origin,Dest,Flight Date,DepTime,ArrTime"


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def spelt(spelling, moment):
    return spelling(moment) if callable(spelling) else f'"{moment:{spelling}}"'


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S-10:00",
        "%Y-%m-%d %H:%M UTC",
        "%Y-%m-%d %H:%M PDT",
        "%Y-%m-%d %H:%M:%S -0700",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M %d/%m/%Y",
        "%I:%M %p, %b %d, %Y",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y, %H.%M",
        "%d-%b-%Y %H%M",
        "%A, %B %d, %Y %I:%M:%S %p",
        "%d %b %Y %Hh%M",
        "%Y%m%dT%H%M%SZ",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
        lambda moment: int(moment.replace(tzinfo=UTC).timestamp()),
        lambda moment: int(moment.replace(tzinfo=UTC).timestamp() * 1000),
        lambda moment: f"{serial(moment):.6f}",
    ],
)
def test_a_date_and_a_time_in_one_cell(spelling):
    result = twin.calibrate(write(shuttle(), times=lambda *ts: [spelt(spelling, t) for t in ts]))
    assert (figures(result), result.notes[0]) == (SHUTTLE, PERIOD)


@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("%Y-%m-%d", lambda moment: 100 * moment.hour + moment.minute or 2400),
        ("%Y%m%d", lambda moment: f"{100 * moment.hour + moment.minute}.0"),
        ("%m/%d/%Y 12:00:00 AM", "%H%M"),
        ("%d.%m.%Y", "%H.%M"),
        ("%d%b%y", "%H%MZ"),
        ("%b %d, %Y", "%I:%M%p"),
        ("%Y-%m-%d 00:00:00", "%H:%M:%S"),
        (lambda moment: int(serial(moment)), lambda moment: f"{serial(moment) % 1:.6f}"),
    ],
)
def test_a_column_of_dates_and_legs_past_midnight(date, time):
    def times(out, landed):
        return spelt(date, out), spelt(time, out), spelt(time, landed)

    result = twin.calibrate(write(shuttle(), WITH_DATE, times))
    assert (figures(result), result.notes[0]) == (SHUTTLE, PERIOD)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Year,Month,DayofMonth,DepTime,ArrTime", "{0:%Y,%m,%d,%H%M},{1:%H%M}"),
        ("Departure date,Departure time,Arrival date,Arrival time", "{0:%F,%R},{1:%F,%R}"),
        ("Scheduled departure,Actual departure,Actual arrival", "12:00,{0},{1}"),
        ("off_block,on_block", "{0},{1:%R}"),
        ("dep_ts,arr_ts", "{0},{1}"),
        ("DEP_TIME,WHEELS_OFF,WHEELS_ON,ARR_TIME", "{0},{1},{0},{1}"),
    ],
)
def test_other_layouts(header, times):
    path = write(shuttle(), f"aircraft_id,from,to,{header}", lambda *ts: [times.format(*ts)])
    result = twin.calibrate(path)
    assert (figures(result), result.notes[0]) == (SHUTTLE, PERIOD)


def test_zones_that_differ_between_the_ends():
    def times(out, landed):
        west = timezone(-timedelta(hours=3, minutes=30))
        return out.replace(tzinfo=UTC), landed.replace(tzinfo=UTC).astimezone(west)

    assert figures(twin.calibrate(write(shuttle(), times=times))) == SHUTTLE


@pytest.mark.parametrize(
    ("header", "unit", "option"),
    [(HEADER, 60, None), ("vehicle,from,to,dep (s),arr (s)", 1, None), (HEADER, 3600, "hours")],
)
def test_bare_numbers(header, unit, option):
    path = write(
        shuttle(), header, lambda *ts: [(t - FIRST_DAY).total_seconds() / unit for t in ts]
    )
    assert figures(twin.calibrate(path, time_unit=option)) == SHUTTLE


def test_seconds_are_not_taken_for_minutes():
    path = write(shuttle(), times=lambda *ts: [(t - FIRST_DAY).total_seconds() for t in ts])
    with pytest.raises(twin.InputError, match="--time-unit"):
        twin.calibrate(path)


def test_two_named_zones_are_refused():
    path = write(shuttle(), times=lambda out, landed: (f"{out} PDT", f"{landed} MDT"))
    with pytest.raises(twin.InputError, match=r"in MDT and PDT.*offset"):
        twin.calibrate(path)


def test_departure_and_arrival_may_head_the_places():
    path = write(shuttle(), "Vehicle,Departure,Arrival,Departure time,Arrival time")
    assert figures(twin.calibrate(path)) == SHUTTLE
    with pytest.raises(twin.InputError, match="no column holds 'from'"):
        twin.calibrate(write(shuttle(), "vehicle,woher,to,departure,arrival"))


def test_cancelled_may_stand_in_place_of_a_time_or_as_a_remark():
    extra = ["X,A,B,CANCELLED,"] * 9 + ["X,A,B,2030-05-12 21:00,2030-05-12 21:01,Canceled"]
    result = twin.calibrate(write(shuttle(), f"{HEADER},remarks", extra=extra))
    assert figures(result) == SHUTTLE
    assert [(each.reason, each.rows) for each in result.left_out] == [("cancelled", 10)]


def test_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(WITH_DATE.split(","))
    for *names, out, landed in shuttle():
        book.active.append([*names, out.date(), out.time(), landed.time()])
    book.save("flights.xlsx")
    assert figures(twin.calibrate("flights.xlsx")) == SHUTTLE


def test_a_day_that_could_be_a_month_is_asked_about():
    legs = [(*leg[:3], *(t - timedelta(days=10) for t in leg[3:])) for leg in shuttle()]
    path = write(legs, times=lambda *ts: [f"{t:%d/%m/%Y %R}" for t in ts])
    with pytest.raises(twin.InputError, match=r"'02/05/2030'.*--date-order"):
        twin.calibrate(path)
    assert figures(twin.calibrate(path, date_order="dmy")) == SHUTTLE


def test_numbers_that_could_be_times_of_day_are_asked_about():
    path = write(shuttle(opens=600, days=1), times=lambda *ts: [f"{t:%H%M}" for t in ts])
    with pytest.raises(twin.InputError, match="--time-unit"):
        twin.calibrate(path)
    assert figures(twin.calibrate(path, time_unit="hhmm"))["flight"] == [20, 30]


def test_several_days_without_dates_are_refused():
    with pytest.raises(twin.InputError, match="dates"):
        twin.calibrate(write(shuttle(), times=lambda *ts: [f"{t:%R}" for t in ts]))


def test_an_unknown_spelling_names_its_cell():
    path = write(shuttle(), times=lambda out, landed: (out, "teatime"))
    with pytest.raises(twin.InputError, match=r"flights.csv, row 2, column 5 .*'teatime'"):
        twin.calibrate(path)


def test_headers_without_a_clue_can_be_named():
    path = write(shuttle(), "Kennung,from,to,departure,arrival")
    refusal = twin_cli("calibrate", path, "--out", "s.toml")
    assert refusal.status == 2
    assert "--column" in refusal.err
    mapped = twin_cli("calibrate", path, "--out", "s.toml", "--column", "vehicle=Kennung", "--json")
    assert mapped.json["fleet_size"] == 2
