"""`control.slots = "auto"`."""

import json

import numpy as np
import pytest
from engines.test_layer_timetables import day
from engines.watching import assert_same_run, watch

import twin

AUTO, FEEDBACK = {"control.slots": "auto"}, "mean-field-feedback"
BATTERY = {"capacity": 100, "per_leg": 5, "flight_power": 90, "reserve": 0.2, "margin": 0.5}


def rush(changes=None, charge=None):
    """Eight leave A at once for two pads. A leg uses 20 kWh, and a vehicle is ready with 50."""
    network = {"pads": {"A": 8, "B": 2}, "links": {"AB": 10}, "service_time": 4}
    scenario = day(network, {"A": 8}, 120, [("AB", 0, 8)], control={})
    if charge is not None:
        scenario["battery"] = BATTERY | {"start": charge, "taper": 1}
        scenario["network"]["charger"] = 120
    return twin.load(scenario, changes)


def rates_at_b(scenario, controller="shortest-path"):
    """Those of each decision, as a wrapper is handed them."""
    seen = []

    class Noting:
        @twin.hookimpl(wrapper=True)
        def twin_landing_rates(self):
            seen.append((rates := (yield))[1])
            return rates

    twin.run(scenario, controller, plugins=[Noting])
    return seen


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(("charge", "stay"), [(None, 4), (1, 4), (0.56, 7), (0.5, 10)])
def test_with_fixed_times_each_lands_just_as_its_pad_comes_free(charge, stay, engine):
    run = watch(rush(AUTO, charge), "shortest-path", engine=engine)
    assert run.legs["landed"] == pytest.approx(10 + stay * np.repeat(range(4), 2))
    assert run.result.mean_queue == pytest.approx(0)


def test_a_number_still_books_by_the_long_run():
    """Full batteries need no charger here, but the capacity counts 10 minutes for each."""
    run = watch(rush({"control.slots": 1}, charge=1), "shortest-path")
    assert run.legs["landed"] == pytest.approx(10 + 10 * np.repeat(range(4), 2))


def test_fatos_limit_the_rate():
    fatos = {"network.fatos": 1, "network.landing_time": 3, "network.take_off_time": 2}
    assert 0.75 * 12 < rates_at_b(rush(AUTO | fatos))[0] <= 12


@pytest.mark.parametrize("engine", ["simpy", "compiled", "forks"])
def test_a_single_fato_gets_its_landings_one_at_a_time(engine):
    one = {"network.vertiports.B.fatos": 1, "network.vertiports.B.landing_time": 5}
    by_fato, by_pads = (
        watch(rush(one | {"control.slots": slots}), "shortest-path", engine=engine)
        for slots in ("auto", 0.87)
    )
    assert np.diff(by_fato.legs["landed"]) == pytest.approx(5 / 0.87)
    assert by_fato.result.violations == 0
    assert by_pads.result.violations == 4  # A number lets as many come at once as there are pads.


def test_a_limit_on_the_wait_adds_a_margin_only_until_one_is_held():
    noisy = AUTO | {"network.flight_distribution": "lognormal", "network.flight_cv": 0.1}
    plain, careful = (rates_at_b(rush(noisy | {"safety.max_wait": m})) for m in (0, 1))
    assert careful[0] < 0.8 * plain[0]
    assert careful[1] > 0.95 * plain[1]


def test_nobody_sets_out_for_pads_that_a_power_cut_has_blocked():
    requests = [{"from": "A", "to": "B", "at": at, "count": 2} for at in (0, 12)]
    cut = {"at": 1, "until": 60, "vertiport": "B", "charger": 0}
    changes = {"passengers.requests": requests, "events": [cut], "network.vertiports.B.parking": 0}
    held, free = (
        twin.run(rush(changes | slots, charge=0.5), "shortest-path") for slots in (AUTO, {})
    )
    assert held.mean_queue == 0 < free.mean_queue and held.served_share == 1


def test_a_wait_for_a_charger_counts_only_where_it_keeps_a_pad():
    def once_all_have_booked(parking):
        changes = {"network.vertiports.B.chargers": 1, "network.vertiports.B.parking": parking}
        no_topping_up = {"network.vertiports.A.charger": 1e-9}
        return rates_at_b(rush(AUTO | changes | no_topping_up, charge=0.5))[1]

    assert once_all_have_booked(0) < 7  # One charger makes six vehicles ready in an hour.
    assert once_all_have_booked(8) > 12


def test_times_that_vary_get_a_margin_unless_they_are_too_erratic_for_one():
    def rate(kind, **cv):
        return rates_at_b(rush(AUTO | {"network.flight_distribution": kind, **cv}))[0]

    steady = rate("lognormal", **{"network.flight_cv": 0.05})
    assert rate("fixed") == 30 > rate("exponential") > steady > 27


def test_they_are_the_default_of_feedback_with_passengers_alone():
    assert twin.run(rush(), FEEDBACK).mean_queue == 0
    assert rates_at_b(rush(), FEEDBACK)[0] == 30
    for scenario, controller in (
        (rush({"control.slots": "none"}), FEEDBACK),
        (rush(), "mean-field"),
        (twin.load("symmetric", {"run.duration": 30, "run.warmup": 0}), FEEDBACK),
    ):
        assert "mean_held" not in twin.run(scenario, controller).metrics


def test_any_controller_can_make_them_its_default():
    class Careful:
        auto_slots = True

        @twin.hookimpl
        def twin_rebalance(self):
            return None

    assert twin.run(rush(), Careful).mean_queue == 0 < twin.run(rush(), "shortest-path").mean_queue


@pytest.mark.parametrize("slots", ["none", "auto", None])
def test_a_log_repeats_its_run(slots):
    scenario = rush({"control.slots": slots})
    first = twin.run(scenario, FEEDBACK, out="run.h5")
    assert twin.run("run.h5").metrics == first.metrics
    assert json.loads(scenario.resolved)["control"].get("slots") == slots


@pytest.mark.parametrize(("first", "then"), [("shortest-path", FEEDBACK), (FEEDBACK, "mean-field")])
def test_in_a_fork_the_default_is_that_of_the_new_controller(first, then):
    late = {"passengers.requests": [{"from": "A", "to": "B", "at": 20, "count": 8}]}
    simulation = twin.Simulation(rush(late), first)
    simulation.advance(2)
    result = simulation.fork(controller=then).finish()
    assert (result.mean_held > 0, result.mean_queue > 0) == (then == FEEDBACK, then != FEEDBACK)


def test_passengers_are_followed_past_the_end_as_in_a_longer_run():
    evening = AUTO | {"run.start": "16:00", "network.charger": 120}
    short, long = (
        twin.run("bay-area-day", "shortest-path", overrides=evening | end, window=(0, 120))
        for end in ({"run.duration": 120}, {"run.duration": 360})
    )
    assert short.mean_journey_time == pytest.approx(long.mean_journey_time, abs=1e-9)


def test_they_keep_batteries_from_running_flat_under_any_controller():
    weak = {"network.charger": 120, "run.duration": 300}
    free, held = (watch(twin.load("bay-area-day", weak | s), "shortest-path") for s in ({}, AUTO))
    assert held.result.depletions == 0 < free.result.depletions
    assert held.result.violations < free.result.violations / 3
    assert_same_run(held, watch(held.result.run.scenario, "shortest-path", engine="forks"))


@pytest.mark.parametrize("value", ["automatic", 0, True, 90])
def test_another_word_is_refused_with_the_choices(value):
    with pytest.raises(twin.InputError, match=r'control.slots.*"auto" or "none"'):
        rush({"control.slots": value})
