"""Writing a run's log as the run goes, so that it opens whenever and however the run stops.

SWMR mode keeps the file's structure sound, but a dataset may still claim rows that never reached
the disk. So each group's `committed` count is raised only after its rows were flushed.
"""

import io
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress

import h5py
import numpy as np

from ..errors import RunError
from ..model.arrays import Floats
from .appending import METADATA_BYTES, Appender, Columns
from .datasets import SAMPLES, WAITS, LogContents, lay_out, storable
from .files import (
    NoRoom,
    PathLike,
    check_name,
    draft_beside,
    prepare_target,
    reason,
    require_room,
    room_for,
    stamp_of,
)
from .partials import claim_partial, locked, take_name
from .swmr import close_without_writing, open_for_writing

_COMMIT_EVERY = 0.3  # Seconds on the wall clock.
_BUFFER_BYTES = 1 << 20


class RunWriter:
    """Writes NAME.partial.h5, and gives it the name `out` when the run is complete."""

    def __init__(self, out: PathLike, contents: LogContents) -> None:
        check_name(out, ".h5")
        self._target = prepare_target(out)
        self._found, self._lock = stamp_of(self._target), ExitStack()
        with draft_beside(self._target) as draft:
            header = io.BytesIO()  # Built in memory, so that HDF5 cannot meet a full disk.
            with h5py.File(header, "w", libver=("v110", "v110")) as file:
                columns = lay_out(file, contents, room_for(draft))
            draft.write_bytes(header.getbuffer())
            with locked(self._target.parent):  # Until it is locked, the file looks abandoned.
                self.path = claim_partial(draft, self._target)
                self._file = open_for_writing(self.path)
                self._lock.enter_context(locked(self.path, shared=True))
        self._tables = {name: Appender(self._file[name], columns[name]) for name in columns}
        self._open = True
        self._commit_due = 0.0

    def add_samples(self, columns: Columns) -> None:
        self.add(SAMPLES, columns)

    def add_policy(self, minute: float, policy: Floats, seconds: float) -> None:
        row = {"changed": (minute,), "seconds": (seconds,), "probability": policy[None]}
        self.add("policy", row)

    def add_passenger_waits(self, waits: Floats) -> None:
        self.add("passenger_waits", dict(zip(WAITS.names or (), waits.T)))

    def add(self, group: str, columns: Columns) -> None:
        """Append rows to a group, unless the log does not keep it."""
        table = self._tables.get(group)
        if table is None or not self._open:  # After a failure the run hands over its last rows.
            return
        table.add(columns)
        if time.monotonic() >= self._commit_due:
            with self._writing():
                self._commit()
        elif table.pending_bytes >= _BUFFER_BYTES:
            with self._writing():
                table.write(self.path)

    def finish(
        self,
        metrics: Mapping[str, float],
        vertiports: Mapping[str, Mapping[str, float]],
        diagnostics: Mapping[str, str | float],
    ) -> None:
        """Add the summary, mark the log complete, and give it its final name."""
        with self._writing():
            self._commit()
            require_room(self.path, METADATA_BYTES + 2 * len(repr((metrics, diagnostics))))
            summary = self._file["summary"]
            summary.attrs.update(metrics)
            for name in next(iter(vertiports.values())):
                summary[name][:] = [figures[name] for figures in vertiports.values()]
            self._file["diagnostics"].attrs.update(diagnostics)
            self._file.flush()
            self._file.attrs.modify("complete", np.int8(True))
            self._file.flush()
            self._file.close()
        self._open = False
        try:
            take_name(self.path, self._target, self._found)
        except OSError as error:
            raise RunError(
                f"cannot replace {self._target}: {reason(error)}. Close whatever has it open. "
                f"The whole log is in {self.path}."
            ) from None
        finally:
            self._lock.close()

    def abandon(self, why: str) -> None:
        """Keep what there is room for, and close the log under its partial name."""
        if self._open:
            with suppress(RunError), self._writing():
                self._commit()
                self._close(why)
        self._open = False

    def _commit(self) -> None:
        for table in self._tables.values():
            table.write(self.path)
        self._flush()
        self._commit_due = time.monotonic() + _COMMIT_EVERY

    def _flush(self) -> None:
        self._file.flush()
        for table in self._tables.values():
            table.commit()
        self._file.flush()

    def _close(self, why: str) -> None:
        with suppress(NoRoom):
            require_room(self.path, METADATA_BYTES)
            self._file["diagnostics"].attrs["stopped_by"] = storable(why[:2000])
        self._flush()
        self._file.close()
        self._lock.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:
            self._open = False
            if isinstance(error, NoRoom):
                with suppress(OSError, RuntimeError):
                    with suppress(NoRoom):
                        self._tables[SAMPLES].write(self.path)
                    self._close(reason(error))
            if self._file:  # A write failed although there seemed to be room, as under a quota.
                close_without_writing(self._file)
            self._lock.close()
            raise RunError(
                f"cannot write {self._target}: {reason(error)}. What was saved is in {self.path}. "
                "Make room, choose another place, or raise run.sample_every."
            ) from None
