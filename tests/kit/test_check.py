import itertools
import random
import sqlite3
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from commands import twin_cli

import twin
from twin.kit.made_up import made_up_scenarios
from twin.kit.situations import situations

HOOK = "@twin.hookimpl\ndef twin_routing_policy(network, state, scenario, rng):\n    "


def controller_file(source):
    Path("idea.py").write_text(f"import random\nimport numpy as np\nimport twin\n\n{source}\n")
    return "idea.py"


@pytest.fixture
def without_passengers(monkeypatch):
    """Halves the time of tests that concern routing alone."""
    scenarios = [scenario for scenario in made_up_scenarios() if not scenario.passengers]
    monkeypatch.setattr("twin.kit.checking.made_up_scenarios", lambda: scenarios)


@pytest.mark.parametrize("name", twin.list().controllers)
def test_every_built_in_controller_passes(name):
    report = twin.check(name)
    assert report.passed, report
    warnings = [finding.message for finding in report.findings]
    assert ["never reached" in text for text in warnings] == [True] * (name == "greedy")


# name: (source, words of the message, words of the fix)
BROKEN = {
    "misspelt": (HOOK.replace("routing", "ruoting") + "pass", "no hook", "'twin_routing_policy'"),
    "undecorated": ("def twin_routing_policy(network): pass", "not marked", "@twin.hookimpl"),
    "no hook": ("def policy(network): pass", "gives no policy", "Define twin_routing_policy"),
    "argument": (HOOK.replace("state", "stat") + "pass", "no argument 'stat'", "'state'"),
    "syntax": ("def (:", "SyntaxError", "Correct the line"),
    "import": ("import not_installed_here", "not_installed_here", "Correct the line"),
    "crash": (HOOK + "return network.lengths", "line 7", "Correct the line"),
    "exit": (HOOK + "raise SystemExit", "SystemExit", "Correct the line"),
    "shape": (HOOK + "return network.flight_time", "its shape is", "normalize"),
    "row sum": (HOOK + "return network.normalize(1) / 2", "sums to 0.5", "normalize"),
    "negative": (HOOK + "return -network.normalize(1)", "negative value", "between 0 and 1"),
    "NaN": (HOOK + "return network.normalize(1) * np.nan", "NaN", "between 0 and 1"),
    "missing link": (
        HOOK + "n = len(network.names)\n    return np.ones((n, 1, 1)) * (1 - np.eye(n)) / (n - 1)",
        "does not exist",
        "Set that entry to 0",
    ),
    "one size": (HOOK + "return np.full((3, 6), 0.5)", "On 8 vertiports", "--scenario"),
    "one mode": (
        HOOK + "return network.normalize(network.demand[:, network.target])",
        "fixed destinations",
        "Correct the line",
    ),
    "writes": (HOOK + "network.flight_time[0] = 1", "read-only", ".copy()"),
    "empty": (
        HOOK + "return network.normalize(1 / int((state.queued + state.in_service).sum()))",
        "every vehicle in the air",
        "can be 0",
    ),
    "jammed": (
        HOOK + "return network.normalize(20 - state.queued.sum(axis=0)[network.target])",
        "every vehicle at",
        "turn negative",
    ),
    "closed link": (
        HOOK + "return network.normalize(np.ones(network.graph().number_of_edges()))",
        "one link closed",
        "keeps its number",
    ),
    "closed vertiport": (
        HOOK + "return network.normalize([1 / int(p) for p in network.pads[network.target]])",
        "'V1' closed",
        "0 pads",
    ),
    "no way out": (
        HOOK + "return network.normalize(1 / int(network.sum_out(1.0 * network.open).min()))",
        "every link out of 'V1' closed",
        "no way out",
    ),
    "np.random": (
        HOOK + "return network.normalize(np.random.rand(len(network.source)))",
        "global generator of np.random",
        "`rng`",
    ),
    "random, only in a jam": (
        HOOK + "if state.queued.sum() > 100:\n"
        "        return network.normalize([random.random() for _ in network.source])",
        "global generator of random",
        "`rng`",
    ),
    "unseeded": (
        HOOK + "return network.normalize(np.random.default_rng().random(len(network.source)))",
        "without a seed",
        "`rng`",
    ),
}


@pytest.mark.parametrize(("source", "message", "fix"), BROKEN.values(), ids=BROKEN)
def test_a_broken_controller_fails_with_the_cause_and_the_fix(
    source, message, fix, without_passengers
):
    report = twin.check(controller_file(source))
    assert not report.passed and not report
    assert message in report.findings[0].message
    assert fix in report.findings[0].fix


class Counting:
    def __init__(self):
        self.calls = 0

    @twin.hookimpl
    def twin_routing_policy(self, network):
        self.calls += 1
        return network.normalize(network.flight_time + self.calls)


def test_state_kept_across_runs_fails():
    class Leaky(Counting):
        runs: ClassVar = itertools.count()

        def __init__(self):
            self.calls = next(self.runs)

    (finding,) = twin.check(Leaky).findings
    assert finding.level == "failure" and "from one run to the next" in finding.message


class Observing:
    @twin.hookimpl
    def twin_run_start(self, run):
        self.weight = run.scenario.period

    @twin.hookimpl
    def twin_routing_policy(self, network):
        return network.normalize(self.weight)


