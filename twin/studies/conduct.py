"""Carries a design out: resumes, runs what is missing, saves as it goes, and says what it saw."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..errors import InputError, RunError, warn
from .design import Design, require_count
from .dispatch import Stream, Task, run_here, run_on
from .jobs import Job
from .journal import Journal
from .pools import ClusterPool, LocalPool, Pool
from .study import Failure, Outcome, Slot, Study, assemble
from .warmup import warmup_warning

Progress = Callable[[int, int], None]
"""Told how many runs have ended, and how many there are."""

_WARNINGS_SHOWN = 10


def conduct(
    design: Design,
    jobs: int | None,
    scheduler: str | None,
    out: str | os.PathLike[str] | None,
    progress: Progress | None,
) -> tuple[Study, Path | None, int]:
    """The study, its file, and how many of its runs were in that file already."""
    tasks, keys, refused = _tasks(design)
    with _pool(jobs, scheduler, len(tasks)) as pool:
        journal = Journal(design.outline, keys, out)
        journal.outcomes.update(refused)
        journal.save()  # A place that cannot be written shows now, not after an hour.
        left = [task for task in tasks if task.slot not in journal.outcomes]
        _record(run_here(left) if pool is None else run_on(pool, left), journal, progress)
    study = assemble(design.outline, journal.outcomes)
    if all(outcome.error for outcome in journal.outcomes.values()):
        raise RunError(f"every run failed. {_account_of(study.failures[0], design)}")
    _pass_on_warnings(study, design)
    return study, journal.path, len(tasks) - len(left)


def _tasks(design: Design) -> tuple[list[Task], dict[Slot, str], dict[Slot, Outcome]]:
    """The runs to make, their keys, and the outcomes of those that cannot be made."""
    tasks, keys, refused = [], {}, {}
    repeats: Counter[str] = Counter()
    for (point, controller), job in design.cells.items():
        for run, seed in enumerate(design.outline.seeds[point].tolist()):
            slot = Slot(point, controller, run)
            if isinstance(job, InputError):
                refused[slot] = Outcome(error=str(job))
                continue
            tasks.append(Task(slot, job, seed))
            key = job.key(seed)
            # A controller that is entered twice is run twice: that shows whether it repeats.
            keys[slot] = f"{key}-{repeats[key]}" if key in repeats else key
            repeats[key] += 1
    return tasks, keys, refused


@contextmanager
def _pool(jobs: int | None, scheduler: str | None, tasks: int) -> Iterator[Pool | None]:
    """None stands for this process."""
    if scheduler is not None and jobs is not None:
        raise InputError("jobs counts workers on this machine. Leave it out with a scheduler.")
    if scheduler is not None:
        with closing(ClusterPool(scheduler)) as cluster:
            yield cluster
    elif jobs is not None and require_count("jobs", jobs) == 1:
        yield None
    else:
        with closing(LocalPool(jobs, most=tasks)) as local:
            yield local


def _record(stream: Stream, journal: Journal, progress: Progress | None) -> None:
    try:
        with closing(stream):
            for finished in itertools.chain([[]], stream):
                journal.outcomes.update((task.slot, outcome) for task, outcome in finished)
                journal.save_if_due()
                if progress:
                    progress(len(journal.outcomes), journal.total)
    except (KeyboardInterrupt, RunError) as stop:
        journal.save()
        if journal.path and journal.outcomes:
            stop.add_note(
                f"{len(journal.outcomes):,} of {journal.total:,} runs are saved in {journal.path}. "
                "The same command goes on from there."
            )
        raise
    journal.save()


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
