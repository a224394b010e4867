"""The policy for one destination, as arrows on the map."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ..stretches import Stretch
from ..theme import PALETTE, Spec, compact, literal, tint
from ..words import percent
from . import geometry

_MOST_ARROWS = 40_000  # Over all views, to keep the page small.
_LEAST_SHARE = 0.05
_WIDTH_FROM_SHARE = {0.0: 1, 0.25: 2, 0.6: 3.25}
_HEAD_AT = 0.6  # Past the middle, so that opposite arrows do not meet.


@dataclass(frozen=True, eq=False)
class RouteView:
    """The likely links to one destination in one stretch of the run."""

    stretch: Stretch
    destination: int
    links: Ints


def views(stretches: list[Stretch], destinations: Ints, moment: float) -> list[RouteView]:
    """A view of each stretch for each destination.

    Where those are too many, the stretch around `moment` and the longest ones are kept, and
    after that only the first destinations.
    """
    if not stretches:
        return []
    size = len(destinations)
    ranked = sorted(stretches, key=lambda s: (not s.start <= moment < s.end, s.start - s.end))
    kept = sorted(ranked[: max(1, _MOST_ARROWS // size**2)], key=lambda stretch: stretch.start)
    offered = np.sort(destinations[: _MOST_ARROWS // size]).tolist()
    most = _MOST_ARROWS // (len(offered) * len(kept))
    return [
        RouteView(stretch, to, _likely_links(stretch, to, most))
        for to in offered
        for stretch in kept
    ]


def styles(vertiports: int) -> dict[str, Spec]:
    colour, halo = PALETTE["route"], int(np.clip(340 / vertiports**0.5, 22, 66))
    lines = {
        f"routes-{width}": {"mode": "lines", "line": {"color": tint(colour, 0.75), "width": width}}
        for width in _WIDTH_FROM_SHARE.values()
    }
    return lines | {
        "destination": {"mode": "markers", "marker": {"size": halo, "color": tint(colour, 0.28)}},
        "arrowheads": {
            "mode": "markers",
            "marker": {"symbol": "arrow", "color": colour, "opacity": 1, "line": {"width": 0}},
            "hoverinfo": "text",
        },
    }


def traces(view: RouteView | None, points: Floats) -> dict[str, Spec]:
    """What a view changes in the traces of `styles`. None clears them."""
    if view is None:
        return {name: {"x": [], "y": []} for name in styles(len(points))}
    network, share = view.stretch.network, view.stretch.policy[view.destination, view.links]
    source, target = network.source[view.links], network.target[view.links]
    weight = np.digitize(share, list(_WIDTH_FROM_SHARE)) - 1
    heading = points[target] - points[source]
    lines = {
        f"routes-{width}": geometry.segments(points, source[weight == n], target[weight == n])
        for n, width in enumerate(_WIDTH_FROM_SHARE.values())
    }
    head = np.clip(45 // len(points) ** 0.5, 7, 13)
    angle = np.degrees(np.arctan2(*heading.T)).round()
    return lines | {
        "destination": geometry.spots(points[[view.destination]]),
        "arrowheads": geometry.spots(points[source] + _HEAD_AT * heading)
        | {"marker": {"angle": compact(angle), "size": compact(head + 2 * weight)}}
        | {
            "hovertext": [
                f"{percent(part)} to {literal(network.names[there], 60)}"
                for part, there in zip(share.tolist(), target)
            ]
        },
    }


def _likely_links(stretch: Stretch, destination: int, most: int) -> Ints:
    """Each vertiport's likeliest link, then the others by their share."""
    network, share = stretch.network, stretch.policy[destination]
    by_row = np.lexsort((-share, network.source))
    rank = share.copy()
    rank[by_row[network.first_link[:-1]]] += 1
    rank[share >= -network.min_out(-share)[network.source]] += _LEAST_SHARE
    links = np.argsort(-rank, kind="stable")[:most]
    return links[(rank[links] >= _LEAST_SHARE) & (share[links] > 0)]
