import json
import pickle
from dataclasses import replace
from datetime import time
from pathlib import Path

import pytest
from inputs.samples import changed, flight_times, notices, refusal, triangle, write

from twin import InputError
from twin.inputs import from_resolved, load

BASE = """
name = "the city"
[network]
vertiports = "sites.csv"
service_time = 3
flight_time = 9
[fleet]
size = 6
demand = { file = "trips.csv" }
[control]
controller = "mine.py"
[controllers.mine]
gain = 1
depth = 2
[[events]]
at = 10
flight_time_factor = 2
"""


@pytest.fixture
def city():
    Path("city").mkdir()
    write("city/sites.csv", "name,pads\nA,2\nB,3\n")
    write("city/trips.csv", "from,to,trips\nA,B,5\nB,A,5\n")
    write("city/base.toml", BASE)


def child(text, name="child.toml", parent="city/base.toml"):
    return write(name, f'extends = "{parent}"\n{text}')


def test_keys_replace_events_add_up_and_paths_count_from_their_own_file(city):
    own = "[fleet]\nsize = 9\n[controllers.mine]\ngain = 5\n[[events]]\nat = 20\nclosed = true\n"
    child(own + '[set]\n"network.vertiports.A.pads" = 7', "middle.toml")
    write("trips.csv", "from,to,trips\nA,B,1\nB,A,1\n")
    scenario = load(child("[set]\nnetwork.vertiports.B.pads = 8\nevents.0.at = 5", parent="middle"))
    assert (scenario.name, scenario.fleet_size) == ("child", 9)
    assert (scenario.network.pads.tolist(), scenario.network.demand.sum()) == ([7, 8], 10)
    assert [event.at for event in scenario.events] == [5, 20]
    assert scenario.controller_options == {"mine": {"gain": 5, "depth": 2}}
    assert Path(scenario.controller) == Path("city/mine.py").absolute()
    assert not {"extends", "set"} & json.loads(scenario.resolved).keys()


def test_the_last_word_wins(city):
    child('[set]\n"fleet.size" = 1\n"network.vertiports.A.pads" = 7', "middle.toml")
    write("sites.csv", "name,pads\nA,4\nB,4\n")
    last = child('[fleet]\nsize = 2\n[network]\nvertiports = "sites.csv"', parent="middle.toml")
    assert (load(last).fleet_size, load(last).network.pads.tolist()) == (2, [4, 4])
    assert load("middle", {"network.vertiports.A.pads": 1}).network.pads[0] == 1


def test_a_child_may_change_the_mode_of_a_bundled_scenario():
    scenario = load(child('[passengers]\ndemand = [{from="SFO", to="Napa"}]', parent="bay-area"))
    assert (scenario.mode.name, scenario.fleet_size) == ("passengers", 110)


def test_a_file_in_an_override_is_beside_the_scenario_or_else_here(city):
    for name in ("sites.csv", "mine.csv"):
        write(name, "name,pads\nA,8\nB,8\n")
    assert load("city/base.toml", {"network.vertiports": "sites.csv"}).network.pads[0] == 2
    assert load("city/base.toml", {"network.vertiports": "mine.csv"}).network.pads[0] == 8


def test_mistakes_name_the_file_that_has_them(city):
    child("", "a.toml", "b.toml")
    assert "a.toml → b.toml → a.toml" in refusal({}, child("", "b.toml", "a.toml"))
    assert "child.toml: extends: there is no scenario" in refusal({}, child("", parent="bay_area"))
    assert "child.toml: fleet.size" in refusal({}, child("[fleet]\nsize = -1"))
    assert "child.toml: cannot set" in refusal({}, child('[set]\n"network.vertiports.Z.pads" = 1'))
    assert "above the first heading" in refusal({}, triangle() | {"run": {"extends": "a"}})
    write("city/base.toml", BASE.replace("size = 6", "size = -6"))
    assert "city/base.toml: fleet.size" in refusal({}, child(""))


def test_beliefs_change_only_what_is_shown_and_need_no_file_later():
    trips = [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]
    old = write("old.csv", "from,to,trips\nA,C,5\nC,A,5\n")
    beliefs = {"network": {"service_time": 4}, "fleet.demand": old}
    more = {"control.believes.network.vertiports.A.pads": 9}
    truth = changed({"fleet.demand": trips, "control.believes": beliefs} | more)
    for scenario in (truth, from_resolved(truth.resolved)):
        real, shown = scenario.network, scenario.believed.network
        assert (real.service_time[0], real.pads[0], real.demand[0, 2]) == (3, 4, 0)
        assert (shown.service_time[0], shown.pads[0], shown.demand[0, 2]) == (4, 9, 5)
    assert "believes" not in truth.believed.resolved


@pytest.mark.parametrize(
    ("beliefs", "phrase"),
    [
        ({"network.sites": ["A", "B"]}, "change the vertiports"),
        ({"network.two_way": False}, "which links there are"),
        ({"fleet.demand": [{"from": "A", "to": "B"}]}, "the kind of demand"),
        ({"network.service_tme": 4}, "Did you mean 'service_time'?"),
        ({"controllers.a.b": 4}, "Set it directly"),
    ],
)
def test_bad_beliefs(beliefs, phrase):
    message = refusal({"control.believes": beliefs})
    assert "control.believes" in message and phrase in message


