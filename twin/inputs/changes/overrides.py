"""Changes to a scenario by dotted key, as `--set`, `--vary` and `[set]` give them."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import tomli

from ...errors import Caution, InputError, suggest, warn
from ..document import Document, FileRow
from ..fields import clean_name
from ..inlining.inline import file_keys, inline_tables
from ..table_options import TableFile

_FILE_OPTIONS = set(TableFile.model_fields)
_PART = re.compile(r'"([^"]*)"|([^.]+)')
_TABLE = r"network\.(?:vertiports|links)|fleet\.start|(?:fleet|passengers|events\..+)\.demand"
_ROW_KEY = re.compile(rf"(?:{_TABLE}|passengers\.(?:profile|waiting|fare))\.(.+)")
_OF_PASSENGERS = r"passengers\.(?:profile|requests|bookings|waiting|fare)"
_FILE_KEY = re.compile(rf"(?:.*\.)?(?:{_TABLE}|{_OF_PASSENGERS}|events)(\.file)?")
# Setting one kind of demand drops the others.
_FLEET_DEMAND = ["fleet.demand", "fleet.destinations"]
_REPLACES = {
    "fleet.demand": ["fleet.destinations"],
    "fleet.destinations": ["fleet.demand"],
    "passengers": _FLEET_DEMAND,
    "passengers.demand": [*_FLEET_DEMAND, "passengers.requests"],
    "passengers.requests": [*_FLEET_DEMAND, "passengers.demand", "passengers.profile"],
}
_TAKES_TEXT = re.compile(r"controllers\..*|(.*\.)?(name|vertiport|from|to|place|vehicle)")


@dataclass
class Setting:
    key: str
    value: Any
    label: str
    """The file or scenario that it was given for."""
    before: list[tuple[Any, Any, Any]] = field(default_factory=list)
    """Each place that it changed: the table, the key in it, and what stood there or None."""

    def warn(self, message: str) -> None:
        warn(Caution(message, "setting", f"{self.label}: {self.key}"))


class Editor:
    """Changes a document. A change to a table's row waits until the table has been read."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.settings: list[Setting] = []
        self._waiting: list[Setting] = []

    def change(self, values: Mapping[str, Any]) -> None:
        """Set keys over everything that was set before. None or "null" removes one."""
        label = self.document.label
        settings = [Setting(str(key), _given(str(key), v), label) for key, v in values.items()]
        rivals = [one for one in settings if one.key in _FLEET_DEMAND and one.value is not None]
        if len(rivals) > 1:
            rivals[0].warn(f"it is not used, since {rivals[1].key} replaces it.")
            settings = [one for one in settings if one is not rivals[0]]
        for setting in settings:
            self._make_way_for(setting)
        for setting in settings:
            if _changes_a_row(setting.key) or self._changes_an_unread_event(setting.key):
                self._waiting.append(setting)
            else:
                self._apply(setting)

    def finish(self) -> Document:
        inline_tables(self.document)
        while self._waiting:
            self._apply(self._waiting.pop(0))
        return self.document

    def _changes_an_unread_event(self, key: str) -> bool:
        is_event = key.startswith("events.") and _FILE_OPTIONS.isdisjoint(split_key(key))
        return is_event and any(each[0] == "events" for each in file_keys(self.document))

    def _make_way_for(self, setting: Setting) -> None:
        rivals = []
        if setting.key in _REPLACES and setting.value is not None:
            rivals = [*_REPLACES[setting.key], "network.left_out_demand"]
        for section, key in map(split_key, rivals):
            if isinstance(table := self.document.get(section), dict):
                table.pop(key, None)
        gone = tuple(f"{key}." for key in (setting.key, *rivals))
        self._waiting = [row for row in self._waiting if not row.key.startswith(gone)]

    def _apply(self, setting: Setting) -> None:
        parts = split_key(setting.key)
        try:
            if not parts:
                raise InputError("give a key such as fleet.size.")
            setting.before = list(_set(self.document.content, parts, setting.value))
        except InputError as error:
            raise InputError(f"{setting.label}: cannot set {setting.key!r}: {error}") from None
        head = tuple(int(part) if part.isdecimal() else part for part in parts[:2])
        self.document.inherited[head] = setting.label
        self.settings.append(setting)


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


