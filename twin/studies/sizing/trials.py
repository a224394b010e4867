"""The runs behind a sizing. They are made when first asked for, all on the same seeds."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import RunError, warnings_to
from ...inputs import ScenarioLike, load
from ...model.arrays import Floats
from ...model.scenario import Scenario
from ..batches import Task
from ..jobs import Job
from ..runner import Runner
from ..study import Outline, RunIndex, RunRecord, Study, assemble


@dataclass(eq=False)
class Variant:
    """A scenario, and its runs so far by their number."""

    name: str
    job: Job
    records: dict[int, RunRecord] = field(default_factory=dict)

    def samples(self, metric: str, runs: int | None = None) -> Floats:
        return np.array([self.records[r].metrics[metric] for r in range(runs or len(self.records))])


class Trials:
    def __init__(self, template: Job, runner: Runner, told: Callable[[int], None]) -> None:
        """`told` hears how many runs have ended."""
        self._template, self._runner, self._told = template, runner, told
        self.ended = 0

    def variant(self, name: str, scenario: Scenario) -> Variant:
        return Variant(name, replace(self._template, scenario=scenario))

    def run(self, variants: Sequence[Variant], runs: int) -> None:
        """Bring each up to that many runs."""
        tasks = [
            Task(RunIndex(place, 0, run), variant.job, self._template.scenario.seed + run)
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

    def study(self, variants: Sequence[Variant], metric: str, runs: int) -> Study:
        """The variants as the points of a study of one metric, to be judged as any other."""
        self.run(variants, runs)
        scenario = self._template.scenario
        outline = Outline(
            kind="compare",
            scenario=scenario.resolved,
            controllers=(self._template.controller.label,),
            points=tuple({"scenario": variant.name} for variant in variants),
            seeds=np.tile(scenario.seed + np.arange(runs), (len(variants), 1)),
            engine=self._template.engine,
        )
        records = {
            RunIndex(place, 0, run): RunRecord({metric: value})
            for place, variant in enumerate(variants)
            for run, value in enumerate(variant.samples(metric, runs))
        }
        return assemble(outline, records)


def load_quietly(source: ScenarioLike, overrides: Mapping[str, Any]) -> Scenario:
    """Of the many that are tried, only the answer's warnings are passed on."""
    with warnings_to(lambda _: None):
        return load(source, overrides)
