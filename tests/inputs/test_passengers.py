import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs.samples import changed, notices, refusal, triangle, write

from twin import limits
from twin.inputs import from_resolved, load


def row(ends, **values):
    return {"from": ends[0], "to": ends[1], **values}


def demand(*rows):
    return {"passengers.demand": list(rows)}


DAY = demand(row("AB", trips=240), row("CA", trips=120))


def hourly(scenario, origin, destination, hours=24):
    return scenario.forecast(np.arange(hours + 1) * 60)[:, origin, destination]


def test_the_profile_spreads_only_the_rows_without_times():
    rows = demand(row("AB", trips=240), row("BA", trips=30, at="7:00", until="9:00"))
    scenario = changed(rows | {"passengers.profile": [0, 3, 1, 0], "passengers.scale": 2})
    assert hourly(scenario, 0, 1) == pytest.approx(np.repeat([0, 60, 20, 0], 6))
    assert hourly(scenario, 1, 0) == pytest.approx([0] * 7 + [30, 30] + [0] * 15)
    assert scenario.network.demand[:2, :2].tolist() == [[0, 480], [60, 0]]


@pytest.mark.parametrize("until", ["1:00", "25:00"])
def test_rows_count_from_midnight_whatever_the_start_and_may_span_it(until):
    rows = demand(row("AB", trips=90, at="22:00", until=until))
    scenario = changed(rows | {"run.start": "21:00"})
    assert hourly(scenario, 0, 1, 5) == pytest.approx([0, 30, 30, 30, 0])


def test_a_surge_concerns_those_from_and_to_its_vertiport():
    events = [{"at": "1:00", "until": "2:00", "vertiport": "B", "demand_factor": 3}]
    scenario = changed(DAY | {"events": events})
    assert hourly(scenario, 0, 1, 3) == pytest.approx([10, 30, 10])
    assert hourly(scenario, 2, 0, 3) == pytest.approx([5, 5, 5])


LOG = "from,to,at (min),count\nB,A,500,2\nA,B,10.5,1\nC,C,20,1\nA,C,1500,3\nA,B,30,0\n"


def test_requests_are_replayed_in_order_and_stored_by_column():
    overrides = {"passengers.requests": write("log.csv", LOG)}
    scenario = changed(overrides)
    stored = json.loads(scenario.resolved)["passengers"]["requests"]
    assert sorted(stored["places"]) == ["A", "B", "C"]
    for requests in (s.passengers.requests for s in (scenario, from_resolved(scenario.resolved))):
        assert requests.at.tolist() == [10.5, 500, 1500]
        assert (requests.origin.tolist(), requests.count.tolist()) == ([0, 1, 0], [1, 2, 3])
    said = notices(overrides | {"run.start": "1:00", "run.duration": 600})
    assert "1 of 5 rows (trips that end where they begin): row 4" in said
    assert "1 of 6 passengers come before run.start" in said
    assert "3 of 6 passengers come after the run ends" in said


def test_requests_of_other_places_are_left_out_or_refused():
    overrides = {"passengers.requests": write("log.csv", LOG + "A,Z,40,1\n")}
    assert "log.csv, row 7, column 2" in refusal(overrides)
    overrides["network.sites"] = ["A", "B"]
    assert changed(overrides).passengers.requests.at.tolist() == [10.5, 500]
    assert "requests, for places that were not chosen" in notices(overrides)


def test_one_kind_of_demand_replaces_another():
    trips = changed({"fleet.demand": [row("AB"), row("BA")]})
    rates = load(trips, DAY | {"passengers.profile": [1, 2]})
    replayed = load(rates, {"passengers.requests": [row("BC", at="6:00")]})
    assert (rates.mode.name, replayed.passengers.requests.at.tolist()) == ("passengers", [360])
    assert replayed.warnings == ()


def standing(scenario):
    assert (scenario.start.link < 0).all()
    return np.bincount(scenario.start.vertiport, minlength=3).tolist()


