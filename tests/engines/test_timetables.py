"""Exact event logs, worked out by hand, on both engines."""

from functools import partial
from math import isnan

import pytest
from engines.watching import timetable, watch

SHUTTLE = {"pads": {"A": 1, "B": 1}, "links": {"AB": 10}}
LINE = {"pads": {"A": 1, "B": 1, "C": 1}, "links": {"AB": 10, "BC": 10}}
BOTH_WAYS = [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]


@pytest.fixture(params=["simpy", "compiled", "forks"])
def fly(request):
    return partial(watch, engine=request.param)


def moves(run):
    """Each leg as (vehicle, got a pad, took off, landed); None where it got no pad."""
    rows = run.legs[["vehicle", "served", "departed", "landed"]].tolist()
    return [tuple(None if isnan(value) else value for value in row) for row in rows]


def test_one_pad_serves_first_come_first(fly):
    run = fly(timetable(**SHUTTLE, start={"A": 3}, duration=25))
    assert moves(run) == [(0, 0, 2, 12), (1, 2, 4, 14), (2, 4, 6, 16), (0, 12, 14, 24)]
    assert run.samples.queue_length[:6, 0].tolist() == [2, 2, 2, 1, 1, 0]
    assert run.result.mean_queue == pytest.approx((2 + 4) / 25)
    assert run.result.max_queue == 2


def test_a_pad_freed_at_the_moment_of_landing_makes_nobody_wait(fly):
    run = fly(timetable(**SHUTTLE, start={"A": 3}, duration=200, run={"warmup": 10}))
    assert (run.result.violations, run.result.max_queue, run.result.mean_queue) == (0, 0, 0)


def test_a_violation_counts_when_the_limit_is_passed_even_if_the_wait_never_ends(fly):
    jam = timetable(**SHUTTLE, start={"A": 3}, duration=9, service_time=99, safety={"max_wait": 4})
    run = fly(jam)
    assert run.samples.violations[:, 0].tolist() == [0] * 5 + [2] * 5
    assert (run.result.violations, run.result.mean_queue, run.result.legs) == (2, 2, 0)
    assert run.result.to_dict()["objective"] is None


def test_a_wait_of_exactly_the_limit_is_no_violation(fly):
    run = fly(timetable(**SHUTTLE, start={"A": 3}, duration=9, safety={"max_wait": 2}))
    assert run.result.violations == 1


def test_the_warm_up_is_left_out_of_time_averages(fly):
    run = fly(timetable(**SHUTTLE, start={"A": 3}, duration=11, run={"warmup": 3}))
    assert run.result.mean_queue == pytest.approx(1 / 8)
    assert run.result.vertiports["A"]["load"] == pytest.approx(3 / 8)
    assert run.result.max_queue == 1


def test_those_on_lost_pads_finish_and_nobody_is_admitted_until_there_is_room(fly):
    loss = {"at": 1, "vertiport": "A", "pads": 1}
    run = fly(timetable({"A": 2, "B": 9}, {"AB": 10}, {"A": 4}, 17, [loss]))
    assert moves(run) == [(0, 0, 2, 12), (1, 0, 2, 12), (2, 2, 4, 14), (3, 4, 6, 16)]


def test_added_pads_serve_the_queue_at_once(fly):
    gain = {"at": 1, "vertiport": "A", "pads": 3}
    run = fly(timetable(**SHUTTLE, start={"A": 3}, duration=14, events=[gain]))
    assert moves(run) == [(0, 0, 2, 12), (1, 1, 3, 13), (2, 1, 3, 13)]


def test_a_closed_vertiport_sends_away_those_who_wait_and_those_who_arrive(fly):
    closure = {"at": 1, "vertiport": "B", "pads": 0}
    ring = {"AB": 10, "AC": 50, "BC": 20}
    run = fly(timetable(LINE["pads"], ring, {"B": 2}, 13, [closure]), "greedy")
    assert moves(run) == [(1, None, 1, 11), (0, 0, 2, 12)]
    late = fly(timetable(LINE["pads"], ring, {"A": 1}, 23, [closure | {"at": 5}]), "greedy")
    assert moves(late) == [(0, 0, 2, 12), (0, None, 12, 22)]
    assert (run.result.diversions, late.result.diversions) == (1, 1)


def test_a_vehicle_with_no_open_link_stays_until_one_opens(fly):
    closure = {"at": 1, "until": 7, "link": ["A", "B"], "closed": True}
    run = fly(timetable(**SHUTTLE, start={"A": 2}, duration=20, events=[closure]))
    assert moves(run) == [(0, 0, 7, 17), (1, 7, 9, 19)]


