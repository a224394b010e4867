"""Exact event logs with passengers, parking, slots, batteries and FATOs, worked out by hand."""

from functools import partial
from math import inf, log

import numpy as np
import pytest
from engines.watching import timetable, watch

import twin
from twin import Outcome

SHUTTLE = {"pads": {"A": 1, "B": 1}, "links": {"AB": 10}}
TRIANGLE = {"pads": {"A": 1, "B": 1, "C": 1}, "links": {"AB": 10, "BC": 4, "AC": 7}}
BOTH_WAYS = {"demand": [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]}


@pytest.fixture(params=["simpy", "compiled", "forks"])
def fly(request):
    def fly(scenario, controller="shortest-path", network=(), **options):
        scenario["network"].update(network)
        return watch(scenario, controller, engine=request.param, **options)

    return fly


def day(network, start, duration, requests, seats=1, events=(), control=None, **passengers):
    """`requests` are (origin and destination, minute, party)."""
    rows = [{"from": a, "to": b, "at": at, "count": count} for (a, b), at, count in requests]
    return timetable(
        **network,
        start=start,
        duration=duration,
        events=events,
        fleet={"seats": seats},
        passengers={"requests": rows, **passengers},
        control={"rebalancing": "none"} if control is None else control,
    )


def journeys(run):
    rows = run.passengers[["requested", "boarded", "ended"]].tolist()
    return sorted(tuple(-1 if np.isnan(time) else time for time in row) for row in rows)


def flights(run):
    """Each leg as (vehicle, its ends, took off, landed)."""
    network = run.result.run.scenario.network
    names = [network.names[a] + network.names[b] for a, b in zip(network.source, network.target)]
    legs = run.legs[["vehicle", "link", "departed", "landed"]].tolist()
    return [(v, names[link], round(up, 9), round(down, 9)) for v, link, up, down in legs]


# Passengers


def test_a_line_leaves_when_it_is_full_or_its_first_has_waited(fly):
    asked = [("AB", 1, 1), ("AB", 2, 2), ("AB", 3, 1)]
    run = fly(day(SHUTTLE, {"A": 2}, 30, asked, seats=2, pooling=5))
    assert journeys(run) == [(1, 2, 12), (2, 2, 12), (2, 3, 14), (3, 3, 14)]
    alone = fly(day(SHUTTLE, {"A": 1}, 30, asked[:1], seats=2, pooling=5))
    assert journeys(alone) == [(1, 6, 16)]


def test_every_passenger_metric_of_a_small_day(fly):
    asked = [("AB", 0, 2), ("AB", 1, 1), ("AB", 21, 1), ("BA", 39, 1)]
    result = fly(day(SHUTTLE, {"A": 1}, 40, asked, seats=2, control={}, patience=15)).result
    # Two fly from 0 to 10. The third gives up at 16, after the vehicle has been sent back at 15.
    # It is ready at 27 and flies the fourth until 37. At 39 it is ready for the fifth,
    # who is followed to 49. Of that flight, only the minute within the run is measured.
    expected = {
        "passengers": 5,
        "lost_passengers": 1,
        "served_share": 4 / 5,
        "mean_passenger_wait": 6 / 4,
        "p95_passenger_wait": 6,
        "mean_journey_time": (10 + 10 + 16 + 10) / 4,
        "empty_share": 10 / 31,
        "load_factor": (20 + 0 + 10 + 1) / 62,
        "objective": (10 + 10 + 15 + 16 + 10 + 60 + 10) / 5,
    }
    assert {name: result.metrics[name] for name in expected} == pytest.approx(expected)


def test_boarding_comes_before_giving_up(fly):
    asked = [("AB", 0, 1), ("BA", 11.9, 1), ("BA", 12, 1)]
    run = fly(day(SHUTTLE, {"A": 1}, 30, asked, patience=0))
    assert journeys(run) == [(0, 0, 10), (11.9, -1, 11.9), (12, 12, 22)]


