"""Hands runs to workers in batches, and loses none of them when a worker dies.

A batch is a few seeds of one job. Its worker makes as many as fit in half a second and hands the
rest back, so quick runs share their overhead and slow ones are saved one by one.

When a worker dies, nobody knows which run killed it, if any did. The first run of each lost batch
becomes a suspect and is tried again with nothing else running; the rest of its job goes run by run.
"""

import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

import cloudpickle

from ..errors import InputError, RunError
from ..model.threads import one_thread
from ..version import VERSION
from .jobs import Job
from .study import RunIndex, RunRecord
from .workers import Workers

_BATCH_SECONDS = 0.5
_BATCH_RUNS = 200
_CRASHES_TO_GIVE_UP = 2
_CRASHED = (
    "its worker process died on every try. Look for a crash in compiled code, a call that "
    "exits, or a lack of memory."
)


class Task(NamedTuple):
    position: RunIndex
    job: Job
    seed: int


Finished = list[tuple[Task, RunRecord]]


def crashed(record: RunRecord) -> bool:
    return record.error.endswith(_CRASHED)


class Batches:
    def __init__(self, workers: Workers, tasks: Sequence[Task]) -> None:
        self.under_way: dict[Future[list[RunRecord]], list[Task]] = {}
        self._workers = workers
        self._waiting = deque(tasks)
        self._suspects: deque[Task] = deque()
        self._on_trial = False
        self._deaths: Counter[RunIndex] = Counter()
        self._crashes: Counter[Job] = Counter()
        self._proven: set[Job] = set()
        self._unbatched: set[Job] = set()

    def hand_out(self) -> None:
        width = self._workers.width()
        if not self.under_way:
            self._on_trial = bool(self._suspects)
            if self._on_trial:
                self._submit([self._suspects.popleft()])
        if not (self._suspects or self._on_trial):
            while self._waiting and len(self.under_way) < width:
                self._submit(self._next_batch(width))

    def collect(self) -> Finished:
        done, _ = wait(self.under_way, timeout=0.5, return_when=FIRST_COMPLETED)
        finished: Finished = []
        for future in done:
            batch = self.under_way.pop(future)
            try:
                records = future.result()
            except self._workers.died:
                finished += self._after_death(batch)
            except Exception as error:
                raise RunError(
                    f"runs were lost on their way to or from a worker ({error!r}). "
                    f"{self._workers.advice()}".strip()
                ) from error
            else:
                self._proven.add(batch[0].job)
                self._waiting.extendleft(reversed(batch[len(records) :]))
                finished += zip(batch, records)
        return finished

    def withdraw(self, unwanted: Callable[[Task], bool]) -> list[Task]:
        """Take those tasks back that no worker has yet."""
        taken = [task for task in (*self._suspects, *self._waiting) if unwanted(task)]
        self._suspects = deque(task for task in self._suspects if not unwanted(task))
        self._waiting = deque(task for task in self._waiting if not unwanted(task))
        return taken

    def _next_batch(self, width: int) -> list[Task]:
        """Batches shrink towards the end, so that the workers finish together."""
        size = min(len(self._waiting) // (2 * width), _BATCH_RUNS)
        batch = [self._waiting.popleft()]
        job = batch[0].job
        while len(batch) < size and self._waiting[0].job is job and job not in self._unbatched:
            batch.append(self._waiting.popleft())
        return batch

    def _submit(self, batch: list[Task]) -> None:
        seeds = [task.seed for task in batch]
        self.under_way[self._workers.submit(_work, VERSION, _pack(batch[0].job), seeds)] = batch

    def _after_death(self, batch: list[Task]) -> Finished:
        """Queue the batch again, or give up on its first run, or on all of a hopeless job."""
        suspect, *rest = batch
        self._waiting.extendleft(reversed(rest))
        self._unbatched.add(suspect.job)
        self._deaths[suspect.position] += self._on_trial
        if self._deaths[suspect.position] < self._workers.attempts:
            self._suspects.appendleft(suspect)
            return []
        job, finished = suspect.job, [(suspect, RunRecord(error=_CRASHED))]
        self._crashes[job] += 1
        if self._crashes[job] >= _CRASHES_TO_GIVE_UP and job not in self._proven:
            skipped = RunRecord(error=f"not tried, because for other seeds {_CRASHED}")
            finished += [(task, skipped) for task in self.withdraw(lambda task: task.job is job)]
        return finished


def _pack(job: Job) -> bytes:
    try:
        return cloudpickle.dumps(job)
    except Exception as error:
        raise InputError(
            f"controller {job.controller.label!r} or a plugin cannot be sent to a worker "
            f"({error}). Give it as a file or a class, or use jobs=1."
        ) from error


def _work(version: str, packed: bytes, seeds: list[int]) -> list[RunRecord]:
    """In a worker: the records of the first seeds, as many as there is time for."""
    if version != VERSION:
        raise RunError(f"the worker has uam-twin {VERSION}")
    deadline = time.monotonic() + _BATCH_SECONDS
    try:
        job = cloudpickle.loads(packed)
    except Exception as error:
        message = f"a worker cannot load it ({error}). Install it there, or give it as a .py file."
        return [RunRecord(error=message)] * len(seeds)
    records = []
    with one_thread():
        for seed in seeds:
            records.append(job.run(seed))
            if time.monotonic() > deadline:
                break
    return records
