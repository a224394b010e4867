"""The exact steady state of a closed product-form (BCMP) network.

With n[r, i] vehicles of chain r at vertiport i, and nᵢ in all, a state's chance is proportional to

    Πᵢ βᵢ(nᵢ) Πᵣ on_pads[r, i]^n[r, i] / n[r, i]!,    βᵢ(n) = n! / Π min(k, cᵢ) over k = 1…n,

times a like factor with β = 1 for the air. So the places are independent but for the condition
that each chain sums to its population, and a vertiport's distribution is its own factor times the
convolution of all the others.

Multiplying a chain's loads by any z changes nothing. Choosing z so that the independent places hold
the right population on average keeps the terms that matter near 1, where an FFT is accurate.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, optimize, special

from ..model.arrays import Floats
from .stations import Occupancy, Stations, from_logs

_MOST_CELLS = 1e8  # Summed over all convolutions: a few seconds.


def affordable(stations: Stations) -> bool:
    """Whether `convolve` is quick enough. One chain always is."""
    size = len(stations.pads)
    cells = size * math.ceil(math.log2(max(size, 2))) * math.prod(_fft_shape(stations))
    return len(stations.population) == 1 or cells <= _MOST_CELLS


def convolve(stations: Stations) -> list[Occupancy]:
    """The occupancy of each vertiport."""
    pace, shape = _pace(stations), _fft_shape(stations)
    counts = np.ix_(*(np.arange(size + 1) for size in stations.population))
    total = np.asarray(sum(counts))
    log_factorial = special.gammaln(np.arange(stations.population.sum() + 1) + 1)

    def log_poisson(loads: Floats) -> Floats:
        terms = (special.xlogy(n, load) - log_factorial[n] for n, load in zip(counts, loads * pace))
        return np.asarray(sum(terms))

    def factor(vertiport: int) -> Floats:
        log_beta = log_factorial - _log_service(stations, vertiport)
        return from_logs(log_poisson(stations.on_pads[:, vertiport]) + log_beta[total])

    def joined(weights: Floats, vertiports: range) -> Floats:
        for vertiport in vertiports:
            spectrum = fft.rfftn(weights, shape)
            spectrum *= fft.rfftn(factor(vertiport), shape)
            weights = fft.irfftn(spectrum, shape)[tuple(map(slice, total.shape))]
            weights = np.maximum(weights / weights.max(), 0)
        return weights

    def occupancies(these: range, elsewhere: Floats) -> Iterator[Occupancy]:
        """Halving the list leaves each vertiport out in V log V convolutions, not V²."""
        if len(these) == 1:
            weights = factor(these[0]) * np.flip(elsewhere)
            by_total = np.bincount(total.ravel(), weights.ravel()).astype(float)
            yield Occupancy.of(by_total, stations.pads[these[0]])
        else:
            first, second = these[: len(these) // 2], these[len(these) // 2 :]
            yield from occupancies(first, joined(elsewhere, second))
            yield from occupancies(second, joined(elsewhere, first))

    return list(occupancies(range(len(stations.pads)), from_logs(log_poisson(stations.flying))))


def _pace(stations: Stations) -> Floats:
    """The z of each chain. Its logarithm minimizes a convex function, whose slope is the excess."""
    fleet = stations.population.sum()
    present = np.arange(fleet + 1)

    def potential(log_pace: Floats) -> tuple[float, Floats]:
        pace = np.exp(log_pace)
        value, mean = pace @ stations.flying, pace * stations.flying
        for vertiport, loads in enumerate(stations.on_pads.T * pace):
            logs = present * np.log(loads.sum()) - _log_service(stations, vertiport)
            weights = from_logs(logs)
            value += logs.max() + np.log(weights.sum())
            mean += loads / loads.sum() * (weights @ present) / weights.sum()
        return float(value - stations.population @ log_pace), mean - stations.population

    start = np.zeros(len(stations.population))
    return np.exp(optimize.minimize(potential, start, jac=True, options={"gtol": 0.01}).x)


def _log_service(stations: Stations, vertiport: int) -> Floats:
    """log Π min(k, c) over k = 1…n, for every n up to the fleet's size."""
    busy = np.clip(np.arange(stations.population.sum() + 1), 1, stations.pads[vertiport])
    return np.cumsum(np.log(busy))


def _fft_shape(stations: Stations) -> list[int]:
    return [fft.next_fast_len(2 * size + 1) or 1 for size in stations.population.tolist()]
