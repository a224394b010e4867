"""The groups, datasets and attributes of a run's log, as docs/reference/logs.md describes them."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5d, h5p, h5s, h5t
from numpy.typing import ArrayLike, DTypeLike

from ..model.measurements import PASSENGER, leg_type
from ..model.metrics import VERTIPORT_METRICS
from ..model.network import link_name
from ..model.scenario import Scenario
from ..model.series import sampled
from ..model.stages import activities

SAMPLES = "/"
"""The group that holds the samples."""
WAITS = np.dtype([("wait", np.float64), ("count", np.int64)])

_LEAST_CHUNK_BYTES, _MOST_CHUNK_BYTES = 1 << 14, 1 << 18
_FEW_ROWS = 512
_POLICIES_PER_CHUNK = 8
# Compressing a smaller policy would take longer than deciding on it.
_COMPRESS_FROM_BYTES = 1 << 15


class LogContents(NamedTuple):
    """What decides which datasets a log has."""

    scenario: Scenario
    provenance: Mapping[str, str | int]
    layers: frozenset[str]
    legs: bool
    passengers: bool


def stored_name(column: str) -> str:
    """A column's name in the file. xarray would hide `legs/link` behind the coordinate `link`."""
    return f"{column}_index" if column in ("link", "vertiport") else column


def storable(text: str) -> str:
    """The text with "?" for what HDF5 refuses: NUL, and a file name's undecodable bytes."""
    return text.replace("\0", "?").encode(errors="replace").decode()


