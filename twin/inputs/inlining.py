"""Replaces the files that a scenario names by their rows."""

from .document import Document


def inline_tables(document: Document) -> None:
    for key in (("network", "vertiports"), ("network", "links"), ("fleet", "demand")):
        if isinstance(document.get(*key), str):
            raise document.error(key, "write this table inline.")
