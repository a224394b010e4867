"""The study file: HDF5 with a row per run, which xarray opens with named coordinates."""

import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from .. import limits
from ..errors import InputError
from ..logs import open_log, reading, replace_atomically, storable
from ..runtime import file_stamp
from .assembling import (
    assemble,
    course_shapes,
    lost_by_origin,
    metric_names,
    vertiport_names,
    vertiport_values,
)
from .study import BINS, COURSE, PERIODS, LostSoFar, Outline, RunIndex, RunRecord, Study

_CURVES = ("queue_time", "queue_mean", "queue_peak")


class SavedRun(NamedTuple):
    position: RunIndex
    key: str
    """Says which run it is: see `Job.key`."""
    record: RunRecord


def read_study(path: str | os.PathLike[str]) -> Study:
    """The results in a file written by `compare`, `sweep` or `forecast`, finished or not."""
    outline, rows = read_rows(Path(path))
    return assemble(outline, {row.position: row.record for row in rows})


def read_rows(path: Path) -> tuple[Outline, list[SavedRun]]:
    with open_log(path) as file, reading(path):
        if file.attrs.get("kind") != "study":
            raise InputError(f"{path} is the log of one run. Give a file of compare or sweep.")
        outline = _read_outline(file)
        return outline, _read_rows(file, outline)


def _read_outline(file: h5py.File) -> Outline:
    design = json.loads(file.attrs["design"])
    count = len(design["points"]) * len(design["controllers"]) * design["runs"]
    if not 0 < count <= limits.STUDY_RUNS or len(design["first_seeds"]) != len(design["points"]):
        raise ValueError("the design is not that of a study")
    return Outline(
        kind=file.attrs["command"],
        scenario=file.attrs["scenario"],
        controllers=tuple(design["controllers"]),
        points=tuple(design["points"]),
        seeds=np.add.outer(design["first_seeds"], np.arange(design["runs"])),
        engine=file.attrs["engine"],
        # Format 1 has none of these.
        scenarios=tuple(json.loads(file.attrs.get("scenarios", "[]"))),
        window=tuple(design.get("window") or ()) or None,
        notes=tuple(map(tuple, json.loads(file.attrs.get("notes", "[]")))),
        times=tuple(file["time"][:].tolist()) if "time" in file else (),
        past=json.loads(file.attrs.get("past", "{}")),
    )


def _read_rows(file: h5py.File, outline: Outline) -> list[SavedRun]:
    names, labels, keys, warnings, errors = (
        file[name].asstr()[:].tolist()
        for name in ("metric", "controller", "key", "warnings", "error")
    )
    point, seed, metrics, seconds = (
        file[name][:].tolist() for name in ("point", "seed", "metrics", "decision_seconds")
    )
    curves = np.stack([file[name][:] for name in _CURVES], axis=1)
    curves = curves.reshape(len(keys), len(_CURVES), BINS)
    places = {storable(label): place for place, label in enumerate(outline.controllers)}
    rows, vertiports = [], _read_vertiports(file, len(keys))
    course = {name: file[name][:] for name in COURSE if name in file}
    lost = _read_lost(file, len(keys))
    for i, key in enumerate(keys):
        run = seed[i] - int(outline.seeds[point[i], 0])
        if point[i] < 0 or not 0 <= run < outline.runs:
            raise ValueError(f"row {i} is not one of the study's runs")
        heard = tuple(json.loads(warnings[i]))
        record = (
            RunRecord(warnings=heard, error=errors[i])
            if errors[i]
            else RunRecord(
                dict(zip(names, metrics[i], strict=True)),
                seconds[i],
                curves[i],
                heard,
                vertiports=vertiports[i],
                course={name: series[i] for name, series in course.items()},
                lost=lost[i],
            )
        )
        rows.append(SavedRun(RunIndex(point[i], places[labels[i]], run), key, record))
    return rows


def _read_vertiports(file: h5py.File, runs: int) -> list[dict[str, dict[str, float]]]:
    """For each run, the metrics of the vertiports that it had. Versions 1 and 2 kept none."""
    if "vertiport" not in file:
        return [{} for _ in range(runs)]
    names, metrics = (file[axis].asstr()[:].tolist() for axis in ("vertiport", "vertiport_metric"))
    values = file["vertiport_metrics"][:].reshape(runs, len(names), len(metrics))
    return [
        {name: dict(zip(metrics, row)) for name, row in zip(names, rows) if np.isfinite(row).any()}
        for rows in values.tolist()
    ]


