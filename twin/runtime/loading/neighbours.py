"""The modules that stand beside a user's file, kept apart from those of every other file.

Python knows a module by its name alone, and reads it once. Two controllers may each have a
`helper.py`, and either may be edited between runs. So a file's neighbours are run afresh with it,
and keep their place in `sys.modules` only where an ordinary import would find the same files.
A folder that the file puts on `sys.path` as it loads holds neighbours too, and is taken off again.
"""

import builtins
import linecache
import os
import sys
import sysconfig
import threading
import tokenize
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

_STANDARD_LIBRARY = sysconfig.get_path("stdlib")
_LOCK = threading.RLock()


def read_source(path: Path) -> str:
    with tokenize.open(path) as stream:
        return stream.read()


def withdraw_neighbours() -> None:
    """Take whatever earlier files have left out of Python's import system."""
    with _LOCK:
        for finder in list(sys.meta_path):
            if isinstance(finder, Neighbours) and not finder.importing:
                finder.withdraw()


class Neighbours:
    """Runs one file, and is its importer. `texts` holds each neighbour read so far, and grows."""

    def __init__(self, path: Path, text: str, texts: dict[Path, str]) -> None:
        self._path, self._text, self._texts = path, text, texts
        self._folders, self._names = [path.parent], self._names_in(path.parent)
        self._modules: dict[str, ModuleType] = {}
        self._hidden: dict[str, ModuleType] = {}
        self._usual_path: list[str] = []
        self.importing = False
        self._builtins = vars(builtins) | {"__import__": self._import}
        self.main = ModuleType(f"_twin_file_{path.stem}")
        self.main.__file__ = str(path)
        sys.modules[self.main.__name__] = self.main  # Dataclasses look their module up.
        with self.first():
            self.run(self.main, path, text)

    @property
    def modules(self) -> dict[str, ModuleType]:
        """The file's own, as "", and each neighbour that has been imported."""
        return {"": self.main, **self._modules}

    def recipe(self) -> Callable[[], "Neighbours"]:
        """Gives a new run of the same files, with the same modules. It can be pickled."""
        return partial(_run_again, self._path, self._text, self._texts, tuple(self._modules))

    def run(self, module: ModuleType, path: Path, text: str) -> None:
        """Run a file's text, so that its import statements find these neighbours, now or later."""
        name = str(path)
        linecache.cache[name] = (len(text), None, text.splitlines(True), name)
        vars(module)["__builtins__"] = self._builtins
        exec(compile(text, name, "exec"), vars(module))

    @contextmanager
    def first(self) -> Iterator[None]:
        """Put these modules ahead of their namesakes, which the program gets back afterwards."""
        with _LOCK:
            if self.importing:
                yield
                return
            withdraw_neighbours()
            self._hidden = {name: sys.modules.pop(name) for name in self._taken_names(self._names)}
            self._usual_path = list(sys.path)
            sys.modules.update(self._modules)
            sys.meta_path.insert(0, self)
            self.importing = True
            try:
                yield
            finally:
                self._adopt_added_folders()
                self.importing = False
                self._modules = {name: sys.modules[name] for name in self._taken_names(self._names)}
                self.withdraw()
                on_path = self._path.parent in (Path(entry).absolute() for entry in sys.path)
                sys.modules.update(self._hidden or (self._modules if on_path else {}))
                sys.meta_path.append(self)  # For importlib and pickle; last, to shadow nothing.

    def withdraw(self) -> None:
        sys.meta_path.remove(self)
        for name, module in self._modules.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] not in self._names:
            return None
        if source := self._source(name, path):
            return spec_from_file_location(name, source, loader=self)  # type: ignore[arg-type]
        # A compiled module, or a folder without __init__.py, which gives way to any package.
        return None if path else PathFinder.find_spec(name, [*map(str, self._folders), *sys.path])

    def is_package(self, name: str) -> bool:
        source = self._source(name)
        return source is not None and source.stem == "__init__"

    def get_resource_reader(self, name: str) -> Any:
        """For `importlib.resources`, as the next is for `pkgutil`."""
        return SourceFileLoader(name, str(self._source(name))).get_resource_reader(name)

    def get_data(self, path: str) -> bytes:
        return Path(path).read_bytes()

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._modules.get(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ not in self._modules:
            path = Path(str(module.__file__))
            if path not in self._texts:
                self._texts[path] = read_source(path)
            self.run(module, path, self._texts[path])
            self._modules[module.__name__] = module

    def _names_in(self, folder: Path) -> set[str]:
        sent = (path.relative_to(folder) for path in self._texts if path.is_relative_to(folder))
        entries = {path.parts[0] for path in sent}
        with suppress(OSError):  # A cluster's worker has only the texts.
            entries.update(path.name for path in folder.iterdir())
        return {entry.partition(".")[0] for entry in entries} - {"__main__", "twin"}

    def _adopt_added_folders(self) -> None:
        for entry in (Counter(sys.path) - Counter(self._usual_path)).elements():
            folder = Path(os.path.normpath(Path(entry).absolute()))
            if _is_library(str(folder)) or folder.is_file():
                continue
            self._folders.insert(0 if sys.path[0] == entry else len(self._folders), folder)
            sys.path.remove(entry)
            names = self._names_in(folder) - self._names
            self._hidden |= {name: sys.modules.pop(name) for name in self._taken_names(names)}
            self._names |= names

    def _source(self, name: str, within: Sequence[str] | None = None) -> Path | None:
        """`within` is the path of its package, which may be a library of a neighbour's name."""
        bases = (folder.joinpath(*name.split(".")) for folder in self._folders)
        bases = (base for base in bases if within is None or str(base.parent) in within)
        places = (p for base in bases for p in (base / "__init__.py", base.with_suffix(".py")))
        return next((place for place in places if place in self._texts or place.is_file()), None)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        if self.importing:
            self._adopt_added_folders()
        ours = level or name.partition(".")[0] in self._names
        # A list marks a call from C, as by pickle, which then looks in sys.modules itself.
        if not ours or isinstance(fromlist, list):
            library = builtins.__import__(name, globals, locals, fromlist, level)
            if self.importing:  # What a library adds is its own, and it will not add it again.
                self._usual_path = list(sys.path)
            return library
        known = None if level or "." in name else self._modules.get(name)
        if known is not None and not hasattr(known, "__path__"):
            return known  # An import inside a hook comes by at every decision.
        with self.first():
            return builtins.__import__(name, globals, locals, fromlist, level)

    def _taken_names(self, names: set[str]) -> list[str]:
        """The modules in use under a neighbour's name. A library keeps its name, as ever."""
        tops = {top for top in names & sys.modules.keys() if self._outranks(top)}
        return (
            [name for name in list(sys.modules) if name.partition(".")[0] in tops] if tops else []
        )

    def _outranks(self, name: str) -> bool:
        module = sys.modules[name]
        file = getattr(module, "__file__", None)
        if file is None:
            return hasattr(module, "__path__") and any((f / name).is_dir() for f in self._folders)
        if getattr(module, "__loader__", None) is self:
            return True
        return not _is_library(file) and self._source(name) is not None


def _run_again(path: Path, text: str, texts: dict[Path, str], names: Sequence[str]) -> Neighbours:
    again = Neighbours(path, text, texts)
    with again.first():
        for name in names:
            import_module(name)
    return again


def _is_library(path: str) -> bool:
    installed = {"site-packages", "dist-packages"}.intersection(Path(path).parts)
    return bool(installed) or Path(path).is_relative_to(_STANDARD_LIBRARY)
