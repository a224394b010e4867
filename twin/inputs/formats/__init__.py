"""Tells a file's format by its content, and hands it to that format's reader."""

import re
from pathlib import Path

from ...errors import InputError
from ..files import decode, read_bytes
from ..table_options import TableOptions
from ..tables.grid import FORMATS, Grid
from ..tables.headings import Vocabulary
from .archives import ZIP, unpack
from .delimited import read_delimited
from .features import read_json
from .kml import read_kml
from .omx import read_omx
from .parquet import read_parquet
from .tntp import is_tntp, read_tntp
from .workbook import read_sheets

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted workbook",
    b"\x93NUMPY": "a NumPy array",
    b"\x1f\x8b": "an archive within an archive",
    b"BZh91AY": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"\x80\x04\x95": "a pickle",
    b"\x80\x05\x95": "a pickle",
    b"\0\0\x27\x0a": "a shapefile",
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
_KML = re.compile(r"<(\w+:)?kml[\s>]")
_JSON = re.compile(r'[\s\x1e]*(\{|\[\s*[{\["])')


def read_grids(
    path: Path, label: str, options: TableOptions, vocabulary: Vocabulary, most: int
) -> list[Grid]:
    """A grid for each sheet, or the only one, of `most` rows at most."""
    data, name, label, sheet = unpack(read_bytes(path), path.name, label, options.sheet, vocabulary)
    if data.startswith(ZIP):
        return read_sheets(data, label, sheet, most)
    if data.startswith(b"\x89HDF"):
        return [read_omx(data, label, sheet, vocabulary, most)]
    for signature, kind in _NOT_READ.items():
        if data.startswith(signature):
            raise _not_read(label, kind)
    if sheet is not None:
        raise InputError(f"{label} is not a workbook, so it has no sheets. Remove `sheet`.")
    if data.startswith(b"PAR1\x15"):
        return [read_parquet(data, label, most)]
    text, suffix = decode(data, label, options.encoding, FORMATS), Path(name).suffix.lower()
    if _MARKUP.match(text) and _KML.search(text):
        return [read_kml(text, label, vocabulary, most)]
    if _MARKUP.match(text) or suffix in _TEXT_NOT_READ:
        raise _not_read(label, _TEXT_NOT_READ.get(suffix, "XML or HTML"))
    if _JSON.match(text) or suffix in (".json", ".geojson"):
        return [read_json(text, label, vocabulary, most)]
    if is_tntp(text) or suffix == ".tntp":
        return [read_tntp(text, label, vocabulary, most)]
    return [read_delimited(text, label, vocabulary, most)]


def _not_read(label: str, kind: str) -> InputError:
    return InputError(
        f"{label} is {kind}, which is not read. {FORMATS} Save it as XLSX or CSV, with a header "
        "row, or as a matrix with names across its top and down its side."
    )
