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
from ..tables.grid import (
    FORMATS,
    Grid,
    StoredNumber,
    StoredShare,
    Uncalculated,
    enforce_size,
    failing_as,
    make_grid,
    text_of,
    tidy,
)

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]+\d+:[A-Z]+\d+)"')
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_sheets(data: bytes, label: str, wanted: str | None, most: int) -> list[Grid]:
    """The sheet that is wanted, or else every visible one."""
    # openpyxl warns of styles that it drops. With defusedxml installed, it expands no entities.
    with failing_as(label, "an XLSX workbook"), warnings.catch_warnings(action="ignore"):
        return _read_sheets(data, label, wanted, most)


def _read_sheets(data: bytes, label: str, wanted: str | None, most: int) -> list[Grid]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.enforce(label, unpacked, "unpacked bytes", limits.FILE_BYTES, "Save it as CSV.")
    settings = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    if not settings:
        raise InputError(f"{label} is a zip file, but no XLSX workbook. {FORMATS}")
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
    # 24:00 is stored as day 1 of the workbook's calendar, which begins in 1900 or 1904.
    if isinstance(value, datetime.datetime) and value.year < 1905 and "y" not in cell.number_format:
        from openpyxl.utils.datetime import to_excel

        value = datetime.timedelta(days=to_excel(value, cell.parent.parent.epoch))
    text = text_of(value)
    if not isinstance(text, StoredNumber):
        return text
    if "%" in (cell.number_format or "").split('"')[0].replace("\\%", ""):
        return StoredShare(value)
    # The format 000 shows 7 as 007, which is the name that the user sees.
    digits = len(cell.number_format) if set(cell.number_format or "") == {"0"} else 0
    return StoredNumber(text.zfill(digits))
