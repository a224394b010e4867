"""The columns and entries of the program, for one step."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Ints
from .chance import BUSY, SPARE_TIERS
from .durations import whole_steps
from .routes import Itineraries

BALANCES = AIR, GROUND, LINE = range(3)
_STOCKS = {"waiting": LINE, "queued": AIR, "spare": GROUND, "idle": GROUND, "crowded": GROUND}


class StepMatrix:
    """An entry is positive where its column takes from a balance."""

    def __init__(self, routes: Itineraries, step: float, steps: int, lateness: float) -> None:
        """Empty flights leave `lateness` minutes into their step."""
        self._routes, self._step, size = routes, step, routes.size
        shapes = dict.fromkeys(("full", "lost", "borrowed", *_STOCKS), (size,)) | {
            "landed": (len(BUSY) - 1, size),
            "spare": (SPARE_TIERS, size),
            "empty": routes.empty_links.shape,
        }
        self.columns: dict[str, slice] = {}
        self._numbers: dict[str, Ints] = {}
        self.width = 0
        for name, shape in shapes.items():
            first, self.width = self.width, self.width + math.prod(shape)
            self.columns[name] = slice(first, self.width)
            self._numbers[name] = np.arange(first, self.width).reshape(shape)

        self._parts: list[list[NDArray[Any]]] = []
        self._add_stocks()
        self._add_landings()
        self._add_empty_flights(lateness)
        column, lag, row, value = map(np.concatenate, zip(*self._parts))
        kept, shape = (lag < steps) & (value != 0), (self.width, steps, len(BALANCES) * size)
        cells = np.ravel_multi_index((column[kept], lag[kept], row[kept]), shape)
        cells, entry = np.unique(cells, return_inverse=True)
        self.pattern = column, _, row = np.unravel_index(cells, shape)
        """Each entry's column, the steps by which its row lags, and that row."""
        self.values = np.bincount(entry, value[kept]).astype(float)
        self.saved = np.flatnonzero(np.isin(column, self._numbers["spare"]) & (row >= LINE * size))
        """The entries `[tier × vertiport]` for the flights that a spare saves. They vary."""

    def _add_stocks(self) -> None:
        here, column = np.arange(self._routes.size), self._numbers
        for name, balance in _STOCKS.items():
            self._add(column[name], balance, here)
            self._add(column[name], balance, here, lag=1, value=-1.0)
        self._add(column["borrowed"], GROUND, here, value=-1.0)
        self._add(column["borrowed"], GROUND, here, lag=1)
        self._add(column["lost"], LINE, here)
        self._add(column["spare"], LINE, here, value=-1.0)
        self._add(column["full"], LINE, here)
        self._add(column["full"], GROUND, here)

    def _add_landings(self) -> None:
        routes, landed = self._routes, self._numbers["landed"]
        here = np.arange(routes.size)
        self._add(landed, AIR, here)
        lag, chance = whole_steps(routes.services.left(routes.turnaround), self._step)
        self._add(landed[..., None], GROUND, here[:, None], lag, -chance)

    def _add_empty_flights(self, lateness: float) -> None:
        routes = self._routes
        network, links, empty = routes.network, routes.empty_links, self._numbers["empty"]
        self._add(empty, GROUND, network.source[links])
        lag, chance = whole_steps(lateness + routes.flight_outcomes[links], self._step)
        self._add(empty[:, None], AIR, network.target[links, None], lag, -chance)

    def _add(
        self,
        column: Ints,
        balance: int,
        vertiport: Ints,
        lag: ArrayLike = 0,
        value: ArrayLike = 1.0,
    ) -> None:
        arrays = column, lag, balance * self._routes.size + vertiport, value
        self._parts.append([array.flatten() for array in np.broadcast_arrays(*arrays)])
