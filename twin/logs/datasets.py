"""The groups, datasets and attributes of a run's log, as docs/logs.md describes them."""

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
from ..model.stages import ACTIVITIES

SAMPLES = "/"
"""The group that holds the samples."""
WAITS = np.dtype([("wait", np.float64), ("count", np.int64)])

# A chunk takes all its room at once, so large ones would waste the last of a full disk.
_CHUNK_BYTES = 1 << 14
_SMALL_CHUNK = 512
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
    """xarray would hide a dataset `legs/link` behind the root's coordinate of that name."""
    return f"{column}_index" if column in ("link", "vertiport") else column


def storable(text: str) -> str:
    """HDF5 refuses NUL, and the surrogates that stand for a file name's undecodable bytes."""
    return text.replace("\0", "?").encode(errors="replace").decode()


def lay_out(file: h5py.File, contents: LogContents) -> dict[str, Sequence[str]]:
    """Create all that the log will hold, as SWMR mode can only lengthen datasets safely.

    Returns the columns that grow, by group.
    """
    scenario, layers = contents.scenario, contents.layers
    _lay_out_root(file, contents)
    _lay_out_events(file.create_group("events"), scenario)
    _lay_out_summary(file.create_group("summary", track_order=True), scenario, layers)
    file.create_group("diagnostics")
    columns = {SAMPLES: _lay_out_samples(file, scenario, layers), "policy": _lay_out_policy(file)}

    def records(name: str, fields: np.dtype[Any], axis: str, rows: float) -> None:
        group = file.create_group(name, track_order=True)
        columns[name] = _lay_out_records(group, fields, axis, max(math.ceil(rows), _SMALL_CHUNK))

    legs = scenario.fleet_size * scenario.duration / scenario.network.flight_time.mean()
    if contents.legs:
        records("legs", leg_type(layers), "landed", legs)
        unfinished = np.dtype([*leg_type(layers).descr, ("vertiport", np.int32)])
        records("unfinished_legs", unfinished, "vehicle", scenario.fleet_size)
    if "passengers" in layers:
        records("passenger_waits", WAITS, "wait", 0)
        if contents.passengers:
            records("passengers", PASSENGER, "requested", legs)
    return columns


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


def _lay_out_samples(file: h5py.File, scenario: Scenario, layers: frozenset[str]) -> Sequence[str]:
    rows, table = math.floor(scenario.duration / scenario.sample_every) + 2, sampled(layers)
    file.attrs["series"] = json.dumps(list(table))
    time = _leading_axis(file, "time", np.float64, rows)
    time.attrs["unit"] = "min"  # xarray would take `units` as a call to convert to timedelta.
    axes = {None: [], "vertiport": [file["vertiport"]], "link": [file["link"]]}
    if any(series.axis == "activity" for series in table.values()):
        axes["activity"] = [_labels(file, "doing", ACTIVITIES)]
    for name, series in table.items():
        # Counts by link are most of a log, and none can pass the fleet's size.
        narrow = series.axis == "link" and series.dtype is np.int32 and scenario.fleet_size < 2**15
        dtype = np.int16 if narrow else series.dtype
        dataset = _growing(file, name, dtype, rows, time, *axes[series.axis])
        dataset.attrs["long_name"] = series.label
        if series.unit:
            dataset.attrs["unit"] = series.unit
    return ("time", *table)


def _lay_out_policy(file: h5py.File) -> Sequence[str]:
    group = file.create_group("policy")
    changed = _leading_axis(group, "changed", np.float64, _SMALL_CHUNK)
    _growing(group, "seconds", np.float64, _SMALL_CHUNK, changed)
    destination = _labels(group, "destination", file["vertiport"].asstr()[:])
    link = _labels(group, "link", file["link"].asstr()[:])
    large = 4 * len(destination) * len(link) >= _COMPRESS_FROM_BYTES
    # One policy per chunk: a compressed chunk that was written twice could be lost in a crash.
    _growing(group, "probability", np.float32, 1, changed, destination, link, compress=large)
    return "changed", "seconds", "probability"


def _lay_out_events(group: h5py.Group, scenario: Scenario) -> None:
    occurrences = [
        (event.label, span)
        for event in scenario.events
        for span in event.occurrences(scenario.duration if event.every else math.inf)
    ]
    event = _labels(group, "event", [label for label, _ in occurrences])
    for end, name in enumerate(("at", "until")):
        _fixed(group, name, [float(span[end]) for _, span in occurrences], event)


def _lay_out_records(
    group: h5py.Group, fields: np.dtype[Any], axis: str, rows: int
) -> Sequence[str]:
    leading = _leading_axis(group, axis, fields[axis], rows)
    names = fields.names or ()
    for name in names:
        if name != axis:
            _growing(group, stored_name(name), fields[name], rows, leading)
    group.attrs["columns"] = json.dumps(names)
    return names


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


def _leading_axis(group: h5py.Group, name: str, dtype: DTypeLike, rows: int) -> h5py.Dataset:
    """The coordinate along which a group's datasets grow, and the count of its sound rows."""
    group["committed"] = np.int64(0)
    dataset = _growing(group, name, dtype, rows)
    dataset.make_scale(name)
    return dataset


def _growing(
    group: h5py.Group,
    name: str,
    dtype: DTypeLike,
    rows: int,
    *axes: h5py.Dataset,
    compress: bool = False,
) -> h5py.Dataset:
    """A dataset that is empty along its first axis, and expects about that many rows."""
    row = tuple(len(axis) for axis in axes[1:])
    chunks = math.ceil(rows * math.prod(row) * np.dtype(dtype).itemsize / _CHUNK_BYTES)
    settings = h5p.create(h5p.DATASET_CREATE)  # h5py has no `fill_time` before 3.12.
    settings.set_chunk((math.ceil(rows / chunks), *row))
    settings.set_fill_time(h5d.FILL_TIME_NEVER)
    settings.set_obj_track_times(False)
    if compress:
        settings.set_shuffle()
        settings.set_deflate(1)
    space = h5s.create_simple((0, *row), (h5s.UNLIMITED, *row))
    kind = h5t.py_create(np.dtype(dtype))
    dataset = h5py.Dataset(h5d.create(group.id, name.encode(), kind, space, settings))
    for dimension, axis in zip(dataset.dims, axes):
        dimension.attach_scale(axis)
    return dataset
