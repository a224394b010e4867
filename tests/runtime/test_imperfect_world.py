"""Delay, beliefs and windows, and what a controller is and is not shown."""

import json

import numpy as np
import pytest
from engines.watching import timetable, watch

import twin

TRIANGLE = {
    "pads": dict.fromkeys("ABC", 2),
    "links": {"AB": 3, "BC": 3, "AC": 3},
    "start": {"A": 2},
}


def restless(network, rng):
    return network.normalize(rng.random(len(network.source)))


def test_an_answer_takes_effect_after_the_delay_but_the_first_at_once():
    prompt = watch(timetable(**TRIANGLE, duration=21), restless).changes
    late = watch(timetable(**TRIANGLE, duration=21, control={"delay": 7}), restless).changes
    assert [minute for minute, _ in late] == [0, 12, 17]
    for (_, ours), (_, theirs) in zip(late, prompt):
        np.testing.assert_array_equal(ours, theirs)


def test_a_closure_does_not_wait_for_a_delayed_answer():
    closure = {"at": 6, "link": ["A", "B"], "closed": True}
    scenario = timetable(**TRIANGLE, duration=21, events=[closure], control={"delay": 30})
    (_, before), (minute, after) = watch(scenario, restless).changes
    assert (minute, after[:, 0].max()) == (6, 0)
    assert before[:, 0].min() > 0


def test_beliefs_change_what_is_shown_and_not_what_happens():
    seen = []

    def observer(scenario, network):
        seen.append((scenario.network.service_time[0], network.service_time[0], network.pads[0]))

    events = [{"at": 5, "vertiport": "A", "pads": 1}]
    beliefs = {"believes": {"network.service_time": 9}}
    misled = twin.run(timetable(**TRIANGLE, duration=9, events=events, control=beliefs), observer)
    assert seen == [(9, 9, 2), (9, 9, 1)]
    plain = twin.run(timetable(**TRIANGLE, duration=9, events=events), observer)
    assert misled.metrics == pytest.approx(plain.metrics, nan_ok=True)


def test_a_controller_sees_the_forecast_and_the_timetable_and_nothing_else_of_the_future():
    requests = [{"from": "A", "to": "B", "at": at} for at in (7, 8, 70)]
    events = [
        {"at": "1:30", "until": "1:40", "every": "day", "closed": True},
        {"at": 30, "until": 45, "demand_factor": 2},
    ]
    shown = {}

    def observer(scenario, state):
        shown[state.time] = scenario

    twin.run(
        timetable(**TRIANGLE, duration=60, events=events, passengers={"requests": requests}),
        observer,
    )
    for minute, factor in ((0, 1), (30, 2), (45, 1)):
        scenario = shown[minute]
        assert scenario.forecast([0, 60, 120])[1, 0, 1] == pytest.approx(factor)
        assert scenario.network_at(95).curfew
        assert scenario.passengers.requests is None
        assert "requests" not in json.loads(scenario.resolved)["passengers"]
    assert shown[0].forecast([0, 15])[0, 0, 1] == pytest.approx(2 / 4)


@pytest.mark.parametrize("fault", [{"engine": "steam"}, {"plugins": ["no.such.module"]}, {}])
def test_a_controller_that_was_built_hears_that_its_run_has_ended(fault):
    calls = []

    class Careful:
        def __init__(self):
            calls.append("built")

        @twin.hookimpl
        def twin_routing_policy(self):
            raise ValueError

        @twin.hookimpl
        def twin_run_end(self):
            calls.append("ended")

    with pytest.raises(twin.TwinError):
        twin.run(timetable(**TRIANGLE, duration=9), Careful, **fault)
    assert calls == ["built", "ended"]


@pytest.mark.parametrize(("period", "at"), [("20 s", "80 s"), ("7 s", "49 s"), (0.1, "18 s")])
def test_an_event_on_a_tick_falls_on_that_tick_in_any_unit(period, at):
    settings = {"control": {"period": period}, "run": {"sample_every": period}}
    calm = watch(timetable(**TRIANGLE, duration=7, **settings))
    events = [{"at": at, "vertiport": "A", "pads": 1}]
    run = watch(timetable(**TRIANGLE, duration=7, events=events, **settings))
    assert run.result.decisions == calm.result.decisions
    first = run.samples.time[run.samples.pads[:, 0] == 1][0]
    assert first == pytest.approx(int(at.split()[0]) / 60)