def _read_lost(file: h5py.File, runs: int) -> list[LostSoFar | None]:
    if "lost_so_far" not in file:
        return [None] * runs
    names = file["vertiport"].asstr()[:].tolist()
    times = file["lost_time"][:].reshape(runs, PERIODS + 1)
    counts = file["lost_so_far"][:].reshape(runs, PERIODS + 1, len(names))
    return [
        LostSoFar(time, dict(zip(names, lost.T))) if np.isfinite(time).any() else None
        for time, lost in zip(times, counts)
    ]


def write_rows(path: Path, outline: Outline, rows: list[SavedRun]) -> None:
    """Replace the file in one step, so that a kill leaves either the old rows or the new."""
    image = io.BytesIO()  # HDF5 does not survive a failed write, so it never meets the disk.
    with h5py.File(image, "w") as file:
        _fill(file, outline, rows)
    with replace_atomically(path) as draft, draft.open("wb") as stream:
        stream.write(image.getbuffer())
        stream.flush()
        os.fsync(stream.fileno())


def _fill(file: h5py.File, outline: Outline, rows: list[SavedRun]) -> None:
    rows = sorted(rows, key=lambda row: row.position)
    indices, records = [row.position for row in rows], [row.record for row in rows]
    names, sites = metric_names(records), vertiport_names(records)
    file.attrs.update(_attributes(outline, complete=len(rows) == np.prod(outline.shape)))

    coordinates = {
        "run": np.arange(len(rows)),
        "metric": _text(names),
        "varied": _text(outline.varied),
        "bin": np.arange(BINS),
        "vertiport": _text(sites),
        "vertiport_metric": _text(outline.by_vertiport),
        **({"time": np.array(outline.times)} if outline.times else {}),
        **({"edge": np.arange(PERIODS + 1)} if any(each.lost for each in records) else {}),
    }
    for name, labels in coordinates.items():
        file.create_dataset(name, data=labels).make_scale(name)

    def add(name: str, data: Any, *axes: str, **options: Any) -> None:
        axes = ("run", *axes)
        shape = [len(coordinates[axis]) for axis in axes]
        dataset = file.create_dataset(name, data=np.reshape(data, shape), **options)
        for dimension, axis in zip(dataset.dims, axes):
            dimension.attach_scale(file[axis])

    settings = [outline.settings(point) for point in range(len(outline.points))]
    add("point", [index.point for index in indices], dtype=np.int64)
    add("setting", _text([settings[index.point] for index in indices]), "varied")
    add("controller", _text([outline.controllers[index.controller] for index in indices]))
    add("seed", [outline.seeds[index.point, index.run] for index in indices], dtype=np.int64)
    add("metrics", [[each.metrics.get(n, np.nan) for n in names] for each in records], "metric")
    by_site = [vertiport_values(each, sites, outline.by_vertiport) for each in records]
    add("vertiport_metrics", by_site, "vertiport", "vertiport_metric")
    add("decision_seconds", [each.decision_seconds for each in records])
    add("warnings", _text([json.dumps(each.warnings) for each in records]))
    add("error", _text([each.error for each in records]))
    add("key", _text([row.key for row in rows]))
    blank = np.full((len(_CURVES), BINS), np.nan, np.float32)
    for i, name in enumerate(_CURVES):
        curves = [(blank if each.curve is None else each.curve)[i] for each in records]
        add(name, curves, "bin", dtype=np.float32, compression="gzip", compression_opts=1)
    if "edge" in coordinates:
        times = [each.lost.time if each.lost else np.full(PERIODS + 1, np.nan) for each in records]
        add("lost_time", times, "edge")
        lost = [lost_by_origin(each, sites) for each in records]
        add("lost_so_far", lost, "edge", "vertiport", dtype=np.float32)
    for name, shape in course_shapes(records).items():
        series = [each.course.get(name, np.full(shape, np.nan)) for each in records]
        add(name, series, *("time", "vertiport")[: len(shape)], dtype=np.float32)


def _attributes(outline: Outline, complete: Any) -> Mapping[str, Any]:
    design = {
        "controllers": outline.controllers,
        "points": outline.points,
        "runs": outline.runs,
        "first_seeds": outline.seeds[:, 0].tolist(),
        "window": outline.window,
    }
    return file_stamp("study") | {
        "complete": np.int8(complete),  # NetCDF has no booleans.
        "command": outline.kind,
        "scenario": outline.scenario,
        "scenarios": json.dumps(outline.scenarios),
        "notes": json.dumps(outline.notes),
        "design": json.dumps(design),
        "engine": outline.engine,
        **({"past": json.dumps(outline.past)} if outline.past else {}),
    }


def _text(strings: Any) -> Any:
    texts = np.frompyfunc(storable, 1, 1)(np.array(strings, dtype=object))
    return np.asarray(texts).astype(h5py.string_dtype())
