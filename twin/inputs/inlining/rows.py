"""From a table's columns to the rows that a scenario would have inline."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from ...errors import listing, warn
from ..document import FileRow
from ..tables import Column, Table
from ..tables.headings import squeezed, words

Reader = Callable[[Column], Sequence[Any]]

_NO_FIELD = {"id", "objectid", "fid", "index", "zip", "elevation", "elev", "altitude", "population"}


def rows_of(
    table: Table, required: Mapping[str, Column], readers: Mapping[str, Reader]
) -> list[FileRow]:
    values: dict[str, Sequence[Any]] = {field: column.names() for field, column in required.items()}
    optional = {field: found for field in readers if (found := table.column(field))}
    values |= {field: readers[field](column) for field, column in optional.items()}
    places = {field: column.name for field, column in {**required, **optional}.items()}
    return [
        FileRow(
            {field: value for field, value in zip(values, cells) if value is not None},
            table.label,
            table.row_name(row),
            places,
        )
        for row, cells in enumerate(zip(*values.values()))
    ]


def mention_unread(table: Table, absent: list[str], among: Collection[str] = ()) -> None:
    """Where a field has no column, an unknown column of numbers may well have been meant for it.

    `among` are words of which its header would have one.
    """
    absent = [field for field in absent if field not in table.options.columns]
    unread = [
        repr(column.header)
        for column in table.unread()
        if column.has_amounts
        and _NO_FIELD.isdisjoint(words(column.header))
        and (not among or any(word in squeezed(column.header) for word in among))
    ]
    if absent and unread and table.has_header:
        warn(
            f"{table.label}: no column holds {' or '.join(absent)}, and these were not read: "
            f'{listing(unread, 5)}. To use one, give columns = {{ {absent[0]} = "…" }}.'
        )
