"""Plans and bounds with passengers."""

import json

import numpy as np
import pytest
from commands import twin_cli
from hypothesis import given, settings
from hypothesis import strategies as st
from optimizer.references import most_served_as_one_program, with_passengers
from scipy.stats import poisson
from twin.controllers import MeanField

import twin


def shuttle(there, back, **sections):
    """Nine minutes apart, with a minute's service. Demand is in passengers a minute."""
    rows = [{"from": "A", "to": "B", "trips": 1440 * there}]
    rows += [{"from": "B", "to": "A", "trips": 1440 * back}] if back else []
    base = {
        "network": {
            "vertiports": [{"name": "A"}, {"name": "B"}],
            "links": [{"from": "A", "to": "B", "flight_time": 9}],
            "two_way": True,
            "pads": 50,
            "service_time": 1,
        },
        "fleet": {"size": 10},
        "passengers": {"demand": rows},
        "run": {"duration": 1440, "warmup": 0},
    }
    return twin.load(base, sections)


@pytest.mark.parametrize("name", ["two-regions", "taxi-8"])
def test_most_served_is_the_known_value_whatever_the_options(cases, name):
    known = json.loads((cases / "passengers.json").read_text())[name]["most_served"]
    for controller in ("mean-field,risk=0.1,max_detour=1", "shortest-path"):
        outcome = twin_cli("solve", cases / f"{name}.toml", "-c", controller, "--json")
        assert outcome.status == 0
        assert outcome.json["most_served"] == pytest.approx(known, abs=1e-5)
    assert "controller" in outcome.json["not_modelled"]


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(3, 9), st.integers(1, 4), st.integers(1, 8))
def test_the_bound_and_the_plan_against_one_linear_program(seed, size, seats, pads):
    scenario = twin.load(with_passengers(seed, size, seats=seats, pads=pads, pressure=1.5 * seats))
    solution, network = twin.solve(scenario, "mean-field"), scenario.network
    assert solution.most_served == pytest.approx(most_served_as_one_program(scenario), abs=1e-6)

    plan, flow = solution.plan, solution.steady.flow.sum(axis=0)
    assert 0 < solution.periods[0].planned_share <= solution.most_served + 1e-9
    np.testing.assert_allclose(network.sum_in(flow), network.sum_out(flow), atol=1e-7)
    assert (network.sum_in(flow) * network.service_time <= network.pads + 1e-7).all()
    busy = flow @ (network.flight_time + network.service_time[network.target])
    assert busy <= scenario.fleet_size + 1e-6
    trips = plan.served / seats + plan.empty  # Nobody gives up, so every flight can be full.
    if seats == 1:
        np.testing.assert_allclose(trips.sum(axis=0), trips.sum(axis=1), atol=1e-7)


def test_what_one_more_vehicle_or_pad_is_worth():
    # A round trip takes 20 minutes, and carries one passenger.
    short_of_vehicles = twin.solve(shuttle(2, 0))
    assert short_of_vehicles.most_served == pytest.approx(10 / 20 / 2)
    assert short_of_vehicles.vehicle_worth == pytest.approx(3)
    assert short_of_vehicles.pad_worth == {"A": 0, "B": 0}

    # The second pad at B could serve 60 an hour, but only 30 more want to fly.
    short_of_pads = twin.solve(
        shuttle(1.5, 0, **{"fleet.size": 99, "network.vertiports.B.pads": 1})
    )
    assert short_of_pads.vehicle_worth == 0
    assert short_of_pads.pad_worth == pytest.approx({"A": 0, "B": 30})


@pytest.mark.parametrize(("patience", "party"), [(0, 1), (1000, 4)])
def test_seats_count_only_as_far_as_patience_can_fill_them(patience, party):
    scenario = shuttle(5, 0, **{"fleet.seats": 4, "passengers.patience": patience})
    assert twin.solve(scenario).most_served == pytest.approx(party * 0.5 / 5)


def test_the_plan_flies_the_mean_party_and_sends_the_surplus_back():
    roomy = {"fleet.size": 99, "fleet.seats": 4, "passengers.pooling": 3, "passengers.patience": 9}
    plan = twin.optimize(shuttle(1, 0, **roomy))
    party = 1 + poisson(3).expect(lambda others: np.minimum(others, 3))
    np.testing.assert_allclose(plan.empty, [[0, 0], [1 / party, 0]], rtol=1e-6)
    np.testing.assert_allclose(plan.served, [[0, 1], [0, 0]])


def test_a_curfew_loses_those_who_cannot_wait_for_its_end():
    night = [{"at": "1:00", "until": "7:00", "every": "day", "closed": True}]
    solution = twin.solve(shuttle(0.1, 0.1, events=night, **{"passengers.patience": 30}))
    assert solution.most_served == pytest.approx(1 - 330 / 1440)
    assert [period.most_served for period in solution.periods] == [1, 0, 1]
    assert "curfew" not in solution.not_modelled