def test_the_fleet_starts_where_the_requests_begin_as_far_as_there_is_room():
    assert standing(changed(DAY)) == [8, 0, 4]
    assert standing(changed(DAY | {"network.parking": 2})) == [6, 3, 3]
    closed = [{"at": 0, "vertiport": "C", "closed": True}]
    assert standing(changed(DAY | {"events": closed})) == [12, 0, 0]


@given(st.integers(1, 7), st.integers(0, 4), st.sets(st.sampled_from("ABC")))
def test_the_default_start_keeps_within_room(size, parking, closed):
    events = [{"at": 0, "vertiport": name, "closed": True} for name in sorted(closed)]
    size += 3 * parking
    scenario = changed(DAY | {"fleet.size": size, "network.parking": parking, "events": events})
    counts, room = np.array(standing(scenario)), scenario.network.pads + parking
    is_open = scenario.network_at(0).pads > 0
    assert counts.sum() == size and (counts <= room).all()
    assert counts[is_open].sum() == min(size, room[is_open].sum())


MISTAKES = [
    (DAY | {"fleet.demand": [row("AB")]}, ["fleet.demand", "[passengers] is given too"]),
    (DAY | {"passengers.requests": [row("AB", at=1)]}, ["not both"]),
    ({"passengers.patience": 5}, ["give either `demand`"]),
    (demand(row("AB", trips=-2)), ["passengers.demand.0.trips", "-2", "0 or more"]),
    (demand(row("AA")), ["no trips"]),
    (demand(row("AZ")), ["no vertiport 'Z'"]),
    (demand(row("AB", at=5)), ["both `at` and `until`", "passengers.requests"]),
    (demand(row("AB", at=5, until=5.5)), ["shorter than a minute", "passengers.requests"]),
    (demand(row("AB", at=25200, until=28800)), ["does not fit in a day", '"28800 s"']),
    (DAY | {"passengers.patience": 4, "passengers.pooling": 5}, ["pooling", "patience of 4"]),
    (DAY | {"passengers.profile": [0, 0]}, ["no weight is above 0"]),
    (DAY | {"passengers.profile": [1, -1]}, ["passengers.profile.1", "0 or more"]),
    (DAY | {"passengers.scale": -1}, ["passengers.scale", "0 or more"]),
    (DAY | {"network.parking": 1}, ["12 vehicles have no room", "hold 10", "network.parking"]),
    (DAY | {"fleet.seats": 0}, ["fleet.seats", "1 or more"]),
    (DAY | {"events": [{"at": 1, "demand": [row("AB")]}]}, ["demand_factor"]),
    (DAY | {"control.slots": 90}, ["control.slots", '0.9 or "90%"']),
    (DAY | {"control.rebalancing": "closest"}, ["'nearest' or 'none'"]),
]


@pytest.mark.parametrize(("overrides", "phrases"), MISTAKES)
def test_a_mistake_is_named_with_its_fix(overrides, phrases):
    message = refusal(overrides)
    assert all(phrase in message for phrase in phrases), message


def test_both_kinds_of_demand_in_one_file_are_refused():
    content = triangle() | {"passengers": {"demand": [row("AB")]}}
    content["fleet"]["destinations"] = {"A": 1}
    assert "[passengers] is given too" in refusal({}, content)


def test_the_limit_on_requests_counts_days_scale_and_surges():
    near = demand(row("AB", trips=limits.REQUESTS * 0.9))
    assert limits.REQUESTS * 0.9 > 10**7
    assert changed(near | {"events": [{"at": 0, "until": 60, "demand_factor": 2}]})
    surge = {"events": [{"at": 0, "until": 720, "demand_factor": 2}]}
    for more in ({"run.duration": "2 d"}, {"passengers.scale": 2}, surge):
        assert "requests is past the limit" in refusal(near | more)


def test_hours_that_were_typed_as_minutes_are_noticed():
    assert 'write "7:00"' in notices(demand(row("AB", at=7, until=9)))
