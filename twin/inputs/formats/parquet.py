"""A Parquet file, whose values become the text that a CSV file would have."""

import io
from itertools import chain
from typing import Any

from ... import limits
from ...errors import installed, missing_extra
from ..tables.grid import Grid, enforce_size, failing_as, make_grid, text_of, tidy


def read_parquet(data: bytes, label: str, most: int) -> Grid:
    if not installed("pyarrow"):
        raise missing_extra(f"{label} is a Parquet file. Reading it", "PyArrow", "parquet")
    from pyarrow import parquet

    with failing_as(label, "Parquet"):
        stated = parquet.read_metadata(io.BytesIO(data))
        enforce_size(label, stated.num_rows, stated.num_rows * stated.num_columns)
        size = sum(stated.row_group(n).total_byte_size for n in range(stated.num_row_groups))
        limits.enforce(label, size, "unpacked bytes", limits.FILE_BYTES, "Keep fewer columns.")
        # As dictionaries, a text that a million rows repeat is held once.
        paths = [column.path for column in stated.schema]
        table = parquet.ParquetFile(io.BytesIO(data), read_dictionary=paths).read()
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        order = sorted(range(table.num_columns), key=lambda n: table.field(n).name not in index)
        columns = [_cells(table.column(number)) for number in order]
    header = [tidy(table.field(number).name).replace("__index_level_0__", "") for number in order]
    return make_grid(label, chain([header], map(list, zip(*columns))), most, has_header=True)


def _cells(column: Any) -> list[str]:
    import pyarrow
    from pyarrow import types

    cells: list[str] = []
    for chunk in column.chunks:
        if types.is_nested(chunk.type) or types.is_null(chunk.type):
            cells += ["…" * valid for valid in chunk.is_valid().to_pylist()]
            continue
        coded = chunk.dictionary_encode()
        values = coded.dictionary
        if types.is_timestamp(values.type) or types.is_float32(values.type):
            exact = values.cast(pyarrow.string())  # Python's own would add or drop digits.
            values = exact.cast(pyarrow.float64()) if types.is_float32(values.type) else exact
        texts = [*map(text_of, values.to_pylist()), ""]
        cells += map(texts.__getitem__, coded.indices.cast("int64").fill_null(-1).to_pylist())
    return cells
