"""`mean-field-feedback` with passengers."""

import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from twin.controllers import MeanField, MeanFieldFeedback
from twin.controllers.lookahead.durations import Durations
from twin.controllers.lookahead.orders import whole_flights
from twin.controllers.lookahead.parties import best_party, mean_party

import twin

FEEDBACK = "mean-field-feedback"


def town(links, demand, start, changes=None, **tables):
    """Fixed times, one seat and no patience. Demand rows are from, to, at, until and trips."""
    names = sorted({name for link in links for name in link})
    network = {
        "vertiports": [{"name": name} for name in names],
        "links": [{"from": a, "to": b, "flight_time": time} for (a, b), time in links.items()],
        "two_way": True,
        "pads": 30,
        "service_time": 5,
        "flight_distribution": "fixed",
        "service_distribution": "fixed",
    }
    rows = [dict(zip(("from", "to", "at", "until", "trips"), row)) for row in demand]
    document = {
        "network": network,
        "fleet": {"size": sum(start.values()), "start": start},
        "passengers": {"demand": rows, "patience": 0},
        "run": {"duration": 120},
    }
    return twin.load(document | tables, changes or {})


def rush(changes=None, **tables):
    """Twenty passengers leave A between minutes 60 and 70, and the fleet starts at B."""
    return town({"AB": 10}, [("A", "B", 60, 70, 20)], {"B": 30}, changes, **tables)


def sent(scenario, time, **counts):
    """The vehicles ordered from B to A, if all are idle at B."""
    network = scenario.network_at(time)
    state = twin.State.build(network, time, **({"idle": {"B": 30}} | counts))
    return MeanFieldFeedback().twin_rebalance(scenario, network, state)[1, 0]


def run(scenario, controller=FEEDBACK, **options):
    return twin.run(scenario, controller, engine="simpy", **options)


@pytest.mark.parametrize("period", [1, 5, 20])
def test_vehicles_are_there_before_the_peak(period):
    assert run(rush(), "shortest-path").served_share == 0
    assert run(rush({"control.period": period})).served_share >= 0.9


def test_a_short_period_still_sends_single_vehicles():
    scenario = town({"AB": 10}, [("A", "B", 0, 120, 6)], {"B": 30}, {"control.period": 0.5})
    assert sent(scenario, 0) == 1


def test_nobody_is_sent_while_nobody_is_expected():
    assert sent(rush(), 80) == 0
    assert run(rush({"passengers.scale": 0})).legs == 0


def test_those_on_their_way_are_counted():
    flying = np.zeros((2, 2), int)
    flying[0, rush().network.link("B", "A")] = 30
    assert sent(rush(), 45) >= 10
    assert sent(rush(), 45, in_flight=flying) <= 2


@pytest.mark.parametrize(
    "changes",
    [
        {"network.vertiports.A.pads": 3},
        {"network.vertiports.A.pads": 6, "control.slots": 0.5},
        {"network.vertiports.A.fatos": 1, "network.landing_time": 1, "network.take_off_time": 0.7},
    ],
)
def test_no_more_are_sent_than_can_land(changes):
    """Each lets A take 3 landings a period, and of 5 to 10 times as many are wanted."""
    assert 1 <= sent(rush(changes), 45) <= 6 < sent(rush(), 45)


def test_it_leaves_earlier_where_charging_lengthens_the_turnaround():
    battery = {"capacity": 100, "per_leg": 0, "flight_power": 240, "taper": 1, "start": 0.75}
    slow = rush({"network.charger": 120}, battery=battery)  # 40 kWh take 20 minutes.
    assert sent(slow, 45) == 0  # They would be ready at 75.
    assert sent(slow, 30) >= 7  # As many as the pads can charge.


def test_it_moves_vehicles_while_they_are_still_on_duty():
    """Nobody is on duty from minute 30 until the rush, so that is too late to send them."""
    shift = {"at": 30, "until": 60, "every": "day", "vehicles": 0}
    assert run(rush(events=[shift])).served_share >= 0.9
    assert run(rush(events=[shift | {"every": None}])).served_share == 0


