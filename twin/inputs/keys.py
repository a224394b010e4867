"""How a scenario's key is declared. `schema.py` has the declarations, and all else reads those."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel, Field

from ..model.network import OPTIONAL

REQUIRED: Any = ...
VERTIPORT, LINK, EVERYWHERE = "vertiport", "link", None
"""What an event can be about."""


@dataclass(frozen=True, eq=False)
class Unit:
    """It stands in the type of a value, and so a key has it without saying so."""

    symbol: str
    spellings: Collection[str] = ()
    """Those that a header in a file may name."""


@dataclass(frozen=True)
class About:
    meaning: str = ""
    """One line, for the manual."""
    default: Any = None
    """What holds if the key is not given, although a stored scenario may then leave it out."""
    default_in_words: str = ""
    """For the manual, where that is no single value."""
    unit: Unit | None = None
    needs: str = ""
    """The section without which it changes nothing."""
    noun: str = ""
    """What a report calls it, if not by its name."""
    counts: str = ""
    """What it is a number of, as in "3 pads"."""
    headers: str = ""
    """Its names in a file. This and the next two are the arguments of a `Heading`."""
    beside_headers: str = ""
    doubtful_headers: str = ""
    events: tuple[str | None, ...] = ()
    """What an event must be about to set it."""
    in_event: str = ""
    """How an event's label says it, with {} for the value."""


def key(meaning: str, default: Any = None, *, stored: bool = True, **more: Any) -> Any:
    """A field of a section. A default that is not `stored` stays out of logs and studies."""
    options = {name: more.pop(name, None) for name in ("exclude", "alias")}
    field: Any = Field(default if stored else None, **options)
    field.metadata.append(About(meaning, default, **more))
    return field


@cache
def keys_of(section: type[BaseModel]) -> dict[str, About]:
    """What is declared of each field of a section, or of a table's row."""
    found = {}
    for name, field in section.model_fields.items():
        notes = [*field.metadata, *inside(field.annotation)]
        about = next((note for note in notes if isinstance(note, About)), About())
        if name in OPTIONAL:
            about = replace(about, default=OPTIONAL[name]["usual"])
        unit = next((note for note in notes if isinstance(note, Unit)), None)
        found[field.alias or name] = replace(about, unit=unit)
    return found


def value_of(section: BaseModel, name: str) -> Any:
    """As it was given, or else its default."""
    given = getattr(section, name)
    return keys_of(type(section))[name].default if given is None else given


def model_in(annotation: Any) -> type[BaseModel] | None:
    """The section, or the row of a table, that a field of this type holds."""
    classes = (each for each in inside(annotation) if isinstance(each, type) and not get_args(each))
    return next((each for each in classes if issubclass(each, BaseModel)), None)


def inside(annotation: Any) -> Iterator[Any]:
    """A type, the types that it is made of, and the notes on them."""
    yield annotation
    for part in get_args(annotation):
        yield from inside(part)
