"""Fixed destinations: the paper's problem, solved by branch and price.

Class d holds the share m[d] of the N vehicles. Let x[d, k] be the share of its legs on link k,
which takes τ[k] to fly, and l[d, i] the share that land at vertiport i, whose service takes s[i]:

    minimise    Σ m[d] (Σₖ x[d, k] τ[k] − h l[d, d])
    subject to  N s[i] Σ m[d] l[d, i] / t[d] ≤ limit[i]    the load of each vertiport,
                t[d] = Σₖ x[d, k] τ[k] + Σᵢ l[d, i] s[i]     each class's mean leg time,
                x[d] is a circulation that sums to 1, with at least ε l[d, i] on each link out of i.

The policy is x[d, k] / l[d, i]. Only 1 / t[d] is not linear, so `search` branches on ranges of t.
Within them `relaxation` generates columns for the linear program in `master`: mixes of two
`cycles`, which `pairs` prices. `oracle` finds missing cycles, and `assembly` makes the policy.
"""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.network import Network
from ...model.scenario import Scenario
from ..problem import Classes
from .aggregate import least_excess, least_worst
from .search import solve

__all__ = ["classes", "least_excess", "least_worst", "solve"]


def classes(
    scenario: Scenario, network: Network, vertiports: Ints, inner: Network, fleet: Floats
) -> Classes:
    """One for each destination that has vehicles here, whether or not they can reach it."""
    destinations = np.flatnonzero(fleet)
    homes = np.searchsorted(vertiports, destinations)
    homes[~np.isin(destinations, vertiports)] = -1
    return Classes(None, destinations, homes, fleet[destinations], contained=True)
