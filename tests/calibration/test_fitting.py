from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from calibration.flight_logs import FIRST_DAY, HEADER, SHUTTLE, figures, shuttle, write
from commands import twin_cli
from hypothesis import given
from hypothesis import strategies as st

import twin
from twin.calibration import calibrating
from twin.calibration.operations import Spans


def test_a_timetable_is_recovered_exactly():
    result = twin.calibrate(write(shuttle(opens=8 * 60)), "fitted.toml")
    assert figures(result) == SHUTTLE
    assert (result.flight.distribution, result.service.distribution) == ("fixed", "fixed")
    assert result.operating_hours == "08:00–13:00"
    assert "4 stays of over 180 min" in " ".join(result.notes)
    # Each vehicle flies 8 legs in 285 min of service, and in the twin 2 in every 75 min.
    assert result.fit.legs_per_vehicle_hour.log == pytest.approx(60 * 8 / 285)
    assert result.fit.legs_per_vehicle_hour.twin == pytest.approx(60 * 2 / 75, rel=0.01)
    assert result.fit.on_ground["B"].log == pytest.approx(2 * 40 / 290)
    assert result.fit.on_ground["B"].twin == pytest.approx(2 * 10 / 75, rel=0.01)
    assert twin.load("fitted.toml").resolved == result.scenario.resolved
    assert "LOWER BOUND" in Path("fitted.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flight", "service"), [("exponential", "lognormal"), ("lognormal", "exponential")]
)
def test_a_simulated_fleet_gives_back_its_scenario(flight, service, monkeypatch):
    monkeypatch.setattr(calibrating, "_CHECKED_LEGS", 10_000)
    minutes = {"AB": 8, "AC": 40, "BA": 10, "BC": 6, "CA": 14}  # From A to C is quicker by B.
    cv = {"flight_cv" if flight == "lognormal" else "service_cv": 0.3}
    truth = {
        "network": {
            "vertiports": [{"name": n, "service_time": t} for n, t in zip("ABC", (3, 5, 8))],
            "links": [{"from": i, "to": j, "flight_time": t} for (i, j), t in minutes.items()],
            "pads": 12,
            "flight_distribution": flight,
            "service_distribution": service,
            **cv,
        },
        "fleet": {"size": 12},
        "run": {"duration": 18_000, "sample_every": 18_000},
    }
    twin.export(twin.run(truth, "uniform", out="truth.h5", legs=True), "tables")
    result = twin.calibrate("tables/legs.csv")
    network = result.scenario.network
    assert network.flight_time == pytest.approx(list(minutes.values()), rel=0.08)
    assert network.service_time == pytest.approx([3, 5, 8], rel=0.06)
    assert (result.flight.distribution, result.service.distribution) == (flight, service)
    assert min(result.flight.cv, result.service.cv) == pytest.approx(0.3, rel=0.05)
    assert (result.fleet_size, result.operating_hours) == (12, "all day")
    assert abs(result.fit.legs_per_vehicle_hour.error) < 0.04
    assert max(abs(share.error) for share in result.fit.link_shares.values()) < 0.08


