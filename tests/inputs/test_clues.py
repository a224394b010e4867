"""What a table says about itself outside its usual headers."""

import pytest
from inputs.samples import changed, flight_times, notices, refusal, stored, write

MATRIX = "A,B\nA,,30\nB,30,\n"


def network(**tables):
    files = {f"network.{key}": write(f"{key}.csv", text) for key, text in tables.items()}
    return {"network.vertiports": None, "network.links": None, "network.cruise_speed": 60} | files


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("from,to,Distance (nautical miles)\nA,B,30", 55.56),
        ("from,to,Great circle distance (km)\nA,B,30", 30),
        ("from,to,Est. flight time\nA,B,30", 30),
        ("from,to,flight_time,unit\nA,B,30,s", 0.5),
        ("from,to,distance,Units\nA,B,30,NM", 55.56),
        ("Times in seconds\nfrom,to,flight_time\nA,B,30", 0.5),
        ("Times in seconds\nfrom,to,flight_time (min)\nA,B,30", 30),
        ("Routes in Utah, peak hour of day 2\nfrom,to,flight_time\nA,B,30", 30),
        (f"nautical miles,{MATRIX}", 55.56),
        (f"time (s),{MATRIX}", 0.5),
        (f"time (m),{MATRIX}", 30),
        (f"distance (m),{MATRIX}", 0.03),
        (f"Flight times in seconds\n,{MATRIX}", 0.5),
    ],
)
def test_a_unit_counts_wherever_it_is_stated(text, minutes):
    assert flight_times(changed(network(links=text)))["A", "B"] == pytest.approx(minutes)


def test_a_unit_from_a_title_is_mentioned():
    text = "Times in seconds\nfrom,to,flight_time\nA,B,30"
    assert "read as seconds" in notices(network(links=text))


def test_a_flat_map_in_metres():
    overrides = network(vertiports="name,Capacity (pads),x (m),y (m)\nA,7,0,0\nB,7,3000,4000")
    scenario = changed(overrides)
    assert (flight_times(scenario)["A", "B"], scenario.network.pads[0]) == (5, 7)
    assert not notices(overrides)
    assert "different units" in refusal(network(vertiports="name,x_m,y_km\nA,0,0\nB,3,4"))


def test_a_matrix_without_names_is_refused():
    assert "without names" in refusal(network(links="0,6,7\n6,0,8\n7,8,0"))


def test_the_margins_of_a_cross_table_are_no_vertiport():
    demand = write("od.csv", "origin,A,B,All\nA,0,6,6\nB,7,0,7\nAll,7,6,13")
    rows = stored(changed({"fleet.demand": demand}), "fleet.demand")
    assert [row["trips"] for row in rows] == [6, 7]


def start(text):
    return {"fleet.size": None, "fleet.start": write("now.csv", text)}


@pytest.mark.parametrize(
    "text",
    [
        "place,destination\nA to B,C",
        "place,heading to\nA/B,C",
        "vertiport,link_from,link_to,destination\n-,A,B,C",
    ],
)
def test_ways_to_say_in_the_air(text):
    scenario = changed(start(text))
    assert scenario.start.link.tolist() == [scenario.network.link("A", "B")]
    assert scenario.start.destination.tolist() == [2]


@pytest.mark.parametrize(
    ("header", "notice"),
    [("at,to", "read as the destination"), ("origin,destination", "starts on the ground")],
)
def test_two_columns_of_places_are_not_read_silently(header, notice):
    overrides = start(f"{header}\nA,C")
    found = changed(overrides).start
    assert (found.vertiport[0], found.link[0], found.destination[0]) == (0, -1, 2)
    assert notice in notices(overrides)
