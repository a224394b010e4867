"""Which run may write to NAME.partial.h5, and to NAME.h5. No results are given up for a name.

A writer holds a shared lock on its file, which the system releases however the process ends.
Lock libraries need a file of their own beside the log, which a killed run would leave behind.
"""

import itertools
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import InputError, warn
from .files import partial_path, rename, set_aside, stamp_of
from .opening import log_kind
from .reader import read_run


@contextmanager
def locked(path: Path, *, shared: bool = False, wait: bool = True) -> Iterator[bool]:
    """Hold a lock on a file or a folder, and tell whether that was possible."""
    with ExitStack() as stack:
        held = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
                stack.callback(os.close, descriptor)
                kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
                fcntl.flock(descriptor, kind if wait else kind | fcntl.LOCK_NB)
                held = True
        yield held


def claim_partial(draft: Path, target: Path) -> Path:
    """Give the draft the usual partial name, or a numbered one while another run has that."""
    usual = partial_path(target)
    if usual.is_file() and not _in_use(usual):
        _clear(usual, target)
    partial = _rename_to_free_name(draft, target, 1)
    if partial != usual:
        warn(f"{usual} may belong to a run that is going on, so this one writes to {partial}.")
    return partial


def take_name(partial: Path, target: Path, found: tuple[int, int] | None) -> None:
    """Give a finished log its name. It replaces only the run that was `found` there as it began."""
    with locked(target.parent):
        if stamp_of(target) not in (found, None):
            warn(f"something else wrote {target} meanwhile. That is kept as {set_aside(target)}.")
        elif target.exists() and not _is_a_run(target):
            warn(f"{target} is not the log of a run. It is kept as {set_aside(target)}.")
        rename(partial, target)


def _is_a_run(path: Path) -> bool:
    try:
        return log_kind(path) == "run"
    except InputError:
        return False


def _in_use(path: Path) -> bool:
    with locked(path, wait=False) as alone:
        return not alone


def _clear(left: Path, target: Path) -> None:
    if _has_no_samples(left):
        left.unlink()
    else:
        aside = _rename_to_free_name(left, target, 2)
        warn(f"An earlier run did not finish. Its log {left} is now {aside}.")


def _has_no_samples(path: Path) -> bool:
    try:
        with read_run(path) as log:
            return not len(log.samples)
    except InputError:
        return False


def _rename_to_free_name(file: Path, target: Path, first: int) -> Path:
    names = (partial_path(target, number) for number in itertools.count(first))
    return next(name for name in names if _rename_if_free(file, name))


def _rename_if_free(file: Path, name: Path) -> bool:
    try:
        os.link(file, name)  # Unlike a rename, this never replaces a file.
    except OSError:
        if os.path.lexists(name):
            return False
        rename(file, name)  # The file system has no hard links.
    file.unlink(missing_ok=True)
    return True
