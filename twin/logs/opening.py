"""Opening a log of a run or a study, or saying plainly why it cannot be opened."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, Protocol

import h5py
import numpy as np

from .. import limits
from ..errors import InputError, TwinError
from ..version import FORMAT, FORMAT_VERSION, VERSION
from .files import PathLike, partial_path, reason
from .swmr import open_for_reading

# What h5py and NumPy raise when a file's contents are not what its structure promises.
_DAMAGE = (OSError, KeyError, IndexError, ValueError, TypeError, RuntimeError, OverflowError)


class HasLog(Protocol):
    """What `twin.run`, `twin.compare`, `twin.sweep` and `twin.size` with a target return."""

    @property
    def log(self) -> Path | None: ...


@contextmanager
def open_log(path: PathLike) -> Iterator[h5py.File]:
    """A checked, read-only log: finished, cut short, or still being written."""
    file = _open(Path(path))
    try:
        with reading(path):
            _check_format(file, path)
            _check_self_contained(file, path)
        yield file
    finally:
        file.close()


@contextmanager
def reading(path: PathLike) -> Iterator[None]:
    """Turn whatever reading a damaged log raises into a plain message."""
    try:
        yield
    except TwinError:
        raise
    except _DAMAGE as error:
        raise damaged(path, "a part of it is missing or unreadable") from error


def damaged(path: PathLike, symptom: str) -> InputError:
    return InputError(f"{path} is damaged: {symptom}. Copy it again, or repeat the run.")


def log_kind(path: PathLike) -> Literal["run", "study"]:
    with open_log(path) as file:
        return "study" if is_study(file) else "run"


def is_study(file: h5py.File) -> bool:
    with reading(file.filename):
        return bool(_built_in(file.attrs.get("kind")) == "study")


def stored_scenario(path: PathLike) -> str:
    """The resolved scenario that a log holds, as JSON."""
    with open_log(path) as file, reading(path):
        return str(_built_in(file.attrs["scenario"]))


def attributes(node: h5py.HLObject) -> dict[str, Any]:
    """The attributes of a file, group or dataset, as built-in values."""
    with reading(node.file.filename):
        return {name: _built_in(value) for name, value in node.attrs.items()}


def _built_in(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _open(path: Path, retries: int = 5) -> h5py.File:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Give the .h5 log of a run or a study.")
        with path.open("rb") as stream:
            head = stream.read(16)
    except FileNotFoundError:
        partial = partial_path(path)
        fix = f"An unfinished run left {partial}." if partial.exists() else "Check the path."
        raise InputError(f"there is no log {path}. {fix}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {reason(error)}.") from None
    if not h5py.is_hdf5(path):
        raise _foreign(path, "it is not an HDF5 file" if head else "it is empty")
    try:
        return open_for_reading(path, head)
    except OSError as error:
        if isinstance(error, BlockingIOError) or "already open" in str(error):
            if retries:  # A run locks its log for the moment in which it opens it.
                time.sleep(0.05)
                return _open(path, retries - 1)
            raise InputError(f"{path} is open for writing elsewhere. Close it there.") from None
        if "unable to lock" in str(error).lower():
            raise InputError(
                f"cannot lock {path}: {reason(error)}. Set HDF5_USE_FILE_LOCKING=FALSE."
            ) from None
        cut = "truncated file" in str(error)
        raise damaged(path, "its end is cut off" if cut else "HDF5 cannot open it") from None


def _foreign(path: PathLike, symptom: str) -> InputError:
    return InputError(
        f"{path} is not a {FORMAT} log: {symptom}. "
        "Give the .h5 file that twin run, compare or sweep wrote."
    )


def _check_format(file: h5py.File, path: PathLike) -> None:
    if "format" not in file.attrs or _built_in(file.attrs["format"]) != FORMAT:
        raise _foreign(path, "it is an HDF5 file of another program")
    version = _built_in(file.attrs.get("format_version"))
    if not isinstance(version, int) or version < 1:
        raise damaged(path, f"its format version is {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, which is newer than {FORMAT} {VERSION} reads "
            f"(version {FORMAT_VERSION}). Upgrade {FORMAT}."
        )


def _check_self_contained(file: h5py.File, path: PathLike) -> None:
    """Refuse a log that points to other files, which HDF5 would read from the receiver's disk."""
    names: list[str] = []
    file.visit_links(names.append)
    for name in names:
        if not isinstance(file.get(name, getlink=True), h5py.HardLink):
            raise _foreign(path, f"{name!r} is a link to data elsewhere")
        node = file[name]
        if isinstance(node, h5py.Dataset):
            if node.is_virtual or node.external:
                raise _foreign(path, f"{name!r} is kept in another file")
            if (node.size or 0) > 100 * limits.SAMPLED_VALUES:
                raise damaged(path, f"{name!r} claims to hold {node.size:,} values")