def lay_out(file: h5py.File, contents: LogContents, room: int) -> dict[str, Sequence[str]]:
    """Create all that the log will hold, as SWMR mode can only lengthen datasets safely.

    `room` is the bytes that the file may take. Returns the columns that grow, by group.
    """
    scenario, layers = contents.scenario, contents.layers
    _lay_out_root(file, contents)
    _lay_out_events(file.create_group("events"), scenario)
    _lay_out_summary(file.create_group("summary", track_order=True), scenario, layers)
    file.create_group("diagnostics")
    # Large chunks are quicker, but each takes all its room at once, and wastes a full disk's last.
    chunk_bytes = min(max(room // 1000, _LEAST_CHUNK_BYTES), _MOST_CHUNK_BYTES)
    groups: dict[str, _GrowingGroup] = {}

    def group(name: str, axis: str, rows: float, dtype: DTypeLike = np.float64) -> _GrowingGroup:
        groups[name] = _GrowingGroup(file.require_group(name), axis, dtype, rows, chunk_bytes)
        return groups[name]

    def records(name: str, fields: np.dtype[Any], axis: str, rows: float) -> None:
        table = group(name, axis, max(rows, _FEW_ROWS), fields[axis])
        table.node.attrs["columns"] = json.dumps(fields.names)
        for column in fields.names or ():
            if column != axis:
                table.add(column, fields[column])

    samples = group(SAMPLES, "time", scenario.duration / scenario.sample_every + 2)
    _lay_out_samples(samples, scenario, layers)
    _lay_out_policy(group("policy", "changed", _FEW_ROWS), file)
    legs = scenario.fleet_size * scenario.duration / scenario.network.flight_time.mean()
    if contents.legs:
        records("legs", leg_type(layers), "landed", legs)
        unfinished = np.dtype([*leg_type(layers).descr, ("vertiport", np.int32)])
        records("unfinished_legs", unfinished, "vehicle", scenario.fleet_size)
    if "passengers" in layers:
        records("passenger_waits", WAITS, "wait", 0)
        if contents.passengers:
            records("passengers", PASSENGER, "requested", legs)
    return {name: each.columns for name, each in groups.items()}


class _GrowingGroup:
    """Datasets that start empty, grow along one coordinate, and expect about so many rows."""

    def __init__(
        self, node: h5py.Group, axis: str, dtype: DTypeLike, rows: float, chunk_bytes: int
    ) -> None:
        self.node, self._rows, self._chunk_bytes = node, math.ceil(rows), chunk_bytes
        self.columns = [axis]
        node["committed"] = np.int64(0)
        self.axis = self._create(axis, dtype, (), self._rows, compress=False)
        self.axis.make_scale(axis)

    def add(
        self,
        name: str,
        dtype: DTypeLike,
        *axes: h5py.Dataset,
        rows: int = 0,
        compress: bool = False,
    ) -> h5py.Dataset:
        row = tuple(map(len, axes))
        dataset = self._create(stored_name(name), dtype, row, rows or self._rows, compress)
        for dimension, axis in zip(dataset.dims, (self.axis, *axes)):
            dimension.attach_scale(axis)
        self.columns.append(name)
        return dataset

    def _create(
        self, name: str, dtype: DTypeLike, row: tuple[int, ...], rows: int, compress: bool
    ) -> h5py.Dataset:
        chunks = math.ceil(rows * math.prod(row) * np.dtype(dtype).itemsize / self._chunk_bytes)
        settings = h5p.create(h5p.DATASET_CREATE)  # h5py has no `fill_time` before 3.12.
        # A compressed chunk is one row: if it were written twice, a crash could lose it.
        settings.set_chunk((1 if compress else math.ceil(rows / chunks), *row))
        settings.set_fill_time(h5d.FILL_TIME_NEVER)
        settings.set_obj_track_times(False)
        if compress:
            settings.set_shuffle()
            settings.set_deflate(1)
        space = h5s.create_simple((0, *row), (h5s.UNLIMITED, *row))
        kind = h5t.py_create(np.dtype(dtype))
        return h5py.Dataset(h5d.create(self.node.id, name.encode(), kind, space, settings))


def _lay_out_root(file: h5py.File, contents: LogContents) -> None:
    scenario, network = contents.scenario, contents.scenario.network
    for name, fact in contents.provenance.items():
        file.attrs[name] = storable(fact) if isinstance(fact, str) else fact
    file.attrs["complete"] = np.int8(False)
    file.attrs["mode"] = scenario.mode.name
    file.attrs["layers"] = json.dumps(sorted(contents.layers))
    if scenario.clock is not None:
        file.attrs["clock"] = scenario.clock
    _labels(file, "vertiport", network.names)
    link = _labels(file, "link", [link_name(network, link) for link in range(len(network.source))])
    _fixed(file, "source", network.source.astype(np.int32), link)
    _fixed(file, "target", network.target.astype(np.int32), link)
    if scenario.start.labels is not None:
        _labels(file, "vehicle_label", scenario.start.labels)


def _lay_out_samples(samples: _GrowingGroup, scenario: Scenario, layers: frozenset[str]) -> None:
    root, table = samples.node, sampled(layers)
    root.attrs["series"] = json.dumps(list(table))
    samples.axis.attrs["unit"] = "min"  # xarray would take `units` as a call to convert them.
    axes = {None: [], "vertiport": [root["vertiport"]], "link": [root["link"]]}
    if any(series.axis == "activity" for series in table.values()):
        axes["activity"] = [_labels(root, "doing", activities(layers))]
    for name, series in table.items():
        # Counts by link are most of a log, and none can pass the fleet's size.
        narrow = series.axis == "link" and series.dtype is np.int32 and scenario.fleet_size < 2**15
        dataset = samples.add(name, np.int16 if narrow else series.dtype, *axes[series.axis])
        dataset.attrs["long_name"] = series.label
        if series.unit:
            dataset.attrs["unit"] = series.unit


def _lay_out_policy(policy: _GrowingGroup, root: h5py.File) -> None:
    destination = _labels(policy.node, "destination", root["vertiport"].asstr()[:])
    link = _labels(policy.node, "link", root["link"].asstr()[:])
    large = 4 * len(destination) * len(link) >= _COMPRESS_FROM_BYTES
    policy.add("seconds", np.float64)
    policy.add(
        "probability", np.float32, destination, link, rows=_POLICIES_PER_CHUNK, compress=large
    )


def _lay_out_events(group: h5py.Group, scenario: Scenario) -> None:
    occurrences = [
        (event.label, span)
        for event in scenario.events
        for span in event.occurrences(scenario.duration if event.every else math.inf)
    ]
    event = _labels(group, "event", [label for label, _ in occurrences])
    for end, name in enumerate(("at", "until")):
        _fixed(group, name, [float(span[end]) for _, span in occurrences], event)


def _lay_out_summary(group: h5py.Group, scenario: Scenario, layers: frozenset[str]) -> None:
    vertiport = _labels(group, "vertiport", scenario.network.names)
    for name, metric in VERTIPORT_METRICS.items():
        if metric.applies in ("", scenario.mode.name, *layers):
            _fixed(group, name, np.full(len(vertiport), np.nan), vertiport)


def _labels(group: h5py.Group, name: str, labels: Sequence[str]) -> h5py.Dataset:
    data = np.array([storable(label) for label in labels], dtype=object)
    dataset = group.create_dataset(name, data=data, dtype=h5py.string_dtype())
    dataset.make_scale(name)
    return dataset


def _fixed(group: h5py.Group, name: str, data: ArrayLike, axis: h5py.Dataset) -> None:
    group.create_dataset(name, data=data).dims[0].attach_scale(axis)
