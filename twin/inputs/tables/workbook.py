"""The sheets of an XLSX workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from ... import limits
from ...errors import InputError, suggest
from .grid import Grid, StoredNumber, filled_rows, tidy

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


def read_sheets(data: bytes, label: str, wanted: str | None) -> list[Grid]:
    """The sheet that is wanted, or else every visible one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, on styles that it drops.
            return _read_sheets(data, label, wanted)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in openpyxl.
        raise InputError(
            f"{label} cannot be read as an XLSX workbook ({error}). Save it as XLSX or CSV."
        ) from None


def _read_sheets(data: bytes, label: str, wanted: str | None) -> list[Grid]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.enforce(label, unpacked, "unpacked bytes", limits.FILE_BYTES, "Save it as CSV.")
        parts = (name for name in archive.namelist() if "worksheets/" in name)
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in parts)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    grids = []
    for title in _titles(book, label, wanted):
        place = f"{label}, sheet {title!r}" if len(book.worksheets) > 1 else label
        rows = _rows(book[title], formulas[title] if formulas else None)
        grids.append(Grid(place, *filled_rows(place, rows), sheet=title))
    return grids


def _titles(book: Any, label: str, wanted: str | None) -> list[str]:
    if wanted is None:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    titles = [sheet.title for sheet in book.worksheets]
    found = [title for title in titles if tidy(title).casefold() == wanted.casefold()]
    if not found:
        raise InputError(f"{label}: there is no sheet {wanted!r}. {suggest(wanted, titles)}")
    return found[:1]


def _rows(sheet: Any, formulas: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    if formulas is not None:
        formulas.reset_dimensions()
    for cells, typed in zip(sheet.rows, repeat(()) if formulas is None else formulas.rows):
        texts = [_text(cell) for cell in cells]
        for column, (cell, formula) in enumerate(zip(cells, typed)):
            # A formula that was never calculated must not pass for an empty cell.
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                texts[column] = str(formula.value)
        yield texts


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    if value != int(value):
        return StoredNumber(value)
    # The format 000 shows 7 as 007, which is the name that the user sees.
    digits = len(cell.number_format) if set(cell.number_format or "") == {"0"} else 0
    return StoredNumber(str(int(value)).zfill(digits))
