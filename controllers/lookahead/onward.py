"""Where full flights end up, kept out of the matrix on a large network.

A full flight lands at every vertiport with some chance. With those entries, the simplex method
takes thirty times as long on 100 vertiports. So there the landings are taken as given, at the
shares that the last solutions served, and each flight is credited with what its landings were
worth in those solutions. Both are brought up to date every period.
"""

import numpy as np

from ..arrays import Floats, Ints

_DAMPING = 0.5  # The weight of the newest solution: more follows faster, but swings. Not tuned.


class OnwardFlights:
    def __init__(self, shape: tuple[int, int, int], origin: Ints, lag: Ints, row: Ints) -> None:
        """`shape` is the steps, vertiports and rows. The rest places one step's entries."""
        steps, size, rows = shape
        step = np.arange(steps)[:, None]
        self._within = step + lag < steps
        self._row = ((step + lag) * rows + row)[self._within]
        self._flight = (step * size + origin)[self._within]
        self._served, self._duals = np.ones((steps, size)), np.zeros((steps, rows))

    def effects(self, entries: Floats, due: Floats) -> tuple[Floats, Floats]:
        """What they add to each balance `[step, row]`, and to a flight's cost `[step, origin]`."""
        entries, duals = entries[self._within], self._duals
        flown = np.diff(self._served * due.cumsum(axis=0), axis=0, prepend=0).clip(0)
        taken = np.bincount(self._row, entries * flown.take(self._flight), duals.size)
        worth = np.bincount(self._flight, entries * duals.take(self._row), due.size)
        return -taken.reshape(duals.shape).astype(float), -worth.reshape(due.shape).astype(float)

    def learn(self, full: Floats, due: Floats, duals: Floats) -> None:
        served = (full.cumsum(axis=0) + 1e-9) / (due.cumsum(axis=0) + 1e-9)
        self._served += _DAMPING * (served.clip(0, 1) - self._served)
        self._duals += _DAMPING * (duals - self._duals)
