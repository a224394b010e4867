"""Carries a design out: resumes, runs what is missing, saves as it goes, and says what it saw."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..errors import InputError, RunError, warn
from .batches import Stream, Task, run_here, run_on
from .checkpoint import Checkpoint
from .design import Design, require_count
from .jobs import Job
from .study import Failure, RunIndex, RunRecord, Study, assemble
from .warmup import warmup_warning
from .workers import DaskWorkers, LocalWorkers, Workers

Progress = Callable[[int, int], None]
"""Told how many runs have ended, and how many there are."""

_WARNINGS_SHOWN = 10


def run_study(
    design: Design,
    jobs: int | None,
    scheduler: str | None,
    out: str | os.PathLike[str] | None,
    progress: Progress | None,
) -> tuple[Study, Path | None, int]:
    """The study, its file, and how many of its runs were in that file already."""
    tasks, keys, refused = _tasks(design)
    with _workers(jobs, scheduler, len(tasks)) as workers:
        checkpoint = Checkpoint(design.outline, keys, out)
        checkpoint.records.update(refused)
        checkpoint.save()  # A place that cannot be written shows now, not after an hour.
        left = [task for task in tasks if task.index not in checkpoint.records]
        _record(run_here(left) if workers is None else run_on(workers, left), checkpoint, progress)
    study = assemble(design.outline, checkpoint.records)
    if all(record.error for record in checkpoint.records.values()):
        raise RunError(f"every run failed. {_account_of(study.failures[0], design)}")
    _pass_on_warnings(study, design)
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


@contextmanager
def _workers(jobs: int | None, scheduler: str | None, tasks: int) -> Iterator[Workers | None]:
    """None stands for this process."""
    if scheduler is not None and jobs is not None:
        raise InputError("jobs counts workers on this machine. Leave it out with a scheduler.")
    if scheduler is not None:
        with closing(DaskWorkers(scheduler)) as cluster:
            yield cluster
    elif jobs is not None and require_count("jobs", jobs) == 1:
        yield None
    else:
        with closing(LocalWorkers(jobs, most=tasks)) as local:
            yield local


def _record(stream: Stream, checkpoint: Checkpoint, progress: Progress | None) -> None:
    try:
        with closing(stream):
            for finished in itertools.chain([[]], stream):
                checkpoint.records.update((task.index, record) for task, record in finished)
                checkpoint.save_if_due()
                if progress:
                    progress(len(checkpoint.records), checkpoint.total)
    except (KeyboardInterrupt, RunError) as stop:
        checkpoint.save()
        if checkpoint.path and checkpoint.records:
            stop.add_note(
                f"{len(checkpoint.records):,} of {checkpoint.total:,} runs are saved in {checkpoint.path}. "
                "The same command goes on from there."
            )
        raise
    checkpoint.save()


def _pass_on_warnings(study: Study, design: Design) -> None:
    for message in study.warnings[:_WARNINGS_SHOWN]:
        warn(message)
    if (hidden := len(study.warnings) - _WARNINGS_SHOWN) > 0:
        warn(f"the runs gave {hidden:,} more warnings, which the study keeps.")
    jobs = design.cells.items()
    scenarios = {point: job.scenario for (point, _), job in jobs if isinstance(job, Job)}
    if unsettled := warmup_warning(study, scenarios):
        warn(unsettled)
    for message in dict.fromkeys(_account_of(each, design) for each in study.failures):
        warn(message)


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
