"""The futures of one action: all that a worker needs to make them."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...runtime import Branch, resumed
from ...runtime.loading import Built, Package, PluginSpec
from ...runtime.loading.origins import Given
from ..engine_choice import working_engine
from ..jobs import Job
from ..study import BINS, RunRecord
from .course import Course


@dataclass(frozen=True, eq=False, kw_only=True)
class Futures(Job):
    outset: Package[Any]
    """A `Branch` at the forecast's start, in this action's scenario."""
    digest: str
    """Of its state."""
    times: tuple[float, ...]
    is_unplayed: bool
    """Whether it is at the scenario's start state, of which some is left to chance."""

    def key(self, seed: int) -> str:
        return hashlib.sha256(f"{super().key(seed)} {self.digest}".encode()).hexdigest()[:32]

    def _record(self, seed: int) -> RunRecord:
        branch, course = Branch.out_of(self.outset), Course(np.array(self.times))
        branch.amend(engine=working_engine(self.engine))
        branch.change_luck(seed)
        if self.is_unplayed:
            branch.redraw_first_trips()
        branch.members.append(
            Built(PluginSpec("plugin", "course", "", Given(course)), course, None)
        )
        result, series = resumed(branch).finish(), course.series()
        curve = np.full((3, BINS), np.nan, np.float32)
        queue = series["queue_length"].sum(axis=1)
        curve[:, : len(queue)] = self.times, queue, queue
        return RunRecord(
            result.metrics, result.decision_time, curve, vertiports=result.vertiports, course=series
        )