def test_the_line_whose_first_came_earliest_goes_first(fly):
    asked = [("BA", 0, 1), ("AC", 3, 1), ("AB", 5, 3)]
    run = fly(day(TRIANGLE, {"B": 1}, 22, asked, seats=3), "greedy")
    assert run.legs["destination"][0] == 0
    run = fly(day(TRIANGLE, {"B": 1}, 22, asked, seats=3))
    assert flights(run) == [(0, "BA", 0, 10), (0, "AC", 12, 19)]


def test_a_stop_is_serviced_and_takes_nobody_on(fly):
    line = {"pads": TRIANGLE["pads"], "links": {"AB": 10, "BC": 10}}
    run = fly(day(line, {"A": 1}, 30, [("AC", 0, 1), ("BC", 5, 1)], seats=2))
    assert journeys(run) == [(0, 0, 22), (5, -1, -1)]
    # No vehicle is sent for the second, who is still waiting three hours after the end.
    assert (run.result.stranded_passengers, run.result.mean_passenger_wait) == (1, 205 / 2)
    assert run.result.objective == (22 + 205 + 60) / 2


def test_nobody_boards_for_a_closed_vertiport_and_those_under_way_are_lost(fly):
    closure = {"at": 5, "until": 30, "vertiport": "B", "closed": True}
    run = fly(day(TRIANGLE, {"A": 2}, 45, [("AB", 0, 1), ("AB", 6, 1)], events=[closure]))
    assert journeys(run) == [(0, 0, 10), (6, 30, 40)]
    assert run.passengers["outcome"].tolist() == [Outcome.CANCELLED, Outcome.DELIVERED]
    assert flights(run)[1] == (0, "BC", 10, 14)
    assert (run.result.lost_passengers, run.result.cancelled_trips) == (1, 1)


def test_in_a_curfew_nobody_boards_and_those_in_the_air_land(fly):
    curfew = {"at": 5, "until": 30, "closed": True}
    run = fly(day(SHUTTLE, {"A": 1}, 45, [("AB", 0, 1), ("BA", 6, 1)], events=[curfew]))
    assert journeys(run) == [(0, 0, 10), (6, 30, 40)]


def test_nearest_sends_the_nearest_spare_and_only_once(fly):
    run = fly(
        day(TRIANGLE, {"A": 1, "C": 1}, 25, [("BA", 1, 1)], control={"period": 3}),
        network={"service_time": 1.5},
    )
    assert flights(run) == [(1, "CB", 3, 7), (1, "BA", 8.5, 18.5)]


def test_orders_stand_until_the_next_call_and_a_due_line_outranks_them(fly):
    class Once:
        @twin.hookimpl
        def twin_routing_policy(self, network):
            cost = twin.shortest_path_costs(network)
            return network.normalize(cost <= network.min_out(cost)[:, network.source])

        @twin.hookimpl
        def twin_rebalance(self, state):
            return [[0, 0, 0], [1, 0, 1], [0, 0, 0]] if state.time == 10 else None

    for asked, second in (([], "BC"), ([("BA", 11, 1)], "BA")):
        run = fly(day(TRIANGLE, {"A": 1}, 23, [("AB", 0, 1), *asked], control={}), Once)
        assert [ends for _, ends, *_ in flights(run)] == ["AB", second]
    late = fly(day(TRIANGLE, {"A": 1}, 30, [("AB", 4, 1)], control={}), Once)
    assert len(late.legs) == 1


# Parking


def test_an_idle_vehicle_parks_if_it_can_and_is_otherwise_pushed_to_the_nearest_room(fly):
    scenario = partial(day, TRIANGLE, {"A": 1, "B": 1}, 20, [("AB", 0, 1)])
    roomy = fly(scenario(), network={"parking": 1})
    assert (len(roomy.legs), roomy.samples.parked[15].tolist()) == (1, [0, 1, 0])
    tight = fly(scenario(), network={"parking": 0})
    assert flights(tight) == [(0, "AB", 0, 10), (1, "BC", 10, 14)]
    assert (tight.result.push_offs, tight.result.violations) == (1, 0)