def test_it_sends_nobody_where_a_shift_will_bring_vehicles_back():
    shift = {"at": 0, "until": 55, "every": "day", "vehicles": 30}
    start = {"fleet.size": 60, "fleet.start": {"A": 30, "B": 30}}
    assert sent(rush(start), 45, idle={"B": 60}) > 10
    assert sent(rush(start, events=[shift]), 45, off_duty={"A": 30}) == 0


def test_it_moves_vehicles_before_a_daily_curfew():
    curfew = {"at": 25, "until": 60, "every": "day", "closed": True}
    assert run(rush(events=[curfew])).served_share > 0.95


@pytest.mark.parametrize("delay", [2, 15])
def test_it_allows_for_a_delay_and_does_not_order_twice(delay):
    scenario = town({"AB": 10}, [("A", "B", 60, 70, 20)], {"B": 90}, {"control.delay": delay})
    result = run(scenario)
    assert result.served_share > 0.9
    assert result.legs - result.trips < 40


def test_orders_that_a_delay_holds_back_are_not_given_again_after_an_event():
    def legs(events):
        demand, changes = [("A", "B", 30, 40, 20)], {"control.delay": 15}
        return [
            run(town({"AB": 10}, demand, {"B": 90}, changes, events=events), seed=seed).legs
            for seed in range(2)
        ]

    needless_pads = [{"at": at, "vertiport": "B", "pads": 30 + at} for at in (10, 15)]
    assert legs(needless_pads) == pytest.approx(legs([]), abs=2)


def test_it_keeps_a_stock_where_requests_are_rare():
    """Two an hour, with eight times the vehicles that they keep busy. A stock of 1 serves 79%."""
    changes = {"passengers.patience": 10, "run.duration": 720, "network.service_time": 2}
    scenario = town({"AB": 20}, [("A", "B", 0, 720, 24)], {"A": 1, "B": 11}, changes)
    assert np.mean([run(scenario, seed=seed).served_share for seed in range(3)]) > 0.93


def test_a_vehicle_counts_from_when_it_will_be_charged():
    """Thirty stand at A itself, and need no charge, or an hour of it."""

    def more_sent(charge):
        battery = {"capacity": 100, "per_leg": 0, "flight_power": 60, "taper": 1, "margin": 0}
        changes = {"network.charger": 600, "network.vertiports.A.charger": 30}
        scenario = rush(changes | {"network.vertiports.A.pads": 200}, battery=battery)
        state = twin.State.build(
            scenario.network, 45, in_service=[[30, 0], [0, 0]], idle={"B": 30}, charge=charge,
            scenario=scenario,
        )  # fmt: skip
        return MeanFieldFeedback().twin_rebalance(scenario, scenario.network, state)[1, 0]

    assert more_sent(0.3) == 0 < more_sent(0.0)


def test_parties_are_small_while_vehicles_abound_and_full_when_they_are_short():
    changes = {"fleet.seats": 4, "passengers.pooling": 5, "passengers.patience": 15}
    demand = [("A", "B", 0, 120, 60), ("B", "A", 0, 120, 60)]
    scenario = town({"AB": 10}, demand, {"A": 30, "B": 30}, changes)

    def size(idle):
        state = twin.State.build(scenario.network, 30, idle={"A": idle, "B": idle})
        return MeanFieldFeedback().twin_party_sizes(scenario, scenario.network, state)[0, 1]

    assert (size(30), size(1)) == (1, 4)


@pytest.mark.parametrize("rate", [0.01, 0.1, 0.7])
@pytest.mark.parametrize("price", [-5, 0, 9, 35, 400])
def test_the_best_party_costs_each_passenger_least(rate, price):
    sizes = np.arange(1, 7)
    cost = price / sizes + (sizes - 1) / (2 * rate)
    assert best_party(np.array(rate), np.array(price), 6) == sizes[cost.argmin()]


def test_a_quiet_hour_needs_fewer_solves_than_decisions(monkeypatch):
    solver, solves = sys.modules["twin.controllers.lookahead.solver"].WarmSolver, []
    solve = solver.solve
    monkeypatch.setattr(solver, "solve", lambda *given: solves.append(1) or solve(*given))
    demand = [("A", "B", 0, 200, 10), ("B", "A", 0, 200, 10)]
    result = run(town({"AB": 10}, demand, {"A": 20, "B": 20}))
    assert result.served_share == 1 and len(solves) < result.decisions / 2