def test_demand_that_varies_is_shown_by_time_of_day():
    scenario = shuttle(0.5, 0, **{"passengers.profile": [0, 1, 3, 0], "run.duration": 2880})
    with pytest.warns(twin.TwinWarning, match="100.0%, averages over .* only 33.3%"):
        solution = twin.solve(scenario)
    assert [period.at for period in solution.periods] == [0, 360, 720, 1080]
    assert [period.most_served for period in solution.periods[1:3]] == pytest.approx([1, 1 / 3])
    assert solution.most_served == pytest.approx(1)  # Nobody gives up, so the peak can wait.


def test_size_gives_the_pads_and_the_vehicles_for_the_peak():
    sizing = twin.size(shuttle(1.1, 0, **{"passengers.profile": [1, 3]}))
    assert sizing.load == pytest.approx({"A": 1.65, "B": 1.65})
    assert sizing.pads == {"A": 2, "B": 2}
    assert sizing.busy_fleet == pytest.approx(1.65 * 20)
    assert sizing.max_fleet is None


def test_the_summaries_say_what_they_leave_out(cases):
    outs = {c: twin_cli(c, cases / "commute-10.toml").out for c in ("solve", "size", "predict")}
    assert "7:00" in outs["solve"]
    assert "by period" in outs["solve"]
    assert "does not model passengers" in outs["predict"]
    assert all("Not modelled" in out for out in outs.values())
    assert max(len(line) for out in outs.values() for line in out.splitlines()) <= 80


def test_mean_field_beats_shortest_paths_but_not_the_bound(cases):
    taxis = twin.load(cases / "taxi-8.toml", {"run.duration": 900, "run.warmup": 300})
    planned, blind = (twin.run(taxis, name).metrics for name in ("mean-field", "shortest-path"))
    assert planned["objective"] < 0.8 * blind["objective"]
    assert 2 * blind["served_share"] < planned["served_share"] < twin.solve(taxis).most_served


def test_a_run_comes_close_to_the_bound_where_seats_and_charging_set_it():
    slow_chargers = {"capacity": 100, "per_leg": 5, "flight_power": 100, "taper": 1, "start": 0.5}
    overrides = {"fleet.seats": 3, "passengers.patience": 20, "passengers.pooling": 20}
    overrides |= {"battery": slow_chargers, "network.charger": 60, "run.duration": 4000}
    scenario = shuttle(1, 1, **overrides, **{"network.flight_distribution": "fixed"})
    bound, served = twin.solve(scenario).most_served, twin.run(scenario).metrics["served_share"]
    # A leg needs 20 minutes of charging, and a full battery at the start saves 100 of the 4,000.
    assert bound == pytest.approx(10 * 3 / (9 + 20) / 2 * 4100 / 4000)
    assert 0.93 * bound < served < bound


def test_mean_field_sends_empty_trips_in_the_hours_that_need_them():
    scenario = shuttle(
        0.1,
        0,
        **{"passengers.profile": [0, 1, 0, 0], "passengers.patience": 0, "fleet.size": 60},
        **{"fleet.start": {"A": 30, "B": 30}},
    )
    batches = []

    @twin.hookimpl
    def twin_legs(legs):
        batches.append(legs)

    twin.run(scenario, "mean-field", plugins=[twin_legs])
    legs = np.concatenate(batches)
    empty = legs["departed"][legs["passengers"] == 0]
    assert len(empty) == pytest.approx(0.4 * 360, abs=2)
    assert 360 <= empty.min() < empty.max() < 720


def star(pads, **sections):
    """Three vertiports nine minutes from H. One passenger a minute leaves A, for B or C."""
    base = {
        "network": {
            "vertiports": [{"name": name, "pads": pads.get(name, 50)} for name in "ABCH"],
            "links": [{"from": "H", "to": name, "flight_time": 9} for name in "ABC"],
            "two_way": True,
            "service_time": 4,
        },
        "fleet": {"size": 200},
        "passengers": {"demand": [{"from": "A", "to": name, "trips": 720} for name in "BC"]},
    }
    return twin.load(base, sections)


def test_the_plan_cannot_choose_among_a_vertiports_passengers():
    """B's one pad takes half of those for B, and whoever is first in line gets the next vehicle."""
    solution = twin.solve(star({"B": 1}), "mean-field")
    np.testing.assert_allclose(solution.plan.served[0], [0, 0.25, 0.25, 0])
    assert solution.most_served == pytest.approx(0.75)


@pytest.mark.parametrize(("queue_at", "sent"), [(None, 2), ("H", 0), ("A", 0), ("C", 0)])
def test_planned_empty_trips_wait_while_they_would_lead_into_a_queue(queue_at, sent):
    """From B a vehicle stops at H and lands at A, and most of its passengers there are for C."""
    demand = [{"from": "A", "to": "B", "trips": 720}, {"from": "A", "to": "C", "trips": 1440}]
    scenario, controller = star({}, **{"passengers.demand": demand}), MeanField()
    network = scenario.network
    queued = np.diag([name == queue_at for name in network.names])
    state = twin.State.build(network, idle={"B": 9}, queued=queued)
    controller.twin_routing_policy(scenario, network)
    assert controller.twin_rebalance(scenario, network, state)[1, 0] == sent


