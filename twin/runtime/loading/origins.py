"""Where a plugin's code comes from: an installed module, a user's file, or a Python object."""

import pickle
from dataclasses import dataclass, field
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

from ...errors import InputError, suggest
from .neighbours import Neighbours, read_source, withdraw_neighbours


class Origin(Protocol):
    def load(self) -> Any:
        """The module, class, function or object."""


@dataclass(frozen=True)
class Installed:
    module: str
    attribute: str

    def load(self) -> Any:
        return _attribute(import_module(self.module), self.attribute)


@dataclass(frozen=True)
class File:
    """A file's text, read once: a study is not disturbed by edits, and workers need no copy."""

    path: Path
    text: str
    attribute: str
    neighbours: dict[Path, str] = field(default_factory=dict)
    """The same for each module beside it, from when it is first imported."""

    @classmethod
    def read(cls, path: Path, attribute: str) -> "File":
        try:
            return cls(path.absolute(), read_source(path), attribute)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Give the path of a .py file.") from None
        except (SyntaxError, UnicodeError):
            raise InputError(f"{path}: Python cannot read this text. Save it as UTF-8.") from None

    def load(self) -> Any:
        return self.run()[0]

    def run(self) -> tuple[Any, Neighbours]:
        """Run the file and its neighbours afresh, so that their globals start each run the same."""
        files = Neighbours(self.path, self.text, self.neighbours)
        return _attribute(files.main, self.attribute), files


@dataclass(frozen=True)
class Given:
    value: Any

    def load(self) -> Any:
        return self.value


@dataclass(frozen=True)
class Copied:
    """A Python object that every run gets a copy of."""

    pickled: bytes

    @classmethod
    def of(cls, value: Any) -> "Copied":
        import cloudpickle

        withdraw_neighbours()  # What comes from one must be copied whole: its name will not last.
        try:
            return cls(cloudpickle.dumps(value))
        except Exception as error:
            raise InputError(
                f"{value!r} cannot be copied for each run: {error}. "
                "Pass a class that sets itself up in __init__, or a .py file."
            ) from error

    def load(self) -> Any:
        return pickle.loads(self.pickled)


def _attribute(module: ModuleType, path: str) -> Any:
    try:
        return reduce(getattr, path.split("."), module) if path else module
    except AttributeError:
        names = [name for name in vars(module) if not name.startswith("_")]
        where = module.__file__ or module.__name__
        raise InputError(f"{where} defines no {path!r}. {suggest(path, names)}") from None