def split_key(key: str) -> list[str]:
    parts = [quoted or bare for quoted, bare in _PART.findall(clean_name(key))]
    if parts[:1] == ["controllers"] and len(parts) > 3:  # A controller may be called my.py.
        return [parts[0], ".".join(parts[1:-1]), parts[-1]]
    if parts[:2] == ["control", "believes"] and len(parts) > 3:
        return [*parts[:2], ".".join(parts[2:])]
    return parts


def dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Settings by their whole keys. Without its quotes, TOML reads a key as nested tables."""
    settings: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and value and (prefix or "." not in key):
            settings |= dotted(value, f"{prefix}{key}.")
        else:
            settings[prefix + key] = value
    return settings


def with_files_found(overrides: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
    """A file that an override names is beside the scenario or, failing that, where it was typed."""
    found = dict(overrides)
    for key, name in overrides.items():
        if folder and _FILE_KEY.fullmatch(str(key)) and isinstance(name, str | Path):
            with suppress(OSError):  # Reading it will say what is wrong.
                if Path(name).is_file() and not (folder / name).is_file():
                    found[key] = Path(name).absolute()
    return found


def bears_on_files(key: str, value: Any) -> bool:
    """Whether a setting may change what the files give, so that they must be read again."""
    parts = split_key(str(key))
    is_option = not _FILE_OPTIONS.isdisjoint(parts[1:4]) and parts[0] != "controllers"
    is_table = bool(_FILE_KEY.fullmatch(str(key))) and _given(str(key), value) is not None
    return is_option or is_table or key in ("network.sites", "run.start")


def _changes_a_row(key: str) -> bool:
    """Whether a key names a row of a table, and not an option of its file such as `sheet`."""
    found = _ROW_KEY.match(key)
    return bool(
        found and found[1] not in _FILE_OPTIONS and not found[1].startswith(("columns.", "where."))
    )


def _given(key: str, value: Any) -> Any:
    """The value, with "null" read as None unless the key takes text. TOML has no such word."""
    removes = isinstance(value, str) and value == "null"
    return None if removes and not _TAKES_TEXT.fullmatch(key) else value


def _set(node: Any, parts: list[str], value: Any) -> Iterator[tuple[Any, Any, Any]]:
    if isinstance(node, list):
        places, rest = _find_rows(node, parts)
    else:
        length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in node), 1)
        places, rest = [".".join(parts[:length])], parts[length:]
    for place in places[::-1]:
        if isinstance(node, dict) and value is None and place not in node:
            continue
        if rest:
            yield from _set(_child(node, place, rest[0]), rest, value)
            continue
        yield node, place, node[place] if isinstance(node, list) else node.get(place)
        if value is None:
            del node[place]
        else:
            node[place] = builtin_copy(value)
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
    if len(parts) == 3 and parts[2] in ("flight_time", "distance", "trips", "fare"):
        rows.append({"from": parts[0], "to": parts[1]})
        return [len(rows) - 1], parts[2:]
    wanted = ".".join(parts[:-1] or parts)
    known = [name or str(row) for row, name in enumerate(names)]
    fix = suggest(wanted, known) if known else "The list is empty."
    if not parts[1:]:  # A whole row was given.
        fix += " To add a row, put it in a copy of the table, and name that."
    raise InputError(f"there is no row {wanted!r}. {fix}")


def _row_name(row: Any) -> str:
    if not isinstance(row, dict):
        return ""
    keys = [key for key in ("name", "vehicle") if key in row] or ["from", "to"]
    return ".".join(str(clean_name(row[key])) for key in keys if key in row)
