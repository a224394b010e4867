"""`ready_in`, `link` and `booked` in a state, beside what the engines then do."""

import numpy as np
import pytest
from engines.test_layer_timetables import day
from scipy import stats

import twin
from twin import Stage
from twin.model.scenario import Distribution

# A leg of 10 minutes uses 20 kWh, and a vehicle is ready with 20 + 1.5 × 20.
BATTERY = {"capacity": 100, "per_leg": 5, "flight_power": 90, "reserve": 0.2, "margin": 0.5}
ELECTRIC = {"battery": BATTERY | {"start": 0.5, "taper": 1}, "network.charger": 120}
ELECTRIC |= {"network.vertiports.A.charger": 1e-9}  # So that nobody tops up before leaving.
CASES = {
    "pads": {},
    "FATOs": {"network.vertiports.B.fatos": 1, "network.landing_time": 1.5},
    "charging": ELECTRIC,
    "a taper": ELECTRIC | {"battery": BATTERY | {"start": 0.5, "taper": 0.35}},
    "one charger": ELECTRIC | {"network.chargers": 1},
    "one charger, and two places": ELECTRIC | {"network.chargers": 1, "network.parking": 5},
    "a weak grid": ELECTRIC | {"network.grid": 80},
    "a slower flight since": {"events": [{"at": 6, "flight_time_factor": 2}]},
}


def convoy(changes=None):
    """Five vehicles leave A a minute apart for the two pads of B, and stay there."""
    network = {"pads": {"A": 5, "B": 2}, "links": {"AB": 10}, "service_time": 4}
    return twin.load(day(network, {"A": 5}, 120, [("AB", at, 1) for at in range(5)]), changes)


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("changes", CASES.values(), ids=CASES)
def test_with_fixed_times_each_vehicle_is_ready_just_when_it_was_expected(changes, engine):
    simulation = twin.Simulation(convoy(changes), "shortest-path", engine=engine)
    simulation.advance(4.1)
    states = [simulation.advance(0.7) for _ in range(150)]
    due = states[0].time + states[0].vehicles["ready_in"]
    assert len(set(due)) == 5
    for state in states:
        assert state.vehicles["ready_in"] == pytest.approx((due - state.time).clip(0), abs=0.01)
        assert ((state.vehicles["stage"] == Stage.IDLE) == (due < state.time)).all()


def test_the_wait_for_a_pad_and_the_charge_that_it_uses_are_counted():
    # The third waits from 12 to 20, which takes 12 kWh more: 32 kWh take 16 minutes.
    state = twin.Simulation(convoy(ELECTRIC), "shortest-path").advance(5)
    assert state.vehicles["ready_in"][:3] + 5 == pytest.approx([20, 21, 36])


def test_without_power_a_vehicle_that_needs_some_is_never_ready():
    cut = {"events": [{"at": 12, "until": 90, "vertiport": "B", "charger": 0}]}
    vehicles = twin.Simulation(convoy(ELECTRIC | cut), "shortest-path").advance(16).vehicles
    assert vehicles["stage"][0] == Stage.CHARGING and (vehicles["ready_in"] == np.inf).all()


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_link_and_a_booking_show_from_the_hold_to_the_arrival(engine):
    scenario = convoy({"control.slots": 0.5})  # Two landings in eight minutes.
    simulation = twin.Simulation(scenario, "shortest-path", engine=engine)
    link, none = scenario.network.link("A", "B"), np.nan
    vehicles = simulation.advance(3.5).vehicles
    assert vehicles["stage"].tolist() == [Stage.IN_FLIGHT] * 2 + [Stage.HELD] * 2 + [Stage.IDLE]
    assert vehicles["link"].tolist() == [link] * 4 + [-1]
    np.testing.assert_equal(vehicles["booked"], [10, 11, 18, 19, none])
    assert vehicles["ready_in"].tolist() == [10.5, 11.5, 0, 0, 0]
    vehicles = simulation.advance(7).vehicles
    assert vehicles["link"].tolist() == [-1] + [link] * 4
    np.testing.assert_equal(vehicles["booked"], [none, 11, 18, 19, 26])


def test_a_stated_end_is_expected_and_a_drawn_one_is_not_given_away():
    flying = {"from": "A", "to": "B", "elapsed": 3}
    start = {"fleet.size": 2, "fleet.start": [flying | {"remaining": 2}, flying]}
    scenario = convoy(start | {"network.flight_distribution": "exponential"})
    for seed in range(3):
        state = twin.Simulation(scenario, "shortest-path", seed=seed).state
        assert state.vehicles["ready_in"].tolist() == [2 + 4, 10 + 4]


def test_a_controller_with_wrong_beliefs_is_not_told_the_truth_by_the_state():
    seen = {}

    @twin.hookimpl
    def twin_rebalance(state):
        seen[state.time] = state.vehicles["ready_in"][0]

    twin.run(convoy({"control.believes": {"network.service_time": 7}}), twin_rebalance)
    assert seen[5] == 5 + 7


def test_a_built_state_counts_charging_if_it_is_given_the_scenario():
    scenario = convoy(ELECTRIC)
    counts = {"in_service": [[0, 0], [0, 1]], "charge": 0.2}
    for given, minutes in ((None, 4), (scenario, 15)):
        state = twin.State.build(scenario.network, scenario=given, **counts)
        assert state.vehicles["ready_in"] == pytest.approx([minutes])


@pytest.mark.parametrize("elapsed", [0, 4, 10, 25])
def test_what_is_left_of_a_lognormal_time(elapsed):
    sigma = np.sqrt(np.log(1.25))
    time = stats.lognorm(sigma, scale=10 * np.exp(-(sigma**2) / 2))
    exact = time.expect(lb=elapsed, conditional=True) - elapsed
    assert Distribution("lognormal", 0.5).mean_left(10, elapsed) == pytest.approx(exact)
    assert Distribution("lognormal", 0.001).mean_left(1, 1 + elapsed * 10) < 0.001