def test_every_row_is_used_or_accounted_for():
    day = "2030-05-20"
    odd = {
        "cancelled": f"X,A,B,{day} 08:00,{day} 08:20,1",
        "no departure time, as if cancelled": r",A,B,\N,\N",
        "no vehicle": f",A,B,{day} 08:00,{day} 08:20",
        "no origin or destination": f"X,A,,{day} 08:00,{day} 08:20",
        "unreadable departure": f"X,A,B,2030-02-31 08:00,{day} 08:20",
        "no arrival time": f"X,A,B,{day} 08:00,",
        "does not land after it departs": f"X,A,B,{day} 08:00,07:50",
        "repeats another row": "007,A,B,2030-05-12 20:00,2030-05-12 20:20",
        "takes over 3 h and ten times the usual time": f"X,A,B,{day} 08:00,2031-05-20 08:20",
        "departs before the vehicle's last leg has landed": "NA,A,B,2030-05-12 20:10,20:30",
        "lands where it took off": f"Y,A,A,{day} 08:00,{day} 08:20",
        "not on a round trip with the main network": f"Z,A,Depot,{day} 08:00,{day} 08:20",
    }
    path = write(shuttle(), f"{HEADER},cancelled", extra=odd.values())
    with pytest.warns(twin.TwinWarning) as warnings:
        result = twin.calibrate(path, "s.toml")
    unreadable, unjoined = (str(warning.message) for warning in warnings)
    assert "2030-02-31" in unreadable
    assert "'Depot'" in unjoined
    assert figures(result) == SHUTTLE
    assert (result.rows, result.legs) == (60, 48)
    where = {omission.reason: omission.where for omission in result.left_out}
    assert where == {reason: f"row {50 + n}" for n, reason in enumerate(odd)}
    assert "Left out 1 (no vehicle): row 52." in Path("s.toml").read_text(encoding="utf-8")


def test_a_missing_leg_does_not_pass_for_a_long_turnaround():
    legs = shuttle()
    del legs[3]
    result = twin.calibrate(write(legs))
    assert figures(result)["ground"] == [15, 10]
    assert "Legs are missing: 1 " in result.notes[-1]


def test_a_spare_that_takes_over_does_not_enlarge_the_fleet():
    legs = shuttle()
    legs[-8:] = [("spare", *leg[1:]) for leg in legs[-8:]]
    result = twin.calibrate(write(legs))
    assert (result.vehicles, result.fleet_size) == (3, 2)


def test_a_period_can_be_chosen():
    path = write(shuttle(opens=8 * 60))
    assert twin.calibrate(path, since="2030-05-13", before=FIRST_DAY + timedelta(days=2)).legs == 16
    with pytest.raises(twin.InputError, match="leave no leg"):
        twin.calibrate(path, since="2031-01-01")


def test_awkward_names_survive_the_scenario_file():
    names = {"A": '"São ""X"" \\ #1"', "B": "[b]🚁"}
    path = write([(v, names[i], names[j], *times) for v, i, j, *times in shuttle()])
    outcome = twin_cli("calibrate", path, "--out", "s.toml")
    assert "[b]🚁" in outcome.out
    assert twin.load("s.toml").network.names == ('São "X" \\ #1', "[b]🚁")


@pytest.mark.parametrize(
    ("legs", "options", "words"),
    [
        (shuttle()[:1], {}, "cannot circulate.*'A', 'B'"),
        (shuttle(), {"parked_after": 5}, "no turnaround"),
        (shuttle(), {"parked_after": 0}, "above 0"),
        (shuttle(), {"date_order": "ymd"}, "--date-order"),
        (shuttle(), {"decimal": ";"}, "decimal"),
        (shuttle(), {"out": "flights.csv"}, "the flight log itself"),
    ],
)
def test_refusals(legs, options, words):
    with pytest.raises(twin.InputError, match=words):
        twin.calibrate(write(legs), **options)


@given(
    st.lists(st.tuples(st.integers(0, 4000), st.integers(0, 2000)), min_size=1, max_size=6),
    st.lists(st.booleans(), min_size=24, max_size=24),
)
def test_spans_agree_with_counting_minute_by_minute(pairs, hours):
    start, length = np.array(pairs, dtype=float).T
    spans, hours, minute = Spans(start, start + length), np.array(hours), np.arange(6001)
    count = ((minute >= spans.start[:, None]) & (minute < spans.end[:, None])).sum(axis=0)
    chosen = hours[minute // 60 % 24]
    assert spans.peak() == count.max()
    assert spans.minutes_within(hours) == pytest.approx(count[chosen].sum())
    assert spans.union().minutes_within(hours) == pytest.approx((count[chosen] > 0).sum())