def test_without_room_nobody_is_pushed_until_there_is_some(fly):
    closure = {"at": 1, "until": 16, "vertiport": "A", "closed": True}
    curfew = {"at": 12, "closed": True}
    scenario = day(SHUTTLE, {"A": 1, "B": 1}, 30, [("AB", 0, 1)], events=[closure, curfew])
    run = fly(scenario, network={"parking": 0})
    assert flights(run) == [(0, "AB", 0, 10), (1, "BA", 16, 26)]
    assert journeys(run) == [(0, 0, 16)]


def test_with_trips_a_curfew_leaves_nobody_in_the_air_while_there_is_room(fly):
    curfew = {"at": 5, "closed": True}
    run = fly(timetable(**TRIANGLE, start={"A": 2}, duration=30, events=[curfew], fleet=BOTH_WAYS))
    assert flights(run) == [(0, "AB", 2, 12), (1, "AB", 4, 14), (0, "BC", 14, 18)]
    assert run.samples.queue_length[-1].sum() == 0


# Slots


def test_slots_leave_one_booking_a_pad_in_each_window(fly):
    scenario = day({"pads": {"A": 5, "B": 2}, "links": {"AB": 10}}, {"A": 5}, 25, [("AB", 0, 5)])
    scenario["control"]["slots"] = 0.5  # Two pads of two minutes: a window of four.
    run = fly(scenario)
    assert run.legs["landed"].tolist() == [10, 10, 14, 14, 18]
    assert (run.result.mean_ground_delay, run.result.mean_held) == (16 / 5, 16 / 25)
    assert run.result.mean_passenger_wait == run.result.violations == 0


def test_a_rate_of_0_holds_until_it_moves_and_then_they_book_in_order(fly):
    @twin.hookimpl
    def twin_landing_rates(state):
        return [inf, 0 if 5 <= state.time < 20 else 10]

    scenario = day(SHUTTLE, {"A": 3}, 45, [("AB", 0, 1), ("AB", 1, 1), ("AB", 7, 1)])
    run = fly(scenario, plugins=[twin_landing_rates])
    assert flights(run) == [(0, "AB", 0, 10), (1, "AB", 20, 30), (2, "AB", 26, 36)]


@pytest.mark.parametrize("case", ["metro-20", "fixed-6", "commute-10"])
def test_with_fixed_times_and_slots_below_1_nobody_waits_in_the_air(cases, case):
    fixed = {f"network.{part}_distribution": "fixed" for part in ("flight", "service")}
    settings = fixed | {"network.parking": 999, "run.duration": 900, "run.warmup": 200}
    run = partial(twin.run, cases / f"{case}.toml", "shortest-path", engine="compiled")
    assert run(overrides=settings).violations > 0
    assert run(overrides=settings | {"control.slots": 0.99}).violations == 0


def test_slots_cut_the_queue_of_the_bay_area_for_few_trips():
    def means(slots):
        settings = {"network.service_distribution": "lognormal", "network.parking": 110}
        scenario = twin.load("bay-area", settings | {"control.slots": slots})
        runs = [twin.run(scenario, seed=seed, engine="compiled") for seed in range(8)]
        return np.mean([(run.mean_queue, run.trips) for run in runs], axis=0)

    queue, trips = means(0.85) / means(None)
    assert queue <= 0.4
    assert trips >= 0.97


# Batteries: a leg of 10 minutes uses 5 + 15 = 20 kWh, so a vehicle is ready with 20 + 1.5 × 20.


def electric(start=0.5, duration=200, events=(), **battery):
    figures = {"capacity": 100, "per_leg": 5, "flight_power": 90, "margin": 0.5, "start": start}
    return timetable(
        **SHUTTLE, start={"A": 1}, duration=duration, events=events, battery=figures | battery
    )


def turnarounds(run):
    return (run.legs["departed"] - run.legs["served"]).tolist()


