"""Keeps the sheet that an engine fills with samples, and turns its rows into batches."""

import math
from bisect import bisect_left
from typing import Any

import numpy as np

from ..engines.interface import Sheet
from ..engines.setup import tally_count
from ..model.arrays import Floats
from ..model.network import Network
from ..model.scenario import Scenario
from .measures import objective
from .records import Samples

_SHEET_CELLS = 500_000  # This, not the run's length, bounds the memory.


def snap(times: Any, duration: float) -> Any:
    """Times rounded so that 3 × 0.1 is the same moment as 0.3, and kept inside the run."""
    digits = 14 - math.ceil(math.log10(duration))
    rounded = np.round(times, digits)
    return np.where(rounded > duration * (1 - 1e-12), duration, rounded)


class Sampler:
    def __init__(self, scenario: Scenario, wanted: bool) -> None:
        size, tallies = len(scenario.network.names), tally_count(scenario)
        places = 2 * size + len(scenario.network.source)
        self._scenario = scenario
        count = math.floor(scenario.duration / scenario.sample_every * (1 + 1e-13)) + 1
        self._left = count if wanted else 0
        rows = min(self._left, max(_SHEET_CELLS // (places + size + 6 * tallies), 8))
        self.sheet = Sheet(
            np.zeros(rows),
            np.zeros((rows, places), np.int32),
            np.zeros((rows, size), np.int64),
            np.zeros((rows, tallies, 3)),
        )
        self.filled = 0
        """The rows before this one hold samples."""
        self.horizon = math.inf
        """The time of the first sample that the sheet has no room for."""
        self._taken = self._handed = 0
        self._turn_page()

    def rows_before(self, time: float) -> int:
        return bisect_left(self._times, time)

    def take(self, network: Network, at_warmup: Floats | None) -> Samples | None:
        """The new samples, all of which were taken on that network."""
        rows, size = slice(self._handed, self.filled), len(network.names)
        if rows.start == rows.stop:
            return None
        time, occupancy, violations, tallies = Sheet._make(array[rows] for array in self.sheet)
        measured = np.full(len(time), np.nan)
        if at_warmup is not None:
            first = np.searchsorted(time, self._scenario.warmup)
            measured[first:] = objective(self._scenario, tallies[first:] - at_warmup)
        samples = Samples(
            time=time.copy(),
            queue_length=occupancy[:, :size].copy(),
            in_service=occupancy[:, size : 2 * size].copy(),
            pads=np.tile(network.pads.astype(np.int32), (len(time), 1)),
            violations=violations.copy(),
            in_flight=occupancy[:, 2 * size :].copy(),
            objective=measured,
        )
        self._handed = self.filled
        if self.filled == len(self.sheet.time):
            self._turn_page()
        return samples

    def _turn_page(self) -> None:
        rows = min(self._left, len(self.sheet.time))
        counts = np.arange(self._taken, self._taken + rows + 1, dtype=float)
        times = snap(counts * self._scenario.sample_every, self._scenario.duration)
        self._taken, self._left = self._taken + rows, self._left - rows
        self.sheet.time[:rows] = times[:rows]
        self._times: list[float] = times[:rows].tolist()
        self.horizon = float(times[rows]) if self._left else math.inf
        self.filled = self._handed = 0
