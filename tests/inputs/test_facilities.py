import json
import math

import pytest
from inputs.samples import changed, flight_times, notices, refusal, triangle, write

from twin.inputs import from_resolved, load

# A leg uses 1 kWh a minute, and the margin is 0, so a link needs its minutes plus the reserve.
BATTERY = {"battery": {"capacity": 20, "flight_power": 60, "margin": 0}, "network.charger": 100}
BATTERY["network.flight_distribution"] = "fixed"


def in_line(*km):
    vertiports = [{"name": name, "x": x, "y": 0} for name, x in zip("ABCD", km)]
    network = {"vertiports": vertiports, "links": None, "cruise_speed": 60, "km_per_unit": 1}
    return BATTERY | {f"network.{key}": value for key, value in network.items()}


def test_a_vertiport_outranks_the_network_and_an_event_outranks_both():
    usual = {"parking": 3, "charger": "0.35 MW", "fatos": 2, "landing_time": "90 s"}
    own = {"A.parking": 0, "B.parking": math.inf, "A.charger": "none", "C.landing_time": 0}
    events = [
        {"at": 10, "until": 20, "charger": 0, "take_off_time": 2},
        {"at": 15, "vertiport": "C", "parking": "unlimited", "fatos": 1, "charger": 50},
    ]
    overrides = {f"network.{key}": value for key, value in usual.items()}
    overrides |= {f"network.vertiports.{key}": value for key, value in own.items()}
    scenario = from_resolved(changed(overrides | {"events": events}).resolved)
    first, later = scenario.network, scenario.network_at(15)
    assert (first.parking.tolist(), first.charger.tolist()) == ([0, math.inf, 3], [0, 350, 350])
    assert (first.fatos.tolist(), first.landing_time.tolist()) == ([2, 2, 2], [1.5, 1.5, 0])
    assert (later.charger.tolist(), later.take_off_time.tolist()) == ([0, 0, 50], [2, 2, 2])
    assert (later.parking[2], later.fatos[2]) == (math.inf, 1)


def test_a_scenario_without_the_layers_stores_nothing_of_them():
    scenario = changed({"events": [{"at": 5, "flight_time_factor": 2}]})
    stored = json.loads(scenario.resolved)
    assert stored.keys() == {
        *triangle(),
        "name",
        "control",
        "controllers",
        "safety",
        "run",
        "events",
    }
    assert stored["control"].keys() == {"controller", "period", "hop_penalty", "on_error"}
    assert stored["events"] == [{"at": 5, "flight_time_factor": 2}]
    assert (scenario.layers, scenario.clock) == (set(), None)


def test_the_batterys_defaults_and_units():
    given = {"capacity": "160 kWh", "per_leg": 5, "flight_power": "100 kW", "start": "90%"}
    battery = changed({"battery": given}).battery
    assert vars(battery) == {
        **{"capacity": 160, "per_leg": 5, "flight_power": 100, "holding_power": 100},
        **{"reserve": 0.2, "start": 0.9, "taper": 0.8, "margin": 0.3},
    }


def test_links_from_coordinates_are_kept_within_range():
    assert set(flight_times(changed(in_line(0, 16, 30)))) == {
        *[("A", "B"), ("B", "A"), ("B", "C"), ("C", "B")]
    }


