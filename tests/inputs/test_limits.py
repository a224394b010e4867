"""The keys of an operation's limits, wherever a key of their kind can stand."""

from math import inf

import pytest
from inputs.samples import changed, notices, refusal, write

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
