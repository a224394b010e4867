"""The table in a gzip or zip file."""

import gzip
import io
import zipfile
from pathlib import PurePosixPath
from typing import NamedTuple

from ... import limits
from ...errors import InputError
from ..tables.grid import FORMATS, failing_as
from ..tables.headings import Vocabulary

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_TABLES = ".csv .tsv .txt .dat .xlsx .json .geojson .kml .parquet .omx .tntp"
_NOT_TABLES = ("readme", "license", "licence", ".")
# With other methods, zipfile puts no limit on how much it unpacks at once.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Unpacked(NamedTuple):
    data: bytes
    name: str
    label: str
    sheet: str | None
    """The sheet that the user named, unless that name chose the file."""


def unpack(
    data: bytes, name: str, label: str, sheet: str | None, vocabulary: Vocabulary
) -> Unpacked:
    """The table inside a gzip or zip file. Any other file, a workbook too, comes back as it is."""
    with failing_as(label, "an archive"):
        if data.startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
            name = name.removesuffix(".gz")
        elif data.startswith(ZIP) and not _is_workbook(data, name):
            archive = zipfile.ZipFile(io.BytesIO(data))
            name, *others = files = _tables_in(archive, label)
            if others or not name.endswith(".xlsx"):
                name, sheet = vocabulary.choose(files, sheet, label, "file"), None
            if archive.getinfo(name).compress_type not in _METHODS:
                raise InputError(f"{label} is packed in an unusual way. Pack it as a plain zip.")
            data = archive.open(name).read(limits.FILE_BYTES + 1)
            label = f"{label}, file {name!r}" if others else label
    if len(data) > limits.FILE_BYTES:
        raise InputError(
            f"{label}: unpacked, it is past the limit of {limits.FILE_BYTES:,} bytes. "
            "Keep only what you need in it."
        )
    return Unpacked(data, name, label, sheet)


def _is_workbook(data: bytes, name: str) -> bool:
    return ".xlsx" in name or "[Content_Types].xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()


def _tables_in(archive: zipfile.ZipFile, label: str) -> list[str]:
    paths = {name: PurePosixPath(name.lower()) for name in archive.namelist()}
    tables = [
        name
        for name, path in paths.items()
        if path.suffix in _TABLES.split() and not path.name.startswith(_NOT_TABLES)
    ]
    if not tables:
        raise InputError(f"{label} is an archive without tables, as ODS or NumPy's are. {FORMATS}")
    return tables
