"""Finds a scenario's file, log or bundled name, and parses it into a `Document`."""

import json
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import resources
from pathlib import Path
from typing import Any

import tomli

from ..errors import InputError, suggest
from .changes.overrides import builtin_copy
from .document import Document
from .files import decode, read_bytes

_LOG_SUFFIXES = (".h5", ".hdf5")
_HDF5_SIGNATURE = b"\x89HDF"


def bundled() -> dict[str, str]:
    """The name and the description of each scenario that comes with uam-twin."""
    return {name: _first_comment(path) for name, path in _bundled_files().items()}


def open_scenario(scenario: str | os.PathLike[str] | Mapping[str, Any]) -> Document:
    if isinstance(scenario, Mapping):
        return Document(builtin_copy(scenario), "scenario", Path.cwd())
    if not isinstance(scenario, str | os.PathLike):
        raise InputError(f"{scenario!r} is not a scenario. Give a path, a bundled name or a dict.")
    return _read(_find(Path(scenario), Path()), str(scenario))


def open_parent(name: str, child: Document) -> tuple[Path, Document]:
    try:
        path = _find(Path(name.replace("\\", "/")), child.folder or Path())
        return path.resolve(), _read(path, name)
    except InputError as error:
        raise child.error(("extends",), str(error)) from None


def open_resolved(text: str, label: str, folder: Path | None = None) -> Document:
    """The JSON that a `Scenario` or a log keeps of itself."""
    return _parse(json.loads, text, label, folder)


def _read(path: Path, label: str) -> Document:
    if _is_log(path):
        from ..logs import stored_scenario

        return open_resolved(stored_scenario(path), label)
    text = decode(read_bytes(path), label)
    document = _parse(tomli.loads, text, label, path.absolute().parent)
    document.content.setdefault("name", path.stem)
    return document


def _find(path: Path, folder: Path) -> Path:
    """A bare word names a file in the folder, a bundled scenario, or a file without its .toml."""
    if path.suffix or len(path.parts) != 1:
        return folder / path
    here = {file.stem: file for file in sorted(folder.glob("*.toml"))}
    files = here | _bundled_files()
    with suppress(OSError):
        if (folder / path).is_file():
            return folder / path
    if path.name not in files:
        raise InputError(
            f"there is no scenario file or bundled scenario {path.name!r}. "
            f"{suggest(path.name, files)}"
        )
    return files[path.name]


def _is_log(path: Path) -> bool:
    if path.suffix.lower() in _LOG_SUFFIXES:
        return True
    try:
        if not path.is_file():  # Peeking into a pipe would use it up.
            return False
        with path.open("rb") as file:
            return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE
    except OSError:
        return False


def _parse(loads: Callable[[str], Any], text: str, label: str, folder: Path | None) -> Document:
    try:
        content = loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{label} is not a valid scenario: {error}.{_quote(text, error)}"
        ) from None
    if not isinstance(content, dict):
        raise InputError(f"{label} is not a valid scenario: it has no keys.")
    return Document(content, label, folder)


def _quote(text: str, error: Exception) -> str:
    """The line at which TOML gave up, and the usual causes."""
    found = re.search(r"at line (\d+)", str(error))
    if found is None:
        return " Check that every bracket and quote is closed."
    line = text.split("\n")[int(found[1]) - 1].strip()[:120]
    return (
        f" The line is {line!r}. In TOML, text needs straight quotes, spaces must be plain, "
        "decimals need a point, and paths need forward slashes."
    )


def _bundled_files() -> dict[str, Path]:
    try:
        entries = resources.files("twin.scenarios").iterdir()
    except ModuleNotFoundError:
        return {}
    paths = sorted((Path(str(entry)) for entry in entries), key=lambda path: path.stem)
    return {path.stem: path for path in paths if path.suffix == ".toml"}


def _first_comment(path: Path) -> str:
    lines = path.read_text(encoding="utf-8").splitlines()
    return next((line.lstrip("# ") for line in lines if line.startswith("#")), "")
