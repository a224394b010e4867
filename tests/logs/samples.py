"""A small made-up scenario, and a plugin that remembers what a run handed out."""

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


@twin.hookimpl
def twin_routing_policy(network, state):
    return network.normalize(1 / (1 + state.queued.sum(axis=0)[network.target]))


class Witness:
    def __init__(self):
        self.batches, self.policies, self.legs = [], [], []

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
    def twin_metrics(self):
        return {"noise, dB/km": 61.5}

    def sampled(self, name):
        return np.concatenate([getattr(batch, name) for batch in self.batches])
