"""The networks, trip tables and node lists of the Transportation Networks collection."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from ...errors import InputError, warn
from ..tables.grid import Grid, StoredNumber, enforce_size, is_numeral, make_grid
from ..tables.headings import Vocabulary

_TAG = re.compile(r"^\s*<([A-Z ]+)>(.*)", re.MULTILINE)
_ORIGIN = re.compile(r"^[ \t]*Origin\s+(\d+)", re.MULTILINE | re.IGNORECASE)
_ENTRY = re.compile(r"\s*(\d+)\s*:\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*", re.IGNORECASE)
_LINK_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time"]

Lines = list[tuple[int, str]]


def is_tntp(text: str) -> bool:
    return bool(re.search(r"^\s*<(NUMBER OF \w+|END OF METADATA)>", text[:5000], re.MULTILINE))


def read_tntp(text: str, label: str, vocabulary: Vocabulary, most: int) -> Grid:
    enforce_size(label, max(text.count("\n"), text.count(":")), 0)
    stated = {tag: value.strip() for tag, value in _TAG.findall(text[:5000])}
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line and line[0] != "<"]
    data = [(number, line) for number, line in lines if line[0] != "~"]
    if not data:
        return Grid(label, [], [])
    if _ORIGIN.search(text):
        if "trips" not in vocabulary.headings:
            raise InputError(f"{label} is a TNTP trip table. Give it as `demand`.")
        rows = list(_trips(data, label))
        _check_total(stated, "TOTAL OD FLOW", sum(float(row[2]) for _, row in rows))
        return _grid(label, ["from", "to", "trips"], iter(rows), most)

    if is_numeral(_cells(data[0][1])[0]):
        comments = [line[1:] for number, line in lines if number < data[0][0]]
        header = _header(comments, len(_cells(data[0][1])), vocabulary, is_network=bool(stated))
    else:
        header = _cells(data.pop(0)[1])
    _check_total(stated, "NUMBER OF LINKS", len(data))
    if stated.get("FIRST THRU NODE", "1") not in ("0", "1"):
        warn("<FIRST THRU NODE> is not applied, so routes may stop at any node.")
    return _grid(label, header, ((number, _cells(line)) for number, line in data), most)


def _grid(label: str, header: list[str], rows: Iterator[tuple[int, list[str]]], most: int) -> Grid:
    numbers = [0]  # A line of a trip table holds several rows.

    def cells() -> Iterator[list[str]]:
        for number, row in rows:
            numbers.append(number)
            yield [StoredNumber(cell) if _is_float(cell) else cell for cell in row]

    grid = make_grid(label, chain([header], cells()), most, row_word="line", is_tntp=True)
    return replace(grid, numbers=[numbers[index - 1] for index in grid.numbers])


def _header(comments: list[str], width: int, vocabulary: Vocabulary, is_network: bool) -> list[str]:
    """The comment that names every column, or else the names that the format prescribes."""
    usual = _LINK_COLUMNS if is_network else ["node", "x", "y"]
    for comment in reversed(comments):
        for gap in (r"\s*\t\s*", r"\s{2,}", r"\s+"):
            names = re.split(gap, comment.strip("; \t"))
            if len(names) == width and vocabulary.count(names) >= 2:
                knows_ends = vocabulary.named or vocabulary.count(names[:2])
                return names if knows_ends else [*usual[:2], *names[2:]]
    return usual + [f"column {number + 1}" for number in range(len(usual), width)]


def _trips(lines: Lines, label: str) -> Iterator[tuple[int, list[str]]]:
    origin = None
    for number, line in lines:
        entries = line
        if opening := _ORIGIN.match(line):
            origin, entries = opening[1], line[opening.end() :]
        for entry in filter(str.strip, entries.split(";")):
            found = _ENTRY.fullmatch(entry)
            if not (found and origin and _is_float(found[2])):
                raise InputError(
                    f"{label}, line {number}: {entry.strip()[:40]!r} is not an entry of a trip "
                    "table. Write each as `2 : 100.0;`, below a line such as `Origin 1`."
                )
            if float(found[2]):
                yield number, [origin, found[1], found[2]]


def _check_total(stated: dict[str, str], tag: str, found: float) -> None:
    if _is_float(stated.get(tag, "")) and not math.isclose(float(stated[tag]), found, rel_tol=1e-4):
        warn(f"<{tag}> is {stated[tag]}, but it holds {found:,g}. Was it cut short?")


def _cells(line: str) -> list[str]:
    return line.replace(";", " ").split() or [""]


def _is_float(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text))
