from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from theory.networks import scattered
from twin.controllers import MeanFieldFeedback
from twin.controllers.correction.crowding import TakeOffs
from twin.controllers.pads import pads_only

import twin

DAY = {"run": {"duration": 1440, "warmup": 240}, "control": {"hop_penalty": 5}}


def means(scenario, controller, runs=2, **overrides):
    """Mean queue, objective and loads."""
    options = {"overrides": overrides, "engine": "compiled"}
    results = [twin.run(scenario, controller, seed=k, **options) for k in range(runs)]
    loads = [[v["load"] for v in result.vertiports.values()] for result in results]
    queue, objective = np.mean([(result.mean_queue, result.objective) for result in results], 0)
    return queue, objective, np.mean(loads, axis=0)


def diamond(unit=1, **tables):
    """Trips between West and East, by way of North or of the slightly longer South."""
    minutes = {"North": 10 * unit, "South": 11 * unit}
    network = {
        "vertiports": [{"name": end, "pads": 60} for end in ("West", "East")]
        + [{"name": hub, "pads": 20} for hub in minutes],
        "links": [
            {"from": end, "to": hub, "flight_time": minutes[hub]}
            for end in ("West", "East")
            for hub in minutes
        ],
        "two_way": True,
        "service_time": 5 * unit,
    }
    demand = [
        {"from": "West", "to": "East", "trips": 1},
        {"from": "East", "to": "West", "trips": 1},
    ]
    control = {"period": 5 * unit, "hop_penalty": unit}
    fleet = {"size": 90, "demand": demand}
    return twin.load({"network": network, "fleet": fleet, "control": control} | tables)


def share_by_north(scenario, at_north):
    """Of those who leave West for East, with the rest of the fleet shared by the two ends."""
    network, number = scenario.network, np.arange(scenario.fleet_size)
    west, east, north = (network.names.index(name) for name in ("West", "East", "North"))
    vertiport = np.where(number < at_north, north, np.where(number % 2, west, east))
    on_pad = (number >= at_north) | (number < network.pads[north])
    state = twin.State(0, network, np.where(number % 2, east, west), vertiport + 4 * on_pad)
    policy = MeanFieldFeedback().twin_routing_policy(scenario, network, state)
    return policy[east, network.link("West", "North")]


def test_the_longer_the_backlog_the_fewer_are_sent_its_way():
    shares = [share_by_north(diamond(), at_north) for at_north in (0, 40, 80)]
    assert shares == sorted(shares, reverse=True)
    assert shares[-1] < 0.1


def test_a_crowd_at_the_start_is_shared_out_and_not_sent_all_one_way(monkeypatch):
    share = share_by_north(diamond(), at_north=0)
    monkeypatch.setattr("twin.controllers.correction.corrector._ROUNDS", 200)
    settled = share_by_north(diamond(), at_north=0)
    assert 0.05 < settled < 0.95
    assert share == pytest.approx(settled, abs=0.05)


def test_it_sees_a_fato_and_a_slow_charger_as_fewer_or_slower_pads():
    battery = {"capacity": 100, "per_leg": 20, "flight_power": 0, "taper": 1}
    charging = twin.load(diamond(battery=battery), {"network.charger": 100})
    minutes = pads_only(charging, charging.network).service_time
    assert minutes == pytest.approx(12, rel=1e-4)  # 20 kWh at 100 kW.

    times = {"network.landing_time": 1, "network.take_off_time": 1}
    one_fato = twin.load(diamond(), times | {"network.vertiports.North.fatos": 1})
    pads = dict(zip(one_fato.network.names, pads_only(one_fato, one_fato.network).pads))
    # 30 landings an hour, of 6 minutes each on a pad.
    assert pads == {"North": 3, "South": 20, "West": 60, "East": 60}


def test_the_unit_of_time_does_not_matter():
    assert share_by_north(diamond(60), 30) == pytest.approx(share_by_north(diamond(), 30), rel=1e-4)


def test_the_take_offs_expected_in_a_surge_are_those_of_the_fluid_limit():
    scenario = diamond(run={"duration": 60, "sample_every": 0.1})
    start = {"fleet.start": {"North": 20, "West": 35, "East": 35}}
    roomy = twin.load(scenario, start | {"network.vertiports.North.pads": 90})
    network, plan = roomy.network, twin.optimize(roomy)
    state = twin.Simulation(roomy, "mean-field").state
    forecast = TakeOffs(network, plan.steady, period=2)
    on_ground, inbound = state.queued + state.in_service, forecast.inbound(state.in_flight)
    take_offs = forecast.expected(on_ground, inbound).sum(axis=0)
    fluid = twin.predict(roomy, "mean-field").fluid
    served = np.trapezoid(fluid.vehicles[:21], fluid.times[:21], axis=0) / network.service_time
    assert take_offs == pytest.approx(served, abs=0.5)


