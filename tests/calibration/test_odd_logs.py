"""Flight logs that are easily misread."""

from datetime import timedelta

import pytest
from calibration.flight_logs import HEADER, SHUTTLE, figures, shuttle, write
from commands import twin_cli

import twin
from twin.errors import warnings_to


def local(hours):
    """The shuttle, with the clock at B that many hours ahead."""
    ahead = {"A": timedelta(0), "B": timedelta(hours=hours)}
    return [
        (v, a, b, out + ahead[a], landed + ahead[b], landed - out)
        for v, a, b, out, landed in shuttle()
    ]


@pytest.mark.parametrize("hours", [1, -3, 5.5])
@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("date,DepTime,ArrTime,ActualElapsedTime", "{0:%F,%H%M},{1:%H%M},{2}"),
        ("departure,arrival,Block time", "{0},{1},0:{2}"),
    ],
)
def test_local_times_are_put_on_one_clock_by_the_legs_lengths(hours, header, times):
    def cells(out, landed, length):
        return [times.format(out, landed, length.seconds // 60)]

    result = twin.calibrate(write(local(hours), f"vehicle,from,to,{header}", cells))
    assert (figures(result), result.left_out) == (SHUTTLE, ())
    assert "All were put on the clock at A." in " ".join(result.notes)


def test_local_times_that_run_backwards_are_refused():
    path = write(local(1), times=lambda out, landed, _: (out, landed))
    with pytest.raises(twin.InputError, match=r"80 min and the way back -30.*time zones"):
        twin.calibrate(path)


def test_local_times_that_could_be_true_get_a_warning():
    rows = ["V,W,E,07:00,10:00", "V,E,W,10:40,11:40", "V,W,E,12:20,15:20", "V,E,W,16:00,17:00"]
    heard = []
    with warnings_to(heard.append):
        twin.calibrate(write([], extra=rows))
    assert "may be local" in "".join(heard)


@pytest.mark.parametrize("length", [lambda n: n - 8, lambda n: n * 60, lambda n: "long"])
def test_a_length_that_measures_something_else_changes_nothing(length):
    def cells(out, landed):
        return out, landed, length((landed - out).seconds // 60)

    assert figures(twin.calibrate(write(shuttle(), f"{HEADER},duration", cells))) == SHUTTLE


def test_ids_are_not_paired_with_codes():
    header = "TAIL_NUM,ORIGIN_AIRPORT_ID,DEST_AIRPORT_ID,DEP_TIME,ARR_TIME,DEST"
    legs = [(*leg, leg[2] * 3) for leg in shuttle()]
    assert figures(twin.calibrate(write(legs, header, lambda *cells: cells))) == SHUTTLE


def test_where_takes_a_list():
    path = write(shuttle(), extra=["X,C,A,2030-05-12 21:00,2030-05-12 21:10"])
    outcome = twin_cli("calibrate", path, "--out", "s.toml", "--where", "from=A,B", "--json")
    assert outcome.json["rows"] == len(shuttle())


def test_a_log_without_a_header():
    path = write(shuttle(), header="")
    assert "--no-header" in twin_cli("calibrate", path, "--out", "s.toml").err
    columns = [f"--column={field}={n}" for n, field in enumerate(HEADER.split(","), 1)]
    outcome = twin_cli("calibrate", path, "--out", "s.toml", "--no-header", *columns, "--json")
    assert outcome.json["legs"] == len(shuttle())


def test_unread_columns_are_named_unless_they_are_ignored():
    path = write(shuttle(), f"{HEADER},Pilot", lambda out, landed: (out, landed, "X"))
    assert "not read: 'Pilot'. --ignore" in twin_cli("calibrate", path, "--out", "s.toml").err
    assert twin_cli("calibrate", path, "--out", "s.toml", "--ignore", "Pilot").err == ""
