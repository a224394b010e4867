"""Text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from ...errors import InputError
from .grid import Grid, enforce_size, filled_rows, tidy

_SEPARATORS = "\t;|,"  # A tie goes to the first: commas also occur in names and numbers.
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 100_000


def read_delimited(text: str, label: str, recognise: Callable[[list[str]], int]) -> Grid:
    """`recognise` counts the headers in a row, which is the best evidence of the separator."""
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _evidence(text, mark, recognise))
    enforce_size(label, text.count("\n"), text.count(separator))
    rows, numbers = filled_rows(label, _records(text, label, separator))
    return Grid(label, rows, numbers, separator=separator)


def _evidence(text: str, separator: str, recognise: Callable[[list[str]], int]) -> tuple[int, ...]:
    """How much like a table the text looks when cut there. One column counts as comma-separated."""
    lines = io.StringIO(text[:_SAMPLE_CHARACTERS])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = list(islice(filter(any, reader), _SAMPLE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    usual, alike = (widths.most_common(1) or [(1, 0)])[0]
    cuts_most_rows = 2 * widths.total() > len(rows)  # And not just a title with a comma in it.
    # One known word proves nothing: a title may hold it.
    headers = max((recognise(row) for row in rows if len(row) > usual // 2), default=0)
    return cuts_most_rows, max(headers, 1), alike, not alike and separator == ","


def _records(text: str, label: str, separator: str) -> Iterator[list[str]]:
    if '" ' in text:  # Strict reading refuses spaces after a closing quote.
        text = re.sub(f'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for record in reader:
            done += 1
            yield [_cell(cell) for cell in record]
    except csv.Error as error:
        raise InputError(
            f"{label}, row {done + 1}: a quote is left open or stands inside a cell ({error}). "
            "Close it, and double each quote within quotes."
        ) from None


def _cell(text: str) -> str:
    text = tidy(text)
    # ="007" is how people stop a spreadsheet from turning a name into a number.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
