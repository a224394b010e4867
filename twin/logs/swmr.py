"""HDF5's single-writer, multiple-reader (SWMR) mode, where h5py's own calls fall short.

In this mode writes are ordered so that the structure on disk is sound at every moment.
"""

import ctypes
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

import h5py
from h5py import h5f, h5p

# Offsets in the superblock, from the HDF5 file format specification.
_VERSION, _FLAGS = 8, 11
_SWMR_WRITER = 0b100
_SECONDS_FOR_READERS = 10
_READ_ATTEMPTS = 26  # The pause between two starts at a nanosecond and doubles: 0.1 s in all.


def open_for_writing(path: Path) -> h5py.File:
    """Open straight into the mode: h5py's two steps leave a moment when a kill is fatal."""
    access = _access()
    access.set_libver_bounds(h5f.LIBVER_V110, h5f.LIBVER_V110)
    access.set_cache(0, 1, 0, 1.0)  # No chunk cache: rows go straight to the file.
    deadline = time.monotonic() + _SECONDS_FOR_READERS
    while True:
        try:
            return _open(path, h5f.ACC_RDWR | h5f.ACC_SWMR_WRITE, access)
        except BlockingIOError:  # A reader who was watching for the file has got in first.
            if time.monotonic() > deadline:
                raise
            time.sleep(0.003)


def _is_unfinished(head: bytes) -> bool:
    """Whether a file that begins so has a writer, or had one that was killed.

    Only those are read in SWMR mode, which would take the missing end of any file for zeros.
    """
    return len(head) > _FLAGS and head[_VERSION] >= 3 and bool(head[_FLAGS] & _SWMR_WRITER)


def open_for_reading(path: Path, head: bytes) -> h5py.File:
    """Open a log, in SWMR mode if its first bytes, `head`, show that it is unfinished."""
    if _is_unfinished(head):
        return _open(path, h5f.ACC_RDONLY | h5f.ACC_SWMR_READ, _access())
    return _open(path, h5f.ACC_RDONLY, h5p.create(h5p.FILE_ACCESS))


def _open(path: Path, flags: int, access: h5p.PropFAID) -> h5py.File:
    """Open a file with HDF5's lock, or without it on a file system that has no locks.

    The lock is tried first, because one process cannot have a file open both with and without it.
    """
    try:
        return h5py.File(h5f.open(bytes(path), flags, access))
    except BlockingIOError:
        raise
    except OSError:
        access.set_file_locking(False, True)
        return h5py.File(h5f.open(bytes(path), flags, access))


def close_without_writing(file: h5py.File) -> None:
    """Leave the file as a kill would. Closing it after a failed write crashes the interpreter.

    HDF5 insists on writing as it closes, so its descriptor is pointed at a scratch file.
    """
    with _scratch_file() as scratch:
        os.dup2(scratch.fileno(), file.id.get_vfd_handle())
    with suppress(OSError, RuntimeError):
        file.close()


def _scratch_file() -> IO[bytes]:
    if hasattr(os, "memfd_create"):  # The temporary folder may be on the disk that is full.
        return os.fdopen(os.memfd_create("scratch"), "r+b")
    return tempfile.TemporaryFile()


def _access() -> h5p.PropFAID:
    """Settings that limit HDF5's retries of a bad checksum, which on a damaged file never end."""
    access = h5p.create(h5p.FILE_ACCESS)
    with suppress(OSError, AttributeError):  # h5py does not wrap this setting.
        library = ctypes.PyDLL("hdf5.dll" if sys.platform == "win32" else h5p.__file__)
        library.H5Pset_metadata_read_attempts(ctypes.c_int64(access.id), _READ_ATTEMPTS)
    return access
