"""The keys of an operation's limits, wherever a key of their kind can stand."""

from math import inf

import pytest
from inputs.samples import changed, notices, refusal, write

import twin
from twin.inputs import load

BATTERY = {"battery": {"capacity": 100, "flight_power": 60}, "network.flight_distribution": "fixed"}
POWERED = BATTERY | {"network.charger": 120}


def sites(header, *cells):
    rows = "\n".join(f"{name},{cell}" for name, cell in zip("ABC", cells))
    return {"network.vertiports": write("sites.csv", f"name,{header}\n{rows}\n")}


# Chargers and the grid


def test_the_grid_decides_how_many_chargers_can_be_used_and_at_what_power():
    own = {"network.vertiports.A.grid": "0.25 MW", "network.vertiports.B.grid": 45}
    scenario = changed(POWERED | {"network.chargers": 3} | own)
    assert scenario.network.usable_chargers.tolist() == [2, 1, 3]
    assert scenario.network.charging_power.tolist() == [120, 45, 120]
    assert "chargers" in scenario.layers and not scenario.warnings
    assert load(scenario, {"run.seed": 1}).network.grid.tolist() == [250, 45, inf]


def test_events_set_and_lift_the_limits():
    events = [
        {"at": 10, "until": 30, "grid": 0},
        {"at": 20, "vertiport": "B", "chargers": "unlimited", "grid": "unlimited"},
    ]
    scenario = changed(POWERED | {"network.chargers": 1, "events": events})
    usable = [scenario.network_at(minute).usable_chargers.tolist() for minute in (0, 15, 25, 35)]
    assert usable == [[1, 1, 1], [0, 0, 0], [0, inf, 0], [1, inf, 1]]
    labels = [event.label for event in scenario.events]
    assert labels == ["no power", "B chargers: unlimited, no limit on the grid"]


@pytest.mark.parametrize(
    ("header", "cells", "key", "values"),
    [
        ("Chargers", "2,12,", "chargers", [2, 12, inf]),
        ("Chargers", "12,16,unlimited", "chargers", [12, 16, inf]),
        ("No. of chargers", "60,1,0", "chargers", [60, 1, 0]),
        ("Chargers", "250,350,", "charger", [250, 350, 120]),
        ("Chargers (kW)", "22,22,22", "charger", [22, 22, 22]),
        ("Grid connection (kW)", "750,,unlimited", "grid", [750, inf, inf]),
        ("Grid (MW)", "0.75,2,1", "grid", [750, 2000, 1000]),
        ("Grid", "1.2 MW,300,none", "grid", [1200, 300, 0]),
        ("Grid", "B4,C7,10SEG51", "grid", [inf, inf, inf]),
    ],
)
def test_columns_of_a_list_of_sites(header, cells, key, values):
    network = changed(POWERED | sites(header, *cells.split(","))).network
    assert getattr(network, key).tolist() == values


def test_columns_of_a_table_of_events():
    table = write("cuts.csv", "at,until,site,Chargers,Grid connection (kW)\n5,9,A,1,\n6,9,,,60\n")
    network = changed(POWERED | {"events": table}).network_at(7)
    assert (network.chargers.tolist(), network.grid.tolist()) == ([1, inf, inf], [60, 60, 60])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"network.chargers": 250}, "network.chargers: 250 is how many vehicles can charge"),
        (BATTERY | {"network.chargers": 2}, "no `charger` gives their power"),
        (
            BATTERY | {"network.vertiports.A.charger": 90, "network.vertiports.B.chargers": 2},
            "network.vertiports.B.chargers: 2 is how many",
        ),
        (BATTERY | {"events": [{"at": 5, "chargers": 2}]}, "events.0.chargers: 2 is how many"),
        (POWERED | {"network.chargers": 1.5}, "1.5 is not allowed. Give a whole number"),
        (POWERED | {"network.grid": -1}, "network.grid: -1 is not allowed"),
        (POWERED | {"network.grid": "lots"}, "'lots' is not a power"),
    ],
)
def test_bad_limits_are_refused(overrides, words):
    assert words in refusal(overrides)


