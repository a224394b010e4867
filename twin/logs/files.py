"""Writing files so that a crash or a full disk costs nothing that was there before."""

import errno
import itertools
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, RunError

PathLike = str | os.PathLike[str]

_DISK_RESERVE = 250_000  # Bytes left to other programs that write meanwhile.
_RENAME_PAUSES = [0.01 * 2**doubling for doubling in range(9)]  # Five seconds in all.
_KINDS = {
    **dict.fromkeys([".csv", ".tsv", ".xlsx", ".json", ".geojson"], "table"),
    **dict.fromkeys([".h5", ".hdf5"], "log"),
    ".toml": "scenario",
    ".html": "report",
    ".py": "program",
}


class NoRoom(OSError):
    """A write was not tried, because it would have failed."""


def reason(error: Exception) -> str:
    """The system's few words for an error, without HDF5's account of its internals."""
    quoted = re.search(r"errno = (\d+)", str(error))
    number = int(quoted[1]) if quoted else getattr(error, "errno", None)
    return os.strerror(number) if number else str(error)


def check_name(path: PathLike, suffix: str) -> None:
    """Refuse the name of another kind of file, so that a slip after --out destroys nothing."""
    kind = _KINDS[suffix]
    if (other := _KINDS.get(Path(path).suffix.lower(), kind)) != kind:
        raise InputError(
            f"cannot write the {kind} to {path}: that is the name of a {other}. "
            f"Give a name that ends in {suffix}."
        )


def prepare_target(path: PathLike) -> Path:
    """The file to write, with its folder made. A link is followed, so that it stays a link."""
    target = Path(path)
    try:
        if target.is_symlink():
            target = Path(os.path.realpath(target))
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "not an ordinary file"
            raise InputError(f"cannot write {path}: it is {kind}. Give the name of a file.")
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {reason(error)}. Choose another place.") from None
    return target


@contextmanager
def draft_beside(target: Path) -> Iterator[Path]:
    """A new hidden file in the target's folder, removed at the end unless it was renamed."""
    draft = target.with_name(f".{target.stem[:40]}.{secrets.token_hex(4)}{target.suffix[:10]}")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"cannot write {target}: {reason(error)}. Choose another place.") from None
    try:
        yield draft
    except OSError as error:
        raise RunError(f"cannot write {target}: {reason(error)}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def replace_atomically(path: PathLike) -> Iterator[Path]:
    """Give a temporary file to write, which becomes `path` only if the block succeeds."""
    target = prepare_target(path)
    with draft_beside(target) as draft:
        yield draft
        rename(draft, target)


def rename(file: Path, name: Path) -> Path:
    """`file.replace(name)`, waiting out a reader or a virus scanner that blocks it on Windows."""
    for pause in _RENAME_PAUSES:
        try:
            return file.replace(name)
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            time.sleep(pause)
    return file.replace(name)


def set_aside(path: Path) -> Path:
    """Rename a file to NAME.old-1, or the next such name that is free."""
    backup = free_name(path, "old-")
    try:
        return rename(path, backup)
    except OSError as error:
        raise InputError(
            f"cannot move {path} out of the way: {reason(error)}. Name another file."
        ) from None


def free_name(path: Path, tag: str) -> Path:
    names = (path.with_stem(f"{path.stem}.{tag}{number}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def stamp_of(path: Path | None) -> tuple[int, int] | None:
    """Changes when the file does."""
    if path is None or not path.exists():
        return None
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def partial_path(target: Path, number: int = 1) -> Path:
    """NAME.partial.h5, or NAME.2.partial.h5 and so on."""
    mark = f".{number}" if number > 1 else ""
    return target.with_name(f"{target.stem}{mark}.partial{target.suffix or '.h5'}")


def room_for(path: Path) -> int:
    """The bytes by which a file can grow."""
    return min(_room_by_cause(path).values())


def require_room(path: Path, more_bytes: int) -> None:
    """Raise `NoRoom` if a file cannot grow by so much.

    After a write that did fail, HDF5 can neither save the rest nor close the file properly.
    """
    for cause, room in _room_by_cause(path).items():
        if room < more_bytes:
            raise NoRoom(cause, os.strerror(cause))


def _room_by_cause(path: Path) -> dict[int, int]:
    room = {errno.ENOSPC: shutil.disk_usage(path).free - _DISK_RESERVE}
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
        if limit != resource.RLIM_INFINITY:
            room[errno.EFBIG] = limit - path.stat().st_size
    return room
