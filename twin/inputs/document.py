"""A scenario as it was written, which knows where each of its values came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import Caution, InputError, warn
from ..model.table_record import TableRecord

Key = tuple[str | int, ...]

VERTIPORTS: Key = ("network", "vertiports")
LINKS: Key = ("network", "links")
DEMAND: Key = ("passengers", "demand")
REQUESTS: Key = ("passengers", "requests")
BOOKINGS: Key = ("passengers", "bookings")
WAITING: Key = ("passengers", "waiting")
PROFILE: Key = ("passengers", "profile")
FARE: Key = ("passengers", "fare")
START: Key = ("fleet", "start")
EVENTS: Key = ("events",)


class FileRow(dict[str, Any]):
    """A row of an inline table that was read from a file."""

    __slots__ = ("columns", "file", "row")

    def __init__(
        self, values: Mapping[str, Any], file: str, row: str, columns: Mapping[str, str]
    ) -> None:
        super().__init__(values)
        self.file, self.row, self.columns = file, row, columns

    def where(self, field: str | int | None = None) -> str:
        column = f", {self.columns[str(field)]}" if field in self.columns else ""
        return f"{self.file}, {self.row}{column}"


class FileColumns(dict[str, Any]):
    """A table that was read from a file, as a list for each field: too long to keep by row."""

    __slots__ = ("where",)

    def __init__(self, values: Mapping[str, Any], where: Callable[[int, str], str]) -> None:
        super().__init__(values)
        self.where = where


@dataclass(frozen=True)
class Document:
    content: dict[str, Any]
    label: str
    folder: Path | None
    """Where its tables are. None forbids reading files, as for a scenario from a log."""
    inherited: dict[Key, str] = field(default_factory=dict)
    """The label of the file that each key came from, where this one extends others."""
    tables: list[TableRecord] = field(default_factory=list)
    """How each file that it names was read."""

    def get(self, *key: str | int) -> Any:
        """The value at a key, or None."""
        node: Any = self.content
        for part in key:
            if isinstance(node, dict):
                node = node.get(part)
            elif isinstance(node, list) and isinstance(part, int) and part < len(node):
                node = node[part]
            else:
                return None
        return node

    def where(self, key: Key) -> str:
        """A file's row and column, or else the key as an override would spell it."""
        words, ends = [], ""
        for depth, part in enumerate(key, 1):
            node = self.get(*key[:depth])
            if isinstance(node, FileRow):
                column = key[depth] if depth < len(key) else None
                if column is None or column in node.columns:
                    return node.where(column)
            if isinstance(node, FileColumns) and len(key) == depth + 2:
                return node.where(int(key[-1]), str(key[-2]))
            if isinstance(part, int) and isinstance(node, dict):
                part = node.get("name") or part
                if "from" in node and "to" in node:
                    ends = f" ({node['from']} → {node['to']})"
            words.append(str(part) if str(part).isprintable() else repr(part))
        files = (self.inherited.get(key[:depth]) for depth in range(len(key), 0, -1))
        label = next(filter(None, files), self.label)
        return f"{label}: {'.'.join(words)}{ends}" if words else label

    def error(self, key: Key, message: str) -> InputError:
        return InputError(f"{self.where(key)}: {message}")

    def warn(self, key: Key, message: str, kind: str = "key") -> None:
        warn(Caution(message, Caution.of(message).kind or kind, self.where(key)))
