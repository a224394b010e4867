"""The columns and entries of the program. Only a few factors in them change between periods."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..arrays import Floats, Ints
from .chance import BUSY, SPARE_TIERS
from .durations import OUTCOMES
from .routes import Itineraries

BALANCES = AIR, GROUND, LINE = range(3)
_STOCKS = {"waiting": LINE, "queued": AIR, "spare": GROUND, "idle": GROUND, "crowded": GROUND}


class StepMatrix:
    """One step's columns. An entry is positive where the column takes from a balance."""

    def __init__(self, routes: Itineraries, step: float, steps: int, lateness: float) -> None:
        """Empty flights leave `lateness` minutes into their step."""
        self._routes, self._step, size = routes, step, routes.size
        # `full` comes first, so that its columns are numbered as its origins are.
        shapes = dict.fromkeys(("full", "lost", "borrowed", *_STOCKS), (size,)) | {
            "landed": (len(BUSY) - 1, size),
            "spare": (SPARE_TIERS, size),
            "empty": routes.empty_links.shape,
        }
        self.columns: dict[str, Ints] = {}
        self.width = 0
        for name, shape in shapes.items():
            self.columns[name] = self.width + np.arange(math.prod(shape)).reshape(shape)
            self.width += math.prod(shape)

        self._parts: list[list[NDArray[Any]]] = []
        self._constant = size * (size + SPARE_TIERS)  # The last factor, which is 1.
        self._add_stocks()
        self._add_landings()
        self._add_empty_flights(lateness)
        self._add_full_flights()
        column, lag, row, factor, value = map(np.concatenate, zip(*self._parts))
        kept, shape = (lag < steps) & (value != 0), (self.width, steps, len(BALANCES) * size)
        cells = np.ravel_multi_index((column[kept], lag[kept], row[kept]), shape)
        cells, entry = np.unique(cells, return_inverse=True)
        self.pattern = np.unravel_index(cells, shape)
        """Each entry's column, the steps by which its row lags, and that row."""
        self._by_factor = sparse.csr_array((value[kept], (entry, factor[kept])))
        self.onward = np.bincount(entry, factor[kept] < size * size) > 0
        """Which entries are the landings of full flights."""

    def entries(self, mix: Floats, saved: Floats) -> Floats:
        """The values `[step, entry]`.

        `mix` is the share `[step, origin, destination]` of each origin's full flights, and `saved`
        the flights `[step, tier, vertiport]` that a spare vehicle keeps from being lost.
        """
        steps = len(mix)
        factors = np.column_stack(
            [mix.reshape(steps, -1), saved.reshape(steps, -1), np.ones(steps)]
        )
        return (self._by_factor @ factors.T).T

    def _add_stocks(self) -> None:
        size = self._routes.size
        here, column = np.arange(size), self.columns
        for name, balance in _STOCKS.items():
            self._add(column[name], balance, here)
            self._add(column[name], balance, here, lag=1, value=-1.0)
        self._add(column["borrowed"], GROUND, here, value=-1.0)
        self._add(column["borrowed"], GROUND, here, lag=1)
        self._add(column["lost"], LINE, here)
        saved = size * size + column["spare"] - column["spare"].min()
        self._add(column["spare"], LINE, here, value=-1.0, factor=saved)

    def _add_landings(self) -> None:
        routes, landed = self._routes, self.columns["landed"]
        here = np.arange(routes.size)
        self._add(landed, AIR, here)
        lag, chance = self._lags(routes.services.left(routes.turnaround))
        self._add(landed[..., None], GROUND, here[:, None], lag, -chance)

    def _add_empty_flights(self, lateness: float) -> None:
        routes = self._routes
        network, links, empty = routes.network, routes.empty_links, self.columns["empty"]
        self._add(empty, GROUND, network.source[links])
        lag, chance = self._lags(lateness + routes.flights.left(routes.flight_time[links]))
        self._add(empty[:, None], AIR, network.target[links, None], lag, -chance)

    def _add_full_flights(self) -> None:
        routes, size = self._routes, self._routes.size
        self._add(self.columns["full"], LINE, np.arange(size))
        self._add(self.columns["full"], GROUND, np.arange(size))
        pair, stop = routes.pair[:, None], routes.stop[:, None]
        full, minutes = self.columns["full"][pair // size], routes.flights.left(routes.stop_after)
        lag, chance = self._lags(minutes)
        self._add(full, AIR, stop, lag, -chance, pair)
        # At a stop on the way it lands as any other does, and then is not there to be used.
        lag, chance = self._lags(minutes + routes.turnaround[stop])
        self._add(full, GROUND, stop, lag, chance * (stop != pair % size), pair)

    def _add(
        self,
        column: Ints,
        balance: int,
        vertiport: Ints,
        lag: ArrayLike = 0,
        value: ArrayLike = 1.0,
        factor: ArrayLike | None = None,
    ) -> None:
        row = balance * self._routes.size + vertiport
        arrays = column, lag, row, self._constant if factor is None else factor, value
        self._parts.append([array.ravel() for array in np.broadcast_arrays(*arrays)])

    def _lags(self, minutes: Floats) -> tuple[Ints, Floats]:
        """Times `[..., outcome]` as whole steps and their chances, keeping the mean."""
        whole, part = np.divmod(minutes / self._step, 1)
        lags = np.concatenate([whole, whole + 1], axis=-1).astype(int)
        return lags, np.concatenate([1 - part, part], axis=-1) / OUTCOMES
