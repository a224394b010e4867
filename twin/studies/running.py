"""Carries a design out: resumes, runs what is missing, saves as it goes, and says what it saw."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from ..errors import InputError, RunError, warn
from .assembling import assemble
from .batches import Task
from .cautions import no_effect_notes
from .checkpoint import Checkpoint
from .design import Design
from .jobs import Job
from .runner import Runner, Stream
from .study import Failure, Note, RunIndex, RunRecord, Study
from .warmup import warmup_notes

Progress = Callable[[int, int], None]
"""Told how many runs have ended, and how many there are."""

_WARNINGS_SHOWN = 10


def run_study(
    design: Design,
    jobs: int | None,
    scheduler: str | None,
    out: str | os.PathLike[str] | None,
    progress: Progress | None,
    fresh: bool,
) -> tuple[Study, Path | None, int]:
    """The study, its file, and how many of its runs were in that file already."""
    tasks, keys, refused = _tasks(design)
    with closing(Runner(jobs, scheduler, most=len(tasks))) as runner:
        checkpoint = Checkpoint(design.outline, keys, out)
        earlier = {} if fresh else checkpoint.earlier_runs()
        checkpoint.take_over(_still_valid(earlier, tasks, runner, progress))
        checkpoint.add(refused)
        checkpoint.save()  # A place that cannot be written shows now, not after an hour.
        left = [task for task in tasks if task.position not in checkpoint.records]
        _record(runner.run(left), checkpoint, progress)
    study = assemble(design.outline, checkpoint.records)
    cells = design.cells.items()
    scenarios = {point: job.scenario for (point, _), job in cells if isinstance(job, Job)}
    notes: list[Note] = [(None, text) for text in runner.warnings]
    if study.kind != "forecast":  # That is meant to begin with the state that it is given.
        notes += warmup_notes(study, scenarios)
    checkpoint.add_notes(notes + no_effect_notes(study))
    study = assemble(checkpoint.outline, checkpoint.records)
    if all(record.error for record in checkpoint.records.values()):
        raise RunError(f"every run failed. {_account_of(study.failures[0], design)}")
    _pass_on_warnings(study, design, said=runner.warnings)
    return study, checkpoint.path, len(tasks) - len(left)


def _tasks(design: Design) -> tuple[list[Task], dict[RunIndex, str], dict[RunIndex, RunRecord]]:
    """The runs to make, their keys, and the records of those that cannot be made."""
    tasks, keys, refused = [], {}, {}
    repeats: Counter[str] = Counter()
    for (point, controller), job in design.cells.items():
        for run, seed in enumerate(design.outline.seeds[point].tolist()):
            index = RunIndex(point, controller, run)
            if isinstance(job, InputError):
                refused[index] = RunRecord(error=str(job))
                continue
            tasks.append(Task(index, job, seed))
            key = job.key(seed)
            # A controller that is entered twice is run twice: that shows whether it repeats.
            keys[index] = f"{key}-{repeats[key]}" if key in repeats else key
            repeats[key] += 1
    return tasks, keys, refused


def _still_valid(
    earlier: Mapping[RunIndex, RunRecord],
    tasks: Sequence[Task],
    runner: Runner,
    progress: Progress | None,
) -> list[RunIndex]:
    """The saved runs that may be reused.

    No hash can see all that a controller depends on, but runs repeat exactly. So one is made again
    at each point, and if any differs, none of that controller's is trusted.
    """
    probes = {task.position[:2]: task for task in reversed(tasks) if task.position in earlier}
    repeated: dict[Task, RunRecord] = {}
    with closing(runner.run(list(probes.values())[::-1])) as stream:
        for finished in stream:
            repeated.update(finished)
            if progress and len(repeated) < len(tasks):
                progress(len(repeated), len(tasks))
    stale = {
        task.position.controller: task.job.code
        for task, record in repeated.items()
        if not record.repeats(earlier[task.position])
    }
    for code in stale.values():
        warn(
            f"a saved run of {code} comes out differently now, so all of its runs are made again. "
            "Its code or data has changed, or it draws random numbers from elsewhere than rng."
        )
    return [index for index in earlier if index.controller not in stale]


def _record(stream: Stream, checkpoint: Checkpoint, progress: Progress | None) -> None:
    try:
        with closing(stream):
            for finished in itertools.chain([[]], stream):
                checkpoint.add({task.position: record for task, record in finished})
                if progress:
                    progress(len(checkpoint.records), checkpoint.total)
    except (KeyboardInterrupt, RunError) as stop:
        checkpoint.save()
        if checkpoint.path and checkpoint.records:
            stop.add_note(
                f"{len(checkpoint.records):,} of {checkpoint.total:,} runs are saved in "
                f"{checkpoint.path}. The same command goes on from there."
            )
        raise
    checkpoint.save()


def _pass_on_warnings(study: Study, design: Design, said: Sequence[str]) -> None:
    messages = [message for message in study.warnings if message not in said]
    for message in messages[:_WARNINGS_SHOWN]:
        warn(message)
    if (hidden := len(messages) - _WARNINGS_SHOWN) > 0:
        warn(f"the runs gave {hidden:,} more warnings, which the study keeps.")
    for account in dict.fromkeys(_account_of(each, design) for each in study.failures):
        warn(account)


def _account_of(failure: Failure, design: Design) -> str:
    outline = design.outline
    where = f" at {outline.point_label(failure.point)}" if outline.varied else ""
    cell = design.cells[failure.point, outline.controllers.index(failure.controller)]
    if isinstance(cell, InputError):
        return f"the sweep cannot run{where}: {failure.message}"
    return (
        f"{failure.runs} of {outline.runs} runs of {failure.controller}{where} failed, "
        f"the first on seed {failure.seed}: {failure.message}"
    )
