"""Made-up scenarios for testing the theory and the controllers that rest on it."""

import numpy as np

import twin


def scattered(seed, size, fleet, trips, pads=3, **tables):
    """Vertiports at random on a plain, joined by a ring and to their two nearest neighbours."""
    rng = np.random.default_rng(seed)
    spots = rng.random((size, 2))
    spots = spots[np.argsort(np.arctan2(*(spots - 0.5).T))]
    apart = np.linalg.norm(spots[:, None] - spots, axis=2)
    pairs = {(i, j) for i in range(size) for j in [(i + 1) % size, *np.argsort(apart[i])[1:3]]}
    names, weights = [f"V{i}" for i in range(size)], rng.uniform(1, 4, size).tolist()
    demand = [
        {"from": names[i], "to": names[j], "trips": weights[i] * weights[j] * rng.uniform(0.5, 1.5)}
        for i in range(size)
        for j in range(size)
        if i != j
    ]
    goals = {"demand": demand} if trips else {"destinations": dict(zip(names, weights))}
    network = {
        "vertiports": [{"name": name, "service_time": rng.uniform(4, 6)} for name in names],
        "links": [
            {"from": names[i], "to": names[j], "flight_time": float(4 + 20 * apart[i, j])}
            for i, j in sorted({tuple(sorted(pair)) for pair in pairs})
        ],
        "two_way": True,
        "pads": pads,
    }
    name = f"scattered-{size}-{seed}"
    return twin.load({"name": name, "network": network, "fleet": {"size": fleet} | goals} | tables)


def random_policy(scenario, seed):
    network = scenario.network
    return network.normalize(
        np.random.default_rng(seed).uniform(0.1, 1, (len(network.names), len(network.source)))
    )


def holding(policy):
    """A controller that always gives this policy."""

    @twin.hookimpl
    def twin_routing_policy():
        return policy

    return twin_routing_policy
