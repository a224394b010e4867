"""Where a plugin's code comes from: an installed module, a user's file, or a Python object."""

import ast
import linecache
import pickle
import sys
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

from ...errors import InputError, suggest


class Origin(Protocol):
    def load(self) -> Any:
        """The module, class, function or object."""

    def code(self) -> Iterator[bytes]:
        """Bytes that change when its code does."""


@dataclass(frozen=True)
class Installed:
    module: str
    attribute: str

    def load(self) -> Any:
        return _attribute(import_module(self.module), self.attribute)

    def code(self) -> Iterator[bytes]:
        yield f"{self.module}:{self.attribute}".encode()
        import_module(self.module)
        yield from _package_code(self.module)


@dataclass(frozen=True)
class File:
    """A file's text, read once: a study is not disturbed by edits, and workers need no copy."""

    path: Path
    text: str
    attribute: str

    @classmethod
    def read(cls, path: Path, attribute: str) -> "File":
        try:
            with tokenize.open(path) as stream:
                return cls(path.absolute(), stream.read(), attribute)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Give the path of a .py file.") from None
        except (SyntaxError, UnicodeError):
            raise InputError(f"{path}: Python cannot read this text. Save it as UTF-8.") from None

    def load(self) -> Any:
        """Run the file afresh, so that its globals start each run the same."""
        name, folder = str(self.path), str(self.path.parent)
        module = ModuleType(f"_twin_file_{self.path.stem}")
        module.__file__ = name
        sys.modules[module.__name__] = module  # Dataclasses look their module up.
        linecache.cache[name] = (len(self.text), None, self.text.splitlines(True), name)
        sys.path.insert(0, folder)
        try:
            exec(compile(self.text, name, "exec"), vars(module))
        finally:
            sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)  # For imports inside its hooks; last, so as to shadow nothing.
        return _attribute(module, self.attribute)

    def code(self) -> Iterator[bytes]:
        """Its text, and that of the files beside it that it imports."""
        yield self.attribute.encode()
        texts, seen = [self.text.encode()], {self.path}
        while texts:
            yield (text := texts.pop())
            for name in _imported_names(text):
                beside = self.path.parent / name
                for path in sorted({beside.with_suffix(".py"), *beside.rglob("*.py")} - seen):
                    if path.is_file():
                        seen.add(path)
                        texts.append(path.read_bytes())


@dataclass(frozen=True)
class Given:
    value: Any

    def load(self) -> Any:
        return self.value

    def code(self) -> Iterator[bytes]:
        return Copied.of(self.value).code()


@dataclass(frozen=True)
class Copied:
    """A Python object that every run gets a copy of."""

    pickled: bytes
    module: str

    @classmethod
    def of(cls, value: Any) -> "Copied":
        import cloudpickle

        module = value.__name__ if isinstance(value, ModuleType) else value.__module__
        try:
            return cls(cloudpickle.dumps(value), module)
        except Exception as error:
            raise InputError(
                f"{value!r} cannot be copied for each run: {error}. "
                "Pass a class that sets itself up in __init__, or a .py file."
            ) from error

    def load(self) -> Any:
        return pickle.loads(self.pickled)

    def code(self) -> Iterator[bytes]:
        yield self.pickled
        if self.module != "__main__":  # Whose code is in the pickle itself.
            yield from _package_code(self.module)


def _attribute(module: ModuleType, path: str) -> Any:
    try:
        return reduce(getattr, path.split("."), module) if path else module
    except AttributeError:
        names = [name for name in vars(module) if not name.startswith("_")]
        where = module.__file__ or module.__name__
        raise InputError(f"{where} defines no {path!r}. {suggest(path, names)}") from None


def _package_code(module: str) -> Iterator[bytes]:
    """The source of a module's whole package: an editable install changes under one version."""
    top = sys.modules.get(module.partition(".")[0])
    files = {Path(file) for file in [getattr(top, "__file__", None)] if file}
    for package in (top, sys.modules.get(module.rpartition(".")[0])):
        for folder in getattr(package, "__path__", ()):
            files.update(Path(folder).rglob("*.py"))
    return (path.read_bytes() for path in sorted(files) if path.is_file())


def _imported_names(text: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return []
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    return [name.partition(".")[0] for name in names]
