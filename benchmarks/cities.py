"""Made-up cities with passengers, to judge controllers on. Seeds 0 to 3 settled the constants."""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

import twin

KINDS = ("commuters", "hubs", "taxis")


def city(kind: str, seed: int, size: int | None = None, hours: float = 8) -> twin.Scenario:
    """Vertiports at random on a plain, with a few centres that draw most of the demand.

    commuters: four seats, pooling and patience, a peak inward and one outward; most pairs linked.
    hubs: the same, but with few links, so that many trips stop on the way.
    taxis: one seat, no patience, steady unbalanced demand, and exponential services.
    """
    rng = np.random.default_rng([KINDS.index(kind), seed])
    size = size or int(rng.integers(6, 13))
    names, spots = [f"V{i}" for i in range(size)], rng.random((size, 2))
    minutes = 4 + rng.uniform(12, 22) * np.linalg.norm(spots[:, None] - spots, axis=2)
    linked = _links(minutes, neighbours=3 if kind == "hubs" else min(2 * size // 3, 12))
    homes, jobs = rng.uniform(1, 3, size), rng.lognormal(0, 0.9, size)
    inward = np.outer(homes, jobs) * (1 - np.eye(size))
    inward *= size * rng.uniform(30, 60) / inward.sum()  # Passengers an hour at the peak.

    taxis, service = kind == "taxis", rng.uniform(3, 7)
    calm = (inward + inward.T) / 4
    parts = [0.8 * inward + 0.4 * calm] if taxis else [calm / 2, inward, calm, inward.T, calm / 2]
    edges = 60 * hours * np.array([0, 1] if taxis else [0, 1 / 8, 3 / 8, 5 / 8, 7 / 8, 1])
    demand = [
        {"from": names[i], "to": names[j], "at": at, "until": until, "trips": trips}
        for part, at, until in zip(parts, edges.tolist(), edges[1:].tolist())
        for (i, j), trips in zip(
            np.ndindex(size, size), (part * (until - at) / 60).ravel().tolist()
        )
        if i != j
    ]

    flights = inward / 60 / (1 if taxis else 1 + np.minimum(inward / 12, 3))  # A minute, at peak.
    trip, landings = _shortest_ways(np.where(linked, minutes + service, np.inf), flights)
    pads = np.ceil(landings * service * rng.uniform(0.8, 1.2) + 0.3).astype(int).tolist()
    network = {
        "vertiports": [{"name": name, "pads": count} for name, count in zip(names, pads)],
        "links": [
            {"from": names[i], "to": names[j], "flight_time": float(minutes[i, j])}
            for i, j in np.argwhere(linked)
        ],
        "service_time": service,
        "flight_distribution": "lognormal",
        "flight_cv": 0.1,
    }
    if not taxis:
        network |= {"service_distribution": "lognormal", "service_cv": 0.25}
    if seed % 4 == 3:
        network["flight_distribution"] = "exponential"
        del network["flight_cv"]
    patience = {"patience": 0} if taxis else {"patience": int(rng.integers(10, 21)), "pooling": 5}
    fleet = round((flights * trip).sum() * rng.uniform(1, 1.7))
    return twin.load(
        {
            "name": f"{kind} {seed}",
            "network": network,
            "fleet": {"size": fleet, "seats": 1 if taxis else 4},
            "passengers": {"demand": demand} | patience,
            "run": {"duration": 60 * hours},
        }
    )


def _links(minutes: np.ndarray, neighbours: int) -> np.ndarray:
    """Each vertiport's nearest, and a spanning tree so that all are joined."""
    rank = minutes.argsort(axis=1).argsort(axis=1)
    linked = ((rank > 0) & (rank <= neighbours)) | (minimum_spanning_tree(minutes).toarray() > 0)
    return linked | linked.T


def _shortest_ways(legs: np.ndarray, flights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The minutes of each trip, and the landings at each vertiport in the busier direction."""
    trip, before = shortest_path(legs, return_predecessors=True)
    stops = np.zeros(len(legs))
    for origin, here in np.argwhere(flights):
        flow = flights[origin, here]
        while (here := before[origin, here]) != origin:
            stops[here] += flow
    return trip, stops + np.maximum(flights.sum(axis=0), flights.sum(axis=1))
