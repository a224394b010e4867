import math
import zipfile
from pathlib import Path

import pytest
from commands import twin_cli
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.samples import changed, refusal, write

from twin import limits
from twin.errors import InputError
from twin.inputs import load


def pairs(*names, **values):
    return [{"from": source, "to": target, **values} for source, target in names]


FOUR = {"network.vertiports": list("ABCD"), "network.links": None, "network.flight_time": 5}

MISTAKES = [
    ({"fleet.sise": 3}, ["fleet.sise", "Did you mean 'size'?"]),
    ({"duration": 60}, ["belongs under [run]"]),
    ({"network.vertiports.A": {"nmae": "A"}}, ["unknown key 'nmae'", "'name'"]),
    ({"network.vertiports.AA.pads": 1}, ["no row 'AA'", "Did you mean 'A'?"]),
    ({"network.links.0.to": "BB"}, ["network.links.0.to", "no vertiport 'BB'", "mean 'B'?"]),
    ({"network.vertiports.B.name": "A"}, ["duplicate name 'A'"]),
    ({"network.vertiports.B.name": "B\x1b[0m"}, ["control characters"]),
    ({"network.links": pairs("AB", "BC", "AB", flight_time=1)}, ["duplicate link", "links.2"]),
    ({"network.links.0.to": "A"}, ["self-link"]),
    ({"network.links.0.flight_time": 0}, ["A → B", "more than 0"]),
    ({"network.service_time": -1}, ["network.service_time", "-1"]),
    ({"network.service_time": math.nan}, ["nan", "finite"]),
    ({"run.duration": math.inf}, ["run.duration", "inf"]),
    ({"network.service_time": None}, ["'A' has no service_time"]),
    ({"network.links.0.flight_time": None}, ["no flight_time", "cruise_speed"]),
    ({"network.vertiports.A.pads": 2.5}, ["network.vertiports.A.pads", "2.5", "whole number"]),
    ({"network.pads": 0}, ["use an event"]),
    ({"network.vertiports.A.lat": 3}, ["lat is given without lon"]),
    ({"network.vertiports.A.lat": -122}, ["swapped"]),
    ({"network.flight_distribution": "normal"}, ["'normal'", "'lognormal'"]),
    (
        {"network.two_way": False, "network.links": pairs("AB", "BA", "CA", flight_time=1)},
        ["'C' cannot be reached", "two_way"],
    ),
    (
        {"network.two_way": False, "network.links": pairs("AB", "BA", "AC", flight_time=1)},
        ["'C' cannot reach", "two_way"],
    ),
    (FOUR | {"fleet.demand": pairs("AB", "BA", "CD", "DC")}, ["groups", "('A', 'B'), ('C', 'D')"]),
    ({"fleet.demand": pairs("AB", trips=0)}, ["no trips"]),
    ({"fleet.demand": pairs("AB", trips=-1)}, ["-1", "0 or more"]),
    ({"fleet": {"size": 1, "demand": pairs("AB"), "destinations": {"A": 1}}}, ["given too"]),
    ({"fleet.destinations": {"Z": 1}}, ["fleet.destinations.Z", "no vertiport"]),
    ({"fleet.destinations": {"A": 0}}, ["every weight is 0"]),
    ({"fleet.size": None}, ["fleet.size", "missing"]),
    ({"fleet.size": True}, ["true is not a number"]),
    ({"fleet.start": [{"place": "A"}] * 5}, ["5 vehicles", "fleet.size is 12", "start=null"]),
    ({"run.warmup": "24 h"}, ["run.warmup", "1440"]),
    ({"controllers.greedy.gain": math.nan}, ["controllers.greedy.gain"]),
    ({"fleet.demand": "absent.csv"}, ["absent.csv", "no such file"]),
    ({"fleet.demand": {"file": "a.csv", "shet": "x"}}, ["Did you mean 'sheet'?"]),
]