def test_a_shuttle_is_limited_by_its_charger(fly):
    run = fly(electric(start=0.48, duration=103, taper=1), network={"charger": 60})
    assert turnarounds(run) == pytest.approx([2, 20, 20, 20])
    assert (run.result.energy_used, run.result.lowest_charge) == pytest.approx((80, 0.3))
    assert run.result.vertiports["B"]["peak_power"] == 60
    assert run.samples.charging_power[[5, 20]].tolist() == [[0, 0], [0, 60]]


def test_the_taper_slows_it(fly):
    # From 30 to 40 kWh takes 10 minutes. Then the power is 60 × (1 − 0.8 (x − 40) / 60).
    run = fly(electric(taper=0.4), network={"charger": 60})
    assert turnarounds(run)[2] == pytest.approx(10 + 75 * log(75 / 65))
    assert run.samples.charging_power.max() == 60


def test_a_full_battery_takes_no_more(fly):
    run = fly(electric(start=1, duration=12.5), network={"charger": 600})
    assert run.samples.mean_charge[[2, 7, 12]].tolist() == pytest.approx([1, 0.875, 0.8])


def test_toward_a_vertiport_without_a_charger_it_takes_the_way_back_too(fly):
    scenario = electric(taper=1)
    scenario["network"]["vertiports"][0]["charger"] = 60
    run = fly(scenario)
    assert turnarounds(run)[:4] == pytest.approx([30, 2, 40, 2])
    assert run.result.reserve_violations == 0


def test_in_a_power_cut_it_parks_and_waits_rather_than_spend_the_reserve(fly):
    cut = {"at": 15, "until": 50, "vertiport": "B", "charger": 0}
    run = fly(electric(start=0.48, events=[cut], taper=1), network={"charger": 60, "parking": 1})
    assert flights(run)[1] == (0, "BA", 67, 77)
    assert run.samples.parked[[14, 16, 66], 1].tolist() == [0, 1, 1]


def test_where_power_never_returns_it_makes_for_a_charger_and_that_is_counted(fly):
    cut = {"at": 15, "vertiport": "B", "charger": 0}
    run = fly(electric(start=0.48, duration=26, events=[cut], taper=1), network={"charger": 60})
    assert flights(run)[1] == (0, "BA", 15, 25)
    assert (run.result.reserve_violations, run.result.lowest_charge) == (1, pytest.approx(0.13))


@pytest.mark.parametrize("duration", [60, 200])
def test_waiting_in_the_air_drains_a_battery_below_0_and_that_is_never_hidden(fly, duration):
    scenario = electric(duration=duration, holding_power=120)
    scenario["fleet"] |= {"size": 2, "start": {"A": 2}}
    run = fly(scenario, network={"charger": 60, "service_time": 100})
    assert run.result.depletions == run.result.reserve_violations == 1
    assert any("ran flat" in warning for warning in run.result.warnings)
    assert run.result.lowest_charge == pytest.approx(0.5 - 2 * min(duration, 100) / 100)


# FATOs


def test_a_landing_takes_a_fato_and_a_pad_and_goes_before_a_take_off(fly):
    scenario = timetable({"A": 2, "B": 2}, {"AB": 10}, {"A": 2}, 36)
    run = fly(scenario, network={"fatos": 1, "landing_time": 3, "take_off_time": 1})
    # At B the first lands from 13 and is ready at 18, while the second lands from 16 to 19.
    assert flights(run) == [
        (0, "AB", 3, 13),
        (1, "AB", 4, 14),
        (0, "BA", 20, 30),
        (1, "BA", 22, 32),
    ]
    assert run.samples.queue_length[[15, 17], 1].tolist() == [1, 0]
    assert run.samples.in_service[[15, 17, 20], 1].tolist() == [1, 2, 1]


