"""A run together with everything that an observer can see of it."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import twin
from twin.model.measurements import PASSENGER, leg_type


class Watcher:
    def __init__(self):
        self.batches, self.changes, self.passengers = [], [], [np.zeros(0, PASSENGER)]

    def __deepcopy__(self, _):
        return self  # So that it follows a run into its fork.

    @twin.hookimpl
    def twin_run_start(self, run):
        self.legs = [np.zeros(0, leg_type(run.layers))]

    @twin.hookimpl
    def twin_samples(self, samples):
        self.batches.append(vars(samples))

    @twin.hookimpl
    def twin_legs(self, legs):
        self.legs.append(legs)

    @twin.hookimpl
    def twin_passengers(self, passengers):
        self.passengers.append(passengers)

    @twin.hookimpl
    def twin_policy_changed(self, time, policy):
        self.changes.append((time, policy))


@dataclass
class Watched:
    result: twin.RunResult
    samples: twin.Samples
    legs: np.ndarray
    changes: list
    passengers: np.ndarray
    simulation: twin.Simulation


def watch(scenario, controller="uniform", plugins=(), engine="simpy", **options):
    """The engine "forks" is a chain of them, from each engine to the other."""
    watcher, first = Watcher(), engine.replace("forks", "simpy")
    simulation = twin.Simulation(
        scenario, controller, plugins=[*plugins, watcher], engine=first, **options
    )
    for other in ("compiled", "simpy") * 8 if engine == "forks" else ():
        simulation.advance(math.ceil(simulation.scenario.duration / 8) / 2)
        simulation = simulation.fork(engine=other)
    result = simulation.finish()
    joined = {key: np.concatenate([b[key] for b in watcher.batches]) for key in watcher.batches[0]}
    legs, passengers = np.concatenate(watcher.legs), np.concatenate(watcher.passengers)
    return Watched(result, twin.Samples(**joined), legs, watcher.changes, passengers, simulation)


def assert_same_run(one, other, may_have_more=False):
    """The other `may_have_more` metrics."""

    def assert_same_figures(ours, theirs):
        theirs = {name: theirs[name] for name in ours} if may_have_more else theirs
        assert ours == pytest.approx(theirs, abs=1e-9, nan_ok=True)

    for ours, theirs in (
        (one.legs, other.legs),
        (one.passengers, other.passengers),
        (one.result.unfinished_legs, other.result.unfinished_legs),
    ):
        for field in ours.dtype.names:
            np.testing.assert_allclose(ours[field], theirs[field], 0, 1e-9, err_msg=field)
    for name, values in vars(one.samples).items():
        np.testing.assert_allclose(values, getattr(other.samples, name), 0, 1e-9, err_msg=name)
    assert_same_figures(one.result.metrics, other.result.metrics)
    for name, figures in one.result.vertiports.items():
        assert_same_figures(figures, other.result.vertiports[name])


def timetable(pads, links, start, duration, events=(), service_time=2, **sections):
    """A scenario with fixed times, whose every move can be worked out by hand."""
    fleet = {"size": sum(start.values()), "start": start} | sections.pop("fleet", {})
    return {
        "network": {
            "vertiports": [{"name": name, "pads": count} for name, count in pads.items()],
            "links": [{"from": a, "to": b, "flight_time": t} for (a, b), t in links.items()],
            "two_way": True,
            "service_time": service_time,
            "flight_distribution": "fixed",
            "service_distribution": "fixed",
        },
        "fleet": fleet,
        "run": {"duration": duration} | sections.pop("run", {}),
        "events": list(events),
        **sections,
    }
