"""Makes runs in this process or on workers, and sees to it that the numbers are the same.

A worker starts from the files on its disk. It knows nothing of a setting that a script has changed
in a module, and on a cluster it may have other libraries. So its first run of a controller at a
point is made here too. If they differ, all the runs of that controller are made here.
"""

import gc
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager

import loky
import numpy as np

from ..errors import InputError, warn
from ..model.threads import one_thread
from .batches import Batches, Finished, Task, crashed
from .grid import require_count
from .jobs import Job
from .study import RunRecord
from .workers import GC_THRESHOLD, DaskWorkers, LocalWorkers, Workers

Stream = Generator[Finished, None, None]

_POINTS_CHECKED = 8  # Of each controller. With more, a cluster would wait for this process.


class Runner:
    def __init__(self, jobs: int | None, scheduler: str | None, most: int) -> None:
        """`most` is the largest number of runs that will be asked for at once."""
        if scheduler is not None and jobs is not None:
            raise InputError("jobs counts workers on this machine. Leave it out with a scheduler.")
        self.warnings: list[str] = []
        """Those that it has given."""
        self._checked: set[tuple[Job, bool]] = set()
        self._kept_here: set[int] = set()
        self._workers: Workers | None = None
        if scheduler is not None:
            self._workers = DaskWorkers(scheduler)
        elif (count := loky.cpu_count() if jobs is None else require_count("jobs", jobs)) > 1:
            self._workers = LocalWorkers(min(count, most))

    def close(self) -> None:
        if self._workers:
            self._workers.close()

    def run(self, tasks: Sequence[Task]) -> Stream:
        """Give the runs as they end. While none does, give an empty list now and then.

        A run that is given again replaces what a worker made of it.
        """
        if self._workers:
            yield from self._on_workers(self._workers, tasks)
        with one_thread(), _rare_collections():  # One thread is what a worker would use.
            for task in filter(self._stays_here, tasks):
                yield [(task, task.job.run(task.seed))]

    def _on_workers(self, workers: Workers, tasks: Sequence[Task]) -> Stream:
        doubted = self._jobs_to_check(tasks)
        batches = Batches(workers, [task for task in tasks if not self._stays_here(task)])
        batches.hand_out()
        while batches.under_way:
            finished = batches.collect()
            try:
                batches.hand_out()  # First, so that no worker idles while results are saved.
            finally:
                for task, record in finished:
                    if task.job in doubted and not self._agrees(task, record):
                        self._kept_here.add(task.position.controller)
                        batches.withdraw(self._stays_here)
                yield [(task, record) for task, record in finished if not self._stays_here(task)]

    def _stays_here(self, task: Task) -> bool:
        return self._workers is None or task.position.controller in self._kept_here

    def _jobs_to_check(self, tasks: Sequence[Task]) -> set[Job]:
        """Those that could differ on a worker, spread from the first point to the last."""
        by_controller: dict[int, list[Job]] = {}
        for job, controller in {task.job: task.position.controller for task in tasks}.items():
            if not (job.built_in and isinstance(self._workers, LocalWorkers)):
                by_controller.setdefault(controller, []).append(job)
        return {
            jobs[round(place)]
            for jobs in by_controller.values()
            for place in np.linspace(0, len(jobs) - 1, _POINTS_CHECKED)
        }

    def _agrees(self, task: Task, record: RunRecord) -> bool:
        case = task.job, bool(record.error)  # A failure says little of the runs that succeed.
        if crashed(record) or case in self._checked or self._stays_here(task):
            return True
        self._checked.add(case)
        with one_thread():
            own = task.job.run(task.seed)
            if own.repeats(record):
                return True
            repeatable = own.repeats(task.job.run(task.seed))
        if not repeatable:
            self._warn(
                f"{task.job.code} does not repeat its run on one seed, so its figures cannot be "
                "reproduced. It should draw its random numbers from the hook's rng."
            )
            return True
        error = record.error.splitlines()[-1:]
        self._warn(
            f"{task.job.code} {f'fails ({error[0]})' if error else 'gives other numbers'} on a "
            "worker, so its runs are made in this process, one at a time. A worker lacks what a "
            "script has changed in a module: pass settings as options. On a cluster, check that it "
            "has the same libraries and data files."
        )
        return False

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            warn(message)


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Have Python collect garbage less often within this block, as it does in a worker.

    By default a run's objects outlive a few collections, and Python then searches the objects of
    every library too. That takes a sixth of a short run's time.
    """
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], GC_THRESHOLD))
    try:
        yield
    finally:
        gc.set_threshold(*usual)
