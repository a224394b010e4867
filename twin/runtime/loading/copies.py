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
from types import FunctionType, MethodType, ModuleType
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from ...errors import InputError, warn
from ...model.arrays import Frozen
from ...model.cautions import caution
from ...model.modes import Mode
from ...model.state import State
from .discovery import ON_REQUEST, last_line
from .origins import Given
from .specs import Built

_T = TypeVar("_T")
Counterparts = dict[int, Any]
"""By the `id` of an object: what stands for it in a copy."""
Memory = list[tuple[Any, str, Any]]
"""Values to be copied, each after the object and the name of the attribute that gets the copy."""


def copy_with_plugins(
    value: _T, members: Sequence[Built], counterparts: Counterparts
) -> tuple[_T, list[Built], list[Built]]:
    """Copies of the value and of the members, and those among them that had to be built afresh."""
    members = [
        each for each in members if not (each.spec.built_in and each.spec.name in ON_REQUEST)
    ]
    rerun = [_run_again(each, counterparts) for each in members]
    parts = [(old.plugin, [entry[2] for entry in kept]) for old, (_, kept) in zip(members, rerun)]
    errors: dict[int, Exception] = {}
    try:  # All at once, so that what they share is shared among the copies too.
        value, parts = _copy((value, parts), counterparts)
    except Exception:
        for number, part in enumerate(parts):
            try:
                _copy(part, counterparts)
            except Exception as error:
                errors[number], parts[number] = error, (None, [])
        value, parts = _copy((value, parts), counterparts)
    copies = []
    for number, ((built, memory), (plugin, values)) in enumerate(zip(rerun, parts)):
        for (holder, name, _), kept in zip(memory, values):
            setattr(holder, name, kept)
        failure = errors.get(number)
        copies.append(_afresh(built, failure) if failure else built._replace(plugin=plugin))
    return value, copies, [copies[number] for number in errors]


def _afresh(built: Built, error: Exception) -> Built:
    spec, how = built.spec, ""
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
    return spec.build()


def _run_again(built: Built, counterparts: Counterparts) -> tuple[Built, Memory]:
    """Run a plugin's files again. Gives it with the new modules, and the data to copy to them."""
    if built.files is None:
        return built, []
    files, pairs = built.files.run_again()
    counterparts |= {id(old): new for old, new in pairs}
    memory = [entry for old, new in pairs for entry in _remembered(old, new, counterparts)]
    return built._replace(files=files), memory


def _remembered(old: Any, new: Any, counterparts: Counterparts) -> Iterator[tuple[Any, str, Any]]:
    """The data that a module, a class or a function holds, as entries of `Memory` for its rerun.

    Classes and functions are not copied: each is paired with its rerun in `counterparts`.
    """
    counterparts[id(old)] = new
    holders = [(new, name, value) for name, value in vars(old).items() if name[:2] != "__"]
    if isinstance(old, FunctionType):
        holders += [(new, name, getattr(old, name)) for name in ("__defaults__", "__kwdefaults__")]
        for theirs, ours in zip(old.__closure__ or (), new.__closure__ or ()):
            with suppress(ValueError):  # A variable that has no value yet.
                holders.append((ours, "cell_contents", theirs.cell_contents))
    for holder, name, value in holders if not isinstance(old, type(Enum)) else ():
        fresh = _held(holder, name)
        is_code = isinstance(value, type | FunctionType | MethodType)
        if is_code and id(value) not in counterparts and _is_rerun(value, fresh):
            yield from _remembered(value, fresh, counterparts)
        elif value is fresh or name == "_abc_impl" or (not is_code and hasattr(value, "__get__")):
            counterparts.setdefault(id(value), fresh)  # A library's, or a property or the like.
        else:
            yield holder, name, value


def _held(holder: Any, name: str) -> Any:
    with suppress(ValueError):
        return vars(holder).get(name) if inspect.isclass(holder) else getattr(holder, name, None)


def _is_rerun(old: Any, new: Any) -> bool:
    """Whether the two come from the same lines of a file."""
    if old is new or type(old) is not type(new) or isinstance(old, MethodType):
        return False
    if isinstance(old, type):
        return old.__qualname__ == new.__qualname__
    return old.__code__ == new.__code__


def _copy(value: _T, counterparts: Counterparts) -> _T:
    """A deep copy that shares what cannot change. Unlike `copy.deepcopy`, it copies closures."""
    kept, memo = list[Any](), dict(counterparts)

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, item: Any) -> int | None:
            is_constant = isinstance(item, np.ndarray) and not item.flags.writeable
            if id(item) in counterparts:
                kept.append(counterparts[id(item)])
            elif is_constant or isinstance(item, type | ModuleType | Frozen | State | Mode):
                kept.append(item)
            elif hasattr(type(item), "__deepcopy__") and not isinstance(item, Enum):
                kept.append(copy.deepcopy(item, memo))
            else:
                return None
            return len(kept) - 1

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, number: int) -> Any:
            return kept[number]

    Packer(stream := io.BytesIO()).dump(value)
    return Unpacker(io.BytesIO(stream.getvalue())).load()
