import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs.samples import changed, notices, refusal, write

from twin.inputs import load
from twin.model.scenario import ANY_DESTINATION


@given(
    size=st.integers(1, 400),
    pads=st.lists(st.integers(1, 30), min_size=3, max_size=3),
    service_time=st.floats(0.1, 100),
    closed=st.sets(st.sampled_from("ABC")),
)
def test_nobody_waits_in_the_default_start(size, pads, service_time, closed):
    overrides = {f"network.vertiports.{name}.pads": n for name, n in zip("ABC", pads)}
    overrides["events"] = [{"at": 0, "vertiport": name, "closed": True} for name in sorted(closed)]
    scenario = changed(overrides | {"fleet.size": size, "network.service_time": service_time})
    start, network = scenario.start, scenario.network_at(0)
    flying = start.link >= 0
    assert len(start.link) == scenario.class_sizes.sum() == size
    assert (np.bincount(start.vertiport[~flying], minlength=3) <= network.pads).all()
    assert (start.vertiport[flying] == network.source[start.link[flying]]).all()
    assert len(closed) > 1 or network.open[start.link[flying]].all()


def test_a_symmetric_network_starts_in_its_steady_state(cases):
    start = load(cases / "symmetric.toml", {"fleet.size": 270}).start
    # A leg is 0.5 min on a pad and 1 min in the air: a third stands, and 6 links share the rest.
    assert np.bincount(start.vertiport[start.link < 0]).tolist() == [30] * 3
    assert np.bincount(start.link[start.link >= 0]).tolist() == [30] * 6
    assert np.bincount(start.destination[start.link == 0]).tolist() == [10] * 3
    assert np.diff(np.sort(start.elapsed[start.link == 0])).max() < 2 / 30


def test_counts_place_vehicles_and_mix_the_classes():
    scenario = changed({"fleet.start": {"B": 6, "A": 6}, "fleet.destinations": {"A": 2, "C": 1}})
    start = scenario.start
    assert start.vertiport.tolist() == [0] * 6 + [1] * 6
    assert scenario.class_sizes.tolist() == [8, 0, 4]
    assert np.bincount(start.destination[:6]).tolist() == [4, 0, 2]
    assert not start.elapsed.any()


LIVE = """Tail number,Location,From,To,Destination,Elapsed (s)
N1,C,,,A,60
N2,C,,,A,30
N3,,A,B,C,120
N4,B → C,,,,
"""


def test_a_table_of_vehicles():
    overrides = {"fleet.size": None, "fleet.start": write("live.csv", LIVE)}
    scenario = changed(overrides | {"fleet.demand": [{"from": "A", "to": "B"}]})
    start, link = scenario.start, scenario.network.link
    assert start.vertiport.tolist() == [2, 2, 0, 1]
    assert start.link.tolist() == [-1, -1, link("A", "B"), link("B", "C")]
    assert start.destination.tolist() == [0, 0, 2, ANY_DESTINATION]
    assert start.elapsed.tolist() == [1, 0, 2, 0]  # C has one pad, so N2 is still waiting.
    assert changed(overrides).class_sizes.tolist() == [2, 1, 1]
    assert "overrule" in notices(overrides | {"fleet.destinations": {"B": 1}})


def test_vertiports_and_links_in_separate_columns_with_counts():
    table = write("live.csv", "vertiport,link,count\nA,,10\n,A-B,2\n")
    assert changed({"fleet.start": table}).start.link.tolist() == [-1] * 10 + [0] * 2


@pytest.mark.parametrize(
    ("row", "phrase"),
    [
        ("N1,A,,,A,", "row 6, column 1 ('Tail number'): duplicate vehicle 'N1'"),
        ("N5,Z,,,A,", "row 6, column 2 ('Location'): there is no vertiport 'Z'"),
        ("N5,A,,,Z,", "row 6, column 5 ('Destination')"),
        ("N5,,,,A,", "row 6: give one place"),
        ("N5,C,A,B,A,", "row 6: give one place"),
        ("N5,,B,A,A,", "no link from 'B' to 'A'"),
        ("N5,A,,,A,-60", "row 6, column 6"),
    ],
)
def test_bad_vehicles(row, phrase):
    table = write("live.csv", LIVE + row)
    assert phrase in refusal({"fleet.size": 5, "fleet.start": table, "network.two_way": False})
