"""Copies of a run's plugins, with all that they remember, for a fork.

An object is copied whole. A user's file may also remember things in its globals, its classes and
its functions. So it is run once more, and the new modules get copies of what the old ones hold.
"""

import copy
import inspect
import io
import pickle
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from functools import reduce
from types import FunctionType, MethodType, ModuleType
from typing import Any, Generic, TypeVar

import cloudpickle
import numpy as np

from ...errors import InputError, warn
from ...model.arrays import Frozen
from ...model.cautions import caution
from ...model.modes import Mode
from ...model.state import State
from .discovery import ON_REQUEST, last_line
from .neighbours import Neighbours
from .origins import Given
from .specs import Built, PluginSpec

_T = TypeVar("_T")
_PLAIN = int, float, str, bytes, tuple, frozenset, type(None)
_CONSTANT = type, ModuleType, Frozen, State, Mode

Route = tuple[Any, ...]
"""The way to an object in any run of the files: a member's number, a module's name, and then
names of attributes, or numbers of cells in a closure."""
Memory = list[tuple[Route, str, Any]]
"""Values to be copied, each after the object and the name of the attribute that gets the copy."""


class Package(Generic[_T]):
    """A value and plugins, from which copies can be taken, in this process or in another.

    What they share is shared among their copies too. They must not change until the last is taken.
    """

    _first: tuple[_T, list[Built]] | None

    def __init__(self, value: _T, members: Sequence[Built]) -> None:
        members = [m for m in members if not (m.spec.built_in and m.spec.name in ON_REQUEST)]
        self._afresh: dict[int, PluginSpec] = {}
        try:
            self._pack(value, members)
        except Exception:
            failing = {}
            for number, member in enumerate(members):
                try:
                    self._pack(None, [member])
                except Exception as error:
                    failing[number] = _afresh(member.spec, error)
            self._pack(value, [each for n, each in enumerate(members) if n not in failing])
            self._afresh = failing

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_first": None, "_routes": {}, "_originals": ()}

    def unpack(self) -> tuple[_T, list[Built], list[Built]]:
        """Copies of the value and of the members, and those of them that were built afresh."""
        copies, self._first = self._first, None
        value, members = copies or self._copies([recipe and recipe() for recipe in self._recipes])
        for number, spec in self._afresh.items():
            members.insert(number, spec.build())
        return value, members, [members[number] for number in self._afresh]

    def _pack(self, value: Any, members: Sequence[Built]) -> None:
        """It takes the first copies at once, which shows that it can."""
        self._specs = [each.spec for each in members]
        self._recipes = [each.files and each.files.recipe() for each in members]
        reruns = [recipe and recipe() for recipe in self._recipes]
        routes: dict[int, Route] = {}
        memory: Memory = []
        for number, (built, rerun) in enumerate(zip(members, reruns)):
            if built.files and rerun:
                modules = built.files.modules
                routes |= {id(module): (number, name) for name, module in modules.items()}
                for name, module in modules.items():
                    memory += _remembered(module, rerun.modules[name], (number, name), routes)
        self._routes, self._originals = routes, members  # An `id` holds while its object lives.
        self._stream, self._kept = _dump((value, [each.plugin for each in members], memory), routes)
        self._first = self._copies(reruns)

    def _copies(self, reruns: Sequence[Neighbours | None]) -> tuple[_T, list[Built]]:
        def find(route: Route) -> Any:
            files = reruns[route[0]]
            assert files is not None
            return reduce(_held, route[2:], files.modules[route[1]])

        # All are found before any is given its memory, which may hide the way to another.
        memo, kept = {old: find(route) for old, route in self._routes.items()}, self._kept

        class Unpacker(pickle.Unpickler):
            def persistent_load(self, place: Any) -> Any:
                if isinstance(place, tuple):
                    return find(place)
                return (
                    kept[place] if _is_constant(kept[place]) else copy.deepcopy(kept[place], memo)
                )

        value, plugins, memory = Unpacker(io.BytesIO(self._stream)).load()
        for holder, (_, name, remembered) in zip([find(entry[0]) for entry in memory], memory):
            setattr(holder, name, remembered)
        return value, list(map(Built, self._specs, plugins, reruns))


def _afresh(spec: PluginSpec, error: Exception) -> PluginSpec:
    how = ""
    if isinstance(spec.origin, Given) and not inspect.isclass(given := spec.origin.value):
        # This very object would go on serving the parent too.
        try:
            spec, how = replace(spec, origin=Given(type(given)())), ", with its default options"
        except Exception:
            raise InputError(
                f"{spec} cannot be copied for a fork ({last_line(error)}), nor built afresh. "
                "Pass a class that sets itself up in __init__, or a .py file."
            ) from error
    warn(caution("not_copied", plugin=str(spec), error=last_line(error), how=how))
    return spec


def _remembered(
    old: Any, new: Any, route: Route, routes: dict[int, Route]
) -> Iterator[tuple[Route, str, Any]]:
    """The data that a module, a class or a function holds, as entries of `Memory`.

    Classes and functions are not copied. Each gets its way in `routes`, by its `id`.
    """
    routes[id(old)] = route
    held = [(new, route, name, value) for name, value in vars(old).items() if name[:2] != "__"]
    if isinstance(old, FunctionType):
        held += [(new, route, n, getattr(old, n)) for n in ("__defaults__", "__kwdefaults__")]
        for number, (theirs, ours) in enumerate(zip(old.__closure__ or (), new.__closure__ or ())):
            with suppress(ValueError):  # A variable that has no value yet.
                held.append((ours, (*route, number), "cell_contents", theirs.cell_contents))
    for holder, way, name, value in held if not isinstance(old, type(Enum)) else ():
        fresh = _held(holder, name)
        is_code = isinstance(value, type | FunctionType | MethodType)
        if is_code and id(value) not in routes and _is_rerun(value, fresh):
            yield from _remembered(value, fresh, (*way, name), routes)
        elif value is fresh or name == "_abc_impl" or (not is_code and hasattr(value, "__get__")):
            if not isinstance(value, _PLAIN):  # A library's, or a property or the like.
                routes.setdefault(id(value), (*way, name))
        else:
            yield way, name, value


def _held(holder: Any, name: str | int) -> Any:
    if isinstance(name, int):
        return holder.__closure__[name]
    with suppress(ValueError):
        return vars(holder).get(name) if inspect.isclass(holder) else getattr(holder, name, None)


def _is_rerun(old: Any, new: Any) -> bool:
    """Whether the two come from the same lines of a file."""
    if old is new or type(old) is not type(new) or isinstance(old, MethodType):
        return False
    if isinstance(old, type):
        return old.__qualname__ == new.__qualname__
    return old.__code__ == new.__code__


def _dump(value: Any, routes: dict[int, Route]) -> tuple[bytes, list[Any]]:
    """A pickle, and the objects that stay out of it: those that are shared or copy themselves.

    Unlike `copy.deepcopy`, this copies closures.
    """
    kept: list[Any] = []

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, item: Any) -> Route | int | None:
            if type(item) in _PLAIN or id(item) in routes:
                return routes.get(id(item))
            copies_itself = hasattr(type(item), "__deepcopy__") and not isinstance(item, Enum)
            if copies_itself or _is_constant(item):
                kept.append(item)
                return len(kept) - 1
            return None

    Packer(stream := io.BytesIO()).dump(value)
    return stream.getvalue(), kept


def _is_constant(item: Any) -> bool:
    return not item.flags.writeable if isinstance(item, np.ndarray) else isinstance(item, _CONSTANT)
