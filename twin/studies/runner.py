"""Makes runs in this process or on workers, and sees to it that the numbers are the same.

A worker starts from the files on its disk. It knows nothing of a setting that a script has changed
in a module, and on a cluster it may have other libraries. So its first run of a controller is made
here too, and if they differ that controller stays in this process.
"""

from collections.abc import Generator, Sequence

from threadpoolctl import threadpool_limits

from ..errors import InputError, warn
from .batches import Batches, Finished, Task, crashed
from .design import require_count
from .study import RunRecord
from .workers import DaskWorkers, LocalWorkers, Workers

Stream = Generator[Finished, None, None]


class Runner:
    def __init__(self, jobs: int | None, scheduler: str | None, most: int) -> None:
        """`most` is the largest number of runs that will be asked for at once."""
        if scheduler is not None and jobs is not None:
            raise InputError("jobs counts workers on this machine. Leave it out with a scheduler.")
        self.warnings: list[str] = []
        """Those that it has given."""
        self._checked: set[object] = set()
        self._kept_here: set[object] = set()
        self._workers: Workers | None = None
        if scheduler is not None:
            self._workers = DaskWorkers(scheduler)
        elif jobs is None or require_count("jobs", jobs) > 1:
            self._workers = LocalWorkers(jobs, most)

    def close(self) -> None:
        if self._workers:
            self._workers.close()

    def run(self, tasks: Sequence[Task]) -> Stream:
        """Give the runs as they end. While none does, give an empty list now and then."""
        here = [task for task in tasks if self._stays_here(task)]
        if self._workers:
            batches = Batches(self._workers, [t for t in tasks if not self._stays_here(t)])
            batches.hand_out()
            while batches.under_way:
                finished = batches.collect()
                try:
                    batches.hand_out()  # First, so that no worker idles while results are saved.
                finally:
                    trusted = [each for each in finished if self._trusts(*each, tasks[-1])]
                    yield trusted
                if len(trusted) < len(finished):
                    here += [task for task, _ in finished if task not in dict(trusted)]
                    here += batches.withdraw(self._stays_here)
        with threadpool_limits(1):  # The arithmetic that a worker would use.
            for task in here:
                yield [(task, task.job.run(task.seed))]

    def _stays_here(self, task: Task) -> bool:
        return self._workers is None or _controller_of(task) in self._kept_here

    def _trusts(self, task: Task, record: RunRecord, last: Task) -> bool:
        if self._stays_here(task):
            return False
        job = task.job
        built_in = all(spec.built_in for spec in (job.controller, *job.plugins))
        # A setting may show at only one end of a sweep, and a failure says little of the rest.
        case = _controller_of(task), task.position.point == last.position.point, bool(record.error)
        alike = built_in and isinstance(self._workers, LocalWorkers)
        if alike or crashed(record) or case in self._checked:
            return True
        self._checked.add(case)
        with threadpool_limits(1):
            own = job.run(task.seed)
            if own.repeats(record):
                return True
            repeatable = own.repeats(job.run(task.seed))
        label = job.controller.label
        if not repeatable:
            self._warn(
                f"{label} does not repeat its run on one seed, so its figures cannot be "
                "reproduced. It should draw its random numbers from the hook's rng."
            )
            return True
        self._kept_here.add(_controller_of(task))
        symptom = (
            f"fails ({record.error.splitlines()[-1]})" if record.error else "gives other numbers"
        )
        self._warn(
            f"{label} {symptom} on a worker, so its runs are made in this process, one at a time. "
            "A worker lacks what a script has changed in a module: pass settings as options. "
            "On a cluster, check that it has the same libraries and data files."
        )
        return False

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            warn(message)


def _controller_of(task: Task) -> tuple[int, str]:
    return task.position.controller, task.job.controller.label
