"""CSV files that a spreadsheet opens as they are meant, and that replace nothing of the user's."""

import csv
import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, listing, warn
from ..logs import replace_atomically
from ..model.plain import plain

ABOUT = "about.csv"
_MIXED = "The export was stopped, so these tables may come from two logs. Export it again."
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Rows = Iterable[Sequence[Any]]
Block = Mapping[str, NDArray[Any]]
"""Columns of numbers, or of cells that are ready."""


class CsvTable(NamedTuple):
    header: Sequence[str]
    blocks: Iterable[list[Any]]
    """Lists of rows whose cells are ready to be written."""


def about_table(facts: dict[str, Any], warnings: Sequence[str]) -> CsvTable:
    return of_rows(("fact", "value"), [*facts.items(), *(("warning", text) for text in warnings)])


def of_rows(header: Sequence[str], rows: Rows) -> CsvTable:
    return CsvTable(header, [[cells(row) for row in rows]])


def of_blocks(blocks: Iterable[Block]) -> CsvTable:
    """The first block, which may have no rows, gives the header."""
    blocks = iter(blocks)
    first = next(blocks)
    return CsvTable(list(first), (_zipped(*b.values()) for b in itertools.chain([first], blocks)))


def _zipped(*columns: NDArray[Any]) -> list[Any]:
    """Rows from columns. What is undefined is left empty."""
    ready = (
        np.where(np.isfinite(column), column, np.array(None))
        if column.dtype.kind == "f"
        else column
        for column in columns
    )
    return list(zip(*(column.tolist() for column in ready)))


def cells(values: Iterable[Any]) -> list[Any]:
    return [_cell(plain(value)) for value in values]


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float) and value == math.floor(value) and abs(value) < 2**53:
        return int(value)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # A spreadsheet would run it as a formula.
    return value


def write_tables(folder: Path, tables: dict[str, CsvTable]) -> dict[str, int]:
    """Returns the rows of each. An earlier export stays whole until all are written."""
    _check_folder(folder, tables)
    with ExitStack() as renames:  # They come in reverse: the last draft is renamed first.
        counts = dict.fromkeys(tables, 0)
        for name in sorted(tables, key=lambda name: name != ABOUT):
            draft = renames.enter_context(replace_atomically(folder / name))
            counts[name] = _write(draft, tables[name])
        meanwhile = renames.enter_context(replace_atomically(folder / ABOUT))
        _write(meanwhile, about_table({"complete": False}, [_MIXED]))
    return counts


def _check_folder(folder: Path, tables: dict[str, CsvTable]) -> None:
    """An earlier export may be replaced, but not a file of the user's own."""
    if os.path.isfile(folder):  # noqa: PTH113, never raises
        raise InputError(f"{folder} is a file. Give a folder for the tables.")
    present = {path.name for path in folder.glob("*.csv") if path.is_file()}
    if ABOUT in present and b"fact,value" in (folder / ABOUT).read_bytes()[:20]:
        if others := sorted(present - set(tables)):
            warn(f"{folder} also holds {listing(others)}, which did not come from this log.")
    elif clashes := sorted(present & set(tables)):
        raise InputError(
            f"{folder} already holds {listing(clashes)}, which twin export did not write. "
            "Give another folder."
        )


def _write(path: Path, table: CsvTable) -> int:
    count, header = 0, cells(table.header)
    with path.open("w", encoding="utf-8", newline="") as file:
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
