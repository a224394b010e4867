"""`extends` and `[set]`: a scenario written as changes to another."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..document import Document
from ..inlining.inline import table_keys
from .overrides import Editor, dotted

Opener = Callable[[str, Document], tuple[Path, Document]]
"""Finds and parses the scenario that a document names."""


def inherit(document: Document, open_parent: Opener, chain: tuple[Path, ...] = ()) -> Editor:
    """The scenario with all that it extends merged in, and its `[set]` applied."""
    parent, settings = document.content.pop("extends", None), document.content.pop("set", {})
    if not isinstance(settings, dict):
        raise document.error(("set",), 'give a table of keys and values, as "fleet.size" = 80.')
    if parent is None:
        editor = Editor(document)
    else:
        if not isinstance(parent, str):
            fix = "Give one name in quotes. That scenario may extend another."
            raise document.error(("extends",), f"{parent!r} is not allowed. {fix}")
        if document.folder is None:
            raise document.error(("extends",), f"{parent!r} names no scenario file that is here.")
        path, base = open_parent(parent, document)
        if path in chain:
            circle = " → ".join(file.name for file in (*chain, path))
            raise document.error(
                ("extends",), f"the files extend each other: {circle}. Remove one `extends`."
            )
        editor = inherit(base, open_parent, (*chain, path))
        _extend(editor, document)
    editor.change(dotted(settings))
    return editor


def _extend(editor: Editor, child: Document) -> None:
    base = editor.document
    if base.folder not in (None, child.folder):
        _anchor_files(base)
    editor.document = replace(child, content=base.content, inherited=_origins(base))
    added, inherited = child.content.pop("events", []), base.content.get("events", [])
    events = _as_list(inherited, child) + _as_list(added, child)
    editor.change(_own_keys(child.content))
    base.content["events"] = events if inherited and added else inherited or added


def _as_list(events: Any, child: Document) -> list[Any]:
    if isinstance(events, str) or (isinstance(events, dict) and "file" in events):
        return [events]
    if not isinstance(events, list):
        raise child.error(("events",), "give each event a heading [[events]], in two brackets.")
    return events


def _own_keys(content: dict[str, Any]) -> dict[str, Any]:
    """A what-if's own settings by dotted key, such as "fleet.size", to be set on its parent.

    So a section is merged key by key, while a table or a list under a key replaces the parent's.
    """
    settings = {}
    for section, table in content.items():
        if not isinstance(table, dict):
            settings[section] = table
            continue
        for key, value in table.items():
            if isinstance(value, dict) and (section == "controllers" or key == "believes"):
                inner = dotted(value) if key == "believes" else value
                settings |= {f"{section}.{key}.{name}": item for name, item in inner.items()}
            else:
                settings[f"{section}.{key}"] = value
    return settings


def _origins(base: Document) -> dict[Any, str]:
    origins: dict[Any, str] = {}
    for section, table in base.content.items():
        keys = range(len(table)) if isinstance(table, list) else table
        for key in keys if isinstance(table, list | dict) else ():
            origins[section, key] = base.label
    return origins | base.inherited


def _anchor_files(document: Document) -> None:
    """Paths count from the file that names them, so they are made whole before it is left."""

    def whole(name: str) -> str:
        return name if name.startswith("~") else str(Path(document.folder or "") / name)

    tables = [(document.get(*key[:-1]), key[-1]) for key in table_keys(document)]
    if isinstance(beliefs := document.get("control", "believes"), dict):
        document.get("control")["believes"] = beliefs = dotted(beliefs)
        tables += [(beliefs, ".".join(map(str, key))) for key in table_keys(document)]
    for section, name in tables:
        is_there = isinstance(name, int) or (isinstance(section, dict) and name in section)
        value = section[name] if is_there else None
        if isinstance(value, str):
            section[name] = whole(value)
        elif isinstance(value, dict) and isinstance(value.get("file"), str):
            value["file"] = whole(value["file"])
    controller = document.get("control", "controller")
    if isinstance(controller, str) and re.match(r"[^,]+\.py\b", controller):
        document.get("control")["controller"] = whole(controller)
