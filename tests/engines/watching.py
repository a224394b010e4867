"""A run together with everything that an observer can see of it."""

from dataclasses import dataclass

import numpy as np

import twin
from twin.model.measurements import LEG


class Watcher:
    def __init__(self):
        self.batches, self.legs, self.changes = [], [np.zeros(0, LEG)], []

    @twin.hookimpl
    def twin_samples(self, samples):
        self.batches.append(vars(samples))

    @twin.hookimpl
    def twin_legs(self, legs):
        self.legs.append(legs)

    @twin.hookimpl
    def twin_policy_changed(self, time, policy):
        self.changes.append((time, policy))


@dataclass
class Watched:
    result: twin.RunResult
    samples: twin.Samples
    legs: np.ndarray
    changes: list


def watch(scenario, controller="uniform", plugins=(), **options):
    watcher = Watcher()
    result = twin.run(scenario, controller, plugins=[*plugins, watcher], **options)
    joined = {key: np.concatenate([b[key] for b in watcher.batches]) for key in watcher.batches[0]}
    return Watched(result, twin.Samples(**joined), np.concatenate(watcher.legs), watcher.changes)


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
