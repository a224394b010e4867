"""Writing a run's log as the run goes, so that it opens whenever and however the run stops.

SWMR mode keeps the file's structure sound, but a dataset may still claim rows that never reached
the disk. So each group's `committed` count is raised only after its rows were flushed.
"""

import io
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ..errors import RunError
from ..model.arrays import Floats
from ..model.scenario import Scenario
from . import datasets
from .files import (
    NoRoom,
    PathLike,
    check_name,
    draft_beside,
    prepare_target,
    reason,
    rename,
    require_room,
)
from .partials import claim_partial, locked
from .swmr import close_without_writing, open_for_writing

_COMMIT_EVERY = 0.3  # Seconds on the wall clock.
_BUFFER_BYTES = 1 << 17
_METADATA_BYTES = 1 << 15  # Ample for the chunk indexes of one write, or for a short note.


class RunWriter:
    """Writes NAME.partial.h5, and gives it the name `out` when the run is complete."""

    def __init__(
        self, out: PathLike, scenario: Scenario, provenance: Mapping[str, str | int], legs: bool
    ) -> None:
        check_name(out, ".h5")
        self._target = prepare_target(out)
        self._lock = ExitStack()
        with draft_beside(self._target) as draft:
            draft.write_bytes(_header(scenario, provenance, legs))
            with locked(self._target.parent):  # Until it is locked, the file looks abandoned.
                self.path = claim_partial(draft, self._target)
                self._file = open_for_writing(self.path)
                self._lock.enter_context(locked(self.path, shared=True))
        self._samples = _Appender(self._file, datasets.SAMPLED)
        self._policy = _Appender(self._file["policy"], datasets.POLICY)
        self._tables = [self._samples, self._policy]
        if legs:
            self._legs = _Appender(self._file["legs"], datasets.LEG_NUMBERS + datasets.LEG_TIMES)
            self._tables.append(self._legs)
        self._commit_due = 0.0

    def add_samples(self, columns: Mapping[str, NDArray[Any]]) -> None:
        self._add(self._samples, columns)

    def add_policy(self, minute: float, policy: Floats, seconds: float) -> None:
        row = np.array([minute]), np.array([seconds]), policy.astype(np.float32)[None]
        self._add(self._policy, dict(zip(datasets.POLICY, row)))

    def add_legs(self, legs: NDArray[Any]) -> None:
        self._add(self._legs, {name: legs[name] for name in self._legs.names})

    def finish(
        self,
        metrics: Mapping[str, float],
        vertiports: Mapping[str, Mapping[str, float]],
        diagnostics: Mapping[str, str | float],
    ) -> None:
        """Add the summary, mark the log complete, and give it its final name."""
        with self._writing():
            self._commit()
            require_room(self.path, _METADATA_BYTES + 2 * len(repr((metrics, diagnostics))))
            summary = self._file["summary"]
            summary.attrs.update(metrics)
            for name in datasets.VERTIPORT_SUMMARY:
                summary[name][:] = [figures[name] for figures in vertiports.values()]
            self._file["diagnostics"].attrs.update(diagnostics)
            self._file.flush()
            self._file.attrs.modify("complete", np.int8(True))
            self._file.flush()
            self._file.close()
        try:
            rename(self.path, self._target)
        except OSError as error:
            raise RunError(
                f"cannot replace {self._target}: {reason(error)}. Close whatever has it open. "
                f"The whole log is in {self.path}."
            ) from None
        finally:
            self._lock.close()

    def abandon(self, why: str) -> None:
        """Keep what there is room for, and close the log under its partial name."""
        if self._file:
            with suppress(RunError), self._writing():
                self._commit()
                self._close(why)

    def _add(self, table: "_Appender", columns: Mapping[str, NDArray[Any]]) -> None:
        if not self._file:  # It has failed, and the run is handing over its last rows.
            return
        table.add(columns)
        with self._writing():
            if time.monotonic() >= self._commit_due:
                self._commit()
            elif table.pending_bytes >= _BUFFER_BYTES:
                table.write(self.path)

    def _commit(self) -> None:
        for table in self._tables:
            table.write(self.path)
        self._flush()
        self._commit_due = time.monotonic() + _COMMIT_EVERY

    def _flush(self) -> None:
        self._file.flush()
        for table in self._tables:
            table.commit()
        self._file.flush()

    def _close(self, why: str) -> None:
        with suppress(NoRoom):
            require_room(self.path, _METADATA_BYTES)
            self._file["diagnostics"].attrs["stopped_by"] = datasets.storable(why[:2000])
        self._flush()
        self._file.close()
        self._lock.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:
            if isinstance(error, NoRoom):
                with suppress(OSError, RuntimeError):
                    with suppress(NoRoom):
                        self._samples.write(self.path)
                    self._close(reason(error))
            if self._file:  # A write failed although there seemed to be room, as under a quota.
                close_without_writing(self._file)
            self._lock.close()
            raise RunError(
                f"cannot write {self._target}: {reason(error)}. What was saved is in {self.path}. "
                "Make room, choose another place, or raise run.sample_every."
            ) from None


class _Appender:
    """Datasets that grow together. Small batches are gathered, as each HDF5 call takes long."""

    def __init__(self, group: h5py.Group, names: Sequence[str]) -> None:
        self.names = names
        self.pending_bytes = 0
        self._pending: list[list[NDArray[Any]]] = []
        self._datasets = [group[datasets.stored_name(name)] for name in names]
        self._committed = group["committed"]
        self._rows = self._first_pending = 0
        self._row_bytes = [math.prod(d.shape[1:]) * d.dtype.itemsize for d in self._datasets]
        self._chunk_rows = [dataset.chunks[0] for dataset in self._datasets]

    def add(self, columns: Mapping[str, NDArray[Any]]) -> None:
        batch = [columns[name] for name in self.names]
        self._pending.append(batch)
        self.pending_bytes += len(batch[0]) * sum(self._row_bytes)

    def write(self, path: Path) -> None:
        """Append the pending rows, or as many as there is room for before raising `NoRoom`."""
        if not self.pending_bytes:
            return
        blocks = [np.concatenate(p) if len(p) > 1 else p[0] for p in zip(*self._pending)]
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
        return _METADATA_BYTES + round(1.01 * np.dot(chunks, sizes))


def _append(dataset: h5py.Dataset, start: int, block: NDArray[Any]) -> None:
    """`dataset[start:] = block` after a resize, at a fraction of the high-level calls' cost."""
    block = np.ascontiguousarray(block, dataset.dtype)  # NumPy converts faster than HDF5.
    dataset.id.set_extent((start + len(block), *block.shape[1:]))
    space = dataset.id.get_space()
    space.select_hyperslab((start,) + (0,) * (block.ndim - 1), block.shape)
    dataset.id.write(h5py.h5s.create_simple(block.shape), space, block)


def _header(scenario: Scenario, provenance: Mapping[str, str | int], legs: bool) -> bytes:
    """A log without rows, built in memory so that HDF5 cannot meet a full disk."""
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        datasets.lay_out(file, scenario, provenance, legs)
    return image.getvalue()