def test_it_cuts_the_queue_with_trips_at_little_cost(cases):
    static = means(cases / "metro-20.toml", "mean-field,risk=0.3", runs=3)
    queue, objective, _ = means(cases / "metro-20.toml", "mean-field-feedback,risk=0.3", runs=3)
    assert queue < 0.85 * static[0]
    assert objective < 1.03 * static[1]


def test_it_holds_fixed_destinations_to_the_planned_loads(cases):
    scenario = twin.load(cases / "fixed-20.toml")
    plan = twin.optimize(scenario, risk=0.5)
    binds = plan.steady.load > 0.999 * plan.limits
    queue, _, loads = means(scenario, "mean-field-feedback,risk=0.5")
    assert loads[binds] == pytest.approx(plan.steady.load[binds], rel=0.05)
    assert queue < 0.85 * means(scenario, "mean-field,risk=0.5")[0]


def test_it_steers_split_classes_to_the_planned_loads_and_does_not_overshoot():
    scenario = twin.load(Path(__file__).with_name("slow-start.toml"))
    plan = twin.optimize(scenario, risk=0.5)
    assert plan.steady.settles_slowly
    binds = plan.steady.load > 0.999 * plan.limits
    static_loads = means(scenario, "mean-field,risk=0.5", runs=1)[2]
    assert static_loads[binds] != pytest.approx(plan.steady.load[binds], rel=0.2)
    loads = means(scenario, "mean-field-feedback", runs=3)[2]
    assert loads[binds] == pytest.approx(plan.steady.load[binds], rel=0.1)


def test_a_plan_that_flies_in_circles_does_not_lead_the_corrections_astray():
    scenario = scattered(1, 15, 150, True, pads=6, **DAY)
    assert (
        twin.optimize(scenario, risk=0.3).steady.objective
        > 1.3 * twin.optimize(scenario, limits=150).steady.objective
    )
    static, fed_back = (
        means(scenario, f"{c},risk=0.3") for c in ("mean-field", "mean-field-feedback")
    )
    assert fed_back[0] < static[0]
    assert fed_back[1] < 1.03 * static[1]


def test_more_slack_buys_shorter_queues_with_a_worse_objective():
    scenario = scattered(1, 8, 160, False, pads=10, **DAY)
    tight, loose = (means(scenario, f"mean-field-feedback,slack={s}") for s in (0, 0.1))
    planned = twin.optimize(scenario, risk=0.5).steady
    assert loose[0] < tight[0]
    assert tight[1] < loose[1] < planned.objective + 0.1 * planned.flight_part


def test_it_drains_a_backlog_sooner_than_the_plan():
    # For an hour the whole fleet must pass North, which can hardly serve it.
    events = [
        {"at": 60, "until": 120, "vertiport": "North", "pads": 1, "service_time": 20},
        {"at": 60, "until": 120, "vertiport": "South", "pads": 0},
    ]
    scenario = diamond(events=events, run={"duration": 180, "warmup": 120})
    static = means(scenario, "mean-field,risk=0.5", runs=8)[0]
    assert means(scenario, "mean-field-feedback", runs=8)[0] < 0.95 * static


@settings(max_examples=25, deadline=None)
@given(
    st.integers(0, 999),
    st.booleans(),
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 40), st.booleans()), max_size=6),
)
def test_its_policy_stays_valid_however_closures_cut_the_network(seed, trips, closures):
    events = [
        {"at": at, "until": at + 30}
        | (
            {"vertiport": f"V{i}", "pads": 0}
            if whole
            else {"link": [f"V{i}", f"V{(i + 1) % 6}"], "closed": True}
        )
        for i, at, whole in closures
    ]
    scenario = scattered(seed, 6, 40, trips, events=events, run={"duration": 80})
    simulation = twin.Simulation(scenario, "mean-field-feedback")
    while simulation.time < 80:
        network = scenario.network_at(simulation.time)
        simulation.advance(1)
        assert simulation.policy[:, network.open].min(initial=1) >= 0.999e-6
        assert network.sum_out(simulation.policy) == pytest.approx(1)


@pytest.mark.parametrize("slack", [-0.1, 2, "lots", True])
def test_slack_must_be_a_share(slack):
    with pytest.raises(twin.InputError, match="slack is"):
        MeanFieldFeedback(slack=slack)
