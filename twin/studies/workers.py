"""Where runs are made: worker processes on this machine, or a Dask cluster."""

import gc
import os
import signal
import sys
import threading
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from importlib import metadata
from typing import Any

import loky

from ..errors import InputError, RunError, installed, missing_extra, warn
from ..version import VERSION

_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS")},
    "VECLIB_MAXIMUM_THREADS": "1",
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e9",  # By default, loky takes Numba's compiling for a leak.
}
GC_THRESHOLD = 50_000  # New objects between two searches for garbage.
_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 120


class Workers(ABC):
    """An executor, and what must be known to carry on after one of its workers has died."""

    died: type[Exception]
    """What a future raises when its worker has died."""
    attempts: int
    """How often a run may end that way, with nothing else running, before it counts as failed."""

    @abstractmethod
    def width(self) -> int:
        """How many batches to keep under way."""

    @abstractmethod
    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]: ...

    @abstractmethod
    def close(self) -> None:
        """Stop whatever is still under way."""

    def advice(self) -> str:
        """What to do when runs get lost."""
        return ""


class LocalWorkers(Workers):
    """Processes started by loky, which needs no main guard and works from a notebook."""

    died = BrokenExecutor
    attempts = 2

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._executor = self._start()

    def width(self) -> int:
        # With no backlog, the rest of a batch goes back to the worker that has solved its plan.
        return self._jobs

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            with _safe_path(), _interrupts_held():
                return self._executor.submit(function, *arguments)
        except BrokenExecutor:
            self.close()
            self._executor = self._start()
            return self.submit(function, *arguments)

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)

    def _start(self) -> Any:
        with _safe_path():
            return loky.ProcessPoolExecutor(
                self._jobs, initializer=_serve, initargs=(os.getpid(),), env=_ENVIRONMENT
            )


class DaskWorkers(Workers):
    """The workers of a Dask scheduler. They need uam-twin, and none of the user's files."""

    attempts = 1  # Dask has tried other workers before it reports a death.

    def __init__(self, address: str) -> None:
        if not installed("distributed"):
            raise missing_extra("a study on a cluster", "Dask", "cluster")
        from distributed import Client, KilledWorker
        from distributed.versions import VersionMismatchWarning

        try:
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # A scheduler of another version fails in ways of its own.
            raise InputError(
                f"no Dask scheduler answers at {address!r} ({error}). Give the address that "
                "`dask scheduler` prints, such as tcp://HOST:8786. If that is it, look for a "
                f"version mismatch: this machine has Dask {metadata.version('distributed')}."
            ) from None
        self.died = KilledWorker
        self._address = address
        self._executor = self._client.get_executor(pure=False)
        self._deserted_since: float | None = None
        if mismatch := self._mismatch():
            warn(mismatch)

    def width(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except (OSError, RuntimeError) as error:
            raise RunError(f"lost the Dask scheduler at {self._address} ({error}).") from None
        if threads:
            self._deserted_since = None
        elif self._deserted_since is None:
            self._deserted_since = time.monotonic()
            warn(f"the Dask scheduler at {self._address} has no workers. Waiting for one.")
        elif time.monotonic() - self._deserted_since > _SECONDS_WITHOUT_WORKERS:
            raise RunError(
                f"the Dask scheduler at {self._address} has had no workers for "
                f"{_SECONDS_WITHOUT_WORKERS} s. Start some with `dask worker {self._address}`."
            )
        return 2 * threads or 1  # A second batch hides the trip over the network.

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._executor.submit(function, *arguments)

    def close(self) -> None:
        self._client.close()

    def advice(self) -> str:
        usual = f"Check that the scheduler is up and every worker has uam-twin {VERSION}."
        return self._mismatch() or usual

    def _mismatch(self) -> str:
        try:
            versions: Any = self._client.get_versions()
        except Exception:  # The scheduler may be gone.
            return ""
        ours = _dask_and_python(versions["client"])
        others = [("the scheduler", versions["scheduler"])]
        others += [("a worker", each) for each in versions["workers"].values()]
        for who, theirs in others:
            if _dask_and_python(theirs) != ours:
                return (
                    f"Dask version mismatch: {who} has {_dask_and_python(theirs)}, but this "
                    f"machine has {ours}. Install the same versions everywhere."
                )
        return ""


def _dask_and_python(versions: dict[str, Any]) -> str:
    packages = versions.get("packages", {})
    python = ".".join(str(packages.get("python")).split(".")[:2])
    return (
        f"dask {packages.get('dask')}, distributed {packages.get('distributed')}, Python {python}"
    )


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep the processes that loky starts from taking a user's random.py for Python's own."""
    ours = "PYTHONSAFEPATH" not in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if ours:
            os.environ.pop("PYTHONSAFEPATH", None)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started in this block inherit its deafness to Ctrl-C, which is for the parent."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int) -> None:
    """Set up a local worker."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # What a controller prints must not spoil the parent's JSON.
    gc.set_threshold(GC_THRESHOLD)  # By default, collecting takes a tenth of a worker's start-up.
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    if sys.platform == "win32":  # There, an orphan keeps its parent's id.
        return
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
