"""Compiles the kernel, and keeps the result on disk."""

import hashlib
import inspect
from collections.abc import Callable

import numba
from numba.extending import register_jitable

from . import interface, kernel, layout, rules
from .interface import Sheet
from .layout import World

# The kernel allocates nothing, so it can do without Numba's reference counting.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def _compile() -> Callable[[World, Sheet, float, int, int], int]:
    for module in (rules, kernel):
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(forceinline=True, **_OPTIONS)(function)

    # Numba watches only this file for changes, but it also keys its cache on a closure's values.
    sources = "".join(map(inspect.getsource, (interface, kernel, layout, rules)))
    revision, entry = hashlib.sha256(sources.encode()).digest()[:7], kernel.advance
    stamp = int.from_bytes(revision)

    def advance(world: World, sheet: Sheet, until: float, row: int, end_row: int) -> int:
        return entry(world, sheet, until, row, end_row) if stamp else -1

    try:
        return numba.njit(cache=True, **_OPTIONS)(advance)
    except RuntimeError:  # Neither the install nor the user's cache folder can be written.
        return numba.njit(**_OPTIONS)(advance)


advance = _compile()
