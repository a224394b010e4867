"""Which cycles, and which pairs of them, can be part of a best mix.

Cycles are points (time, cost, fee), sorted by time. A best mix has the least cost + fee / t at its
own time t, so it lies on an edge of the points' lower convex hull.
"""

import numpy as np

from ...model.arrays import Floats, Ints

_FEW = 18  # Up to so many cycles, pairing is quicker than sifting further. Set by judgement.


def undominated(time: Floats, cost: Floats, fee: Floats) -> Ints:
    """Leaves out each cycle that a mix of equal time beats, whatever t its fee is divided by."""
    if len(time) <= _FEW:
        return np.arange(len(time))
    heights = cost + fee / np.array([[time[0]], [time[-1]]])
    corners = _lower_corners(time.tolist(), heights.sum(axis=0).tolist())
    keep = np.zeros(len(time), dtype=bool)
    for height in heights:
        keep |= height < np.interp(time, time[corners], height[corners]) - 1e-12
    keep[corners] = True
    kept = np.flatnonzero(keep)
    if len(kept) <= 2 * _FEW:
        return kept
    return kept[np.unique(edges(time[kept], cost[kept], fee[kept]))]


def edges(time: Floats, cost: Floats, fee: Floats) -> Ints:
    """The lower hull's edges `[end, edge]`, the earlier end first, and each corner with itself."""
    from scipy.spatial import ConvexHull

    # Joggling, which Qhull seeds alike every time, copes with points that lie in one plane.
    hull = ConvexHull(np.column_stack([time, cost, fee]), qhull_options="QJ")
    normals = hull.equations[:, 1:3]
    # A direction (1, 1/t) that an edge faces down in is one that a facet beside it does too.
    facing_down = (normals @ [[1, 1], [1 / time[0], 1 / time[-1]]]).min(axis=1) < 0
    facets = np.sort(hull.simplices[facing_down], axis=1).astype(np.int64)
    names = facets[:, [0, 0, 1, 0, 1, 2]] * len(time) + facets[:, [1, 2, 2, 0, 1, 2]]
    return np.array(np.divmod(np.unique(names), len(time)))


def _lower_corners(x: list[float], y: list[float]) -> list[int]:
    """The lower convex hull of points in the plane, sorted by x."""
    hull = [0]
    for new in range(1, len(x)):
        if x[new] == x[hull[-1]]:
            if y[new] >= y[hull[-1]]:
                continue
            hull.pop()
        while len(hull) > 1:
            old, last = hull[-2:]
            if (y[last] - y[old]) * (x[new] - x[old]) < (y[new] - y[old]) * (x[last] - x[old]):
                break
            hull.pop()
        hull.append(new)
    return hull
