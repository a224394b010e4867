"""Compiles the kernel, and teaches Numba to read a `World`."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_jitable,
    register_model,
)

from ...model import counters, measurements, stages
from .. import rules, traffic
from ..rules import boarding, charging, counting, draws, parking, slots
from ..rules import chargers as charger_rules
from ..rules import trips as trip_rules
from . import (
    battery,
    chargers,
    heap,
    kernel,
    passengers,
    resources,
    sampling,
    trips,
    vehicle,
    vertiport,
    world,
)
from .caching import compile_cached
from .world import FIELDS

_RULES = boarding, charger_rules, charging, counting, draws, parking, slots, trip_rules
_PARTS = battery, chargers, passengers, resources, trips, vehicle, vertiport
_MODULES = *_PARTS, heap, kernel, sampling
_SOURCES = *_RULES, *_MODULES, rules, traffic, world, counters, measurements, stages
# The kernel allocates nothing, so it can do without Numba's reference counting.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
# What every leg goes through. Inlining the rest too would make compiling take minutes.
_INLINED = {
    "pop", "schedule", "_sift_up", "resume", "arrive", "on_arrival", "queue", "land", "service",
    "choose_link", "renew", "take_off", "enter_link", "leave_ground", "fly",
    "unit_time", "pick", "join_queue", "pop_queue", "uniform", "subkey", "can_land", "complete",
    "append", "discard", "alert",
}  # fmt: skip


class _WorldType(types.Type):  # type: ignore[misc]
    """A `World` inside the kernel: the address of its table."""


_WORLD = _WorldType("World")
register_model(_WorldType)(models.OpaqueModel)


def _array_type(name: str) -> Any:
    dtype, axes = FIELDS[name]
    return types.Array(numba.from_dtype(np.dtype(dtype)), axes, "C")


@infer_getattr
class _WorldFields(AttributeTemplate):  # type: ignore[misc]
    key = _WorldType

    def generic_resolve(self, _: Any, name: str) -> Any:
        return _array_type(name) if name in FIELDS else None


@lower_getattr_generic(_WorldType)  # type: ignore[untyped-decorator]
def _load_field(context: Any, builder: Any, _: Any, value: Any, name: str) -> Any:
    """`world.name` is the array that its row of the table describes."""
    kind, number = _array_type(name), context.get_value_type(types.int64)
    table, cells = builder.bitcast(value, number.as_pointer()), []
    for column in range(1 + kind.ndim):
        cells.append(
            builder.load(builder.gep(table, [number(4 * list(FIELDS).index(name) + column)]))
        )
        cells[-1].set_metadata("invariant.load", builder.module.add_metadata([]))
    address, *shape = cells
    strides = [number(np.dtype(FIELDS[name][0]).itemsize)]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


@intrinsic  # type: ignore[untyped-decorator]
def _world_at(_: Any, address: Any) -> Any:
    def convert(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(_WORLD))

    return _WORLD(address), convert


def _compile() -> Callable[[int, int, float, int, int], int]:
    for module in (*_RULES, *_MODULES):
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                options = {"forceinline": name in _INLINED, "no_cfunc_wrapper": True}
                register_jitable(**options, **_OPTIONS)(function)

    # Numba watches only this file for changes, but it also keys its cache on a closure's values.
    sources = [Path(module.__file__ or "").read_bytes() for module in _SOURCES]
    digest = hashlib.sha256(b"".join([*sources, repr(FIELDS).encode()])).digest()
    stamp, entry = int.from_bytes(digest[:7]), kernel.execute

    def execute(address: int, command: int, until: float, row: int, end_row: int) -> int:
        return entry(_world_at(address), command, until, row, end_row) if stamp else -1

    return compile_cached(execute, "int64(int64, int64, float64, int64, int64)", **_OPTIONS)


execute = _compile()
