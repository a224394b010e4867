"""Text whose cells are separated by commas, semicolons, tabs or bars, or else by spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from ... import limits
from ...errors import InputError
from ..tables.grid import Grid, enforce_size, is_numeral, make_grid, tidy
from ..tables.headings import Vocabulary

_SEPARATORS = "\t;|,"  # A tie goes to the first: commas also occur in names and numbers.
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SPACED_NUMBERS = re.compile(r" *([-+]?(\d[\d.]*(e[-+]?\d+)?|inf|nan)( +|$)){2,}", re.IGNORECASE)
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 100_000


def read_delimited(text: str, label: str, vocabulary: Vocabulary, most: int) -> Grid:
    with _long_cells():
        if declared := _DECLARATION.match(text):
            separator, text = declared[1], "\n" + text[declared.end() :]
        else:
            separator = _find_separator(_sample(text, vocabulary), vocabulary)
        enforce_size(label, text.count("\n"), text.count(separator))
        return make_grid(label, _records(text, label, separator), most, separator=separator)


@contextmanager
def _long_cells() -> Iterator[None]:
    """Raise the `csv` module's limit on a cell's length within this block.

    An unused column may hold a map outline of 200,000 characters. The limit is shared by the whole
    process, so it is put back afterwards.
    """
    before = csv.field_size_limit(limits.FILE_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _sample(text: str, vocabulary: Vocabulary) -> str:
    """The text from the line with the headers that the user named, or else from its start."""
    mentions = "".join(f"(?=.*{re.escape(header)})" for header in vocabulary.named)
    found = re.search(f"^{mentions}", text, re.MULTILINE | re.IGNORECASE)
    start = found.start() if found else 0
    return text[start : start + _SAMPLE_CHARACTERS]


def _find_separator(sample: str, vocabulary: Vocabulary) -> str:
    lines = [line for line in sample.split("\n")[:3] if line and line[0] != "#"]
    if lines and all(map(_SPACED_NUMBERS.fullmatch, lines)):  # As numpy.savetxt writes.
        return " "
    # As networkx and R write. A list of names, such as "Pier 39", has fewer words or no numbers.
    rows = [line.split() for line in sample.split("\n")[:_SAMPLE_ROWS] if line.strip()]
    is_even = len(rows) > 1 and all(len(row) == len(rows[0]) > 2 for row in rows)
    if is_even and set(_SEPARATORS).isdisjoint(sample) and all(is_numeral(r[-1]) for r in rows[1:]):
        return " "
    return max(_SEPARATORS, key=lambda mark: _evidence(sample, mark, vocabulary))


def _evidence(sample: str, separator: str, vocabulary: Vocabulary) -> tuple[int, ...]:
    """How much like a table the text looks when cut there. One column counts as comma-separated."""
    reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    rows = list(islice(filter(any, reader), _SAMPLE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    usual, alike = (widths.most_common(1) or [(1, 0)])[0]
    cuts_most_rows = 2 * widths.total() > len(rows)  # And not just a title with a comma in it.
    # One known word proves nothing: a title may hold it.
    headers = max((vocabulary.count(row) for row in rows if len(row) > usual // 2), default=0)
    return cuts_most_rows, max(headers, 1), alike, not alike and separator == ","


def _records(text: str, label: str, separator: str) -> Iterator[list[str]]:
    if '" ' in text:  # Strict reading refuses spaces after a closing quote.
        text = re.sub(f'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    is_plain = text.isascii() and '"' not in text and (separator == "\t" or "\t" not in text)
    is_tidy = is_plain and not (f" {separator}" in text or " \n" in text or text.endswith(" "))
    clean = str.strip if is_plain else _cell
    done = 0
    try:
        for record in reader:
            done += 1
            yield record if is_tidy else list(map(clean, record))
    except csv.Error as error:
        raise InputError(
            f"{label}, row {done + 1}: a quote is left open or stands inside a cell ({error}). "
            "Close it, and double each quote within quotes."
        ) from None


def _cell(text: str) -> str:
    text = tidy(text)
    # ="007" is how people stop a spreadsheet from turning a name into a number.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