MISTAKES = [
    (BATTERY | {"battery.reserve": 20}, ["battery.reserve", '0.2 or "20%"']),
    (BATTERY | {"battery.margin": 30}, ["battery.margin", '0.3 or "30%"']),
    (BATTERY | {"battery.capacity": 0}, ["battery.capacity", "more than 0"]),
    ({"battery.capacity": 100}, ["'flight_power' is missing"]),
    (BATTERY | {"battery.capacity": 11}, ["A → B needs 12.2 kWh", "1.2 kWh more"]),
    (in_line(0, 10, 27), ["cuts the network apart: 'C'", "B → C needs 21.0 kWh", "1 kWh more"]),
    (
        in_line(0, 10, 19) | {"network.vertiports.C.charger": 0},
        ["B → C needs 22.0 kWh", "the way on from 'C' to a charger"],
    ),
    ({"network.fatos": 0}, ["network.fatos", "use an event"]),
    ({"network.parking": 2.5}, ["network.parking", "2.5", "whole number"]),
    ({"network.vertiports.A.charger": -1}, ["network.vertiports.A.charger", "0 or more"]),
    (
        BATTERY | {"fleet": {"start": [{"place": "A", "charge": "30 kWh"}]}},
        ["fleet.start.0.charge", "more than battery.capacity"],
    ),
    ({"events": [{"at": 1, "link": ["A", "B"], "charger": 0}]}, ["cannot stand with a link"]),
]


@pytest.mark.parametrize(("overrides", "phrases"), MISTAKES)
def test_a_mistake_is_named_with_its_fix(overrides, phrases):
    message = refusal(overrides)
    assert all(phrase in message for phrase in phrases), message


def test_a_start_keeps_its_labels_and_charges():
    rows = [
        {"vehicle": 2, "place": "B", "charge": 0.5},
        {"vehicle": "N77", "place": "A", "charge": "5 kWh", "count": 2},
        {"place": "A"},
    ]
    start = changed(BATTERY | {"fleet": {"start": rows}, "battery.start": 0.9}).start
    assert start.labels == ("2", "N77 #1", "N77 #2", "#3")
    assert start.charge.tolist() == [0.5, 0.25, 0.25, 0.9]


@pytest.mark.parametrize(
    "start", [{"A": 2, "B": 1}, [{"place": "A", "count": 4}, {"place": "B", "count": 2}]]
)
def test_counts_are_scaled_to_the_fleet(start):
    scenario = changed({"fleet.start": start})
    assert scenario.start.vertiport.tolist() == [0] * 8 + [1] * 4
    assert "counts were scaled" in scenario.warnings[0]


def test_a_list_of_vehicles_is_not_scaled_but_can_be_dropped():
    live = changed({"fleet": {"start": write("now.csv", "vehicle,place\n2,B\n1,A\nN77,A\n")}})
    assert "--set fleet.start=null" in refusal({"fleet.size": 6}, live)
    assert load(live, {"fleet.size": 6, "fleet.start": "null"}).fleet_size == 6


@pytest.mark.parametrize(
    ("overrides", "mended", "phrase"),
    [
        ({"control.slots": 0.9}, {"network.parking": 2}, "there is no parking"),
        ({"events": [{"at": 9, "closed": True}]}, {"network.parking": 2}, "hold 7 of 12 vehicles"),
        ({"battery": BATTERY["battery"]}, BATTERY, "no vertiport has a charger"),
        (BATTERY | {"network.flight_distribution": None}, BATTERY, "37% of flights outlast"),
        (
            BATTERY | {"events": [{"at": 9, "flight_time_factor": 1.7}]},
            {"battery.capacity": 22},
            "closes them: A → B, B → A.",
        ),
    ],
)
def test_what_would_surprise_is_said_until_it_is_mended(overrides, mended, phrase):
    assert phrase in notices(overrides)
    assert notices(overrides | mended) == ""


@pytest.mark.parametrize(
    ("kw", "kwh", "warns"), [(0.35, 160, True), (350, 160_000, True), (7, 160, False)]
)
def test_a_charge_that_takes_days_hints_at_a_wrong_unit(kw, kwh, warns):
    heard = notices({"battery": {"capacity": kwh, "flight_power": 100}, "network.charger": kw})
    assert ("more than a day" in heard) == warns


def test_an_event_with_fatos_that_take_no_time_says_so():
    assert "events.0.fatos: it is not used" in notices({"events": [{"at": 5, "fatos": 2}]})
    assert "not used" not in notices({"events": [{"at": 5, "until": 9, "fatos": 0}]})
