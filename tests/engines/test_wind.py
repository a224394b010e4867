"""Wind: flight times worked out by hand, and by vectors."""

import numpy as np
import pytest
from engines.watching import watch
from hypothesis import given
from hypothesis import strategies as st

import twin
from twin.model.wind import Airways, Wind


def strip(wind="calm", events=(), **network):
    """B lies 40 km north of A. A service takes 2 minutes."""
    sites = [{"name": "A", "x": 0, "y": 0}, {"name": "B", "x": 0, "y": 40}]
    fixed = {f"{time}_distribution": "fixed" for time in ("flight", "service")}
    usual = {"vertiports": sites, "km_per_unit": 1, "pads": 2, "service_time": 2} | fixed
    return {
        "network": usual | {"cruise_speed": 240, "wind": wind} | network,
        "fleet": {"start": {"A": 1}},
        "events": list(events),
        "run": {"duration": 60},
    }


@pytest.mark.parametrize("engine", ["simpy", "compiled", "forks"])
@pytest.mark.parametrize(
    ("direction", "north", "south"),
    [(0, 13.33, 8), (360, 13.33, 8), ("S", 8, 13.33), (90, 10.33, 10.33), ("west", 10.33, 10.33)],
)
def test_flights_against_with_and_across_the_wind(engine, direction, north, south):
    legs = watch(strip({"from": direction, "speed": 60}), engine=engine).legs
    assert (legs["landed"] - legs["departed"])[:2] == pytest.approx([north, south], abs=0.005)


@pytest.mark.parametrize("engine", ["simpy", "compiled", "forks"])
def test_an_event_replaces_the_wind_for_the_flights_that_begin_in_it(engine):
    events = [{"at": 5, "until": 20, "wind": "calm"}]
    legs = watch(strip({"from": 0, "speed": 60}, events), engine=engine).legs
    assert (legs["landed"] - legs["departed"])[:4] == pytest.approx([40 / 3, 10, 40 / 3, 8])


def test_the_overhead_is_not_flown_in_the_wind_and_a_factor_applies_to_all():
    events = [
        {"at": 10, "link": ["A", "B"], "flight_time": 32},
        {"at": 20, "flight_time_factor": 2},
    ]
    scenario = twin.load(strip({"from": 0, "speed": 60}, events, leg_overhead=2))
    times = [scenario.network_at(minute).flight_time for minute in (0, 10, 20)]
    assert np.array(times) == pytest.approx(np.array([[2 + 40 / 3, 10], [42, 10], [84, 20]]))


def test_on_the_globe_east_is_east_even_across_the_date_line():
    sites = [{"name": "A", "lat": 60, "lon": 179.8}, {"name": "B", "lat": 60, "lon": -179.8}]
    calm, windy = (
        twin.load(strip(wind, vertiports=sites)).network.flight_time
        for wind in ("calm", {"from": 270, "speed": 60})
    )
    assert windy / calm == pytest.approx([240 / 300, 240 / 180])


@given(st.floats(0, 360), st.floats(0, 360), st.floats(0, 500))
def test_the_speed_through_the_air_stays_the_cruise_speed(bearing, direction, speed):
    airways = Airways(np.array([60.0]), np.array([bearing]), 240, 0)
    [minutes], [can_fly] = airways.flown_in(Wind(direction, speed), airways.still_air)
    assert can_fly or speed > 239
    over_ground = 240 * 60 / minutes * np.exp(1j * np.radians(bearing))
    through_air = over_ground + speed * np.exp(1j * np.radians(direction))
    assert not can_fly or abs(through_air) == pytest.approx(240)


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("controller", ["uniform", "shortest-path", "mean-field-feedback"])
@pytest.mark.parametrize("speed", [180, 240])
def test_a_link_that_cannot_be_flown_is_closed_until_the_wind_drops(engine, controller, speed):
    """At 180 km/h the flight would take 40 minutes, which is beyond the battery."""
    scenario = strip({"from": 0, "speed": speed}, [{"at": 30, "wind": "calm"}], charger=300)
    scenario["battery"] = {"capacity": 50, "flight_power": 60}
    scenario["passengers"] = {"requests": [{"from": "A", "to": "B", "at": 1}]}
    run = watch(scenario, controller, engine=engine)
    assert run.legs[["departed", "landed"]][0].tolist() == (30, 40)
    assert "1 of 2 links cannot be flown" in run.result.warnings[0]
