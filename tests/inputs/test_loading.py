import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from inputs.samples import changed, flight_times, notices, refusal, triangle, write

from twin.errors import InputError
from twin.inputs import bundled, from_resolved, load, parse_minutes, parse_value

SMALLEST = """
[network]
vertiports = ["São Paulo", "B"]
pads = 2
service_time = "90 s"
flight_time = 7
[fleet]
size = 4
"""


def test_defaults():
    scenario = load(write("city.toml", SMALLEST))
    assert (scenario.name, scenario.folder) == ("city", Path.cwd())
    assert (scenario.controller, scenario.period, scenario.hop_penalty) == ("mean-field", 5, 1)
    assert (scenario.duration, scenario.warmup, scenario.sample_every) == (1440, 0, 1)
    assert (scenario.max_wait, scenario.seed, scenario.on_error) == (0, 0, "stop")
    assert scenario.flight.kind == scenario.service.kind == "exponential"
    assert scenario.class_sizes.tolist() == [2, 2]
    assert scenario.network.service_time.tolist() == [1.5, 1.5]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_scenario_files_open_in_any_usual_encoding(encoding, line_end):
    scenario = load(write("city.toml", SMALLEST.replace("\n", line_end), encoding))
    assert scenario.network.names == ("São Paulo", "B")


def test_resolved_rebuilds_every_case_and_bundled_scenario(cases):
    for source in [*cases.glob("*.toml"), *bundled()]:
        first = load(source)
        again = from_resolved(first.resolved)
        assert again.resolved == first.resolved
        for part in ("network", "start"):
            np.testing.assert_equal(vars(getattr(again, part)), vars(getattr(first, part)))


def test_bundled_scenarios_are_described_and_suggested():
    assert bundled()["bay-area"]
    assert "Did you mean 'bay-area'?" in refusal({}, "bay_area")


def test_tables_are_found_beside_the_scenario():
    Path("city/data").mkdir(parents=True)
    write("city/data/sites.csv", "name\nX\nY\n")
    text = SMALLEST.replace('["São Paulo", "B"]', r"'data\sites.csv'")
    assert load(write("city/s.toml", text)).network.names == ("X", "Y")


def test_a_stored_scenario_reads_no_file():
    content = triangle()
    content["fleet"]["demand"] = write("demand.csv", "from,to,trips\nA,B,1\n")
    with pytest.raises(InputError, match="reads no files"):
        from_resolved(json.dumps(content))


def test_a_scenario_is_rebuilt_only_for_overrides_and_keeps_its_seed():
    scenario = replace(changed({}), seed=9)
    assert load(scenario) is scenario
    bigger = load(scenario, {"fleet.size": np.int64(30)})
    assert (bigger.fleet_size, bigger.seed, bigger.folder) == (30, 9, scenario.folder)


def test_overrides_leave_the_callers_dict_alone():
    content = triangle()
    scenario = load(content, {"network.vertiports.B.pads": 7, "controllers.my.py.gain": 2})
    assert scenario.network.pads.tolist() == [4, 7, 1]
    assert scenario.controller_options == {"my.py": {"gain": 2}}
    assert content == triangle()


def test_overrides_reach_rows_from_files_and_names_with_dots():
    overrides = {
        "network.vertiports.St. Louis.pads": 9,
        "network.vertiports.0.pads": 5,
        "network.vertiports.*.service_time": "2 min",
        "network.vertiports": write("sites.csv", "name,pads\nSt. Louis,1\n0,1\n"),
        "network.links": None,
        "network.flight_time": 4,
    }
    network = changed(overrides).network
    assert (network.pads.tolist(), network.service_time.tolist()) == ([9, 5], [2, 2])


def test_overrides_change_or_add_a_link():
    times = flight_times(
        changed({"network.links.1.flight_time": 2, "network.links.B.A.flight_time": 11})
    )
    assert (times["B", "C"], times["C", "B"], times["A", "B"], times["B", "A"]) == (2, 2, 10, 11)


def test_setting_demand_replaces_fixed_destinations(cases):
    assert load(cases / "three.toml", {"fleet.demand": [{"from": "A", "to": "B"}]}).trips


@pytest.mark.parametrize("step", [1, -1])
def test_of_demand_and_destinations_in_one_call_the_last_holds(step):
    both = [("fleet.destinations", {"A": 1}), ("fleet.demand", [{"from": "A", "to": "B"}])][::step]
    assert changed(dict(both)).resolved == changed(dict(both[1:])).resolved
    assert f"{both[0][0]}: it is not used" in notices(dict(both))


@pytest.mark.parametrize("name", ["per", "header", "null"])
def test_a_vertiport_may_be_called_as_a_word_of_overrides(name):
    network = {"vertiports": ["A", name], "pads": 2, "service_time": 3, "flight_time": 5}
    scenario = load(
        {"network": network, "fleet": {"size": 2}, "events": [{"at": 9, "pads": 1}]},
        {f"network.vertiports.{name}.pads": 5, "events.0.vertiport": name},
    )
    assert (scenario.network.pads.tolist(), scenario.events[0].vertiport) == ([2, 5], 1)


def test_an_override_without_effect_says_so():
    assert "network.links.*.flight_time" in notices({"network.cruise_speed": 100})
    assert notices({"network.pads": 3}) == ""


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("90 s", 1.5), ("2 h", 120), ("1:30", 90), ("0:01:30", 1.5), ("1h 15min", 75), ("7", 7)],
)
def test_times(text, minutes):
    assert parse_minutes(text) == pytest.approx(minutes)


@pytest.mark.parametrize("value", ["", "soon", "5 km", "1:75", "1,5 h", "-2 h", True, [5]])
def test_what_is_not_a_time(value):
    with pytest.raises(InputError, match="not a time"):
        parse_minutes(value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("80", 80),
        (".3", 0.3),
        ("true", True),
        ("2 h", "2 h"),
        ("007", "007"),
        ("{ A = 1 }", {"A": 1}),
    ],
)
def test_values_on_the_command_line(text, value):
    assert parse_value(text) == value


def test_an_inline_scenario_imports_nothing_heavy(cases):
    script = f"import sys, twin; twin.load({str(cases / 'metro-20.toml')!r}); print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    heavy = {"scipy", "networkx", "h5py", "openpyxl", "twin.inputs.tables"}
    assert not heavy.intersection(result.stdout.decode().split())
