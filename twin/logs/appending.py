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
        self.pending_bytes = 0
        self._columns = {name: _GrowingDataset(group[stored_name(name)]) for name in names}
        self._row_bytes = sum(column.row_bytes for column in self._columns.values())
        self._pending: list[list[Any]] = []
        self._committed = group["committed"]
        self._rows = self._first_pending = 0

    def add(self, columns: Columns) -> None:
        batch = [columns[name] for name in self._columns]
        self._pending.append(batch)
        self.pending_bytes += len(batch[0]) * self._row_bytes

    def write(self, path: Path) -> None:
        """Append the pending rows, or as many as there is room for before raising `NoRoom`."""
        if not self.pending_bytes:
            return
        columns = self._columns.values()
        blocks = [column.joined(parts) for column, parts in zip(columns, zip(*self._pending))]
        # An earlier call may have been stopped part of the way, by Ctrl-C or for lack of room.
        first = self._first_pending
        end = first + len(blocks[0])
        while self._rows < end:
            start, stop = self._rows, self._fitting(path, end)
            for column, block in zip(columns, blocks):
                column.append(start, block[start - first : stop - first])
            self._rows = stop
        self._pending, self.pending_bytes, self._first_pending = [], 0, end

    def _fitting(self, path: Path, end: int) -> int:
        """`end`, or a nearer row if there is no room to go that far."""
        growth = sum(column.growth(self._rows, end) for column in self._columns.values())
        try:
            require_room(path, METADATA_BYTES + growth)
        except NoRoom:
            if end == self._rows + 1:
                raise
            return self._fitting(path, (self._rows + end) // 2)
        return end

    def commit(self) -> None:
        self._committed.id.write(h5py.h5s.ALL, h5py.h5s.ALL, np.array(self._rows))


class _GrowingDataset:
    """One dataset, through h5py's low-level calls, which cost a fraction of the usual ones."""

    def __init__(self, dataset: h5py.Dataset) -> None:
        self._id, self._dtype, self._chunk_rows = dataset.id, dataset.dtype, dataset.chunks[0]
        self._kind = h5py.h5t.py_create(self._dtype)
        self.row_bytes: int = math.prod(dataset.shape[1:]) * self._dtype.itemsize

    def joined(self, parts: Sequence[Any]) -> NDArray[Any]:
        """One block of the dataset's type: NumPy converts faster than HDF5."""
        if len(parts) > 1:
            parts = [np.concatenate(parts, dtype=self._dtype, casting="unsafe")]
        return np.ascontiguousarray(parts[0], self._dtype)

    def append(self, start: int, block: NDArray[Any]) -> None:
        self._id.set_extent((start + len(block), *block.shape[1:]))
        space = self._id.get_space()
        space.select_hyperslab((start,) + (0,) * (block.ndim - 1), block.shape)
        self._id.write(h5py.h5s.create_simple(block.shape), space, block, self._kind)

    def growth(self, start: int, end: int) -> int:
        """The most that these rows can add to the file, with the unwritten ends of its chunks."""
        chunks = math.ceil(end / self._chunk_rows) - start // self._chunk_rows
        return round(1.01 * chunks * (self._chunk_rows * self.row_bytes + 128))