@pytest.mark.parametrize("by", ["a plugin", "set_orders"])
def test_mean_field_plans_for_the_hour_also_when_others_give_the_orders(by):
    class Staying:
        @twin.hookimpl
        def twin_rebalance(self):
            return [[0, 0], [0, 0]]

    scenario = town({"AB": 10}, [("A", "B", 0, 60, 6), ("B", "A", 60, 120, 6)], {"A": 5})
    controller, plugins = MeanField(), [Staying] * (by == "a plugin")
    simulation = twin.Simulation(scenario, controller, plugins=plugins)
    simulation.set_orders([[0, 0], [0, 0]] if by == "set_orders" else None)
    simulation.advance(90)
    assert controller.plan.served * 60 == pytest.approx(np.array([[0, 0], [6, 0]]), abs=1e-3)


def test_one_controller_can_serve_two_runs():
    scenario, controller = rush({"control.delay": 15, "run.duration": 62}), MeanFieldFeedback()
    assert run(scenario, controller).legs == run(scenario, controller).legs > 0


def test_it_reaches_a_vertiport_far_beyond_the_usual_trip():
    demand = [("A", "B", 0, 300, 100), ("B", "A", 0, 300, 100), ("C", "B", 200, 230, 15)]
    changes = {"run.duration": 240, "control.lost_penalty": 400}
    result = run(town({"AB": 5, "BC": 80}, demand, {"A": 20, "B": 30}, changes))
    at_c = result.vertiports["C"]
    assert at_c["passengers"] - at_c["lost_passengers"] >= 12  # Of the 15 that are expected.


def test_it_routes_around_full_pads():
    links = {"WN": 10, "NE": 10, "WS": 11, "SE": 11}
    scenario = town(links, [("W", "E", 0, 120, 12)], {"W": 40}, {"network.pads": 3})
    network = scenario.network
    east, north = network.names.index("E"), network.names.index("N")

    def by_north(waiting=0, flying=0):
        queued, in_flight = np.zeros((4, 4), int), np.zeros((4, 8), int)
        queued[east, north], in_flight[east, network.link("W", "N")] = waiting, flying
        state = twin.State.build(network, idle={"W": 20}, queued=queued, in_flight=in_flight)
        policy = MeanFieldFeedback().twin_routing_policy(scenario, network, state)
        return policy[east, network.link("W", "N")]

    assert by_north() == by_north(flying=1) == 1
    assert by_north(waiting=20) == 0
    assert by_north(flying=5) == 0  # No trip ends at N, but those that stop there all but fill it.


def test_it_beats_nearest_and_the_plain_look_ahead_on_a_day_of_commuters(cases):
    known = json.loads((cases / "passengers.json").read_text())["commute-10"]
    result, nearest = (run(cases / "commute-10.toml", c) for c in (FEEDBACK, "shortest-path"))
    gain = known["nearest"]["objective"][0] - known["look_ahead"]["objective"][0]
    assert result.objective < nearest.objective - gain
    assert result.mean_queue < nearest.mean_queue


@pytest.mark.parametrize("times", ["fixed", "exponential"])
def test_it_comes_near_the_bound_whatever_the_times(times):
    """Two regions at a quarter of the size, where no controller serves more than 5/6 for long."""
    demand = [("A", "B", 0, 200, 4000), ("B", "A", 0, 200, 2000)]
    changes = {"network.pads": 300, "network.service_time": 1, "control.period": 2}
    changes |= {"network.flight_distribution": times, "run.duration": 120, "run.warmup": 40}
    assert run(town({"AB": 9}, demand, {"A": 150, "B": 150}, changes)).served_share > 0.76


def test_replayed_requests_are_foreseen_by_the_hour():
    requests = [{"from": "A", "to": "B", "at": at} for at in range(60, 120, 4)]
    scenario = rush(passengers={"requests": requests, "patience": 0})
    assert run(scenario).served_share > 0.85