def test_a_doubtful_column_is_refused_with_its_place():
    assert "row 2, column 2 ('Chargers'): 2 is how" in refusal(BATTERY | sites("Chargers", 2, 1, 1))
    assert "'1.5' could be kW or MW" in refusal(POWERED | sites("Grid", 1.5, 2, 2))


def test_without_batteries_the_limits_are_not_used():
    overrides = sites("Chargers", 2, 1, 1)
    assert "because the scenario has no [battery]" in notices(overrides)
    assert not changed(overrides).layers


# Shifts

RIDERS = {"passengers.demand": [{"from": "A", "to": "B", "trips": 100}], "run.duration": 1440}


def test_a_shift_holds_overnight_every_day():
    night = {"at": "20:00", "until": "6:00", "every": "day", "vehicles": 2}
    scenario = changed(RIDERS | {"events": [night]})
    assert [scenario.network_at(60 * hour).max_on_duty for hour in (5, 6, 20)] == [2, inf, 2]
    assert scenario.events[0].label == "2 on duty" and not scenario.warnings
    assert load(scenario, {"events.0.vehicles": 1}).network_at(0).max_on_duty == 1


@pytest.mark.parametrize("header", ["vehicles", "Aircraft on duty", "Crews"])
def test_a_roster_is_a_table_of_events(header):
    roster = write("roster.csv", f"Time,{header}\n6:00,5\n10:00,2\n20:00,0\n")
    scenario = changed(RIDERS | {"events": roster})
    assert [scenario.network_at(60 * h).max_on_duty for h in (5, 6, 19, 23)] == [inf, 5, 2, 0]


def test_a_roster_with_a_column_every_repeats_and_its_last_row_holds_overnight():
    roster = write("roster.csv", "Time,On duty,every\n6:00,5,day\n20:00,2,day\n")
    scenario = changed(RIDERS | {"events": roster, "run.duration": "2 d"})
    assert [scenario.network_at(60 * h).max_on_duty for h in (1, 7, 21, 29, 31)] == [2, 5, 2, 2, 5]


def test_a_column_of_vehicles_beside_a_closure_is_no_shift():
    closures = write("closures.csv", "at,site,closed,vehicles\n6:00,A,yes,4\n")
    scenario = changed(RIDERS | {"events": closures})
    assert "shifts" not in scenario.layers and "'vehicles'" in " ".join(scenario.warnings)


def test_a_shift_needs_passengers_and_is_for_the_whole_fleet():
    scenario = changed({"events": [{"at": 5, "vehicles": 1}]})
    assert "no [passengers]" in scenario.warnings[0] and "shifts" not in scenario.layers
    one_site = {"events": [{"at": 5, "vehicles": 1, "vertiport": "A"}]}
    assert "vehicles cannot stand with a vertiport" in refusal(RIDERS | one_site)


def test_vehicles_can_start_off_duty_if_a_shift_keeps_them_so():
    start = [{"place": "A", "stage": "off duty", "count": 2}, {"place": "B"}]
    fleet = RIDERS | {"fleet": {"start": start}}
    assert "2 of those off duty return at once" in changed(fleet).warnings[0]
    assert twin.Simulation(changed(fleet)).state.idle.tolist() == [2, 1, 0]
    shift = changed(fleet | {"events": [{"at": 0, "vehicles": 1}]})
    assert twin.Simulation(shift).state.off_duty.tolist() == [2, 0, 0] and not shift.warnings


# Wind


def placed(**more):
    speed = {"network.cruise_speed": 240, "network.flight_time": None, "run.duration": 1440}
    return sites("x (km),y (km)", "0,0", "0,40", "30,0") | speed | more


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("wind_from,wind_speed (km/h)", "270,36"),
        ("Wind direction (°),Wind speed (m/s)", "W,10"),
        ("Wind dir,Wind (kt)", "270°,19.43844"),
        ("Wind from,Wind speed", "west,10 m/s"),
    ],
)
def test_weather_is_a_table_of_events(headers, cells):
    weather = write("weather.csv", f"Time,{headers}\n6:00,{cells}\n9:00,calm,0\n")
    scenario = changed(placed(events=weather))
    assert scenario.network_at(6 * 60).wind == pytest.approx((270, 36))
    assert [event.label for event in scenario.events] == ["wind 36 km/h from 270°", "calm"]
    assert not scenario.warnings
    assert load(scenario, {"events.0.wind.speed": "10 kt"}).events[0].wind == (270, 18.52)