@pytest.mark.parametrize(
    "overrides",
    [
        {"network.flight_time": 5},
        {"network.links.A.B.distance": 50},
        {"network.vertiports.A.x": 1, "network.vertiports.A.y": 1, "network.km_per_unit": 3},
        {"network.leg_overhead": "2 min"},
        {"network.range": 50},
        {"network.flight_cv": 0.5},
        {"network.charger": 350},
        {"network.vertiports.B.fatos": 1},
        {"fleet.seats": 4},
        {"control.rebalancing": "none"},
        {"control.lost_penalty": 5},
        {"events": [{"at": 5, "demand_factor": 2}]},
        {"control.believes": {"network.flight_time": 5}},
    ],
)
def test_a_setting_that_changes_nothing_says_so_once(overrides):
    about = [text for text in changed(overrides).warnings if list(overrides)[-1] in text]
    assert len(about) == 1 and "changes nothing" in about[0]


def test_a_child_that_changes_nothing_says_so():
    said = load(child("[network]\npads = 9", parent="bay-area")).warnings
    assert "child.toml: network.pads: this changes nothing" in said[0]


@pytest.mark.parametrize(
    "overrides",
    [
        {"network.pads": 2},
        {"network.parking": 0},
        {"network.vertiports.B.pads": 2},
        {"network.service_time": "180 s"},
        {"network.flight_distribution": "exponential"},
    ],
)
def test_the_value_that_was_in_force_may_be_a_point_of_a_sweep(overrides):
    assert notices(overrides) == ""


@pytest.mark.parametrize("key, value", [("at", time(16, 30)), ("at", 630), ("until", "18:30:00")])
def test_an_event_s_own_time_may_be_given_in_another_spelling(key, value):
    closed = load("hub-closed")
    assert load(closed, {f"events.1.{key}": value}).warnings == closed.warnings


def spokes(out, back):
    rows = [("A", end, out) for end in "BC"] + [(end, "A", back) for end in "BC"]
    return [dict(zip(("from", "to", "trips"), row)) for row in rows]


def test_trips_mode_says_when_it_flies_another_mix():
    assert notices({"fleet.demand": spokes(10, 10)}) == ""
    rush = {"fleet.demand": spokes(10, 10), "events": [{"at": 5, "demand": spokes(40, 10)}]}
    for said in (notices({"fleet.demand": spokes(40, 10)}), notices(rush)):
        assert "'A' has 80% of the demand but 50% of the departures" in said
        assert "[passengers]" in said


def test_trips_mode_says_what_a_closure_or_a_choice_of_sites_drops():
    trips = changed({"fleet.demand": spokes(10, 10)})
    closed = load(trips, {"events": [{"at": 5, "vertiport": "C", "closed": True}]})
    fewer = load(trips, {"network.sites": ["A", "B"]})
    for said in (closed.warnings[-1], fewer.warnings[-1]):
        assert "50% of the demand" in said and "[passengers]" in said
    assert from_resolved(fewer.resolved).left_out_demand == 0.5
    assert load(fewer, {"fleet.size": 3}).warnings == fewer.warnings


def test_trips_mode_says_that_more_demand_is_the_same_demand(city):
    write("city/double.csv", "from,to,trips\nA,B,10\nB,A,10\n")
    for more in ({"fleet.demand": "double.csv"}, {"fleet.demand.*.trips": 10}):
        (said,) = load("city/base.toml", more).warnings
        assert "size of the demand is ignored (20 trips in place of 10)" in said
    assert load("city/base.toml", {"fleet.demand": "trips.csv"}).warnings == ()


def test_names_that_differ_only_in_case_are_noticed():
    names = {"network.vertiports": ["Harbour", "HARBOUR"], "network.links": None}
    assert "'Harbour' and 'HARBOUR' differ only" in notices(names | {"network.flight_time": 5})


@pytest.mark.parametrize(
    ("points", "degrees"),
    [
        ([(-122.339, 47.602), (-122.309, 47.449), (-122.142, 47.573)], True),
        ([(-0.12, 51.5), (-0.45, 51.47), (0.05, 51.51)], True),
        ([(0, 0), (3.2, 4.1), (6, 1)], False),
        ([(50, 50), (53, 54), (56, 51)], False),
    ],
)
def test_x_and_y_that_are_degrees_are_noticed(points, degrees):
    rows = [{"name": name, "x": x, "y": y} for name, (x, y) in zip("ABC", points)]
    overrides = {"network.vertiports": rows, "network.links": None, "network.cruise_speed": 200}
    assert ("look like longitude and latitude" in notices(overrides)) == degrees


def test_a_replaced_setting_reaches_the_stored_scenario():
    scenario = pickle.loads(pickle.dumps(replace(changed({}), hop_penalty=50.0, name="dear")))
    for again in (from_resolved(load(scenario).resolved), load(scenario, {"fleet.size": 3})):
        assert (again.hop_penalty, again.name) == (50, "dear")


def test_a_replaced_network_is_kept_or_refused_but_never_undone():
    usual = changed({})
    slow = replace(usual, network=replace(usual.network, flight_time=usual.network.flight_time * 2))
    assert load(slow).resolved != usual.resolved
    assert flight_times(load(slow, {"run.seed": 4}))["A", "B"] == 20
    assert "network was changed with dataclasses.replace" in refusal({"network.pads": 9}, slow)
    assert "cannot be rebuilt" in refusal({}, json.loads(load(slow).resolved))


def test_a_delay_that_outlasts_the_run_says_so():
    assert "no answer takes effect" in notices({"control.delay": 120, "run.duration": 120})
    assert notices({"control.delay": 119, "run.duration": 120}) == ""


def test_a_replaced_fleet_size_that_its_start_does_not_match_is_refused():
    usual = changed({})
    with pytest.raises(InputError, match=r"fleet_size is 1, .*'fleet.size': 1"):
        load(replace(usual, fleet_size=1))
