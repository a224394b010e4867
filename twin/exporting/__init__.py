"""A log as tidy CSV tables: a row per observation, a column per variable."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, warn
from ..logs import HasLog, log_kind, read_run, reading
from ..model.plain import plain
from .csv_files import CsvTable, write_tables
from .run_tables import run_tables


@dataclass(frozen=True)
class Export:
    """What `twin.export` returns, and describes."""

    folder: Path
    complete: bool
    tables: dict[str, int]

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self))


def export(
    log: str | os.PathLike[str] | HasLog, out: str | os.PathLike[str] | None = None
) -> Export:
    """Write the log of a run or a study as CSV tables.

    Args:
        log: The path of a log, or a result that was made with `out`.
        out: The folder to write into; by default NAME-csv beside the log. An earlier export there
            is replaced.

    Returns:
        An `Export`, with the `folder`, the `tables` as numbers of rows by file name, and whether
        the run or study was `complete`.

    Example:
        >>> result = twin.run("symmetric", "uniform", overrides={"fleet.size": 3}, out="few.h5")
        >>> written = twin.export(result)
        >>> written.folder.name, written.tables["vertiport_summary.csv"]
        ('few-csv', 3)
    """
    source = log if isinstance(log, str | os.PathLike) else getattr(log, "log", None)
    if source is None:
        raise InputError("that result has no log to export. Run it again with out='NAME.h5'.")
    path = Path(source)
    folder = path.parent / f"{path.stem}-csv" if out is None else Path(out)
    if log_kind(path) == "study":
        from ..studies import read_study
        from .study_tables import study_tables

        study = read_study(path)
        return _write_all(path, folder, study.complete, study_tables(study))
    with read_run(path) as run, reading(path):
        return _write_all(path, folder, run.complete, run_tables(run))


def _write_all(log: Path, folder: Path, complete: bool, tables: dict[str, CsvTable]) -> Export:
    counts = write_tables(folder, tables)
    if not complete:
        warn(f"{log} is incomplete: the tables hold what was saved before it stopped.")
    return Export(folder, complete, counts)
