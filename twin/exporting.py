"""A log as tidy CSV tables: a row per observation, a column per variable."""

import csv
import itertools
import json
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, listing, warn
from .logs import RunLog, datasets, log_kind, read_run, reading, replace_atomically
from .model.metrics import describe
from .model.plain import plain

if TYPE_CHECKING:
    from .studies import Estimate, Study

_BLOCK_ROWS = 100_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ABOUT = "about.csv"

Rows = Iterable[Sequence[Any]]


class HasLog(Protocol):
    """What `twin.run`, `twin.compare` and `twin.sweep` return."""

    @property
    def log(self) -> Path | None: ...


@dataclass(frozen=True)
class Export:
    """What `twin.export` wrote."""

    folder: Path
    complete: bool
    """False if the run or study had not reached its end."""
    tables: dict[str, int]
    """Rows by file name."""

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self))


class _CsvTable(NamedTuple):
    header: Sequence[str]
    blocks: Iterable[list[Any]]
    """Lists of rows whose cells are ready to be written."""


def export(
    log: str | os.PathLike[str] | HasLog, out: str | os.PathLike[str] | None = None
) -> Export:
    """Write the tables of a run or a study into the folder `out`: by default NAME-csv."""
    source = log if isinstance(log, str | os.PathLike) else log.log
    if source is None:
        raise InputError("that result has no log to export. Run it again with out='NAME.h5'.")
    path = Path(source)
    folder = path.parent / f"{path.stem}-csv" if out is None else Path(out)
    if log_kind(path) == "study":
        from .studies import read_study

        study = read_study(path)
        return _write_all(path, folder, study.complete, _study_tables(study))
    with read_run(path) as run, reading(path):
        return _write_all(path, folder, run.complete, _run_tables(run))


