"""The runs behind a sizing. They are made when first asked for, all on the same seeds."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import RunError
from ...model.arrays import Floats
from ...model.service import WorstServed, worst_served
from ...model.wording import percent
from ..assembling import assemble
from ..batches import Task
from ..design import load_quietly
from ..jobs import Job
from ..runner import Runner
from ..statistics import Estimate, estimate
from ..study import Outline, RunIndex, RunRecord, Study
from .target import WORST_SHARE


@dataclass(eq=False)
class Variant:
    """A scenario, and its runs so far by their number."""

    name: str
    job: Job
    records: dict[int, RunRecord] = field(default_factory=dict)

    def changed(self, name: str, overrides: Mapping[str, Any]) -> "Variant":
        return Variant(name, replace(self.job, scenario=load_quietly(self.job.scenario, overrides)))

    def samples(self, metric: str, runs: int | None = None) -> Floats:
        runs = runs or len(self.records)
        if metric != WORST_SHARE:
            return np.array([self.records[run].metrics[metric] for run in range(runs)])
        if (worst := self.worst_served()) is None:
            return np.full(runs, np.nan)
        return self.by_vertiport("served_share")[worst.vertiport][:runs]

    def worst_served(self) -> WorstServed | None:
        shares, passengers = self.by_vertiport("served_share"), self.by_vertiport("passengers")
        means = (estimate(np.array([*of.values()]), axis=1).mean for of in (shares, passengers))
        return worst_served(list(shares), *means)

    def service(self) -> str:
        """The share served in words, with the worst-served vertiport."""
        worst = self.worst_served()
        at_worst = f", at worst {worst}" if worst and worst.served_share < 1 else ""
        return f"{percent(self.mean('served_share'), 3)} are served{at_worst}"

    def estimate(self, metric: str) -> Estimate:
        return estimate(self.samples(metric))

    def mean(self, metric: str) -> float:
        return float(self.estimate(metric).mean)

    def by_vertiport(self, metric: str) -> dict[str, Floats]:
        """A metric in each run; nothing if it does not apply."""
        runs = [self.records[run].vertiports for run in sorted(self.records)]
        names = [name for name, metrics in runs[0].items() if metric in metrics]
        return {name: np.array([run[name][metric] for run in runs]) for name in names}


class Trials:
    def __init__(self, runner: Runner, told: Callable[[int], None]) -> None:
        """`told` hears how many runs have ended."""
        self._runner, self._told = runner, told
        self.ended = 0

    def run(self, variants: Sequence[Variant], runs: int) -> None:
        """Bring each up to that many runs."""
        tasks = [
            Task(RunIndex(place, 0, run), variant.job, variant.job.scenario.seed + run)
            for place, variant in enumerate(variants)
            for run in range(len(variant.records), runs)
        ]
        with closing(self._runner.run(tasks)) as stream:
            for finished in stream:
                for task, record in finished:
                    variant = variants[task.position.point]
                    if record.error:
                        where = f"with {variant.name}, on seed {task.seed}"
                        raise RunError(f"a run failed {where}: {record.error}")
                    variant.records[task.position.run] = record
                self.ended += len(finished)
                self._told(self.ended)


def as_study(variants: Sequence[Variant], metric: str) -> Study:
    """The variants as the points of a study of one metric, to be judged as any other."""
    job, runs = variants[0].job, max(len(variant.records) for variant in variants)
    outline = Outline(
        kind="compare",
        scenario=job.scenario.resolved,
        controllers=(job.controller.label,),
        points=tuple({"scenario": variant.name} for variant in variants),
        seeds=np.tile(job.scenario.seed + np.arange(runs), (len(variants), 1)),
        engine=job.engine,
    )
    records = {
        RunIndex(place, 0, run): RunRecord({metric: value})
        for place, variant in enumerate(variants)
        for run, value in enumerate(variant.samples(metric))
    }
    return assemble(outline, records)
