"""Pydantic's findings, put in the user's terms."""

import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ..errors import InputError, suggest
from .document import Document, Key
from .keys import model_in
from .schema import FORMS, KEYS, SECTIONS, ScenarioFile

_Model = TypeVar("_Model", bound=BaseModel)

_RULES = {
    "greater_than": "It must be more than {gt:,.10g}.",
    "greater_than_equal": "It must be {ge:,.10g} or more.",
    "less_than": "It must be less than {lt:,}.",
    "less_than_equal": "The limit is {le:,.10g}.",
    "finite_number": "It must be a finite number.",
    "literal_error": "Choose {expected}.",
    "string_pattern_mismatch": "A name must not be empty or hold control characters.",
    "string": "It must be text, in quotes.",
    "int": "It must be a whole number.",
    "float": "It must be a number.",
    "bool": "It must be true or false.",
    "list": "It must be a list, in [ ].",
    "dict": "It must be a table of keys and values, in {{ }}.",
    "model": "It must be a table of keys and values, in {{ }}.",
}


def validate(document: Document, model: type[_Model], value: Any, at: Key = ()) -> _Model:
    """Check `value`, which stands at the key `at` of the document."""
    try:
        return model.model_validate(value)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing, and is the more useful of the two.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise _explain(document, model, first, at) from None


def is_a_key(parts: list[str]) -> bool:
    """Whether a scenario has that section, and the section that key."""
    if parts[1:] and parts[0] in SECTIONS.keys() - {"events"}:
        return ".".join(parts[:2]) in KEYS
    return parts[0] in ScenarioFile.model_fields


def _explain(
    document: Document, model: type[BaseModel], found: Mapping[str, Any], at: Key
) -> InputError:
    inner = tuple(part for part in found["loc"] if part not in (*FORMS, "[key]"))
    key, kind, value = at + inner, found["type"], found["input"]
    if kind == "extra_forbidden":
        return document.error(key, f"unknown key {key[-1]!r}. {_nearest_key(model, inner)}")
    if kind == "missing":
        return document.error(key, f"{key[-1]!r} is missing. Add it.")
    if kind == "value_error":
        return document.error(key, str(found["ctx"]["error"]))
    rule = _RULES.get(kind) or _RULES.get(kind.partition("_")[0])
    fix = rule.format(**found.get("ctx", {})) if rule else f"{found['msg']}."
    if key[-1:] == ("pads",) and value == 0:
        fix += " To close a vertiport, use an event."
    if key[-1:] == ("lat",) and kind.endswith("than_equal"):
        fix += " Are lat and lon swapped? For a flat map, use x and y."
    return document.error(key, f"{reprlib.repr(value)} is not allowed. {fix}")


def _nearest_key(model: type[BaseModel], key: Key) -> str:
    for part in key[:-1]:
        if part in model.model_fields and isinstance(part, str):
            model = model_in(model.model_fields[part].annotation) or model
    known = [field.alias or name for name, field in model.model_fields.items()]
    nearest = suggest(key[-1], known + ["extends", "set"] * (model is ScenarioFile))
    if key[-1] in ("extends", "set"):
        return "It belongs at the top of a scenario file, above the first heading in [ ]."
    for name in SECTIONS if len(key) <= 2 else ():
        if name != "events" and f"{name}.{key[-1]}" in KEYS:
            return f"It belongs under [{name}]. {nearest}"
    return nearest