def _run_tables(log: RunLog) -> dict[str, _CsvTable]:
    scenario, names = json.loads(log.scenario), np.array(_cells(log.vertiports), dtype=object)
    source, target = names[log.source], names[log.target]
    trips = "demand" in scenario.get("fleet", {})
    about = log.attributes | {"complete": log.complete, "scenario": scenario.get("name")}
    units = {name: describe(name, trips).unit for name in log.summary} | {"wait_probability": ""}
    metrics = [(name, value, units[name]) for name, value in log.summary.items()]
    places = [(name, *figures.values()) for name, figures in log.vertiport_summary.items()]
    totals = ("queue_length", "in_service", "in_flight", "violations")

    def network_samples() -> Iterator[list[Any]]:
        for block in log.samples.blocks():
            sums = (block[name].sum(axis=1) for name in totals)
            yield _zipped(block["time"], *sums, block["objective"])

    def samples(labels: Sequence[NDArray[Any]], *columns: str) -> Iterator[list[Any]]:
        width = len(labels[0])
        for block in log.samples.blocks(("time", *columns), max(_BLOCK_ROWS // width, 1)):
            repeated = (np.tile(label, len(block["time"])) for label in labels)
            values = (block[name].ravel() for name in columns)
            yield _zipped(block["time"].repeat(width), *repeated, *values)

    def policy() -> Iterator[list[Any]]:
        for block in log.policy.blocks(rows=max(_BLOCK_ROWS // (len(names) * len(source)), 1)):
            change, destination, link = entries = np.nonzero(block["probability"])
            shares = block["probability"][entries].astype(str)  # Only the digits of a float32.
            yield _zipped(
                block["changed"][change], names[destination], source[link], target[link], shares
            )

    def legs() -> Iterator[list[Any]]:
        for block in log.legs.blocks(rows=_BLOCK_ROWS) if log.legs else ():
            ends = source[block["link"]], target[block["link"]], names[block["destination"]]
            yield _zipped(block["vehicle"], *ends, *(block[name] for name in datasets.LEG_TIMES))

    decisions = log.policy.blocks(("changed", "seconds"), _BLOCK_ROWS)
    tables = {
        _ABOUT: _about(about | log.diagnostics, log.warnings),
        "summary.csv": _small(("metric", "value", "unit"), metrics),
        "vertiport_summary.csv": _small(("vertiport", *datasets.VERTIPORT_SUMMARY), places),
        "network_samples.csv": _CsvTable(("time", *totals, "objective"), network_samples()),
        "vertiport_samples.csv": _CsvTable(
            ("time", "vertiport", *datasets.BY_VERTIPORT), samples([names], *datasets.BY_VERTIPORT)
        ),
        "link_samples.csv": _CsvTable(
            ("time", "from", "to", "in_flight"), samples([source, target], "in_flight")
        ),
        "policy.csv": _CsvTable(("time", "destination", "from", "to", "probability"), policy()),
        "decisions.csv": _CsvTable(("time", "seconds"), (_zipped(*b.values()) for b in decisions)),
        "events.csv": _small(("at", "until", "event"), log.events),
    }
    if log.legs is not None:
        header = ("vehicle", "from", "to", "destination", *datasets.LEG_TIMES)
        tables["legs.csv"] = _CsvTable(header, legs())
    return tables


def _study_tables(study: "Study") -> dict[str, _CsvTable]:
    keys = (*study.varied, "controller")

    def setting(point: int, controller: int) -> tuple[Any, ...]:
        return *study.points[point].values(), study.controllers[controller]

    def intervals(of: "Estimate", first_controller: int) -> _CsvTable:
        rows = [
            (*setting(p, c), study.metrics[m], *(a[p, c, m] for a in vars(of).values()))
            for p, c, m in np.ndindex(of.mean.shape)
            if c >= first_controller
        ]
        return _small((*keys, "metric", *vars(of)), rows)

    ended = np.argwhere(np.isfinite(study.values).any(axis=-1)).tolist()
    runs = [
        (*setting(p, c), study.seeds[p, r], *study.values[p, c, r], study.decision_seconds[p, c, r])
        for p, c, r in ended
    ]

    def queues() -> Iterator[list[Any]]:
        for p, c, r in ended:
            run = _cells((*setting(p, c), study.seeds[p, r]))
            bins = np.isfinite(study.queue_time[p])
            curves = study.queue_time[p], study.queue_mean[p, c, r], study.queue_peak[p, c, r]
            yield [(*run, *row) for row in zip(*(curve[bins].astype(str) for curve in curves))]

    failures = [
        (*study.points[each.point].values(), each.controller, each.runs, each.seed, each.message)
        for each in study.failures
    ]
    about: dict[str, Any] = {"kind": study.kind, "complete": study.complete, "scenario": study.name}
    about |= {"runs": study.runs, "baseline": study.controllers[0], "engine": study.engine}
    return {
        _ABOUT: _about(about, study.warnings),
        "summary.csv": intervals(study.means(), 0),
        "differences.csv": intervals(study.differences(), 1),
        "runs.csv": _small((*keys, "seed", *study.metrics, "decision_seconds"), runs),
        "queues.csv": _CsvTable((*keys, "seed", "time", "mean_queue", "peak_queue"), queues()),
        "failures.csv": _small((*keys, "runs", "first_seed", "message"), failures),
    }


def _about(facts: dict[str, Any], warnings: Sequence[str]) -> _CsvTable:
    return _small(("fact", "value"), [*facts.items(), *(("warning", text) for text in warnings)])


def _small(header: Sequence[str], rows: Rows) -> _CsvTable:
    return _CsvTable(header, [[_cells(row) for row in rows]])


def _zipped(*columns: NDArray[Any]) -> list[Any]:
    """Rows from columns of numbers or of ready cells. What is undefined is left empty."""
    ready = (
        np.where(np.isfinite(column), column, np.array(None))
        if column.dtype.kind == "f"
        else column
        for column in columns
    )
    return list(zip(*(column.tolist() for column in ready)))


def _cells(values: Iterable[Any]) -> list[Any]:
    return [_cell(plain(value)) for value in values]


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float) and value == math.floor(value) and abs(value) < 2**53:
        return int(value)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # A spreadsheet would run it as a formula.
    return value


def _write_all(log: Path, folder: Path, complete: bool, tables: dict[str, _CsvTable]) -> Export:
    _check_folder(folder, tables)
    counts = {name: _write(folder / name, table) for name, table in tables.items()}
    if not complete:
        warn(f"{log} is incomplete: the tables hold what was saved before it stopped.")
    return Export(folder, complete, counts)


def _check_folder(folder: Path, tables: dict[str, _CsvTable]) -> None:
    """An earlier export may be replaced, but not a file of the user's own."""
    if os.path.isfile(folder):  # noqa: PTH113, never raises
        raise InputError(f"{folder} is a file. Give a folder for the tables.")
    present = {path.name for path in folder.glob("*.csv") if path.is_file()}
    if _ABOUT in present and b"fact,value" in (folder / _ABOUT).read_bytes()[:20]:
        if others := sorted(present - set(tables)):
            warn(f"{folder} also holds {listing(others)}, which did not come from this log.")
    elif clashes := sorted(present & set(tables)):
        raise InputError(
            f"{folder} already holds {listing(clashes)}, which twin export did not write. "
            "Give another folder."
        )


def _write(path: Path, table: _CsvTable) -> int:
    count, header = 0, _cells(table.header)
    with replace_atomically(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        blocks = iter(table.blocks)
        first = next(blocks, [])
        if not repr((header, first)).isascii():
            file.write("\ufeff")  # Without it Excel garbles accents.
        writer = csv.writer(file)
        writer.writerow(header)
        for block in itertools.chain([first], blocks):
            writer.writerows(block)
            count += len(block)
    return count
