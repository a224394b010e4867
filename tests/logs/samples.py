"""Small made-up scenarios, and a plugin that remembers what a run handed out."""

import csv
from pathlib import Path

import numpy as np

import twin


def scenario(names=("A", "B", "São Paulo"), duration=120):
    a, b, c = names
    return {
        "name": "small",
        "network": {
            "vertiports": [{"name": name} for name in names],
            "flight_time": 8,
            "pads": 2,
            "service_time": 4,
        },
        "fleet": {
            "size": 12,
            "demand": [{"from": i, "to": j} for i, j in ((a, b), (b, c), (c, a), (b, a))],
        },
        "control": {"controller": "shortest-path"},
        "run": {"duration": duration, "warmup": 10, "seed": 5},
        "events": [{"at": 30, "until": 60, "link": [a, b], "closed": True}],
    }


def shuttle(**fleet):
    """Two single pads and fixed times, so that the timetable can be worked out by hand."""
    fixed = {"flight_distribution": "fixed", "service_distribution": "fixed"}
    network = {"vertiports": ["A", "B"], "pads": 1, "service_time": 10, "flight_time": 4}
    return {"network": network | fixed, "fleet": fleet, "run": {"duration": 25}}


def day():
    """Every layer at once."""
    network = {"vertiports": ["A", "B", "C"], "pads": 1, "service_time": 3, "flight_time": 8}
    trips = [{"from": "A", "to": "B", "trips": 200}, {"from": "C", "to": "A", "trips": 100}]
    return {
        "network": network | {"charger": 300, "chargers": 2, "fatos": 1, "landing_time": 1},
        "fleet": {"size": 4, "seats": 2},
        "passengers": {"demand": trips, "patience": 10, "pooling": 3},
        "battery": {"capacity": 160, "per_leg": 5, "flight_power": 100},
        "control": {"controller": "shortest-path", "slots": 0.9},
        "run": {"start": "21:00", "duration": "26 h", "sample_every": 5},
        "events": [{"at": "22:00", "until": "23:00", "every": "day", "closed": True}],
    }


def table(name, folder="tables"):
    with Path(folder, name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@twin.hookimpl
def twin_routing_policy(network, state):
    return network.normalize(1 / (1 + state.queued.sum(axis=0)[network.target]))


class Witness:
    def __init__(self):
        self.batches, self.policies, self.legs, self.passengers = [], [], [], []

    @twin.hookimpl
    def twin_samples(self, samples):
        self.batches.append(samples)

    @twin.hookimpl
    def twin_policy_changed(self, time, policy, seconds):
        self.policies.append((time, policy.copy(), seconds))

    @twin.hookimpl
    def twin_legs(self, legs):
        self.legs.append(legs.copy())

    @twin.hookimpl
    def twin_passengers(self, passengers):
        self.passengers.append(passengers)

    @twin.hookimpl
    def twin_metrics(self):
        return {"noise, dB/km": 61.5}

    def sampled(self, name):
        return np.concatenate([getattr(batch, name) for batch in self.batches])
