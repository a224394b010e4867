import math

import pytest
from inputs.samples import changed, flight_times, notices, refusal

QUARTER_CIRCLE_KM = math.pi / 2 * 6371.0088


def placed(*points, **network):
    vertiports = [{"name": name, **point} for name, point in zip("ABC", points)]
    settings = {"vertiports": vertiports, "links": None, **network}
    return {f"network.{key}": value for key, value in settings.items()}


def test_great_circles_give_flight_times():
    points = {"lat": 0, "lon": 0}, {"lat": 90, "lon": 0}, {"lat": 0, "lon": -90}
    times = flight_times(changed(placed(*points, cruise_speed=120, leg_overhead=4)))
    assert list(times.values()) == pytest.approx([4 + QUARTER_CIRCLE_KM / 2] * 6)


def test_a_network_may_straddle_the_date_line():
    points = {"lat": 0, "lon": 179.5}, {"lat": 0, "lon": -179.5}
    scenario = changed(placed(*points, cruise_speed=60))
    one_degree = QUARTER_CIRCLE_KM / 90
    assert flight_times(scenario)["A", "B"] == pytest.approx(one_degree)
    assert scenario.positions[1] - scenario.positions[0] == pytest.approx([one_degree, 0])


def test_range_picks_the_links_on_a_flat_map():
    points = {"x": 0, "y": 0}, {"x": 30, "y": 40}, {"x": 60, "y": 80}
    overrides = placed(*points, cruise_speed=60, range=6, km_per_unit=0.1)
    assert flight_times(changed(overrides)) == pytest.approx(
        dict.fromkeys([("A", "B"), ("B", "A"), ("B", "C"), ("C", "B")], 5)
    )
    assert "network.range" in refusal(overrides | {"network.range": 4})
    assert "taken as km" in notices(placed(*points, cruise_speed=60))


def test_a_time_outranks_a_distance_which_outranks_the_default():
    links = [
        {"from": "A", "to": "B", "flight_time": 3, "distance": 100},
        {"from": "B", "to": "C", "distance": "10 mi"},
        {"from": "C", "to": "A"},
    ]
    overrides = {"network.links": links, "network.cruise_speed": 60, "network.flight_time": 7}
    times = flight_times(changed(overrides))
    assert [times["B", "A"], times["B", "C"], times["C", "A"]] == pytest.approx([3, 16.09344, 7])


def test_links_are_sorted_by_their_ends():
    network = changed({}).network
    assert network.source.tolist() == [0, 0, 1, 1, 2, 2]
    assert network.target.tolist() == [1, 2, 0, 2, 0, 1]


def test_demand_adds_up_and_says_what_it_cannot_fly():
    rows = [("A", "B", 2), ("A", "B", 3), ("B", "A", 1), ("B", "B", 7), ("C", "A", 4)]
    overrides = {"fleet.demand": [dict(zip(("from", "to", "trips"), row)) for row in rows]}
    assert changed(overrides).network.demand.tolist() == [[0, 5, 0], [1, 0, 0], [4, 0, 0]]
    assert "left out 7 trips" in notices(overrides)
    assert "no trips lead back to 'C'" in notices(overrides)


def test_each_kind_of_event_changes_the_network():
    events = [
        {"at": 10, "until": 20, "vertiport": "A", "pads": 1, "service_time": 9},
        {"at": 20, "until": 30, "vertiport": "C", "closed": True},
        {"at": 30, "until": 40, "link": ["A", "B"], "closed": True},
        {"at": 40, "until": 50, "link": ["A", "B"], "two_way": True, "flight_time": 1},
        {"at": "1 h", "flight_time_factor": 2, "name": "storm"},
        {"at": 70, "demand": [{"from": "C", "to": "A", "trips": 5}]},
    ]
    scenario = changed({"events": events, "fleet.demand": [{"from": "A", "to": "B"}]})
    at = scenario.network_at
    assert (at(10).pads.tolist(), at(10).service_time.tolist()) == ([1, 2, 1], [9, 3, 3])
    assert at(20).pads.tolist() == [4, 2, 0]
    assert at(30).open.tolist() == [False, True, True, True, True, True]
    assert at(40).flight_time.tolist() == [1, 8, 1, 6, 8, 6]
    assert at(1000).flight_time.tolist() == [20, 16, 20, 12, 16, 12]
    assert at(70).demand.tolist() == [[0, 0, 0], [0, 0, 0], [5, 0, 0]]
    assert [event.label for event in scenario.events[1:5]] == [
        "C closed",
        "A → B closed",
        "A ↔ B takes 1 min",
        "storm",
    ]


def test_events_are_overridden_by_number_or_name():
    events = [{"name": "storm", "at": 5, "flight_time_factor": 2}]
    (event,) = changed({"events": events, "events.0.at": 7, "events.storm.until": 9}).events
    assert (event.at, event.until) == (7, 9)
    assert "the run ends at 1440" in notices({"events": events, "events.0.at": 2000})


@pytest.mark.parametrize(
    ("event", "phrase"),
    [
        ({}, "changes nothing"),
        ({"vertiport": "A"}, "changes nothing"),
        ({"pads": 1}, "without a vertiport"),
        ({"vertiport": "Z", "pads": 1}, "no vertiport 'Z'"),
        ({"vertiport": "A", "pads": 1, "closed": True}, "contradicts"),
        ({"vertiport": "A", "pads": 1, "until": 5}, "later than"),
        ({"vertiport": "A", "pad": 1}, "Did you mean 'pads'?"),
        ({"link": ["A", "B"], "flight_time_factor": 2}, "cannot stand with a link"),
        ({"link": ["A"], "closed": True}, "two ends"),
        ({"link": ["A", "A"], "closed": True}, "no link"),
        ({"flight_time_factor": 0}, "flight_time_factor"),
        ({"demand": [{"from": "A", "to": "B"}]}, "destinations are fixed"),
    ],
)
def test_bad_events(event, phrase):
    message = refusal({"events": [{"at": 5, **event}]})
    assert "events.0" in message
    assert phrase in message
