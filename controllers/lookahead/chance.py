"""What chance costs a plan made of averages: queues below capacity, and stocks that run out.

Both costs are convex, so the program can take each as a few tiers, the cheapest first.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .routes import Itineraries

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
BUSY = np.array([0, 0.6, 0.85, 1])  # Tiers of landings, in shares of capacity. More solve slower.
_GROWN = 0.35  # How far a queue grows before traffic changes. More shuns busy pads, and detours.
_BUSIEST = 0.85  # Above this share a landing gets no dearer, or a peak would seem an endless jam.
SPARE_TIERS = 3  # More follow the worth of a spare vehicle closer, and solve slower.
_MOST_SPARE = 1.5  # In standard deviations. More meets bursts better, but flies more empty.


def added_wait(routes: Itineraries, busy: Floats) -> Floats:
    """The minutes in the air `[..., vertiport]` that a landing adds: its own, and those behind it.

    `busy` is the share of the capacity in use. This is the slope of Sakasegawa's approximation
    for the length of a queue with several servers and Poisson arrivals.
    """
    pads, busy = np.maximum(routes.network.pads, 1), np.minimum(busy, _BUSIEST)
    power = np.sqrt(2 * pads + 2)
    slope = busy ** (power - 1) / (1 - busy) * (power + busy / (1 - busy))
    return _GROWN * slope * routes.turnaround / pads * (1 + routes.services.cv**2) / 2


class Shortages(NamedTuple):
    """How idle vehicles keep a vertiport from running out."""

    edges: Floats
    """Of the tiers, in whole idle vehicles, `[step, edge, vertiport]`."""
    averted: Floats
    """How far each vehicle lowers the chance of finding none, `[step, tier, vertiport]`."""
    wait: Floats
    """The mean minutes waited by a flight that finds none, `[step, vertiport]`."""
    given_up: Floats
    """The share of those flights whose passengers give up, `[step, vertiport]`."""


def shortages(rate: Floats, trip: float, grace: float) -> Shortages:
    """For `rate` flights a minute `[step, vertiport]`, whose passengers wait `grace` at most.

    Left alone, a stock of s vehicles on average is empty 1 / (1 + s) of the time, as an M/M/1
    queue is. Rebalancing takes about a `trip` to act, and cuts that tail off at the standard
    deviation σ of the demand in that time: the chance is exp(−s/σ) / (1 + s).
    """
    sigma = np.sqrt(1 + rate * trip)[:, None]
    tiers = np.arange(SPARE_TIERS + 1)[:, None]
    edges = np.maximum(np.rint((1 + _MOST_SPARE * sigma) ** (tiers / SPARE_TIERS) - 1), tiers)
    empty = np.exp(-edges / sigma) / (1 + edges)
    averted = (empty[:, :-1] - empty[:, 1:]) / (edges[:, 1:] - edges[:, :-1])
    # A shortage is about σ deep and lasts about a trip, and the wait in it is taken as exponential.
    next_vehicle = trip / sigma[:, 0]
    given_up = np.exp(-grace / next_vehicle)
    return Shortages(edges, averted, next_vehicle * (1 - given_up), given_up)
