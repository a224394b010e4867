"""A matrix in the Open Matrix format: HDF5, with matrices in /data and zones' names in /lookup."""

import io
from itertools import chain
from typing import Any

from ... import limits
from ...errors import InputError, warn
from ..tables.grid import FORMATS, Grid, StoredNumber, enforce_size, failing_as, make_grid, text_of
from ..tables.headings import Vocabulary


def read_omx(
    data: bytes, label: str, wanted: str | None, vocabulary: Vocabulary, most: int
) -> Grid:
    import h5py

    with failing_as(label, "OMX"), h5py.File(io.BytesIO(data)) as file:
        matrices = _arrays(file, "data", label)
        if not matrices or any(matrix.ndim != 2 for matrix in matrices.values()):
            raise InputError(f"{label} is an HDF5 file without OMX's matrices in /data. {FORMATS}")
        name = vocabulary.choose(list(matrices), wanted, label, "matrix")
        label, matrix = f"{label}, matrix {name!r}", matrices[name]
        enforce_size(label, len(matrix), matrix.size)
        lookups = _arrays(file, "lookup", label)
        fitting = [key for key, zones in lookups.items() if zones.shape * 2 == matrix.shape]
        fitting = [key for key in fitting if len(set(lookups[key][:].tolist())) == len(matrix)]
        lookup = max(fitting, key=lambda key: lookups[key].dtype.kind in "OS", default=None)
        names = list(map(text_of, lookups[lookup][:].tolist())) if lookup else []
        if fitting[1:]:
            warn(f"the zones' names were taken from its lookup {lookup!r}.")
        missing, zero = matrix.attrs.get("NA"), StoredNumber(0)
        rows = (
            ["" if value == missing else StoredNumber(value) if value else zero for value in row]
            for row in matrix[:]
        )
        if not names:
            return make_grid(label, rows, most, has_header=False)
        named = ([zone, *row] for zone, row in zip(names, rows))
        return make_grid(label, chain([["", *names]], named), most, has_header=True)


def _arrays(file: Any, folder: str, label: str) -> dict[str, Any]:
    """The arrays in a folder, by name, without any that HDF5 would fetch from other files."""
    import h5py

    def held(group: Any, name: str, kind: type) -> bool:
        is_here = isinstance(group.get(name, getlink=True), h5py.HardLink)
        return is_here and isinstance(group[name], kind)

    group = file[folder] if held(file, folder, h5py.Group) else {}
    arrays = {name: group[name] for name in group if held(group, name, h5py.Dataset)}
    for array in arrays.values():
        limits.enforce(label, array.nbytes, "unpacked bytes", limits.FILE_BYTES, "Use fewer zones.")
    return {name: each for name, each in arrays.items() if not (each.external or each.is_virtual)}
