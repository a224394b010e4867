"""Keeps the buffer that an engine fills with samples, and turns its rows into batches."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..engines.base import SampleBuffer
from ..model.arrays import Floats
from ..model.network import Network
from ..model.series import sampled
from ..model.stages import activities
from .records import Run, Samples
from .ticks import snap

_BUFFER_CELLS = 500_000  # This, not the run's length, bounds the memory.
_NOT_FROM_ENGINES = ("pads", "objective")


class SamplingPlan(NamedTuple):
    origin: float = 0.0
    """Samples are taken at multiples of `run.sample_every` after this minute."""
    only: tuple[str, ...] | None = None
    """The series that are read, if not all. The others then hold no real values."""


class SeriesReader:
    """An observer of our own that reads only some series, which spares sampling the others."""

    series: ClassVar[tuple[str, ...]]


class Sampler:
    def __init__(self, run: Run, wanted: bool, time: float, plan: SamplingPlan) -> None:
        """It takes the samples from that time on."""
        scenario = self._scenario = run.scenario
        origin = self._origin = plan.origin
        network, tallies = scenario.network, scenario.mode.tally_count(scenario)
        doing = activities(run.layers)
        widths = {"vertiport": network.names, "link": network.source, "activity": doing}
        kinds = {
            name: ((len(widths[series.axis]),) if series.axis else (), series.dtype)
            for name, series in sampled(run.layers).items()
            if name not in _NOT_FROM_ENGINES
        }
        count = math.floor((scenario.duration * (1 + 1e-13) - origin) / scenario.sample_every) + 1
        is_late = wanted and time > origin
        self._taken = bisect_left(range(count), time, key=self._times_of) if is_late else 0
        self._left = count - self._taken if wanted else 0
        cells = sum(math.prod(shape) for shape, _ in kinds.values()) + 6 * tallies
        rows = min(self._left, max(_BUFFER_CELLS // cells, 8))
        self.buffer = SampleBuffer(
            np.zeros(rows),
            np.zeros((rows, tallies, 3)),
            {name: np.zeros((rows, *shape), dtype) for name, (shape, dtype) in kinds.items()},
            plan.only,
        )
        self.filled = 0
        """The rows before this one hold samples."""
        self.horizon = math.inf
        """The time of the first sample that the buffer has no room for."""
        self._handed = 0
        self._start_over()

    def rows_before(self, time: float) -> int:
        return bisect_left(self._times, time)

    def take(
        self, network: Network, objective: Callable[[Floats, Floats], Floats]
    ) -> Samples | None:
        """The new samples, all of which were taken on that network."""
        rows, buffer = slice(self._handed, self.filled), self.buffer
        if rows.start == rows.stop:
            return None
        time = buffer.time[rows].copy()
        is_read = buffer.only is None or "objective" in buffer.only
        samples = Samples(
            time=time,
            pads=np.broadcast_to(network.pads.astype(np.int32), (len(time), len(network.pads))),
            objective=objective(time, buffer.tallies[rows]) if is_read else np.zeros(len(time)),
            **{name: series[rows].copy() for name, series in buffer.series.items()},
        )
        self._handed = self.filled
        if self.filled == len(buffer.time):
            self._start_over()
        return samples

    def _times_of(self, numbers: Any) -> Any:
        times = snap(self._origin + numbers * self._scenario.sample_every, self._scenario.duration)
        return np.maximum(times, self._origin)

    def _start_over(self) -> None:
        rows = min(self._left, len(self.buffer.time))
        times = self._times_of(np.arange(self._taken, self._taken + rows + 1, dtype=float))
        self._taken, self._left = self._taken + rows, self._left - rows
        self.buffer.time[:rows] = times[:rows]
        self._times: list[float] = times[:rows].tolist()
        self.horizon = float(times[rows]) if self._left else math.inf
        self.filled = self._handed = 0
