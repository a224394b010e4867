"""One controller at one point of a study: all that a worker needs to make its runs."""

import functools
import gc
import hashlib
import json
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..errors import TwinError, listing, warnings_to
from ..hooks import hookimpl
from ..model.arrays import Floats, ratio
from ..model.cautions import of_any_run
from ..model.scenario import Scenario
from ..runtime import PluginSet, PluginSpec, Samples, SeriesReader, run
from ..runtime.loading import resolve
from ..version import VERSION
from .engine_choice import working_engine
from .losses import LossCounter
from .study import BINS, BY_VERTIPORT_KEPT, RunRecord


@dataclass(frozen=True, eq=False)
class Job:
    scenario: Scenario
    controller: PluginSpec
    plugins: PluginSet
    engine: str
    window: tuple[float, float] | None = None
    by_vertiport: bool = False
    counts_losses: bool = False
    """Whether to keep where and when passengers are lost."""

    @property
    def built_in(self) -> bool:
        return all(spec.built_in for spec in (self.controller, *self.plugins))

    @property
    def code(self) -> str:
        """The controller in words, with the plugins that may share the blame for its runs."""
        plugins = [spec.label for spec in self.plugins if not spec.built_in]
        return self.controller.label + (f" with {listing(plugins)}" if plugins else "")

    def key(self, seed: int) -> str:
        """Finds a saved run of the same settings. Only repeating it shows that it still holds."""
        return hashlib.sha256(f"{self._settings} {seed}".encode()).hexdigest()[:32]

    def run(self, seed: int) -> RunRecord:
        """Make one run. A failure is a record like any other."""
        heard: dict[str, None] = {}
        try:
            with warnings_to(lambda given: heard.setdefault(of_any_run(given))):
                record = self._record(seed)
        except (Exception, SystemExit) as error:
            kind = "" if isinstance(error, TwinError) else f"{type(error).__name__}: "
            record = RunRecord(error=f"{kind}{error}")
        gc.collect(0)  # A run's objects refer to each other, and would else pile up for a while.
        return replace(record, warnings=tuple(heard))

    def _record(self, seed: int) -> RunRecord:
        curve = _QueueCurve(self.scenario)
        losses = None
        if self.counts_losses and self.scenario.passengers:
            losses = LossCounter(self.scenario)
        observers = [resolve("plugin", each, Path()) for each in (curve, losses) if each]
        result = run(
            self.scenario,
            self.controller,
            seed=seed,
            plugins=PluginSet([*self.plugins, *observers]),
            engine=working_engine(self.engine),
            window=self.window,
        )
        vertiports = result.vertiports if self.scenario.passengers else {}
        if not self.by_vertiport:
            vertiports = {
                name: {metric: figures[metric] for metric in BY_VERTIPORT_KEPT}
                for name, figures in vertiports.items()
            }
        record = RunRecord(result.metrics, result.decision_time, curve.rows())
        return replace(record, vertiports=vertiports, lost=losses.so_far() if losses else None)

    @functools.cached_property
    def _settings(self) -> str:
        scenario = json.loads(self.scenario.resolved)
        # These reach a run only through its seed and its controller.
        scenario.get("run", {}).pop("seed", None)
        scenario.get("control", {}).pop("controller", None)
        code = [
            (spec.name, repr(sorted(spec.options.items())), spec.texts)
            for spec in (self.controller, *self.plugins)
        ]
        settings = json.dumps([VERSION, scenario, self.window, code])
        return hashlib.sha256(settings.encode()).hexdigest()


class _QueueCurve(SeriesReader):
    """Thins the whole network's queue into bins of consecutive samples, as they come."""

    series = ("queue_length",)

    def __init__(self, scenario: Scenario) -> None:
        self._stride = math.ceil((scenario.duration / scenario.sample_every + 1) / BINS)
        self._seen = 0
        self._time, self._peak = np.full((2, BINS), np.nan)
        self._sum, self._count = np.zeros((2, BINS))

    @hookimpl
    def twin_samples(self, samples: Samples) -> None:
        queue = samples.queue_length.sum(axis=1, dtype=float)
        bins = (self._seen + np.arange(len(queue))) // self._stride
        self._seen += len(queue)
        self._sum += np.bincount(bins, queue, BINS)
        self._count += np.bincount(bins, minlength=BINS)
        np.fmin.at(self._time, bins, samples.time)
        np.fmax.at(self._peak, bins, queue)

    def rows(self) -> Floats:
        mean = ratio(self._sum, self._count, np.nan)
        return np.array([self._time, mean, self._peak], np.float32)
