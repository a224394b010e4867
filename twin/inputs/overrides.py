"""Changes to a scenario by dotted key, as `--set` and `--vary` give them."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli

from ..errors import InputError, suggest
from .document import Document, FileRow
from .fields import clean_name

_PART = re.compile(r'"([^"]*)"|([^.]+)')
_ROW_KEY = re.compile(
    r"(?:network\.(?:vertiports|links)|fleet\.(?:demand|start)|events\..+\.demand)\.([^.]+)"
)
_FILE_OPTIONS = {"file", "columns", "sheet", "encoding", "decimal", "unit", "where"}
_OTHER_MODE = {"fleet.demand": "destinations", "fleet.destinations": "demand"}
_OUTRANKED_BY = {
    "network.pads": ("vertiports", "pads"),
    "network.service_time": ("vertiports", "service_time"),
    "network.flight_time": ("links", "flight_time"),
    "network.cruise_speed": ("links", "flight_time"),
    "network.leg_overhead": ("links", "flight_time"),
}


def parse_value(text: str) -> Any:
    """The value that TOML reads in `text`, or else the text itself."""
    if re.fullmatch(r"-?(\.\d+|\d+\.)", text):  # People leave out the 0 that TOML asks for.
        return float(text)
    try:
        return tomli.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def builtin_copy(value: Any) -> Any:
    """A deep copy in the types that TOML gives, so that the caller's objects stay untouched."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {clean_name(k): builtin_copy(v) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [builtin_copy(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def changes_a_row(key: str) -> bool:
    """Whether the override has to wait until the tables have been read."""
    found = _ROW_KEY.match(key)
    return found is not None and found[1] not in _FILE_OPTIONS


def override(document: Document, key: str, value: Any) -> None:
    """Set one key. None removes it."""
    parts = [quoted or bare for quoted, bare in _PART.findall(clean_name(key))]
    try:
        if not parts:
            raise InputError("give a key such as fleet.size.")
        if parts[0] == "controllers" and len(parts) > 3:  # A controller may be called my.py.
            parts = [parts[0], ".".join(parts[1:-1]), parts[-1]]
        if key in _OTHER_MODE and value is not None:
            _set(document.content, ["fleet", _OTHER_MODE[key]], None)
        _set(document.content, parts, value)
    except InputError as error:
        raise InputError(f"{document.label}: cannot set {key!r}: {error}") from None


def warn_if_shadowed(document: Document, key: str) -> None:
    """A default that every row overrules would make a what-if look as if it had no effect."""
    if key not in _OUTRANKED_BY:
        return
    table, own = _OUTRANKED_BY[key]
    rows = document.get("network", table)
    if rows and all(own in row for row in rows):
        document.warn(
            tuple(key.split(".")),
            f"this changes nothing, because all {table} give their own {own}. "
            f"To change them all, set network.{table}.*.{own}.",
        )


def _set(node: Any, parts: list[str], value: Any) -> None:
    if isinstance(node, list):
        places, rest = _find_rows(node, parts)
    else:
        length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in node), 1)
        places, rest = [".".join(parts[:length])], parts[length:]
    for place in places[::-1]:
        if rest:
            _set(_child(node, place, rest[0]), rest, value)
        elif value is not None:
            node[place] = builtin_copy(value)
        elif isinstance(node, list) or place in node:
            del node[place]
        if isinstance(node, FileRow):
            node.columns = {key: text for key, text in node.columns.items() if key != place}


def _child(node: Any, place: Any, next_part: str) -> Any:
    if isinstance(node, dict) and place not in node:
        if place in ("events", "links", "demand"):
            raise InputError(f"the scenario lists no {place}. Set {place!r} as a whole.")
        node[place] = {}
    if isinstance(node[place], str) and next_part in _FILE_OPTIONS:
        node[place] = {"file": node[place]}
    if not isinstance(node[place], dict | list):
        raise InputError(f"{place!r} is a single value, and has no {next_part!r}.")
    return node[place]


def _find_rows(rows: list[Any], parts: list[str]) -> tuple[list[Any], list[str]]:
    """The rows that the key's first parts pick: by name, by FROM.TO, by number, or `*` for all.

    A pair that is not listed yet is added.
    """
    names = [_row_name(row) for row in rows]
    for length in range(len(parts), 0, -1):
        wanted = ".".join(parts[:length])
        if wanted in names:
            return [row for row, name in enumerate(names) if name == wanted], parts[length:]
    if parts[0] == "*":
        return list(range(len(rows))), parts[1:]
    if parts[0].isdecimal() and int(parts[0]) < len(rows):
        return [int(parts[0])], parts[1:]
    if len(parts) == 3 and parts[2] in ("flight_time", "distance", "trips"):
        rows.append({"from": parts[0], "to": parts[1]})
        return [len(rows) - 1], parts[2:]
    wanted = ".".join(parts[:-1] or parts)
    known = [name or str(row) for row, name in enumerate(names)]
    fix = suggest(wanted, known) if known else "The list is empty."
    raise InputError(f"there is no row {wanted!r}. {fix}")


def _row_name(row: Any) -> str:
    if not isinstance(row, dict):
        return ""
    keys = [key for key in ("name", "vehicle") if key in row] or ["from", "to"]
    return ".".join(str(clean_name(row[key])) for key in keys if key in row)
