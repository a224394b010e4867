"""Finds the table in a grid: below titles, above totals and notes."""

import re
from collections.abc import Callable
from dataclasses import replace

from ...errors import InputError, listing, warn
from .grid import Grid

Recogniser = Callable[[list[str]], int]

SEARCHED_ROWS = 40
TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|all|summe|gesamt", re.IGNORECASE)
_NOTE = re.compile(r"[*(]|[\w ]+: |(generated|exported|printed|page \d|end of)\b", re.IGNORECASE)


def find_header(grid: Grid, recognise: Recogniser) -> int:
    """The first row with the most known headers. A title may hold one too, but is narrower."""
    rows = grid.rows[:SEARCHED_ROWS]
    marks = [(recognise(row), min(_filled(row), 2)) for row in rows]
    return marks.index(max(marks))


def name_key(name: str) -> str:
    """Equal for a row's name and for the same name as a header, in any case and spacing."""
    return "".join(name.casefold().replace("_", " ").split())


def find_matrix_header(grid: Grid) -> int | None:
    """The first row whose cells come again down the side of the table, if there is one."""
    for index, row in enumerate(grid.rows[: min(SEARCHED_ROWS, len(grid.rows) - 1)]):
        across = set(map(name_key, filter(None, row)))
        down = {name_key(_first(below)) for below in grid.rows[index + 1 : index + 2000]}
        # Each place has one row, unlike in a list of pairs that lacks its header.
        distinct = 2 * len(down) > min(len(grid.rows) - index - 1, 2000)
        if distinct and len(across & down) >= 2:
            above = grid.rows[:index]
            return None if any(_filled(title) >= max(_filled(row), 3) for title in above) else index
    return None


def body(grid: Grid, start: int, header: list[str]) -> Grid:
    """The rows of data under the header, which is row `start`. Says what else it leaves out."""
    rows = grid.rows
    above = [i for i in range(start) if _filled(rows[i]) >= _filled(header)]
    end = len(rows)
    while end - 1 > start + 1 and _is_footer(grid, end - 1, header):
        end -= 1
    kept, comments = [], []
    for i in range(start + 1, end):
        if rows[i][0].startswith("# ") or (rows[i][0].startswith("#") and len(rows[i]) == 1):
            comments.append(i)
        elif rows[i] != header and not _is_rule(rows[i]):
            kept.append(i)
    for left_out, why in (
        (above, "above the header"),
        (comments, "as comments"),
        (range(end, len(rows)), "as totals or notes"),
    ):
        if left_out:
            quoted = (f"row {grid.numbers[i]} ({_first(rows[i])[:40]!r})" for i in left_out)
            warn(f"{grid.label}: left out {why}: {listing(quoted, 3)}.")
    for i in kept:
        if len(rows[i]) > len(header):
            raise InputError(
                f"{grid.label}, row {grid.numbers[i]}, column {len(rows[i])}: {rows[i][-1]!r} has "
                "no header above it. Add one, or put quotes around a cell that holds the separator."
            )
    return replace(grid, rows=[rows[i] for i in kept], numbers=[grid.numbers[i] for i in kept])


def _is_footer(grid: Grid, index: int, header: list[str]) -> bool:
    row = grid.rows[index]
    if TOTAL.fullmatch(_first(row)):
        return True
    if _filled(row) > 1 or _filled(header) < 2:
        return False
    set_apart = grid.numbers[index] > grid.numbers[index - 1] + 1
    return bool(_NOTE.match(_first(row))) or (set_apart and len(_first(row).split()) > 3)


def _is_rule(row: list[str]) -> bool:
    """The dashes under a printed header, or the fence around a table pasted from a chat."""
    return _first(row).startswith("```") or (
        "---" in _first(row) and not "".join(row).strip("-:+ ")
    )


def _first(row: list[str]) -> str:
    return next(filter(None, row))


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")