class BoundToItsThread:
    def __init__(self):
        self.database = sqlite3.connect(":memory:")

    @twin.hookimpl
    def twin_routing_policy(self, network):
        return network.normalize(*self.database.execute("select 1").fetchone())

    @twin.hookimpl
    def twin_run_end(self):
        self.database.close()


def draws_from_rng(network, rng):
    return network.normalize(rng.random(len(network.source)))


def answers_once(network, state):
    return network.normalize(1) if state.time == 0 else None


@pytest.mark.parametrize(
    "sound", [Counting, Counting(), Observing, BoundToItsThread, draws_from_rng, answers_once]
)
def test_sound_controllers_raise_no_false_alarm(sound, without_passengers):
    before = random.getstate()
    assert twin.check(sound).findings == ()
    assert random.getstate() == before


def test_a_forgotten_return_is_a_warning():
    report = twin.check(controller_file(HOOK + "network.normalize(1)"))
    assert report.passed and "None every time" in report.findings[0].message


def test_a_slow_controller_gets_a_warning(monkeypatch):
    monkeypatch.setattr("twin.kit.trial.perf_counter", itertools.count(step=2).__next__)
    report = twin.check("uniform")
    assert report.passed and report.decision_time == 2
    assert "2 s, which adds 576 s to a run of 1440 minutes" in report.findings[0].message


def test_a_controller_that_hangs_is_stopped_and_the_line_is_named(monkeypatch, clock):
    monkeypatch.setattr("twin.kit.trial._SECONDS_ALLOWED", 1)
    monkeypatch.setattr("builtins.clock", clock, raising=False)
    source = (
        HOOK + "closed = not network.open.all(); clock.now += 2 * closed\n    while closed: abs(0)"
    )
    (finding,) = twin.check(controller_file(source)).findings
    assert finding.level == "failure" and "one link closed" in finding.message
    assert "no answer in 1 s" in finding.message and "idea.py, line 8" in finding.message


def test_a_controller_for_one_scenario_is_checked_on_that():
    idea = controller_file(HOOK + "network.link('A', 'B')\n    return network.normalize(1)")
    elsewhere = twin_cli("check", idea)
    assert elsewhere.status == 1 and "--scenario" in elsewhere.out
    at_home = twin_cli("check", idea, "--scenario", "symmetric", "--json")
    assert at_home.status == 0 and at_home.json["networks"] == ["symmetric"]


def test_a_scenario_is_checked_with_its_events_and_forgives_nothing():
    idea = controller_file(HOOK + "assert network.flight_time.max() < 2\n    return None")
    storm = {"events": [{"at": 150, "flight_time_factor": 3}], "control.on_error": "keep"}
    (finding,) = twin.check(idea, "symmetric", overrides=storm).findings
    assert finding.level == "failure" and "events of minute 150" in finding.message


def test_what_cannot_be_found_is_bad_input():
    assert twin_cli("check", "nowhere.py").status == 2
    assert twin_cli("check", "uniform", "--set", "fleet.size=3").status == 2


def test_a_failure_is_strict_json_whatever_the_controller_prints():
    outcome = twin_cli("check", controller_file("print('hello')"), "--json")
    assert outcome.status == 1 and outcome.json["passed"] is False
    assert outcome.json["findings"][0].keys() == {"level", "message", "fix"}


def test_zero_weights_are_no_way_to_hold_and_the_warning_points_to_slots():
    idea = controller_file(
        HOOK + "cost = twin.shortest_path_costs(network)\n"
        "    best = cost <= network.min_out(cost)[:, network.source]\n"
        "    return network.normalize(best & (state.queued.sum(axis=0) == 0)[network.target])"
    )
    outcome = twin_cli("check", idea)
    assert outcome.status == 0 and "were spread evenly" in " ".join(outcome.out.split())
    assert "control.slots" in outcome.out and "twin_landing_rates" in outcome.out
    assert "passed, but with warnings" in outcome.out


@pytest.mark.parametrize("fails", [False, True])
def test_every_controller_that_is_built_is_told_when_it_ends(fails):
    built, ended = [], []

    class Connected(Counting):
        def __init__(self):
            self.calls = None if fails else 0
            built.append(self)

        @twin.hookimpl
        def twin_run_end(self):
            ended.append(self)

    assert twin.check(Connected, "symmetric").passed != fails
    assert len(built) > 1 and ended == built


@pytest.mark.parametrize("scenario", made_up_scenarios(), ids=lambda scenario: scenario.name)
def test_every_situation_holds_the_whole_fleet_and_time_runs_on(scenario):
    times = []
    for situation in situations(scenario, twin.Simulation(scenario, "uniform").state, holds=True):
        state, network = situation.state, situation.network
        fleet = np.bincount(state.vehicles["destination"], minlength=len(network.names))
        assert fleet.sum() == scenario.fleet_size
        assert scenario.trips or (fleet == scenario.class_sizes).all()
        assert (state.in_service.sum(axis=0) <= network.pads).all()
        assert (state.idle <= network.parking + network.pads).all()
        times.append(state.time)
    assert (np.diff(times) > 0).all() and times[-1] < scenario.duration
