"""Keeps a study's file up to date, and offers the runs that an earlier study left in it."""

import math
import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, warn
from ..logs.files import free_name, prepare_target, set_aside, stamp_of
from .storage import SavedRun, read_rows, write_rows
from .study import Note, Outline, RunIndex, RunRecord

_SECONDS_BETWEEN_SAVES = 0.5
_SHARE_SPENT_SAVING = 0.03


class Checkpoint:
    """The records so far. Without a path they stay in memory."""

    def __init__(
        self, outline: Outline, keys: Mapping[RunIndex, str], path: str | os.PathLike[str] | None
    ) -> None:
        self.path = None if path is None else prepare_target(path)
        self.records: dict[RunIndex, RunRecord] = {}
        self.total = math.prod(outline.shape)
        self.outline, self._keys = outline, keys
        self._unsaved = True
        self._next_save = 0.0
        self._earlier_kind, self._earlier = _sound_runs(self.path)
        self._stamp = stamp_of(self.path)

    def earlier_runs(self) -> dict[RunIndex, RunRecord]:
        """The runs in the file that this study would make again."""
        return {i: self._earlier[key] for i, key in self._keys.items() if key in self._earlier}

    def take_over(self, indices: Iterable[RunIndex]) -> None:
        """Reuse these of the earlier runs. A file that holds any others is kept.

        But a forecast replaces a forecast, which is out of date by then: a script may make one
        every minute.
        """
        self.records.update((index, self._earlier.pop(self._keys[index])) for index in indices)
        if self.path and self._earlier and {self._earlier_kind, self.outline.kind} != {"forecast"}:
            warn(
                f"{self.path} holds {len(self._earlier):,} runs that this study does not reuse. "
                f"It is kept as {set_aside(self.path)}."
            )

    def add(self, records: Mapping[RunIndex, RunRecord]) -> None:
        """They are saved now, or with later ones if saving would take too much of the time."""
        self.records.update(records)
        self._unsaved |= bool(records)
        if time.monotonic() >= self._next_save:
            self.save()

    def add_notes(self, notes: list[Note]) -> None:
        if notes:
            self.outline = replace(self.outline, notes=(*self.outline.notes, *notes))
            self._unsaved = True
            self.save()

    def save(self) -> None:
        if self.path is None or not self._unsaved:
            return
        if stamp_of(self.path) not in (self._stamp, None):
            taken, self.path = self.path, free_name(self.path, "")
            warn(f"something else has written {taken}. This study goes on in {self.path}.")
        began = time.monotonic()
        rows = [
            SavedRun(index, self._keys.get(index, ""), each) for index, each in self.records.items()
        ]
        write_rows(self.path, self.outline, rows)
        self._unsaved, self._stamp = False, stamp_of(self.path)
        pause = (time.monotonic() - began) / _SHARE_SPENT_SAVING
        self._next_save = began + max(pause, _SECONDS_BETWEEN_SAVES)


def _sound_runs(path: Path | None) -> tuple[str, dict[str, RunRecord]]:
    """The kind of study in that file, if there is one, and its runs by their keys."""
    if path is None or not path.exists():
        return "", {}
    try:
        outline, rows = read_rows(path)
    except InputError:
        if path.suffix.lower() not in (".h5", ".hdf5"):
            raise InputError(
                f"{path} is there already, and is not a study. Name a new .h5 file."
            ) from None
        warn(f"{path} cannot be read as a study. It is kept as {set_aside(path)}.")
        return "", {}
    return outline.kind, {row.key: row.record for row in rows if not row.record.error}
