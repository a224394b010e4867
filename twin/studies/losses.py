"""Where and when a run of a comparison lost its passengers."""

import numpy as np

from ..hooks import hookimpl
from ..model.clock import period_edges
from ..model.scenario import Scenario
from ..runtime import Samples, SeriesReader
from .study import PERIODS, LostSoFar


class LossCounter(SeriesReader):
    """Notes how many each origin has lost so far, at the edges of round periods."""

    series = ("lost_passengers",)

    def __init__(self, scenario: Scenario) -> None:
        self._names = scenario.network.names
        # The first and the last period may be parts of one.
        shortest = max(scenario.duration / (PERIODS - 1), scenario.sample_every)
        self._edges = np.array(period_edges(scenario.duration, scenario.clock or 0, shortest))
        self._lost = np.zeros((len(self._edges), len(self._names)))

    @hookimpl
    def twin_samples(self, samples: Samples) -> None:
        assert samples.lost_passengers is not None
        latest = samples.time.searchsorted(self._edges + 1e-9) - 1  # The last sample by each edge.
        self._lost[latest >= 0] = samples.lost_passengers[latest[latest >= 0]]

    def so_far(self) -> LostSoFar:
        spare = (0, PERIODS + 1 - len(self._edges))
        time, *lost = (
            np.pad(row, spare, constant_values=np.nan) for row in (self._edges, *self._lost.T)
        )
        return LostSoFar(time, dict(zip(self._names, lost)))
