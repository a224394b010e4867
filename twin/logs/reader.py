"""Reading a run's log, whole or in blocks, up to its last sound row."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..model.measurements import LEG
from ..model.modes import FIXED, MODES, TRIPS, Mode
from ..model.series import SERIES
from .datasets import stored_name
from .files import PathLike
from .opening import attributes, damaged, is_study, open_log, reading

_BLOCK_VALUES = 2_000_000
# Version 1 always held these, and did not list them.
_FIRST_SERIES = ("queue_length", "in_service", "pads", "violations", "in_flight", "objective")


class LoggedEvent(NamedTuple):
    """One occurrence of an event."""

    at: float
    until: float
    """Infinite if it never ends."""
    label: str


class LoggedRows:
    """Datasets that share their first axis. Nothing is read until it is asked for."""

    def __init__(self, path: Path, group: h5py.Group, shapes: dict[str, tuple[int, ...]]) -> None:
        self._path, self._shapes = path, shapes
        self.names = tuple(shapes)
        self._rows = int(group["committed"][()])
        self._datasets = {name: group[stored_name(name)] for name in shapes}
        for name, dataset in self._datasets.items():
            if group.file.swmr_mode:
                dataset.refresh()  # A live run may have committed since the file was opened.
            fits = dataset.shape[1:] == shapes[name] and dataset.dtype.kind in "iuf"
            if not (fits and 0 <= self._rows <= len(dataset) and self._on_disk(dataset)):
                raise damaged(path, f"{dataset.name} does not hold {self._rows:,} rows")

    def __len__(self) -> int:
        return self._rows

    def __contains__(self, name: str) -> bool:
        return name in self._shapes

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.read(name)

    def read(self, name: str, rows: slice = slice(None)) -> NDArray[Any]:
        """Some rows of one dataset, such as `slice(0, None, 10)` for every tenth."""
        dataset = self._datasets[name]
        with reading(self._path):
            values: NDArray[Any] = dataset[slice(*rows.indices(self._rows))]
        if name == "time" and not (np.isfinite(values).all() and (np.diff(values) >= 0).all()):
            raise damaged(self._path, "its samples' times are missing or out of order")
        return values

    def blocks(
        self, names: Sequence[str] | None = None, rows: int | None = None
    ) -> Iterator[dict[str, NDArray[Any]]]:
        """All rows in order, `rows` at a time: by default a few megabytes."""
        names = names or self.names
        rows = rows or max(_BLOCK_VALUES // sum(math.prod(self._shapes[n]) for n in names), 1)
        for start in range(0, self._rows, rows):
            yield {name: self.read(name, slice(start, start + rows)) for name in names}

    def _on_disk(self, dataset: h5py.Dataset) -> bool:
        """Whether the last row is in the file. HDF5 would read a missing one as zeros."""
        if not self._rows or dataset.chunks is None:
            return True
        first_row = (self._rows - 1) // dataset.chunks[0] * dataset.chunks[0]
        chunk = dataset.id.get_chunk_info_by_coord((first_row,) + (0,) * (dataset.ndim - 1))
        return chunk.size > 0 and chunk.byte_offset + chunk.size <= self._path.stat().st_size


class RunLog:
    """An open log of one run. An incomplete one has no summary, and may have no samples."""

    def __init__(self, path: Path, file: h5py.File) -> None:
        self.path = path
        self.attributes = attributes(file)
        self.complete = bool(self.attributes["complete"])
        self.scenario = str(self.attributes["scenario"])
        """The resolved scenario, as JSON."""
        self.controller = str(self.attributes["controller"])
        self.seed = int(self.attributes["seed"])
        self.vertiports, self.links = _labels(file, "vertiport"), _labels(file, "link")
        self.source, self.target = file["source"][:], file["target"][:]
        size, links = len(self.vertiports), len(self.links)
        if not np.isin(np.reshape([self.source, self.target], (2, links)), range(size)).all():
            raise damaged(path, "its links do not join its vertiports")

        self.mode = self._mode()
        self.layers = frozenset(json.loads(self.attributes.get("layers", "[]")))
        self.clock = float(self.attributes["clock"]) if "clock" in self.attributes else None
        """The time of day at minute 0, in minutes."""
        self.window = tuple(json.loads(self.attributes.get("window", "[]"))) or None
        self.activities = _labels(file, "doing") if "doing" in file else ()
        self.vehicles = _labels(file, "vehicle_label") if "vehicle_label" in file else None
        """None if they go by their numbers."""

        axes = {
            None: (),
            "vertiport": (size,),
            "link": (links,),
            "activity": (len(self.activities),),
        }
        series = json.loads(self.attributes.get("series", "null")) or _FIRST_SERIES
        shapes = {name: axes[SERIES[name].axis] for name in series if name in SERIES}
        self.samples = LoggedRows(path, file, {"time": (), **shapes})
        self.policy = LoggedRows(
            path, file["policy"], {"changed": (), "seconds": (), "probability": (size, links)}
        )
        self.legs = self._records(file, "legs")
        self.unfinished_legs = self._records(file, "unfinished_legs")
        self.passengers = self._records(file, "passengers")
        self.passenger_waits = self._records(file, "passenger_waits")

        events = file["events"]
        parts = events["at"][:].tolist(), events["until"][:].tolist(), events["event"].asstr()[:]
        self.events = tuple(LoggedEvent(*event) for event in zip(*parts, strict=True))

        self.summary: dict[str, float] = attributes(file["summary"]) if self.complete else {}
        self.vertiport_metrics = tuple(name for name in file["summary"] if name != "vertiport")
        self.vertiport_summary = self._by_vertiport(file["summary"]) if self.complete else {}
        self.diagnostics = attributes(file["diagnostics"])
        self.warnings: tuple[str, ...] = tuple(json.loads(self.diagnostics.pop("warnings", "[]")))

    def _mode(self) -> Mode:
        if self.attributes["format_version"] > 1:
            return MODES[self.attributes["mode"]]
        return TRIPS if "demand" in json.loads(self.scenario).get("fleet", {}) else FIXED

    def _records(self, file: h5py.File, name: str) -> LoggedRows | None:
        if name not in file:
            return None
        columns = json.loads(file[name].attrs.get("columns", "null")) or LEG.names or ()
        return LoggedRows(self.path, file[name], dict.fromkeys(columns, ()))

    def _by_vertiport(self, summary: h5py.Group) -> dict[str, dict[str, float]]:
        rows = zip(*(summary[name][:].tolist() for name in self.vertiport_metrics), strict=True)
        return {
            name: dict(zip(self.vertiport_metrics, row))
            for name, row in zip(self.vertiports, rows, strict=True)
        }


def _labels(file: h5py.File, name: str) -> tuple[str, ...]:
    return tuple(file[name].asstr()[:])


@contextmanager
def read_run(path: PathLike) -> Iterator[RunLog]:
    with open_log(path) as file:
        if is_study(file):
            raise InputError(f"{path} is the log of a study. Give the log of a single run.")
        with reading(path):
            log = RunLog(Path(path), file)
        yield log
