"""Where full flights end up, and what that is worth.

A full flight lands at every vertiport with some chance. With those entries in the matrix, the
simplex method takes twice as long on 12 vertiports, and thirty times as long on 100. So the
landings are taken as given, at the shares that the last solutions served, and each flight is
credited with what its landings were worth in those solutions.
"""

import numpy as np
from scipy import sparse

from ..arrays import Floats
from .durations import whole_steps
from .matrix import AIR, BALANCES, GROUND
from .routes import Itineraries

# Settled by trial on generated cities. benchmarks/constants.py shows what it is worth.
_DAMPING = 0.35  # The weight of the newest solution: more follows faster, but swings.


class OnwardFlights:
    def __init__(self, routes: Itineraries, step: float, steps: int) -> None:
        size, pair, stop = routes.size, routes.pair[:, None], routes.stop[:, None]
        rows, minutes = len(BALANCES) * size, routes.flights.left(routes.stop_after)
        lands, chance = whole_steps(minutes, step)
        # At a stop on the way it lands as any other does, and then is not there to be used.
        leaves, chance_on = whole_steps(minutes + routes.turnaround[stop], step)
        lag = np.hstack([lands, leaves])
        value = np.hstack([chance, -chance_on * (stop != pair % size)])
        row = np.repeat([AIR, GROUND], lands.shape[1]) * size + stop
        kept = (lag < steps) & (value != 0)
        cells = (lag * rows + row)[kept], np.broadcast_to(pair, kept.shape)[kept]
        self._effects = sparse.csr_array((value[kept], cells), (steps * rows, size * size))
        """What one flight of a pair adds to each balance, so many steps later."""
        self._by_pair = self._effects.T.tocsr()
        # Where each [lag × row, step] lies among the [step × row]. Past the horizon, at the end.
        later = np.arange(steps * rows)[:, None] + rows * np.arange(steps)
        self._later = np.minimum(later, steps * rows)
        self._served, self._weight = np.ones((steps, size)), 1.0
        self.worth = np.zeros((steps, size, size))
        """What its landings add to the cost of a flight `[step, origin, destination]`."""

    def landings(self, mix: Floats, due: Floats) -> Floats:
        """What the flights that fall `due[step, origin]` add to each balance `[step, row]`."""
        flown = self._served * due.cumsum(axis=0)
        flown[1:] -= flown[:-1]
        flights = (mix * np.maximum(flown, 0)[..., None]).reshape(len(due), -1)
        added = np.bincount(self._later.ravel(), (self._effects @ flights.T).ravel())
        return added[: len(self._later)].reshape(len(due), -1).astype(float)

    def learn(self, full: Floats, due: Floats, duals: Floats) -> None:
        """From a solution's `full` flights and its `duals[step, row]`."""
        served = np.minimum((full.cumsum(axis=0) + 1e-9) / (due.cumsum(axis=0) + 1e-9), 1)
        worth = (self._by_pair @ np.append(duals, 0)[self._later]).T.reshape(self.worth.shape)
        self._served += self._weight * (served - self._served)
        self.worth += self._weight * (worth - self.worth)
        self._weight = _DAMPING
