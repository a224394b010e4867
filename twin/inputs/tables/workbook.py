"""The sheets of an XLSX workbook."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from ... import limits
from ...errors import InputError, suggest
from .grid import (
    FORMATS,
    Grid,
    StoredNumber,
    StoredShare,
    Uncalculated,
    enforce_size,
    make_grid,
    tidy,
)

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]+\d+:[A-Z]+\d+)"')
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_sheets(data: bytes, label: str, wanted: str | None, most: int) -> list[Grid]:
    """The sheet that is wanted, or else every visible one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, on styles that it drops.
            return _read_sheets(data, label, wanted, most)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in openpyxl.
        raise InputError(
            f"{label} cannot be read as an XLSX workbook ({error}). {FORMATS}"
        ) from None


def _read_sheets(data: bytes, label: str, wanted: str | None, most: int) -> list[Grid]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.enforce(label, unpacked, "unpacked bytes", limits.FILE_BYTES, "Save it as CSV.")
    settings = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    if not settings:
        raise InputError(
            f"{label} is no XLSX workbook, but an archive such as ODS or NumPy's NPZ. {FORMATS}"
        )
    # XlsxWriter stores 0 for each formula, and asks the spreadsheet to calculate them on opening.
    placeholders = (None, 0) if _RECALCULATE.search(settings[0]) else (None,)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    grids = []
    for title in _titles(book, label, wanted):
        place = f"{label}, sheet {title!r}" if len(book.worksheets) > 1 else label
        xml = archive.read(book[title]._worksheet_path)  # Reading by rows hides merged cells.
        enforce_size(place, xml.count(b"</row>"), xml.count(b"</c>"))
        formulas = None
        if _FORMULA.search(xml):
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title]
        grid = make_grid(place, _rows(book[title], formulas, placeholders), most, sheet=title)
        _fill_merged(grid, [span.decode() for span in _MERGED.findall(xml)])
        grids.append(grid)
    return grids


def _titles(book: Any, label: str, wanted: str | None) -> list[str]:
    if wanted is None:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    titles = [sheet.title for sheet in book.worksheets]
    found = [title for title in titles if tidy(title).casefold() == wanted.casefold()]
    if not found:
        raise InputError(f"{label}: there is no sheet {wanted!r}. {suggest(wanted, titles)}")
    return found[:1]


def _rows(sheet: Any, formulas: Any, placeholders: tuple[int | None, ...]) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    if formulas is not None:
        formulas.reset_dimensions()
    for cells, typed in zip(sheet.rows, repeat(()) if formulas is None else formulas.rows):
        texts = [_text(cell) for cell in cells]
        for column, (cell, formula) in enumerate(zip(cells, typed)):
            if formula.data_type == "f" and cell.value in placeholders and cell.data_type == "n":
                texts[column] = Uncalculated(getattr(formula.value, "text", formula.value))
        yield texts


def _fill_merged(grid: Grid, spans: list[str]) -> None:
    """Give a merged range's value, which is stored in its first cell, to the others as well.

    Not to a row or a column that holds nothing else: there the merging is only for looks.
    """
    from openpyxl.utils import range_boundaries

    used = sorted({i for row in grid.rows if spans for i, cell in enumerate(row) if cell})
    for span in spans:
        left, top, right, bottom = range_boundaries(span)
        first, end = bisect_left(grid.numbers, top), bisect_right(grid.numbers, bottom)
        if grid.numbers[first : first + 1] != [top]:
            continue
        head = grid.rows[first]
        value = head[left - 1] if left <= len(head) else ""
        is_title = len(head) - head.count("") == 1 and end - first == 1
        for row in grid.rows[first:end] if value and not is_title else ():
            for column in used[bisect_left(used, left - 1) : bisect_left(used, right)]:
                row.extend([""] * (column + 1 - len(row)))
                row[column] = value


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    if "%" in (cell.number_format or "").split('"')[0].replace("\\%", ""):
        return StoredShare(value)
    if value != int(value):
        return StoredNumber(value)
    # The format 000 shows 7 as 007, which is the name that the user sees.
    digits = len(cell.number_format) if set(cell.number_format or "") == {"0"} else 0
    return StoredNumber(str(int(value)).zfill(digits))
