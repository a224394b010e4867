"""Where things stand on the map."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.network import Network
from ...model.scenario import Scenario
from ..theme import Spec, compact

EXTENT = 1000
"""The length of the map's longer side, in its own units."""


def positions(scenario: Scenario) -> Floats:
    """`[vertiport, 2]`: from the coordinates, or else a layout that follows the flight times."""
    points = scenario.positions if has_coordinates(scenario) else None
    if points is None:
        points = _graph_layout(scenario.network)
    points = points - points.min(axis=0)
    return points * EXTENT / (points.max() or 1)


def has_coordinates(scenario: Scenario) -> bool:
    return scenario.positions is not None and bool(np.ptp(scenario.positions, axis=0).any())


def segments(points: Floats, source: Ints, target: Ints) -> Spec:
    """The x and y of one trace that draws many separate lines."""
    gaps = np.full((len(source), 2), np.nan)
    x, y = np.stack([points[source], points[target], gaps], axis=1).reshape(-1, 2).round().T
    return {"x": compact(x), "y": compact(y)}


def spots(points: Floats) -> Spec:
    return {"x": compact(points[:, 0].round()), "y": compact(points[:, 1].round())}


def _graph_layout(network: Network) -> Floats:
    import networkx as nx
    from scipy.sparse.csgraph import shortest_path

    size = len(network.names)
    direct = np.zeros((size, size))
    direct[network.source, network.target] = network.flight_time
    apart = shortest_path(direct, directed=False)
    apart /= apart[np.isfinite(apart)].max() or 1
    apart[np.isinf(apart)] = 1.5
    layout = nx.kamada_kawai_layout(
        nx.empty_graph(size),
        dist={node: dict(enumerate(row)) for node, row in enumerate(apart.tolist())},
        pos=dict(enumerate(_first_guess(apart))),
    )
    points = np.array([layout[node] for node in range(size)])
    _, _, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return points @ axes.T  # Screens are wide, so the long way runs across.


def _first_guess(apart: Floats) -> Floats:
    """Classical scaling, which starts the layout untangled, nudged so that no two points meet."""
    centring = np.eye(len(apart)) - 1 / len(apart)
    spread, directions = np.linalg.eigh(-0.5 * centring @ apart**2 @ centring)
    turn = np.linspace(0, 2 * np.pi, len(apart), endpoint=False)
    nudge = 0.05 * np.column_stack([np.cos(turn), np.sin(turn)])
    return directions[:, -2:] * np.sqrt(np.abs(spread[-2:])) + nudge
