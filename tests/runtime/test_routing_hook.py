"""When the hook is called, what it is given, and what becomes of its answer."""

import numpy as np
import pytest
from engines.watching import timetable, watch

import twin

TRIANGLE = {"pads": {"A": 2, "B": 2, "C": 2}, "links": {"AB": 3, "AC": 4, "BC": 5}}
LINE = timetable({"A": 2, "B": 2, "C": 2}, {"AB": 3, "BC": 5}, {"A": 2}, 20)
EVEN = np.tile([1, 0.5, 0.5, 1], (3, 1))


def triangle(**sections):
    return timetable(**TRIANGLE, start={"A": 4}, duration=20, **sections)


def test_it_is_called_at_0_every_period_and_at_once_after_an_event():
    calls = []

    def listen(scenario, network, state):
        calls.append((state.time, int(network.pads[0]), scenario.events))

    outage = {"at": 7, "until": 10, "vertiport": "A", "pads": 1}
    twin.run(triangle(events=[outage]), listen)
    assert calls == [(0, 2, ()), (5, 2, ()), (7, 1, ()), (10, 2, ()), (15, 2, ())]


def test_a_tenth_of_a_minute_does_not_drift():
    times = []
    scenario = triangle(control={"period": 0.1}, run={"sample_every": 0.3})
    run = watch(scenario, lambda state: times.append(state.time))
    assert times == [k / 10 for k in range(200)]
    assert run.samples.time.tolist() == [k * 3 / 10 for k in range(67)]


def test_the_state_is_the_fleet_by_destination_and_cannot_be_changed():
    states = []
    twin.run(triangle(fleet={"destinations": {"B": 1}}), lambda state: states.append(state))
    assert states[0].queued.tolist() == [[0, 0, 0], [2, 0, 0], [0, 0, 0]]
    assert states[0].in_service[1].tolist() == [2, 0, 0]
    assert states[1].in_flight[1].sum() == 4
    with pytest.raises(ValueError, match="read-only"):
        states[0].queued[0, 0] = 1


def test_the_papers_cube_is_the_same_policy_as_its_links():
    cube = np.tile([[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]], (3, 1, 1))
    assert watch(LINE, lambda: cube).changes[0][1].tolist() == EVEN.tolist()


def test_only_a_real_change_is_told_and_none_keeps_the_policy():
    def answer(network, state):
        return {0: EVEN, 5: EVEN.copy(), 10: network.normalize([1, 1, 3, 1])}.get(state.time)

    assert [time for time, _ in watch(LINE, answer).changes] == [0, 10]


def test_a_controller_may_reuse_one_array():
    policy = EVEN.copy()

    def answer(state):
        policy[:, 1:3] = (1, 0) if state.time else (0, 1)
        return policy

    assert [p[0, 1] for _, p in watch(LINE, answer).changes] == [0, 1]


def amended(index, value):
    policy = EVEN.copy()
    policy[index] = value
    return policy


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (np.ones(4), r"its shape is \(4,\)"),
        ("north", "it is a str"),
        (amended((2, 1), np.nan), "destination 'C' at 'B' gives NaN"),
        (amended((0, 2), -0.5), "destination 'A' at 'B' gives the negative value -0.5"),
        (amended((1, 3), 0.9), "destination 'B' at 'C' sums to 0.9"),
        (np.tile([[0, 0, 1], [1, 0, 0], [0, 1, 0]], (3, 1, 1)), "to 'C' that does not exist"),
    ],
)
def test_an_invalid_policy_names_the_controller_the_time_and_the_row(answer, complaint):
    def careless(state):
        return answer if state.time == 10 else EVEN

    with pytest.raises(twin.PolicyError, match=f"careless.*minute 10.*{complaint}"):
        twin.run(LINE, careless)


class Fussy(Exception):
    def __init__(self, what, where):
        super().__init__(f"{what} at {where}")


def moody(network, state):
    if state.time >= 10:
        raise Fussy("fog", "B")
    return network.normalize([1, 1, 3, 1])


def test_a_controller_that_raises_ends_the_run_with_its_own_traceback():
    with pytest.raises(twin.RunError, match="minute 10") as caught:
        twin.run(LINE, moody)
    assert isinstance(caught.value.__cause__, Fussy)
    assert 'raise Fussy("fog", "B")' in str(caught.value)
    assert "pluggy" not in str(caught.value)


def test_on_error_keep_goes_on_with_the_last_policy():
    run = watch(LINE, moody, overrides={"control.on_error": "keep"})
    assert (run.result.controller_failures, len(run.changes)) == (2, 1)
    assert "fog at B" in run.result.warnings[0]


def test_a_warning_is_given_once_and_says_when_if_an_event_brought_it_on():
    def anxious(network):
        twin.warn(f"A has {network.pads[0]} pads")

    result = twin.run(triangle(events=[{"at": 7, "vertiport": "A", "pads": 1}]), anxious)
    assert result.warnings == ("A has 2 pads", "at minute 7, A has 1 pads")


def test_an_option_that_the_network_rules_out_is_bad_input():
    with pytest.raises(twin.InputError, match="epsilon"):
        twin.run("bay-area", "mean-field,epsilon=0.2")


def test_a_wrapper_amends_the_controllers_answer_and_not_its_own_earlier_one():
    class Curfew:
        @twin.hookimpl(wrapper=True)
        def twin_routing_policy(self, network, state):
            policy = yield
            return network.normalize(policy * [1, 0, 1, 1]) if state.time == 5 else policy

    changes = watch(LINE, "uniform", plugins=[Curfew]).changes
    assert [(time, policy[0, 1]) for time, policy in changes] == [(0, 0.5), (5, 0), (10, 0.5)]


def test_the_controllers_random_numbers_follow_the_seed_and_leave_the_vehicles_alone():
    def draws(seed):
        drawn = []
        result = twin.run("symmetric", lambda rng: drawn.append(rng.random()), **short(seed))
        return drawn, result.metrics

    def short(seed):
        return {"seed": seed, "overrides": {"run.duration": 30}}

    assert draws(1) == draws(1)
    assert draws(1)[0] != draws(2)[0]
    assert draws(1)[1] == twin.run("symmetric", "uniform", **short(1)).metrics


@pytest.mark.parametrize(
    ("controller", "first_choices"),
    [
        ("greedy", {"A": "B", "B": "A", "C": "A", "D": "B"}),
        ("shortest-path", {"A": "BC", "B": "D", "C": "D", "D": "BC"}),
    ],
)
def test_baselines_break_ties_as_stated(controller, first_choices):
    square = {"AB": 0.1 + 0.2, "AC": 0.3, "BD": 0.3, "CD": 0.3}
    scenario = twin.load(timetable(dict.fromkeys("ABCD", 1), square, {"A": 1}, 1))
    network, to_d = scenario.network, watch(scenario, controller).changes[0][1][3]
    for here, targets in first_choices.items():
        shares = [to_d[network.link(here, target)] for target in targets]
        assert shares == [1 / len(targets)] * len(targets)


def test_an_object_that_stays_silent_in_its_second_run_is_noticed():
    class Once:
        seen = None

        @twin.hookimpl
        def twin_routing_policy(self, network):
            new, self.seen = network is not self.seen, network
            return network.normalize(1 / network.flight_time) if new else None

    scenario, controller = twin.load("symmetric", {"run.duration": 30}), Once()
    assert twin.run(scenario, controller).warnings == ()
    assert "gave no policy at minute 0" in twin.run(scenario, controller).warnings[0]