def test_overlapping_events_each_end_cleanly(fly):
    weather = [
        {"at": 0, "until": 30, "flight_time_factor": 2},
        {"at": 10, "until": 70, "flight_time_factor": 2},
    ]
    run = fly(timetable(**SHUTTLE, start={"A": 1}, duration=99, events=weather))
    assert (run.legs["landed"] - run.legs["departed"]).tolist() == [20, 40, 20, 10]


def test_a_trip_to_a_closed_vertiport_is_given_up_at_the_next_take_off(fly):
    demand = [{"from": "A", "to": "C", "trips": 1}, {"from": "C", "to": "A", "trips": 1}]
    closure = {"at": 5, "vertiport": "C", "pads": 0}
    scenario = timetable(**LINE, start={"A": 1}, duration=25, events=[closure])
    run = fly(scenario, "shortest-path", overrides={"fleet.demand": demand})
    assert run.legs["destination"].tolist() == [2, 0]
    assert (run.result.cancelled_trips, run.result.trips) == (1, 1)


def test_the_cost_of_a_trip_is_its_flights_and_its_stops(fly):
    demand = [{"from": "A", "to": "C", "trips": 1}, {"from": "C", "to": "A", "trips": 1}]
    scenario = timetable(**LINE, start={"A": 1}, duration=49, fleet={"demand": demand})
    run = fly(scenario, "shortest-path", overrides={"control.hop_penalty": 3})
    assert (run.result.objective, run.result.mean_trip_time, run.result.trips) == (23, 24, 2)


def test_fixed_destinations_are_measured_class_by_class_and_not_pooled(fly):
    fleet = {"destinations": {"A": 1, "C": 1}}
    scenario = timetable({"A": 2, "B": 2, "C": 2}, {"AB": 1, "BC": 10}, {"B": 2}, 48.5, fleet=fleet)
    run = fly(scenario, "shortest-path", overrides={"run.sample_every": 0.5})
    assert run.result.objective == pytest.approx(((1 - 0.5) + (10 - 0.5)) / 2)
    assert run.samples.objective[-1] == run.result.objective
    assert isnan(run.samples.objective[5])


def test_a_trip_under_way_at_minute_0_is_not_timed_from_there(fly):
    scenario = timetable({"A": 50, "B": 50}, {"AB": 25}, {"A": 40}, 60, service_time=5)
    scenario["fleet"] = {"size": 40, "demand": BOTH_WAYS}
    run = fly(scenario)
    assert run.result.trips > 40
    assert run.result.mean_trip_time == pytest.approx(30)


def test_a_trip_that_reaches_a_closed_destination_is_completed_or_cancelled(fly):
    night = [{"at": 10, "until": 100, "vertiport": name, "closed": True} for name in "AB"]
    trips = {"start": {"A": 1}, "duration": 140, "service_time": 5, "fleet": {"demand": BOTH_WAYS}}
    waited = fly(timetable(**SHUTTLE, events=night, **trips)).result
    assert (waited.legs, waited.trips, waited.cancelled_trips, waited.objective) == (3, 3, 0, 10)
    sent_away = fly(timetable(**SHUTTLE, events=night[1:], **trips | {"duration": 26})).result
    assert (sent_away.legs, sent_away.trips, sent_away.cancelled_trips) == (2, 1, 1)


def test_waits_and_legs_that_are_not_over_count_as_far_as_they_got(fly):
    run = fly(timetable(**SHUTTLE, start={"A": 5}, duration=25, service_time=10))
    assert run.result.p95_wait == 25
    unfinished = run.result.unfinished_legs
    assert [isnan(served) for served in unfinished["served"]] == [False] * 3 + [True] * 2
    assert unfinished["link"].tolist() == [-1, 0, -1, -1, -1]
    assert unfinished["vertiport"].tolist() == [1, 0, 0, 0, 0]


def test_use_is_set_against_the_pads_that_were_open_and_closures_drop_demand(fly):
    events = [{"at": 30, "vertiport": "A", "pads": 4}, {"at": 450, "vertiport": "C", "pads": 0}]
    demand = [*BOTH_WAYS, {"from": "B", "to": "C"}, {"from": "C", "to": "B"}]
    run = fly(
        timetable(**LINE, start={"A": 1}, duration=600, events=events, fleet={"demand": demand})
    )
    assert run.result.vertiports["A"]["open_pads"] == pytest.approx(3.85)
    assert run.result.dropped_demand == pytest.approx(1 / 2 * 1 / 4)
