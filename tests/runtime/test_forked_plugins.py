"""What a fork does with the controller, the plugins and the log."""

import sqlite3
import threading
from pathlib import Path

import numpy as np
import pytest

import twin

SHORT = {"run.duration": 60, "run.warmup": 0, "fleet.size": 30}
HOOK = "import enum\nimport twin\n{}\n@twin.hookimpl\ndef twin_routing_policy(network{}):\n    {}\n"
ANSWER = "\n    return network.normalize(1 + (network.target + calls) % 3)"
WAYS_TO_REMEMBER = {
    "a global": ("calls = 0", "", "global calls; calls += 1"),
    "a list": ("seen = []", "", "seen.append(1); calls = len(seen)"),
    "a default": ("", ", seen=[]", "seen.append(1); calls = len(seen)"),
    "a class": ("class Count:\n    calls = 0", "", "calls = Count.calls = Count.calls + 1"),
    "an enum": (
        "Side = enum.Enum('Side', 'LEFT RIGHT')\nside = Side.LEFT",
        "",
        "global side; calls = side is Side.LEFT; side = Side(1 + calls)",
    ),
    "a closure": (
        "def counter(n=0):\n    def count():\n        nonlocal n; n += 1\n        return n\n"
        "    return count\ncount = counter()",
        "",
        "calls = count()",
    ),
    "a function's name": (
        "def odd(): return 1\ndef even(): return 0\nturn = odd",
        "",
        "global turn; turn = even if turn is odd else odd; calls = turn()",
    ),
    "a method": (
        "class Count:\n    n = 0\n    def up(self):\n        self.n += 1\n        return self.n\n"
        "count = Count().up",
        "",
        "calls = count()",
    ),
    "a variable without a value yet": (
        "def counter():\n    def count():\n        nonlocal n\n        try: n += 1\n"
        "        except NameError: n = 1\n        return n\n    return count\n    n = 0\n"
        "count, unused = counter(), counter()",
        "",
        "calls = count()",
    ),
    "a neighbour": ("from helper import count", "", "calls = count()"),
    "a late neighbour": ("", "", "import helper; calls = helper.count()"),
}


def assert_exact(controller, **options):
    def start():
        return twin.Simulation("symmetric", controller(), overrides=SHORT, **options)

    parent = start()
    parent.advance(23)  # Five decisions, which is no multiple of any cycle here.
    fork = parent.fork()
    fork.advance(7)
    results = fork.fork().finish(), fork.finish(), parent.finish()
    never_forked = start().finish()
    for result in results:
        np.testing.assert_equal(result.metrics, never_forked.metrics)
        assert not result.warnings


@pytest.mark.parametrize("way", WAYS_TO_REMEMBER)
def test_a_file_is_copied_with_whatever_it_remembers(way):
    Path("helper.py").write_text("n = 0\ndef count():\n    global n; n += 1\n    return n\n")
    Path("mine.py").write_text(HOOK.format(*WAYS_TO_REMEMBER[way]).rstrip() + ANSWER)
    assert_exact(lambda: "mine.py")


def test_a_class_in_a_file_uses_the_forks_globals():
    Path("mine.py").write_text(
        "import twin\nseen = []\nclass Mine:\n    own = 0\n    @twin.hookimpl\n"
        "    def twin_routing_policy(self, network):\n"
        "        seen.append(1); self.own += 3; calls = len(seen) + self.own"
        + ANSWER.replace("\n", "\n    ")
    )
    assert_exact(lambda: "mine.py")


class Drawing:
    def __init__(self):
        self.calls, self.rng = 0, None
        self.weights = lambda network: self.rng.random(len(network.target)) ** self.calls

    @twin.hookimpl
    def twin_routing_policy(self, network, rng):
        self.calls, self.rng = self.calls + 1, self.rng or rng
        return network.normalize(rng.random() + self.weights(network))


def counting():
    seen = []

    def policy(network):
        seen.append(1)
        return network.normalize(1 + (network.target + len(seen)) % 3)

    return policy


@pytest.mark.parametrize("controller", [Drawing, lambda: Drawing, counting])
def test_objects_classes_and_closures_are_copied(controller):
    assert_exact(controller)


class Diary:
    def __init__(self):
        self.database, self.starts = sqlite3.connect(":memory:"), 0

    @twin.hookimpl
    def twin_run_start(self):
        self.starts += 1

    @twin.hookimpl
    def twin_metrics(self):
        return {"starts": self.starts}


@pytest.mark.parametrize("plugin", [Diary, Diary()])
def test_what_cannot_be_copied_is_built_afresh_with_a_warning(plugin):
    parent = twin.Simulation("symmetric", Drawing, overrides=SHORT, plugins=[plugin])
    parent.advance(23)
    with pytest.warns(twin.TwinWarning, match="Diary.* cannot be copied .* afresh"):
        fork = parent.fork()
    copied, own = fork.finish(), parent.finish()
    np.testing.assert_equal(copied.metrics, own.metrics)  # The controller was copied all the same.
    assert (copied.starts, len(copied.warnings), own.warnings) == (1, 1, ())


def test_what_could_only_be_shared_with_the_parent_is_refused():
    lock = threading.Lock()
    parent = twin.Simulation("symmetric", lambda network: network.normalize(bool(lock)))
    with pytest.raises(twin.InputError, match=r"cannot be copied .* Pass a class"):
        parent.fork()
    assert parent.advance(5).time == 5


def test_a_fork_writes_no_log_and_keeps_what_was_set_by_hand():
    parent = twin.Simulation("symmetric", "greedy", overrides=SHORT, out="day.h5", legs=True)
    parent.advance(12)
    parent.set_policy(parent.network.normalize(1))
    fork, other = parent.fork(), parent.fork(engine="compiled")
    other.set_policy(None)
    copied = fork.finish()
    assert (copied.log, [path.name for path in Path().iterdir()]) == (None, ["day.partial.h5"])
    assert other.finish().objective != copied.objective
    assert other.finish().run.engine == "compiled"
    np.testing.assert_equal(copied.metrics, parent.finish().metrics)


def test_a_fork_is_made_between_steps_on_an_engine_that_exists():
    simulation = twin.Simulation("symmetric", lambda: simulation.fork(), overrides=SHORT)
    with pytest.raises(twin.InputError, match="no engine 'steam'"):
        simulation.fork(engine="steam")
    with pytest.raises(twin.RunError, match="middle of a step"):
        simulation.advance()
    with pytest.raises(twin.RunError, match="has ended"):
        simulation.fork()
