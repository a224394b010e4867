"""The network, times, pads and demand that a log's operations show."""

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..errors import InputError, listing, warn
from ..model.arrays import Bools
from ..model.graphs import strong_components
from .distributions import Shape, fit_shape, group_means
from .legs import Legs, RowFilter
from .operations import Operations

_SHORTEST_SERVICE = 0.01  # Minutes. The twin has no turnaround of no length.


@dataclass(frozen=True)
class FittedVertiport:
    name: str
    pads: int
    """The most turnarounds seen at once, and at least 1: a lower bound."""
    service_time: float
    turnarounds: int
    most_on_ground: int
    """With parked vehicles."""


@dataclass(frozen=True)
class FittedLink:
    source: str
    target: str
    flight_time: float
    legs: int


@dataclass(frozen=True, eq=False)
class FittedNetwork:
    vertiports: list[FittedVertiport]
    links: list[FittedLink]
    flight: Shape
    service: Shape
    hop_penalty: float
    fleet_size: int
    hours: Bools


def circulating(legs: Legs, rows: RowFilter) -> Legs:
    """The legs of the busiest group of places that can all be reached from each other."""
    label = rows.table.label
    legs = rows.drop(legs, legs.source == legs.target, "lands where it took off")
    names, ends = np.unique(np.r_[legs.source, legs.target], return_inverse=True)
    limits.enforce(label, len(names), "vertiports", limits.VERTIPORTS, "Keep fewer with --where.")
    source, target = ends.reshape(2, -1)
    group = np.zeros(len(names), dtype=int)
    components = strong_components(len(names), source, target) if len(legs) else []
    for number, members in enumerate(components):
        group[members] = number
    inside = group[source] == group[target]
    if not inside.any():
        columns = " and ".join(rows.table.require(end).name for end in ("from", "to"))
        raise InputError(
            f"{label}: no legs lead from one place to another and back, by {columns}, so a fleet "
            "cannot circulate. Give a longer log, or check the places' spelling: "
            f"{listing(map(repr, names.tolist()))}."
        )
    main = group == np.bincount(group[source][inside]).argmax()
    kept = main[source] & main[target]
    if not main.all():
        warn(
            f"{label}: no round trip joins {listing(map(repr, names[~main].tolist()))} to the "
            f"other places, so {(~kept).sum():,} of {len(legs):,} legs were left out. "
            "Check the spelling."
        )
    return rows.drop(legs, ~kept, "not on a round trip with the main network")


def fit_model(operations: Operations, label: str) -> FittedNetwork:
    legs = operations.legs
    links, link = legs.by_link()
    means, counts = group_means(legs.minutes, link, len(links)), np.bincount(link).tolist()
    routes = [FittedLink(*ends, _tidy(mean), n) for ends, mean, n in zip(links, means, counts)]
    names = np.unique(legs.source)

    if not len(operations.turned_at):
        raise InputError(
            f"{label} shows no turnaround: no vehicle soon leaves again from where it landed. "
            "Check the column of vehicles, or raise --parked-after."
        )
    start, end = operations.turnarounds
    minutes, site = np.maximum(end - start, 0), np.searchsorted(names, operations.turned_at)
    service = np.nan_to_num(group_means(minutes, site, len(names)), nan=minutes.mean())
    sites = [_site(operations, *each) for each in zip(names.tolist(), service.tolist())]
    return FittedNetwork(
        vertiports=sites,
        links=routes,
        flight=fit_shape(legs.minutes, link),
        service=fit_shape(minutes, site),
        hop_penalty=float(np.ceil(max(minutes.mean(), _best_shortcut(routes) + 1))),
        fleet_size=operations.fleet_in_use(),
        hours=operations.operating_hours(),
    )


def _site(operations: Operations, name: str, service_time: float) -> FittedVertiport:
    turning = operations.turnarounds.only(operations.turned_at == name)
    parked = operations.parkings.only(operations.parked_at == name)
    standing = turning.plus(parked)
    service_time = _tidy(max(service_time, _SHORTEST_SERVICE))
    return FittedVertiport(
        name, max(turning.peak(), 1), service_time, len(turning.start), standing.peak()
    )


def _best_shortcut(routes: list[FittedLink]) -> float:
    """The most minutes that flying with stops saves over a direct link."""
    import networkx as nx

    graph = nx.DiGraph((r.source, r.target, {"weight": r.flight_time}) for r in routes)
    least, index = nx.floyd_warshall_numpy(graph), {name: i for i, name in enumerate(graph)}
    return max(r.flight_time - least[index[r.source], index[r.target]] for r in routes)


def _tidy(minutes: float) -> float:
    return float(f"{minutes:.4g}")
