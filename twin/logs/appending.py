"""Adding rows to datasets in few HDF5 calls, and only as far as the disk has room."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from .datasets import stored_name
from .files import NoRoom, require_room

METADATA_BYTES = 1 << 15  # Ample for the chunk indexes of one write, or for a short note.

Columns = Mapping[str, Any] | NDArray[Any]


class Appender:
    """Datasets that grow together. Small batches are gathered, as each HDF5 call takes long."""

    def __init__(self, group: h5py.Group, names: Sequence[str]) -> None:
        self.names = names
        self.pending_bytes = 0
        self._pending: list[list[Any]] = []
        self._datasets = [group[stored_name(name)] for name in names]
        self._committed = group["committed"]
        self._rows = self._first_pending = 0
        self._row_bytes = [math.prod(d.shape[1:]) * d.dtype.itemsize for d in self._datasets]
        self._bytes_per_row = sum(self._row_bytes)
        self._chunk_rows = [dataset.chunks[0] for dataset in self._datasets]

    def add(self, columns: Columns) -> None:
        batch = [columns[name] for name in self.names]
        self._pending.append(batch)
        self.pending_bytes += len(batch[0]) * self._bytes_per_row

    def write(self, path: Path) -> None:
        """Append the pending rows, or as many as there is room for before raising `NoRoom`."""
        if not self.pending_bytes:
            return
        blocks = [_joined(parts, d.dtype) for parts, d in zip(zip(*self._pending), self._datasets)]
        # An earlier call may have been stopped part of the way, by Ctrl-C or for lack of room.
        first = self._first_pending
        end = first + len(blocks[0])
        while self._rows < end:
            start, stop = self._rows, self._fitting(path, end)
            for dataset, block in zip(self._datasets, blocks):
                _append(dataset, start, block[start - first : stop - first])
            self._rows = stop
        self._pending, self.pending_bytes, self._first_pending = [], 0, end

    def _fitting(self, path: Path, end: int) -> int:
        """`end`, or a nearer row if there is no room to go that far."""
        try:
            require_room(path, self._growth(self._rows, end))
        except NoRoom:
            if end == self._rows + 1:
                raise
            return self._fitting(path, (self._rows + end) // 2)
        return end

    def commit(self) -> None:
        self._committed.id.write(h5py.h5s.ALL, h5py.h5s.ALL, np.array(self._rows))

    def _growth(self, start: int, end: int) -> int:
        """The most that these rows can add to the file, with the unwritten ends of its chunks."""
        chunks = [-(-end // rows) - start // rows for rows in self._chunk_rows]
        sizes = [rows * size + 128 for rows, size in zip(self._chunk_rows, self._row_bytes)]
        return METADATA_BYTES + round(1.01 * np.dot(chunks, sizes))


def _joined(parts: Sequence[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """One block of the dataset's type, in one copy at most. NumPy converts faster than HDF5."""
    if len(parts) == 1:
        return np.ascontiguousarray(parts[0], dtype)
    return np.ascontiguousarray(np.concatenate(parts, dtype=dtype, casting="unsafe"))


def _append(dataset: h5py.Dataset, start: int, block: NDArray[Any]) -> None:
    """`dataset[start:] = block` after a resize, at a fraction of the high-level calls' cost."""
    dataset.id.set_extent((start + len(block), *block.shape[1:]))
    space = dataset.id.get_space()
    space.select_hyperslab((start,) + (0,) * (block.ndim - 1), block.shape)
    dataset.id.write(h5py.h5s.create_simple(block.shape), space, block)
