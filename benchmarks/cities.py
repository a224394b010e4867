"""Made-up cities with passengers, to judge controllers on. Seeds below 100 settled the constants.

Vertiports lie at random on a plain, and a few centres draw most of the demand. Pads and fleet are
about what the peak needs, so that some passengers are lost whatever a controller does.

    commuters   four seats, pooling and patience, a peak inward and one outward; most pairs linked
    hubs        commuters with few links, so that many trips stop on the way
    electric    hubs with batteries, FATOs and limited parking, and no more pads where trips stop
    erratic     commuters with exponential flight times, which no slot can foresee
    taxis       one seat, no patience, steady unbalanced demand, and exponential services
    thin        commuters with a few passengers an hour at each site, and vehicles to spare
    chargers    electric, with two chargers for every five pads
    regional    electric over longer distances, with fewer passengers, and pads to spare
    weak        regional, with chargers of a third of the power
    stormy      regional, with a storm in the second peak that slows flights, FATOs and chargers
"""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

import twin

KINDS = ("commuters", "hubs", "electric", "erratic", "taxis")
KINDS += ("thin", "chargers", "regional", "weak", "stormy")
STORM = {"flight_time_factor": 1.25, "landing_time": 3.5, "take_off_time": 2.5, "charger": 175}
BATTERY = {"capacity": 160, "per_leg": 5, "flight_power": 100}
FOR_BATTERIES = {"charger": 350, "landing_time": 1, "take_off_time": 1}


def city(kind: str, seed: int, size: int | None = None, hours: float = 6) -> twin.Scenario:
    if kind == "chargers":
        return short_of_chargers(seed)
    if kind == "weak":
        return twin.load(city("regional", seed), {"network.charger": 120})
    if kind == "stormy":
        return twin.load(city("regional", seed), {"events": [STORM | {"at": 200, "until": 330}]})
    rng = np.random.default_rng([KINDS.index(kind), seed])
    taxis, electric = kind == "taxis", kind in ("electric", "regional")
    far = 1.6 if kind == "regional" else 1
    size = size or int(rng.integers(6, 13))
    spots = rng.random((size, 2))
    minutes = 4 + far * rng.uniform(12, 22) * np.linalg.norm(spots[:, None] - spots, axis=2)
    linked = _links(
        minutes, {"hubs": 3, "electric": 4, "regional": 6}.get(kind, min(2 * size // 3, 12))
    )
    homes, jobs = rng.uniform(1, 3, size), rng.lognormal(0, 0.9, size)
    inward = np.outer(homes, jobs) * (1 - np.eye(size))
    inward *= size * rng.uniform(30, 60) / inward.sum()  # Passengers an hour at the peak.
    inward /= rng.uniform(6, 25) if kind == "thin" else far**2

    service = rng.uniform(3, 7)
    on_pad = max(service, 5) + 1.5 if electric else service
    flights = inward / 60 / (1 if taxis else 1 + np.minimum(inward / 12, 3))  # A minute, at peak.
    trip, stops = _shortest_ways(np.where(linked, minutes + on_pad, np.inf), flights)
    landings = np.maximum(flights.sum(axis=0), flights.sum(axis=1))
    landings += stops.mean() if electric else stops
    pads = np.ceil(far * landings * on_pad * rng.uniform(0.8, 1.2) + 0.3).astype(int).tolist()
    fleet = round(
        (flights * trip).sum() * (rng.uniform(1, 1.5) if taxis else rng.uniform(0.8, 1.2))
    )
    if kind == "thin":
        fleet = round(fleet * rng.uniform(2, 8))

    vertiports = [{"name": f"V{i}", "pads": count} for i, count in enumerate(pads)]
    network = {"vertiports": vertiports, "service_time": service}
    network["links"] = [
        {"from": f"V{i}", "to": f"V{j}", "flight_time": float(minutes[i, j])}
        for i, j in np.argwhere(linked)
    ]
    if kind != "erratic":
        network |= {"flight_distribution": "lognormal", "flight_cv": 0.1}
    if not taxis:
        network |= {"service_distribution": "lognormal", "service_cv": 0.2}
    patience = {"patience": 0} if taxis else {"patience": int(rng.integers(10, 21)), "pooling": 5}
    document = {
        "name": f"{kind} {seed}",
        "network": network,
        "fleet": {"size": fleet, "seats": 1 if taxis else 4},
        "passengers": {"demand": _demand(inward, hours, steady=taxis)} | patience,
        "run": {"duration": 60 * hours},
    }
    if electric:
        document |= {"battery": BATTERY, "safety": {"max_wait": 2}}
        network |= FOR_BATTERIES
        for vertiport, count in zip(vertiports, pads):
            vertiport |= {"fatos": -(-count // 2), "parking": round(2 * fleet * count / sum(pads))}
    return twin.load(document)


def short_of_chargers(seed: int, per_pad: float = 0.4) -> twin.Scenario:
    """An electric city with fewer chargers than pads."""
    electric = city("electric", seed)
    sites = zip(electric.network.names, np.ceil(per_pad * electric.network.pads).tolist())
    return twin.load(electric, {f"network.vertiports.{name}.chargers": int(n) for name, n in sites})


def in_shifts(kind: str, seed: int) -> twin.Scenario:
    """Half of the fleet is on duty outside the two peaks, which begin after 45 and 225 minutes."""
    whole = city(kind, seed)
    half = {"vehicles": whole.fleet_size // 2, "every": "day"}
    spans = ((0, 45), (135, 225), (315, 400))
    return twin.load(whole, {"events": [half | {"at": at, "until": until} for at, until in spans]})


def _demand(inward: np.ndarray, hours: float, steady: bool) -> list[dict]:
    calm = (inward + inward.T) / 4
    parts = [0.8 * inward + 0.4 * calm] if steady else [calm / 2, inward, calm, inward.T, calm / 2]
    edges = [60 * hours * eighths / 8 for eighths in ([0, 8] if steady else [0, 1, 3, 5, 7, 8])]
    return [
        {
            "from": f"V{i}",
            "to": f"V{j}",
            "at": at,
            "until": until,
            "trips": hourly[i, j] * (until - at) / 60,
        }
        for hourly, at, until in zip(parts, edges, edges[1:])
        for i, j in np.argwhere(hourly)
    ]


def _links(minutes: np.ndarray, neighbours: int) -> np.ndarray:
    """Each vertiport's nearest, and a spanning tree so that all are joined."""
    rank = minutes.argsort(axis=1).argsort(axis=1)
    linked = ((rank > 0) & (rank <= neighbours)) | (minimum_spanning_tree(minutes).toarray() > 0)
    return linked | linked.T


def _shortest_ways(legs: np.ndarray, flights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The minutes of each trip, and the stops that the flights make at each vertiport."""
    trip, before = shortest_path(legs, return_predecessors=True)
    stops = np.zeros(len(legs))
    for origin, here in np.argwhere(flights):
        flow = flights[origin, here]
        while (here := before[origin, here]) != origin:
            stops[here] += flow
    return trip, stops
