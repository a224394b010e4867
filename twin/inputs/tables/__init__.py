"""One reader for every table: CSV, TSV, XLSX or GeoJSON in, columns of text out."""

from .headings import Heading
from .numbers import read_degrees, read_km, read_minutes, read_numbers
from .options import TableOptions
from .reading import read_table
from .table import Column, Table

__all__ = [
    "Column",
    "Heading",
    "Table",
    "TableOptions",
    "read_degrees",
    "read_km",
    "read_minutes",
    "read_numbers",
    "read_table",
]