def test_what_a_table_of_weather_leaves_open_is_said():
    weather = write("weather.csv", "at,wind_from,wind_speed\n6:00,VRB,5\n9:00,90,20\n")
    scenario = changed(placed(events=weather))
    assert [event.wind for event in scenario.events] == [(0, 0), (90, 20)]
    said = " ".join(scenario.warnings)
    assert "read as km/h" in said and "without a direction was read as calm, in row 2" in said


def test_half_a_wind_is_left_unread():
    storm = write("storm.csv", "at,Wind speed,flight_time_factor\n6:00,50,1.2\n")
    scenario = changed(placed(events=storm))
    assert scenario.events[0].wind is None and "Wind speed" in " ".join(scenario.warnings)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("400,20", "row 2, column 2 ('wind_from'): 400.0 is not allowed"),
        ("up,20", "'up' is not a direction"),
        ("90,", "column 3 ('wind_speed'): the cell is empty"),
    ],
)
def test_a_bad_wind_in_a_file_is_refused_with_its_cell(cells, words):
    weather = write("weather.csv", f"at,wind_from,wind_speed\n6:00,{cells}\n7:00,0,0\n")
    assert words in refusal(placed(events=weather))


def test_a_wind_needs_a_cruise_speed_and_coordinates():
    wind = {"network.wind": {"from": 270, "speed": 30}}
    assert "Set network.cruise_speed" in refusal(wind)
    assert "'A', 'B', 'C' cannot be placed" in refusal(wind | {"network.cruise_speed": 240})
    assert "'from' is missing" in refusal(placed() | {"network.wind.speed": 30})


def test_an_override_may_calm_the_wind_of_a_what_if_or_change_a_part_of_it():
    calm = twin.load("windy-day", {"network.wind": "calm"})
    assert calm.network.wind.speed == 0 and not calm.warnings
    assert load("windy-day", {"network.wind.from": "S"}).network.wind == pytest.approx((180, 27.78))


def test_the_first_wind_that_closes_links_is_named():
    events = [{"at": at, "wind": {"from": 0, "speed": at}} for at in (100, 250, 300)]
    [warning] = changed(placed(events=events)).warnings
    assert "events.1: in a wind of 250 km/h, 4 of 6 links cannot be flown" in warning


# Money


def fares(given, **more):
    return changed(RIDERS | {"passengers.fare": given} | more)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,fare\nA,B,95\nB,A,1200.5\n",
        'Origin,Destination,Ticket price (USD)\nA,B,$95\nB,A,"$1,200.50"\n',
        "von;nach;Price (€)\nA;B;95 €\nB;A;1200,5 €\n",
        ",A,B\nA,-,95\nB,1200.5,-\n",
    ],
)
def test_fares_come_from_a_list_or_a_matrix(text):
    scenario = fares(write("fares.csv", text))
    assert scenario.money.fares[:2, :2].tolist() == [[0, 95], [1200.5, 0]]
    assert not scenario.warnings
    assert load(scenario, {"passengers.fare.A.B.fare": 80}).money.fares[0, 1] == 80


def test_passengers_without_a_fare_are_pointed_out():
    [warning] = fares([{"from": "B", "to": "A", "fare": 95}]).warnings
    assert "100.0% of the passengers have no fare, and pay nothing: A → B" in warning


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (-5, "passengers.fare: -5 is not allowed"),
        ("$95", "It must be a number"),
        ("from,to,fare\nA,B,95\nA,B,80\n", "row 3, column 3 ('fare'): the fare from 'A' to 'B'"),
        ("from,to,fare\nA,B,$95\nB,A,€80\n", "'€80' is in another currency"),
        ("from,to,fare\nA,D,95\n", "there is no vertiport 'D'"),
        ("from,to,km\nA,B,95\n", "fare"),
    ],
)
def test_a_bad_fare_is_refused(given, words):
    given = write("fares.csv", given) if "\n" in str(given) else given
    assert words in refusal(RIDERS | {"passengers.fare": given})


def test_a_price_of_energy_needs_a_battery():
    assert "costs.kwh: it is not used" in changed({"costs.kwh": 0.2}).warnings[0]
