"""An approximate steady state for fleets with too many classes to convolve.

Queueing stretches a stay at vertiport i by a factor wᵢ ≥ 1, and so slows chain r to the pace

    z[r] = population[r] / (flying[r] + Σᵢ on_pads[r, i] wᵢ).

Each vertiport is then seen as Engset's queue: K like vehicles that come back at a constant rate,
where K gives the number present the variance that the chains would give it. That queue has a
stretch of its own, and the answer is the w at which the two agree.
"""

import numpy as np

from ..errors import warn
from ..model.arrays import Floats
from .stations import Occupancy, Stations, from_logs

_ROUNDS = 1000
_AGREED, _WORTH_A_WARNING = 1e-7, 1e-2


def approximate(stations: Stations) -> list[Occupancy]:
    """The occupancy of each vertiport."""
    size = len(stations.pads)
    stretch, step, error = np.ones(size), np.full(size, 0.5), np.zeros(size)
    for _ in range(_ROUNDS):
        occupancies = _occupancies(stations, stretch)
        busy, queue, _ = np.array(occupancies).T
        last_error, error = error, np.log((1 + queue / busy) / stretch)
        if np.abs(error).max() < _AGREED:
            break
        # Jammed vertiports compete for the same vehicles, and at full steps would overshoot.
        step = np.where(error * last_error < 0, step / 2, np.minimum(step * 1.2, 1))
        stretch *= np.exp(step * error)
    if (worst := np.abs(error).max()) > _WORTH_A_WARNING:
        warn(f"the approximate steady state has not settled: its queues still move by {worst:.0%}.")
    return occupancies


def _occupancies(stations: Stations, stretch: Floats) -> list[Occupancy]:
    pace = stations.population / (stations.flying + stations.on_pads @ stretch)
    busy = pace[:, None] * stations.on_pads
    load = busy.sum(axis=0)
    sources = 1 / ((1 / stations.population) @ (busy / load) ** 2)
    odds = load / (sources - load * stretch)
    return [_engset(*each) for each in zip(stations.pads.tolist(), sources, odds)]


def _engset(pads: int, sources: float, odds: float) -> Occupancy:
    """`odds` is the mean service time over the mean time for which a vehicle stays away."""
    likeliest = max(sources - pads / odds, pads)
    present = np.arange(min(sources, likeliest + 10 * np.sqrt(sources)))
    steps = np.log((sources - present) * odds / np.minimum(present + 1, pads))
    return Occupancy.of(from_logs(np.append(0.0, np.cumsum(steps))), pads)