def test_a_window_changes_no_move_and_follows_its_passengers_to_their_end(cases):
    options = {"controller": "shortest-path", "engine": "compiled"}
    whole = watch(cases / "commute-10.toml", **options)
    part = watch(cases / "commute-10.toml", window=(480, 540), **options)
    np.testing.assert_array_equal(whole.legs["landed"], part.legs["landed"])
    people = whole.passengers[whole.passengers["requested"] // 60 == 8]
    assert part.result.served_share == (people["outcome"] == twin.Outcome.DELIVERED).mean()
    assert part.result.legs == (whole.legs["landed"] // 60 == 8).sum()
    waits = (people["boarded"] - people["requested"])[people["boarded"] >= 0]
    exact = np.percentile(waits, 95, method="inverted_cdf")
    assert exact <= part.result.p95_passenger_wait <= 1.004 * exact
    with pytest.raises(twin.InputError, match="the window is"):
        twin.run(cases / "commute-10.toml", window=(540, 480))


@pytest.mark.parametrize(
    ("hook", "answer", "words"),
    [
        ("twin_rebalance", np.zeros(3), "invalid orders at minute 0: their shape is"),
        ("twin_rebalance", np.eye(3)[::-1] * 0.5, "send 0.5 vehicles from 'A' to 'C'"),
        ("twin_rebalance", -np.ones((3, 3)), "send -1 vehicles"),
        ("twin_rebalance", np.full((3, 3), np.nan), "send nan vehicles"),
        ("twin_landing_rates", [1, 2], "invalid landing rates at minute 0: their shape is"),
        ("twin_landing_rates", [1, np.nan, 2], "'B' has the rate nan"),
    ],
)
def test_orders_and_rates_are_checked_as_a_policy_is(hook, answer, words):
    plugin = type("Plugin", (), {hook: twin.hookimpl(lambda self: answer)})
    scenario = timetable(**TRIANGLE, duration=9, passengers={"demand": [{"from": "A", "to": "B"}]})
    with pytest.raises(twin.PolicyError, match=words):
        twin.run(scenario, "uniform", plugins=[plugin])


def test_a_wrapper_gets_the_orders_of_nearest_which_is_the_engines_rule(cases):
    sent = []

    @twin.hookimpl(wrapper=True)
    def twin_rebalance():
        sent.append((orders := (yield)).sum())
        return orders

    run = {"overrides": {"run.duration": 600}, "controller": "shortest-path", "engine": "compiled"}
    wrapped = twin.run(cases / "commute-10.toml", plugins=[twin_rebalance], **run)
    assert sum(sent) > 20
    assert wrapped.metrics == twin.run(cases / "commute-10.toml", **run).metrics


def test_a_row_without_weight_is_warned_of_unless_it_is_meant(recwarn):
    network = twin.load("symmetric").network
    network.normalize(0, spread=True)
    assert not recwarn
    with pytest.warns(twin.TwinWarning, match="slots"):
        network.normalize(network.source != 1)


def test_a_built_state_counts_what_it_was_given():
    network = twin.load("symmetric").network
    flying = np.arange(18).reshape(3, 6) % 2
    state = twin.State.build(network, 7, in_flight=flying, idle={"B": 2}, lines={("A", "C"): 3})
    np.testing.assert_array_equal(state.in_flight, flying)
    assert (state.idle.tolist(), state.inbound.tolist()) == ([0, 2, 0], [3, 3, 3])
    assert (state.lines[0, 2], state.lines.sum(), len(state.vehicles)) == (3, 3, 11)
    with pytest.raises(twin.InputError, match="no vertiport 'D'"):
        twin.State.build(network, idle={"D": 1})


def test_a_controller_that_only_rebalances_says_so_where_there_are_no_passengers():
    @twin.hookimpl
    def twin_rebalance():
        raise AssertionError

    (warning,) = twin.run(timetable(**TRIANGLE, duration=9), twin_rebalance).warnings
    assert "never called" in warning


def test_every_deciding_hook_may_take_the_time():
    seen = {}

    def noting(name):
        return twin.hookimpl(lambda self, time: seen.setdefault(name, []).append(time))

    hooks = "twin_routing_policy", "twin_rebalance", "twin_landing_rates"
    demand, events = (
        {"demand": [{"from": "A", "to": "B"}]},
        [{"at": 7, "vertiport": "A", "pads": 1}],
    )
    scenario = timetable(**TRIANGLE, duration=11, passengers=demand, events=events)
    twin.run(scenario, type("Timed", (), {name: noting(name) for name in hooks}))
    assert seen == {name: [0, 5, 7, 10] for name in hooks}


def test_an_argument_of_its_own_that_is_called_time_stays_its_own():
    def controller(network, time=3):
        assert time == 3

    result = twin.run(timetable(**TRIANGLE, duration=11), controller)
    assert [warning.kind for warning in result.warnings] == ["time_not_given"]


def test_a_controller_that_takes_the_time_is_not_predicted_as_constant():
    def later_otherwise(network, time):
        return network.normalize(1 + (time > 30) * network.target)

    assert "may change" in twin.predict("symmetric", later_otherwise).steady.caveats[0]
