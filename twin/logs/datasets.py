"""The groups, datasets and attributes of a run's log, as docs/logs.md describes them."""

import math
from collections.abc import Mapping, Sequence

import h5py
import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..model.network import link_name
from ..model.scenario import Scenario

BY_VERTIPORT = ("queue_length", "in_service", "pads", "violations")
SAMPLED = ("time", *BY_VERTIPORT, "in_flight", "objective")
POLICY = ("changed", "seconds", "probability")
LEG_NUMBERS = ("vehicle", "link", "destination")
LEG_TIMES = ("arrived", "served", "departed", "landed")
VERTIPORT_SUMMARY = ("mean_queue", "load", "violations", "landings", "wait_probability")

# A chunk takes all its room at once, so large ones would waste the last of a full disk.
_CHUNK_BYTES = 1 << 14
_SMALL_CHUNK = 512


def stored_name(column: str) -> str:
    """xarray would hide a dataset `legs/link` behind the root's coordinate of that name."""
    return "link_index" if column == "link" else column


def storable(text: str) -> str:
    """HDF5 refuses NUL, and the surrogates that stand for a file name's undecodable bytes."""
    return text.replace("\0", "?").encode(errors="replace").decode()


def lay_out(
    file: h5py.File, scenario: Scenario, provenance: Mapping[str, str | int], legs: bool
) -> None:
    """Create everything that the log will hold: SWMR mode can only lengthen datasets safely."""
    network = scenario.network
    for name, fact in provenance.items():
        file.attrs[name] = storable(fact) if isinstance(fact, str) else fact
    file.attrs["complete"] = np.int8(False)
    links = [link_name(network, link) for link in range(len(network.source))]
    vertiport, link = _labels(file, "vertiport", network.names), _labels(file, "link", links)
    _fixed(file, "source", network.source.astype(np.int32), link)
    _fixed(file, "target", network.target.astype(np.int32), link)
    _lay_out_samples(file, scenario, vertiport, link)
    _lay_out_policy(file.create_group("policy"), network.names, links)
    _lay_out_events(file.create_group("events"), scenario)
    if legs:
        _lay_out_legs(file.create_group("legs"), scenario)
    _lay_out_summary(file.create_group("summary", track_order=True), network.names)
    file.create_group("diagnostics")


def _lay_out_samples(
    file: h5py.File, scenario: Scenario, vertiport: h5py.Dataset, link: h5py.Dataset
) -> None:
    rows = math.floor(scenario.duration / scenario.sample_every) + 2
    time = _leading_axis(file, "time", np.float64, rows)
    time.attrs["unit"] = "min"  # xarray would take `units` as a call to convert to timedelta.
    for name in BY_VERTIPORT:
        _growing(file, name, np.int64 if name == "violations" else np.int32, rows, time, vertiport)
    narrow = scenario.fleet_size <= np.iinfo(np.int16).max
    _growing(file, "in_flight", np.int16 if narrow else np.int32, rows, time, link)
    _growing(file, "objective", np.float64, rows, time)


def _lay_out_policy(group: h5py.Group, names: Sequence[str], links: Sequence[str]) -> None:
    changed = _leading_axis(group, "changed", np.float64, _SMALL_CHUNK)
    _growing(group, "seconds", np.float64, _SMALL_CHUNK, changed)
    destination, link = _labels(group, "destination", names), _labels(group, "link", links)
    # One policy per chunk: a compressed chunk that was written twice could be lost in a crash.
    _growing(group, "probability", np.float32, 1, changed, destination, link, packed=True)


def _lay_out_events(group: h5py.Group, scenario: Scenario) -> None:
    event = _labels(group, "event", [event.label for event in scenario.events])
    for name in ("at", "until"):
        _fixed(group, name, [float(getattr(each, name)) for each in scenario.events], event)


def _lay_out_legs(group: h5py.Group, scenario: Scenario) -> None:
    rows = math.ceil(scenario.fleet_size * scenario.duration / scenario.network.flight_time.mean())
    rows = max(rows, _SMALL_CHUNK)
    landed = _leading_axis(group, "landed", np.float64, rows)
    for name in LEG_NUMBERS:
        _growing(group, stored_name(name), np.int32, rows, landed)
    for name in LEG_TIMES[:-1]:
        _growing(group, name, np.float64, rows, landed)


def _lay_out_summary(group: h5py.Group, names: Sequence[str]) -> None:
    vertiport = _labels(group, "vertiport", names)
    for name in VERTIPORT_SUMMARY:
        _fixed(group, name, np.full(len(names), np.nan), vertiport)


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
    dataset = _empty(group, name, dtype, rows, ())
    dataset.make_scale(name)
    return dataset


def _growing(
    group: h5py.Group,
    name: str,
    dtype: DTypeLike,
    rows: int,
    *axes: h5py.Dataset,
    packed: bool = False,
) -> None:
    dataset = _empty(group, name, dtype, rows, tuple(len(axis) for axis in axes[1:]), packed)
    for dimension, axis in zip(dataset.dims, axes):
        dimension.attach_scale(axis)


def _empty(
    group: h5py.Group,
    name: str,
    dtype: DTypeLike,
    rows: int,
    row: tuple[int, ...],
    packed: bool = False,
) -> h5py.Dataset:
    chunks = math.ceil(rows * math.prod(row) * np.dtype(dtype).itemsize / _CHUNK_BYTES)
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)  # h5py has no `fill_time` before 3.12.
    settings.set_chunk((math.ceil(rows / chunks), *row))
    settings.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    settings.set_obj_track_times(False)
    if packed:
        settings.set_shuffle()
        settings.set_deflate(1)
    space = h5py.h5s.create_simple((0, *row), (h5py.h5s.UNLIMITED, *row))
    kind = h5py.h5t.py_create(np.dtype(dtype))
    return h5py.Dataset(h5py.h5d.create(group.id, name.encode(), kind, space, settings))