@pytest.mark.parametrize(("held", "sent"), [(2, 2), (3, 0)])
def test_they_also_wait_while_more_are_held_for_slots_than_there_are_pads(held, sent):
    scenario, controller = star({"H": 2}, **{"network.vertiports.H.service_time": 0.1}), MeanField()
    bound_for_b_at_a = np.zeros((4, 4), int)
    bound_for_b_at_a[1, 0] = held
    state = twin.State.build(scenario.network, idle={"B": 9}, held=bound_for_b_at_a)
    controller.twin_routing_policy(scenario, scenario.network)
    assert controller.twin_rebalance(scenario, scenario.network, state)[1, 0] == sent


def test_hours_of_equal_demand_share_one_plan():
    controller, plans = MeanField(), set()
    with twin.Simulation(star({}), controller, engine="simpy") as simulation:
        for _ in range(3):
            simulation.advance(59)
            plans.add(controller.plan.digest)
    assert len(plans) == 1


def electric(capacity=100, warmup=600, **more):
    """A leg takes 18 kWh. There are passengers for 60 an hour, and vehicles enough."""
    fixed = {f"network.{time}_distribution": "fixed" for time in ("flight", "service")}
    settings = {"network.charger": 180, "fleet.size": 16, "passengers.patience": 10}
    run = {"duration": 4000, "warmup": warmup}
    battery = {"capacity": capacity, "flight_power": 120}
    return shuttle(0.5, 0.5, battery=battery, run=run, **fixed | settings | more)


@pytest.mark.parametrize(
    ("scenario", "exact"),
    [
        (electric(**{"network.grid": 180}), 2 * 10 / 60),
        (electric(**{"network.grid": 90}), 2 * 5 / 60),
        (electric(**{"network.chargers": 2}), 2 * 20 / 60),
        (electric(warmup=0, **{"network.grid": 90}), (2 * 5 + 16 * 80 / 18 / (4000 / 60)) / 60),
    ],
)
def test_where_the_grid_alone_binds_the_bound_is_nearly_reached(scenario, exact):
    solution = twin.solve(scenario, "mean-field")
    assert solution.most_served == pytest.approx(exact, rel=0.01)
    kind = "grid" if np.isfinite(scenario.network.grid).any() else "chargers"
    assert solution.binds == {"A": kind, "B": kind}
    for controller in ("shortest-path", "mean-field"):
        runs = twin.compare(scenario, [controller], runs=4, engine="compiled").to_frame()
        assert 0.92 * solution.most_served < runs["served_share"].mean() < 1.02 * exact


def test_a_weak_site_limits_its_own_landings_whatever_a_controller_does():
    # A full battery of 40 lands with 22, and is ready with 1.3 × 18 + 8 = 31.4.
    scenario = electric(capacity=40, **{"network.vertiports.A.grid": 60})
    bound = twin.solve(scenario, "mean-field").most_served
    assert bound == pytest.approx(2 * 60 / 9.4 / 60, rel=0.05)
    # Vehicles leave B as soon as they are ready, and need more at A, unless they stay to fill up.
    slow = twin.load(scenario, {"network.vertiports.B.service_time": 20})
    hasty, full = (twin.run(each, "shortest-path", engine="compiled") for each in (scenario, slow))
    assert 1.5 * hasty.served_share < full.served_share < 1.02 * bound


def test_a_plan_keeps_to_what_the_chargers_allow():
    [period] = twin.solve(electric(**{"network.chargers": 1}), "mean-field").periods
    assert period.planned_share == pytest.approx(2 * 10 / 60, rel=0.01)


@pytest.mark.parametrize("on_duty", [0, 2])
def test_the_bound_and_the_plan_count_only_those_on_duty(on_duty):
    """Passengers are so many that each vehicle on duty flies full all the time."""
    night = {"at": "12:00", "until": "0:00", "every": "day", "vehicles": on_duty}
    settings = {"fleet.size": 4, "passengers.patience": 10, "run.duration": "4 d"}
    whole = shuttle(1, 1, **settings)
    scenario = twin.load(whole, {"events": [night]})
    solution, usual = twin.solve(scenario, "mean-field"), twin.solve(whole, "mean-field")
    assert solution.most_served == pytest.approx(usual.most_served * (4 + on_duty) / 8, rel=0.03)
    day, night = (period.planned_share for period in solution.periods)
    assert night == pytest.approx(day * on_duty / 4)
    runs = twin.compare(scenario, ["shortest-path"], runs=4, engine="compiled").to_frame()
    assert 0.95 < runs["served_share"].mean() / solution.most_served < 1.01
