"""A small made-up network, and users' files to run on it."""

import time
from pathlib import Path

import numpy as np

from twin.errors import warnings_to

THREE = Path(__file__).parents[1] / "cases" / "three.toml"
SHORT = {"run.duration": 120, "run.warmup": 60}

CROWD = """
import twin

@twin.hookimpl
def twin_routing_policy(network, state, rng):
    crowd = state.queued.sum(axis=0)[network.target]
    return network.normalize(rng.uniform(1, 2, len(crowd)) / (1 + crowd))
"""

# Uniform routing, with a mishap on request.
FRAGILE = """
import os, pathlib, time
import twin

class Fragile:
    def __init__(self, die_on=(), raise_on=(), once=None, stall_on=None, sign=None):
        vars(self).update(die_on=die_on, raise_on=raise_on, once=once, stall_on=stall_on, sign=sign)

    @twin.hookimpl
    def twin_run_start(self, run):
        self.seed = run.scenario.seed

    @twin.hookimpl
    def twin_routing_policy(self, network):
        if self.sign:
            pathlib.Path(self.sign, f"{os.getpid()}.pid").touch()
        if self.seed in self.raise_on:
            raise ZeroDivisionError("no luck")
        if self.seed in self.die_on and not (self.once and os.path.exists(self.once)):
            if self.once:
                pathlib.Path(self.once).touch()
            os.kill(os.getpid(), 9)
        while self.seed == self.stall_on and not os.path.exists("go"):
            time.sleep(0.05)
        return network.normalize(1.0)
"""

LATE_LEGS = """
import twin

class Landings:
    count = 0

    @twin.hookimpl
    def twin_legs(self, legs):
        self.count += int((legs["landed"] >= 60).sum())

    @twin.hookimpl
    def twin_metrics(self):
        return {"late [bold]legs": self.count}
"""


def shuttle(pads=20):
    """Passengers between A, which has that many pads, and B."""
    return {
        "name": "shuttle",
        "network": {
            "vertiports": [{"name": "A", "pads": pads}, {"name": "B", "pads": 20}],
            "service_time": 5,
            "flight_time": 10,
        },
        "fleet": {"size": 12},
        "passengers": {
            "patience": 5,
            "demand": [{"from": a, "to": b, "trips": 480} for a, b in ("AB", "BA")],
        },
        "control": {"controller": "shortest-path", "period": 10},
        "run": {"duration": 180, "warmup": 0, "sample_every": 30},
    }


def write(name, text):
    Path(name).write_text(text)
    return name


def heard_during(call):
    heard = []
    with warnings_to(heard.append):
        return call(), heard


def assert_same_numbers(one, other):
    assert one.metrics == other.metrics and np.isfinite(one.values).any()
    for name in ("values", "queue_time", "queue_mean", "queue_peak"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))


def wait_for(condition, seconds=120):
    """The limit only keeps a broken build from hanging."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
