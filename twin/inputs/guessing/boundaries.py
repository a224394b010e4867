"""Finds the table in a grid: below titles and units, above totals and notes."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest

from ...errors import InputError
from ...model.table_record import TableRecord
from ..tables.grid import Grid, is_blank, is_numeral
from ..tables.headings import Vocabulary, words
from ..units import KM_PER, KW_PER, KWH_PER, MINUTES_PER, SHARE_PER

SEARCHED_ROWS = 40
TOTAL = re.compile(
    r"((grand |sub-?)?totals?( (of .*|\(.*|pads|trips|passengers|demand))?|sum|average|mean):?"
    r"|all|summe|gesamt",
    re.IGNORECASE,
)
YEAR = re.compile(r"(19|20)\d\d")

_SUBTOTALS = {"Total", "TOTAL", "Subtotal", "SUBTOTAL", "Sub-total"}
_NOTE = re.compile(r"[*(]|[\w ]+: |(generated|exported|printed|page \d|end of)\b", re.IGNORECASE)
_KNOWN_UNITS = {*MINUTES_PER, *KM_PER, *KW_PER, *KWH_PER, *SHARE_PER, "°", "#"}
_KNOWN_UNITS |= {"deg", "degrees", "count", "number", "pax", "trips", "passengers", "mm", "hhmm"}
_UNIT = re.compile(r"[^\d=−+-][^=]{0,30}|1/\w+")
_NO_UNIT = re.compile(r"[-–—#]?|[(\[].*[)\]]|units?:?|text|str(ing)?|name|id|code", re.IGNORECASE)


def find_header(grid: Grid, vocabulary: Vocabulary) -> int:
    """The first row with the most known headers. A title may hold one too, but is narrower."""
    rows = list(range(min(SEARCHED_ROWS, len(grid.rows))))
    if vocabulary.named:
        everywhere = (i for i, row in enumerate(grid.rows) if vocabulary.are_named_in(row))
        found = next(everywhere, None)
        if found is not None:
            near = range(found, min(found + SEARCHED_ROWS, len(grid.rows)))
            rows = [i for i in near if vocabulary.are_named_in(grid.rows[i])]
    return max(rows, key=lambda i: (vocabulary.count(grid.rows[i]), min(filled(grid.rows[i]), 2)))


def first_wide_row(grid: Grid) -> int:
    """The first row that is no title, where no header shows it."""
    widths = [0 if row[0].startswith("# ") else filled(row) for row in grid.rows[:SEARCHED_ROWS]]
    usual = sorted(widths)[len(widths) // 2]
    return next(i for i, width in enumerate(widths) if width >= min(usual, 2))


def is_data(grid: Grid, index: int, vocabulary: Vocabulary) -> bool | None:
    """Whether a row is like those below it, and so no header. None if nothing shows it."""
    row = grid.rows[index]
    below = [other for other in grid.rows[index + 1 : index + SEARCHED_ROWS] if other != row]
    if row == list(map(str, range(max(len(row), 3)))):  # pandas numbers unnamed columns.
        return False
    has_a_code = any(
        _pattern(cell) in {_pattern(other[column]) for other in below if other[column:]} - {""}
        for column, cell in enumerate(row)
        if not vocabulary.count([cell])
    )
    for column, cell in enumerate(row):
        if not is_blank(cell) and _numerals(below, column) == {not is_numeral(cell)}:
            return None if has_a_code else False
    if has_a_code or any(is_numeral(cell) and not YEAR.fullmatch(cell) for cell in row):
        return True
    return any(cell and cell in other for cell in row for other in below) or None


def units_above(grid: Grid, start: int) -> list[str]:
    """The row above the header, if it holds units and nothing else."""
    row = grid.rows[start - 1] if start else []
    units = {cell.strip("()[]").lower() for cell in row[1:]} - {"", "-"}
    return row if units and units <= _KNOWN_UNITS and not row[0].strip("-") else []


def with_second_line(header: list[str], units: list[str], vocabulary: Vocabulary) -> list[str]:
    """The header, with each unknown cell replaced by the one below it if that names a field.

    So "lat" and "lon" under "Position" are read as headers, although they look like a row of units.
    """
    return [
        below if below.lower() in vocabulary.headings and not vocabulary.count([above]) else above
        for above, below in zip_longest(header, units, fillvalue="")
    ]


def units_row(grid: Grid, start: int, header: list[str]) -> list[str]:
    """The row under the header, if it has words above numbers and nothing that could be a name."""
    row, *below = grid.rows[start + 1 : start + SEARCHED_ROWS] or [[]]
    if len(row) > len(header) or row == header or (row and (_is_rule(row) or _is_comment(row))):
        return []
    units, is_known = [], False
    for column, (cell, above) in enumerate(zip(row, header)):
        kinds = _numerals(below, column)
        if cell == above or is_blank(cell) or (_NO_UNIT.fullmatch(cell) and kinds != {True}):
            units.append("")
        elif kinds <= {True} and _UNIT.fullmatch(cell) and not is_numeral(cell):
            units.append(cell)
            is_initial = len(cell) == 1 and (cell.isupper() or not column)  # D, above places 1, 2.
            is_unit = not is_initial and _KNOWN_UNITS & {*(words(cell) or cell)}
            lacks_a_name = header[0] and not row[0]
            is_known |= bool(kinds and (is_unit or lacks_a_name))
        else:
            return []
    return units if is_known else []


def body(grid: Grid, first: int, header: list[str], record: TableRecord) -> Grid:
    """The rows of data from row `first` on. Comments, totals and rules are counted as left out."""
    rows, end = grid.rows, len(grid.rows)
    width = filled(header) or len(header)
    while end - 1 > first and (
        _is_note(grid, end - 1, width) or _is_total(rows[end - 1], rows[first : end - 1])
    ):
        end -= 1
    kept, comments, totals, repeats = [], [], [], []
    for i in range(first, end):
        is_plain = rows[i][0][:1].isalnum()  # Spares a long file the other tests.
        if not is_plain and _is_comment(rows[i]):
            comments.append(i)
        elif rows[i][0] in _SUBTOTALS:
            totals.append(i)
        elif rows[i] == header or (not is_plain and _is_rule(rows[i])):
            repeats.append(i)
        else:
            kept.append(i)
    record.rows_used = len(kept)
    for left_out, reason in (
        (comments, "comments"),
        ([*totals, *range(end, len(rows))], "totals or notes"),
        (repeats, "rules, or the header again"),
    ):
        named = [quoted(grid, i) for i in left_out[:3]]
        record.omit(reason, len(left_out), named, expected=left_out is repeats)
    for i in kept:
        if len(rows[i]) > len(header):
            raise InputError(
                f"{grid.label}, row {grid.numbers[i]}, column {len(rows[i])}: "
                f"{rows[i][-1][:40]!r} has no header above it. Add one, or put quotes around a "
                "cell that holds the separator."
            )
    return replace(grid, rows=[rows[i] for i in kept], numbers=[grid.numbers[i] for i in kept])


def quoted(grid: Grid, index: int) -> str:
    cell = first_cell(grid.rows[index])
    return f"{grid.row_word} {grid.numbers[index]} ({cell[:60] + '…' * bool(cell[60:])!r})"


def sums_up(totals: Sequence[str], parts: Iterable[Sequence[str]]) -> bool:
    """Whether each number among `totals` is the sum of its parts, but for rounding."""
    pairs = [(_amount(total), each) for total, each in zip(totals, parts) if is_numeral(total)]
    return any(total for total, _ in pairs) and all(
        math.isclose(total, sum(map(_amount, each)), rel_tol=0.01, abs_tol=len(each) // 4)
        for total, each in pairs
    )


def _amount(cell: str) -> float:
    """A cell as a rough number, or 0: good enough to recognise a total."""
    digits = re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", cell).replace(",", ".")
    return float(digits) if re.fullmatch(r"\d+(\.\d+)?", digits) else 0.0


def first_cell(row: list[str]) -> str:
    return next(filter(None, row))


def filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _pattern(cell: str) -> str:
    """The form of a code such as SFO, N12 or 47°10N. Empty for a word or a number."""
    if len(cell) > 60 or is_numeral(cell) or not (cell.isupper() or re.search(r"\d", cell)):
        return ""
    return re.sub(r"[A-Z]", "A", re.sub(r"\d+", "0", cell))


def _numerals(rows: list[list[str]], column: int) -> set[bool]:
    """{True} for a column of numbers, {False} for one of text. Notes and totals do not count."""
    wide = [row for row in rows if filled(row) > 1 and not TOTAL.fullmatch(row[0])] or rows
    return {is_numeral(row[column]) for row in wide if row[column:] and not is_blank(row[column])}


def _is_total(row: list[str], above: list[list[str]]) -> bool:
    """Whether a row is called a total, or sums the rows above and has gaps where they have none.

    The gaps tell it from a hub that happens to have as many pads as all other sites together.
    """
    has_gaps = len(above) > 2 and all(filled(row) < filled(other) for other in above)
    is_sum = has_gaps and sums_up(row, zip_longest(*above, fillvalue=""))
    return is_sum or bool(TOTAL.fullmatch(first_cell(row)))


def _is_note(grid: Grid, index: int, width: int) -> bool:
    row = grid.rows[index]
    if filled(row) > 1 or width < 2:
        return False
    set_apart = grid.numbers[index] > grid.numbers[index - 1] + 1
    return bool(_NOTE.match(first_cell(row))) or (set_apart and len(first_cell(row).split()) > 3)


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("# ") or (row[0].startswith("#") and len(row) == 1)


def _is_rule(row: list[str]) -> bool:
    """Dashes under a header, or the fence around a table pasted from a chat."""
    return first_cell(row).startswith("```") or not "".join(row).strip("-–—:+ ")
