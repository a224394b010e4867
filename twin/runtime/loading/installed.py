"""The controllers and plugins that packages announce as entry points."""

import sys
from functools import lru_cache
from importlib import metadata
from pathlib import Path
from typing import Literal

Role = Literal["controller", "plugin"]


def entry_points(role: Role) -> dict[str, metadata.EntryPoint]:
    folders = [Path(folder) for folder in sys.path]
    return _scan(role, tuple((path, path.stat().st_mtime_ns) for path in folders if path.is_dir()))


def is_ours(module: str) -> bool:
    return module.startswith("twin.")


@lru_cache(maxsize=2)
def _scan(role: Role, _folders: object) -> dict[str, metadata.EntryPoint]:
    """The entry points of that role, by name. They are cached until `_folders` changes."""
    found = metadata.entry_points(group=f"twin.{role}s")
    ours_last = sorted(found, key=lambda point: is_ours(point.module))  # They win a clash.
    return {point.name: point for point in ours_last}
