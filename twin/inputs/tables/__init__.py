"""One reader for every table: CSV, TSV, XLSX, TNTP or GeoJSON in, columns of text out."""

from ..table_options import TableOptions
from .headings import Heading
from .numbers import read_degrees, read_km, read_minutes, read_numbers
from .reading import RowLimit, read_table
from .table import Column, Table

__all__ = [
    "Column",
    "Heading",
    "RowLimit",
    "Table",
    "TableOptions",
    "read_degrees",
    "read_km",
    "read_minutes",
    "read_numbers",
    "read_table",
]
