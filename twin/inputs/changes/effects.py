"""Finds settings that change nothing, so that a what-if is not taken to have been tried."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ...errors import InputError, warnings_to
from ...model.network import BY_VERTIPORT
from ...model.scenario import Scenario
from ..building.demand import USE_PASSENGERS
from ..building.scenario import build
from ..document import LINKS, Document
from ..inlining.inline import inline_tables
from ..inlining.sites import trips_in
from ..validation import is_a_key
from .overrides import Setting, split_key

# These go into a Scenario as they are, or only label it.
_ALWAYS_COUNT = re.compile(
    r"(run|control|controllers|safety)\..*|fleet\.size|events\..*\.(at|until)|(.*\.)?name"
)
_TRIPS = re.compile(r"(fleet|events\..+)\.demand(\..+\.trips)?")
BOOKKEEPING = {
    *("resolved", "folder", "warnings", "loaded", "believed", "tables", "written", "imagined")
}
_NOT_SIMULATED = {*BOOKKEEPING, "positions", "label"}
_OUTRANKED_BY = {
    "flight_time": "flight_time, or a distance that network.cruise_speed times",
    "cruise_speed": "flight_time",
    "leg_overhead": "flight_time",
}


def warn_if_without_effect(document: Document, settings: list[Setting], scenario: Scenario) -> None:
    """Build the scenario again without each setting of a single value, and compare."""

    def rebuilt(setting: Setting, values: list[Any]) -> Scenario | None:
        try:
            with _holding(setting, values), warnings_to(lambda _: None):
                return build(document)
        except InputError:
            return None

    for setting in settings:
        if setting.value is None and not setting.before and not is_a_key(split_key(setting.key)):
            setting.warn("this changes nothing: there is no such key.")
        before = [old for *_, old in setting.before]
        if _ALWAYS_COUNT.fullmatch(setting.key) or not _is_comparable(setting):
            continue
        without = rebuilt(setting, before)
        if without is None or without.resolved == scenario.resolved or not same(without, scenario):
            continue
        # A key that was not given before may only repeat the value that was in force.
        if None in before and (other := _other_value(setting.value)) is not None:
            nudged = rebuilt(setting, [other] * len(before))
            if nudged is None or not same(nudged, scenario):
                continue
        setting.warn(f"this changes nothing{_cause(document, setting.key)}")


def warn_if_demand_is_resized(document: Document, settings: list[Setting]) -> None:
    """Warn of a setting that changes the total of `fleet.demand`, of which only the mix counts."""
    for setting in settings:
        if not _TRIPS.fullmatch(setting.key):
            continue
        before = sum(_trips(document, key, old) for _, key, old in setting.before)
        after = sum(_trips(document, key, table.get(key)) for table, key, _ in setting.before)
        if before and after and not math.isclose(before, after, rel_tol=0.01):
            setting.warn(
                f"the size of the demand is ignored ({after:,g} trips in place of {before:,g}). "
                f"Only its mix counts, since the fleet flies all the time. {USE_PASSENGERS}"
            )


def _trips(document: Document, key: str, value: Any) -> float:
    """The trips in what stood at a key: one row's, a table's, or those of a file."""
    if key == "trips":
        return float(value) if isinstance(value, int | float) else 0.0
    alone = Document({"network": {}, "fleet": {"demand": value}}, "", document.folder)
    with suppress(InputError), warnings_to(lambda _: None):
        inline_tables(alone)
    rows = alone.get("fleet", "demand")
    return sum(map(trips_in, rows)) if isinstance(rows, list) else 0.0


def same(one: Any, other: Any) -> bool:
    """Whether two scenarios, or two parts of them, are simulated alike."""
    if is_dataclass(one) and type(one) is type(other):
        names = {field.name for field in fields(one)} - _NOT_SIMULATED
        return all(same(getattr(one, name), getattr(other, name)) for name in names)
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(same, one, other))
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == other.dtype.kind == "f")
    return not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and one == other


def _is_comparable(setting: Setting) -> bool:
    """Whether it is a single value that can be taken back, now that the tables have been read."""
    if isinstance(setting.value, list | dict):
        return False
    return any(old != setting.value for *_, old in setting.before) and all(
        isinstance(table, dict)
        and not isinstance(old, list | dict)
        and not isinstance(table.get(key), list | dict)
        and not (old is None and table.keys() == {"from", "to", key})  # It added this row.
        for table, key, old in setting.before
    )


@contextmanager
def _holding(setting: Setting, values: list[Any]) -> Iterator[None]:
    def put(values: list[Any]) -> None:
        for (table, key, _), value in zip(setting.before, values):
            table[key] = value
            if value is None:
                del table[key]

    kept = [table.get(key) for table, key, _ in setting.before]
    put(values)
    try:
        yield
    finally:
        put(kept)


def _other_value(value: Any) -> Any:
    if isinstance(value, bool):
        return not value
    return value + 1 if isinstance(value, int | float) else None


def _cause(document: Document, key: str) -> str:
    section, _, name = key.partition(".")
    if (
        section == "network"
        and name in _OUTRANKED_BY
        and (document.get(*LINKS) or name == "flight_time")
    ):
        return (
            f", because every link has its own {_OUTRANKED_BY[name]}. To change them all, set "
            "network.links.*.flight_time, or use an event with flight_time_factor."
        )
    if section == "network" and name in BY_VERTIPORT:
        return (
            f", because all vertiports give their own {name}. "
            f"To change them all, set network.vertiports.*.{name}."
        )
    return ": the run is the same with and without it. Another key outranks it, or nothing uses it."
