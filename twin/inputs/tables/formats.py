"""Tells a file's format by its content, and hands it to that format's reader."""

import re
from pathlib import Path

from ...errors import InputError
from ..files import decode, read_bytes
from ..table_options import TableOptions
from .delimited import read_delimited
from .geojson import read_features
from .grid import FORMATS, Grid
from .headings import Vocabulary
from .tntp import is_tntp, read_tntp
from .workbook import read_sheets

_ZIP = b"PK\x03\x04"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted workbook",
    b"\x93NUMPY": "a NumPy array",
    b"\x89HDF": "an HDF5 file",
    b"\x1f\x8b": "compressed",
    b"\x80\x04\x95": "a pickle",
    b"\x80\x05\x95": "a pickle",
    b"\0\0\x27\x0a": "a shapefile",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow file",
    b"SQLite format 3\0": "a database",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"MATLAB 7.3 MAT": "a MATLAB file",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
    b"version https://git-lfs": "only Git LFS's pointer to a file",
}
_TEXT_NOT_READ = {".yaml": "YAML", ".yml": "YAML", ".toml": "TOML", ".gml": "GML"}
_MARKUP = re.compile(r"\s*<(\?|!|[\w:.-]+(\s+[\w:.-]+=|>\s*<))")
_JSON = re.compile(r'[\s\x1e]*(\{|\[\s*[{\["])')


def read_grids(
    path: Path, label: str, options: TableOptions, vocabulary: Vocabulary, most: int
) -> list[Grid]:
    """A grid for each sheet, or the only one, of `most` rows at most."""
    data = read_bytes(path)
    if data.startswith(_ZIP):
        return read_sheets(data, label, options.sheet, most)
    for signature, kind in _NOT_READ.items():
        if data.startswith(signature):
            raise _not_read(label, kind)
    if options.sheet is not None:
        raise InputError(f"{label} is not a workbook, so it has no sheets. Remove `sheet`.")
    text = decode(data, label, options.encoding, if_binary=FORMATS)
    suffix = path.suffix.lower()
    if _MARKUP.match(text) or suffix in _TEXT_NOT_READ:
        raise _not_read(label, _TEXT_NOT_READ.get(suffix, "XML or HTML"))
    if _JSON.match(text) or suffix in (".json", ".geojson"):
        return [read_features(text, label, vocabulary, most)]
    if is_tntp(text) or suffix == ".tntp":
        return [read_tntp(text, label, vocabulary, most)]
    return [read_delimited(text, label, vocabulary, most)]


def _not_read(label: str, kind: str) -> InputError:
    return InputError(
        f"{label} is {kind}, which is not read. {FORMATS} Save it as XLSX or CSV, with a header "
        "row, or as a matrix with names across its top and down its side."
    )
