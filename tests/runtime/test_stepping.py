import pytest
from engines.watching import timetable

import twin

FORK = timetable({"A": 9, "B": 9, "C": 9}, {"AB": 3, "AC": 50}, {"A": 5}, 100)


def test_a_policy_that_was_set_stays_until_control_is_handed_back():
    simulation = twin.Simulation(FORK, "greedy")
    far = simulation.network.link("A", "C")
    assert simulation.advance().time == 5
    assert simulation.advance(2).time == 7
    simulation.set_policy(simulation.network.normalize([0, 1, 1, 1]))
    assert simulation.advance(20).in_flight[:, far].sum() == 5
    simulation.set_policy(None)
    simulation.advance()
    assert (simulation.time, simulation.policy[0, far]) == (30, 0)


def test_it_stops_at_the_end_and_sums_up_once():
    simulation = twin.Simulation(FORK, "greedy")
    assert simulation.advance(float("inf")).time == 100
    assert simulation.finish() is simulation.finish()
    with pytest.raises(twin.RunError, match="has ended"):
        simulation.advance()


def test_a_bad_step_or_policy_loses_nothing():
    simulation = twin.Simulation(FORK, "greedy")
    with pytest.raises(twin.InputError, match="-1"):
        simulation.advance(-1)
    with pytest.raises(twin.PolicyError, match="shape"):
        simulation.set_policy([1])
    assert simulation.finish().metrics == twin.run(FORK, "greedy").metrics


def test_interleaved_simulations_do_not_touch_each_other():
    short = {"overrides": {"run.duration": 30}, "seed": 3}
    one, other = (twin.Simulation("symmetric", "uniform", **short) for _ in range(2))
    while one.time < 30:
        assert (one.advance().in_flight == other.advance().in_flight).all()
    assert one.finish().metrics == twin.run("symmetric", "uniform", **short).metrics


def test_a_hook_that_looks_at_its_simulation_sees_the_present():
    seen = []

    def controller(time):
        seen.append((time, simulation.state.time, simulation.totals().landings.sum()))

    simulation = twin.Simulation("bay-area", controller)
    simulation.advance(31)
    other = twin.Simulation("bay-area", "uniform")
    other.advance(30)
    assert seen[-1] == (30, 30, other.totals().landings.sum())