def test_a_saturated_fato_passes_its_rate(fly):
    scenario = timetable({"A": 6, "B": 40}, {"AB": 10}, {"B": 40}, 1400, run={"warmup": 200})
    scenario["network"]["vertiports"][0] |= {"fatos": 1, "landing_time": 1.5, "take_off_time": 1}
    run = fly(scenario)
    assert run.result.vertiports["A"]["landings"] == pytest.approx(20 * 60 / 2.5, abs=6)
    departures = run.legs["departed"][run.legs["link"] == 0]
    assert departures[-1] - departures[-121] == pytest.approx(120 * 2.5)


def test_without_fatos_those_in_the_air_divert_and_those_on_the_ground_stay(fly):
    loss = {"at": 5, "until": 30, "vertiport": "B", "fatos": 0}
    scenario = day(SHUTTLE, {"A": 1, "B": 1}, 45, [("AB", 0, 1), ("BA", 6, 1)], events=[loss])
    run = fly(scenario, network={"fatos": 1})
    assert flights(run) == [(0, "AB", 0, 10), (0, "BA", 10, 20), (1, "BA", 30, 40)]
    assert journeys(run) == [(0, 0, 10), (6, 30, 40)]


# What must not stall, or must say that it has

LINE = {"pads": TRIANGLE["pads"], "links": {"AB": 5, "BC": 20}}


def test_it_tops_up_before_a_stop_without_a_charger_and_is_not_turned_back(fly):
    scenario = day(LINE, {"A": 1}, 99, [("AC", 0, 1)])
    scenario["battery"] = {"capacity": 100, "flight_power": 60, "margin": 0, "start": 0.3}
    scenario["network"]["vertiports"][1]["charger"] = 0
    run = fly(scenario, network={"charger": 60})
    assert flights(run) == [(0, "AB", 15, 20), (0, "BC", 22, 42)]
    assert run.result.lowest_charge == pytest.approx(0.2)


@pytest.mark.parametrize(("until", "journey"), [({"until": 40}, (0, 0, 60)), ({}, (0, 0, 7))])
def test_passengers_wait_aboard_for_a_way_that_reopens_and_no_other(fly, until, journey):
    cut = {"at": 1, "link": ["B", "C"], "closed": True} | until
    assert journeys(fly(day(LINE, {"A": 1}, 99, [("AC", 0, 1)], events=[cut]))) == [journey]


def test_passengers_who_are_stuck_aboard_are_warned_of(fly):
    cut = {"at": 1, "until": 999, "link": ["B", "C"], "closed": True}
    result = fly(day(LINE, {"A": 1}, 300, [("AC", 0, 1)], events=[cut])).result
    assert any("count as stranded" in warning for warning in result.warnings)


@pytest.mark.parametrize("orders", [[[0, 0], [0, 0]], [[0, 1], [0, 0]]])
def test_passengers_who_come_on_a_tick_board_before_any_order_is_taken(fly, orders):
    @twin.hookimpl
    def twin_rebalance(state):
        return orders if state.time == 10 else None

    scenario = day(SHUTTLE, {"A": 1}, 30, [("AB", 5, 1), ("AB", 10, 1)], 4, control={}, pooling=5)
    assert journeys(fly(scenario, plugins=[twin_rebalance])) == [(5, 10, 20), (10, 10, 20)]


def test_an_empty_flight_counts_as_far_as_it_got(fly):
    result = fly(day(SHUTTLE, {"A": 1}, 9, [("BA", 1, 1)], control={})).result
    # Sent at 5, it is ready at B at 17, and delivers at 27. It flies 4 minutes within the run.
    assert (result.empty_share, result.objective) == (1, 26 + 4)


def test_slots_outlast_a_hook_that_never_answers(fly):
    @twin.hookimpl
    def twin_landing_rates():
        raise ValueError

    scenario = day(
        SHUTTLE, {"A": 2}, 20, [("AB", 0, 2)], control={"slots": 0.5, "on_error": "keep"}
    )
    assert fly(scenario, plugins=[twin_landing_rates]).legs["landed"].tolist() == [10, 14]