def test_options_that_do_nothing_with_passengers_are_pointed_out():
    assert not run(rush()).warnings
    assert "slack" in " ".join(run(rush(), f"{FEEDBACK},slack=0.1").warnings)


EVENTS = st.one_of(
    st.fixed_dictionaries({"vertiport": st.sampled_from("ABCD"), "pads": st.integers(0, 1)}),
    st.fixed_dictionaries(
        {"link": st.sampled_from([["A", "B"], ["C", "B"]]), "closed": st.just(True)}
    ),
    st.sampled_from([{"closed": True}, {"demand_factor": 0}, {"demand_factor": 5}]),
)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(EVENTS, st.integers(0, 40), st.sampled_from([{}, {"every": "day"}])), max_size=4
    ),
    st.fixed_dictionaries(
        {
            "network.parking": st.sampled_from([1, 100]),
            "network.service_distribution": st.sampled_from(["fixed", "exponential"]),
            "fleet.seats": st.integers(1, 4),
            "passengers.patience": st.sampled_from([0, 10, None]),
            "control.slots": st.sampled_from([None, "none", 0.8]),
            "control.period": st.sampled_from([2, 5, 40]),
            "control.delay": st.sampled_from([0, 7, 200]),
            "control.lost_penalty": st.sampled_from([0, 60]),
        }
    ),
)
def test_it_always_answers_and_one_seed_gives_one_run(events, changes):
    demand = [("A", "D", 0, 30, 20), ("C", "A", 10, 50, 10)]
    events = [what | every | {"at": at, "until": at + 25} for what, at, every in events]
    changes = {key: value for key, value in changes.items() if value is not None}
    passengers = {"demand": [dict(zip(("from", "to", "at", "until", "trips"), r)) for r in demand]}
    scenario = town(
        {"AB": 4, "BC": 6, "CD": 9},
        demand,
        dict.fromkeys("ABCD", 3),
        changes | {"network.pads": 3, "run.duration": 60},
        events=events,
        passengers=passengers,
    )
    np.testing.assert_equal(dict(run(scenario).metrics), dict(run(scenario).metrics))


def test_it_works_after_highs_was_used_with_other_threads(cases):
    script = f"""
import highspy, twin
highs = highspy.Highs()
highs.setOptionValue("threads", 2)
highs.run()
twin.run({str(cases / "taxi-8.toml")!r}, {FEEDBACK!r}, engine="simpy",
         overrides={{"run.duration": 10, "run.warmup": 0}})
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


@pytest.mark.parametrize("seats", [1, 2, 4, 9])
def test_the_mean_party_is_that_of_a_poisson_count(seats):
    exact = 1 + stats.poisson(2.5).expect(lambda joining: np.minimum(joining, seats - 1))
    assert mean_party(np.array([2.5]), seats) == pytest.approx(exact)


@pytest.mark.parametrize("elapsed", [0, 5, 12, 100])
def test_an_exponential_time_has_its_mean_left_however_long_it_has_lasted(elapsed):
    left = Durations("exponential", 1).left(np.array([10.0]), elapsed)
    assert left.mean() == pytest.approx(10, rel=0.02)


def test_what_is_left_of_fixed_and_lognormal_times():
    assert Durations("fixed", 0).left(np.array([10.0, 10]), np.array([4, 12])).mean(
        1
    ) == pytest.approx([6, 0])
    sigma = np.sqrt(np.log(1.25))
    time = stats.lognorm(sigma, scale=10 * np.exp(-(sigma**2) / 2))
    exact = time.expect(lb=12, conditional=True) - 12
    assert Durations("lognormal", 0.5).left(np.array([10.0]), 12).mean() == pytest.approx(
        exact, rel=0.02
    )


def test_rounding_keeps_each_origins_total():
    assert whole_flights(np.array([[0.4, 0.35, 1.25], [0.2, 0, 0.2]])).tolist() == [
        [1, 0, 1],
        [0, 0, 0],
    ]


def test_the_last_bits_of_the_forecast_decide_nothing():
    # They differ between processors, and many plans are equally good.
    one, other = (
        twin.run("bay-area-day", overrides={"run.duration": 240, "passengers.scale": scale})
        for scale in (1, 1 + 2**-50)
    )
    assert one.metrics == other.metrics