TOO_LARGE = [
    ({"fleet.size": 10**12}, "vehicles"),
    ({"fleet": {"start": {"A": 10**12}}}, "vehicles"),
    ({"fleet": {"start": [{"place": "A", "count": 10**12}]}}, "vehicles"),
    ({"run.sample_every": 1e-5}, "samples"),
    ({"control.period": 1e-5}, "control periods"),
    (FOUR | {"network.vertiports": list(range(limits.VERTIPORTS + 1))}, "vertiports"),
    (FOUR | {"network.vertiports": list(range(400))}, "links"),
    (FOUR | {"network.vertiports": list(range(300))}, "vertiports × links"),
    (FOUR | {"network.vertiports": list(range(100)), "run.duration": 1e6}, "sampled values"),
    (
        {"network.service_time": 1e-6, "network.links.*.flight_time": 1e-6, "run.duration": 1e6},
        "legs",
    ),
]


@pytest.mark.parametrize(("overrides", "phrases"), MISTAKES)
def test_a_mistake_is_named_with_its_fix(overrides, phrases):
    message = refusal(overrides)
    assert all(phrase in message for phrase in phrases), message


@pytest.mark.parametrize(("overrides", "what"), TOO_LARGE)
def test_limits(overrides, what):
    assert f" {what} is past the limit" in refusal(overrides)


def test_500_vertiports_and_100000_vehicles_load():
    grid = [{"name": i, "x": i % 25, "y": i // 25} for i in range(500)]
    network = {"vertiports": grid, "pads": 9, "service_time": 5, "cruise_speed": 60, "range": 1}
    scenario = load({"network": network, "fleet": {"size": 100_000}})
    assert len(scenario.network.source) == 2 * (24 * 20 + 25 * 19)
    assert scenario.class_sizes.tolist() == [200] * 500


def test_oversized_files_are_refused_unread():
    with Path("huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "bytes is past the limit" in refusal({"fleet.demand": "huge.csv"})
    write("long.csv", "from,to\n" + "A,B\n" * limits.TABLE_ROWS)
    assert "rows is past the limit" in refusal({"fleet.demand": "long.csv"})
    write("links.csv", "from,to\n" + "A,B\n" * (limits.LINKS + 1))
    assert "links is past the limit" in refusal({"network.links": "links.csv"})


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with zipfile.ZipFile("packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 1_000_000)
    assert "unpacked bytes is past the limit" in refusal({"fleet.demand": "packed.xlsx"})


def test_the_command_exits_with_2_and_quotes_the_line():
    outcome = twin_cli("run", write("typo.toml", "[network]\nservice_time = 5 min\n"))
    assert outcome.status == 2
    assert "typo.toml" in outcome.err
    assert "line 2" in " ".join(outcome.err.split())
    assert "Traceback" not in outcome.err


KEYS = """
    name network network.vertiports network.vertiports.A network.vertiports.A.name network.sites
    network.vertiports.A.x network.links network.links.0 network.links.0.from network.range
    network.links.0.distance network.cruise_speed network.pads network.flight_cv fleet fleet.size
    fleet.start fleet.start.A fleet.demand fleet.destinations controllers controllers.a.b run
    run.seed run.duration events events.0.at extends set passengers passengers.demand run.start
    passengers.requests passengers.profile battery battery.reserve network.parking network.fatos
    network.charger control.believes control.slots network.left_out_demand
""".split()  # noqa: SIM905
WORDS = st.sampled_from(
    ["A", "B", "", "name", "from", "to", "at", "link", "file", "place", "pads", "places"]
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS | st.just(10**400),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=300)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1, max_size=2))
def test_any_value_loads_or_gets_a_message(overrides):
    try:
        scenario = changed(overrides)
    except InputError as error:
        assert ": " in str(error)
    else:
        assert len(scenario.start.link) == scenario.fleet_size > 0
        assert (scenario.network.flight_time > 0).all()
