"""Takes a scenario through each step: overrides, tables, checks."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from itertools import starmap
from pathlib import Path
from typing import Any

from ..errors import Caution, InputError, listing, warn, warnings_to
from ..model.scenario import Scenario
from ..model.table_record import TableError, TableRecord
from .building.cautions import refuse_unclear
from .building.passengers import per_day
from .building.scenario import build
from .changes.beliefs import with_beliefs
from .changes.effects import warn_if_demand_is_resized, warn_if_without_effect
from .changes.inheritance import Opener, inherit
from .changes.overrides import bears_on_files, builtin_copy, with_files_found
from .changes.replaced import MARK, as_loaded, brought_up_to_date, differences, parts_replaced
from .document import LINKS, VERTIPORTS, Document
from .finding import open_parent, open_resolved, open_scenario

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def load(scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario, with the tables that it names.

    Args:
        scenario: A TOML file, a bundled name (see `twin.list`), a run's log, a dict with the keys
            of such a file, or a `Scenario`. docs/reference/scenarios.md lists the keys.
        overrides: Values by dotted key that replace the scenario's, such as `{"fleet.size": 80}`.
            A table's row goes by its name, and `*` is every row. None removes a key.

    Returns:
        The `Scenario`. Any function that takes a scenario takes it, and need not read it again.

    Raises:
        InputError: The scenario cannot be found, or has a mistake. The message names the fix.

    Example:
        >>> twin.load("symmetric", {"network.vertiports.A.pads": 6}).network.pads
        array([ 6, 40, 40])
        >>> links = [{"from": "A", "to": "B", "flight_time": 10}]
        >>> network = {"links": links, "two_way": True, "pads": 2, "service_time": 5}
        >>> twin.load({"name": "shuttle", "network": network, "fleet": {"size": 4}})
        <Scenario 'shuttle': 4 vehicles on <Network of 2 vertiports and 2 links>>
    """
    if overrides and not isinstance(overrides, Mapping):
        raise InputError(f"overrides is {overrides!r}. Give a dict, such as {{'fleet.size': 80}}.")
    if isinstance(scenario, Scenario):
        return _change(_current(scenario), overrides) if overrides else _current(scenario)
    document = open_scenario(scenario)
    if parts := document.content.pop(MARK, None):
        raise InputError(f"{document.label}: {_changed_in_python(parts)}, so it cannot be rebuilt.")
    is_log = document.folder is None
    return (_resolve if is_log else _load_written)(document, overrides or {})


def load_what_if(
    what_if: ScenarioLike, base: Scenario, overrides: Mapping[str, Any] | None, *, as_it_ran: bool
) -> Scenario:
    """As `load`. But a file or a dict that names no parent and no network extends the `base`.

    With `as_it_ran`, the base also stands for any parent of its name, since a log or a running
    simulation may have been given settings that its file lacks. It has had the `overrides`.
    """
    if isinstance(what_if, Scenario):
        return load(what_if, overrides)
    document, own_parent = open_scenario(what_if), open_resolved(base.resolved, base.name)
    marked = own_parent.content.pop(MARK, None)

    def open_base(name: str, child: Document) -> tuple[Path, Document]:
        return (Path(), own_parent) if _names(name, child, base) else open_parent(name, child)

    if not ("extends" in document.content or document.get(*VERTIPORTS) or document.get(*LINKS)):
        document.content.setdefault("name", "action")
        document.content["extends"] = base.name
    elif not (as_it_ran and _descends(document, base)):
        return load(what_if, overrides)
    changed = _resolve(document, opener=open_base)
    return _with_replaced_parts(changed, base, marked, document.label)


def _names(parent: str, child: Document, base: Scenario) -> bool:
    return parent == base.name or open_parent(parent, child)[1].get("name") == base.name


def _descends(document: Document, base: Scenario) -> bool:
    seen: set[Path] = set()
    while isinstance(parent := document.get("extends"), str):
        if _names(parent, document, base):
            return True
        path, document = open_parent(parent, document)
        if path in seen:  # Loading it will say that the files extend each other.
            break
        seen.add(path)
    return False


def from_resolved(text: str) -> Scenario:
    """The scenario whose `resolved` is `text`, to describe it. No file is read."""
    document = open_resolved(text, "the stored scenario")
    if parts := document.content.pop(MARK, None):
        document.warn((), f"{_changed_in_python(parts)}, and is shown as it was before.")
    return _resolve(document)


def _load_written(written: Document, *changes: Mapping[str, Any]) -> Scenario:
    """Load a document with each set of overrides, and keep both so that files can be read again."""
    document = Document(builtin_copy(written.content), written.label, written.folder)
    scenario = _resolve(document, *changes)
    kept = (written, *map(_copy, changes)) if scenario.tables else None
    return as_loaded(replace(scenario, written=kept))


def _copy(overrides: Mapping[str, Any]) -> dict[str, Any]:
    return {key: builtin_copy(value) for key, value in overrides.items()}


def _resolve(
    document: Document, *changes: Mapping[str, Any], opener: Opener | None = None
) -> Scenario:
    heard: list[Caution] = []
    try:
        with warnings_to(heard.append), _pointing_to_inspect(document.tables):
            editor = inherit(document, opener or open_parent)
            for overrides in changes:
                editor.change(with_files_found(overrides, document.folder))
            document = editor.finish()
            scenario = build(document)
            refuse_unclear(document, scenario)
            # Building has named some unused keys, and more exactly.
            said = {each.subject.rpartition(": ")[2] for each in heard if each.kind == "unused_key"}
            unexplained = [one for one in editor.settings if one.key not in said]
            warn_if_without_effect(document, unexplained, scenario)
            warn_if_demand_is_resized(document, editor.settings)
            scenario = with_beliefs(document, scenario)
    finally:  # A warning may well explain the error that follows it.
        for message in dict.fromkeys(heard):
            warn(message)
    keys = tuple(str(key) for overrides in changes for key in overrides)
    once, tables = tuple(dict.fromkeys(heard)), tuple(document.tables)
    return as_loaded(replace(scenario, warnings=once, overridden=keys, tables=tables))


@contextmanager
def _pointing_to_inspect(tables: list[TableRecord]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if any(each.headers and str(error).startswith(each.label) for each in tables):
            raise TableError(str(error), tables) from None
        raise


def _current(scenario: Scenario) -> Scenario:
    if scenario.unlisted_events:
        return replace(
            scenario, events=scenario.events + scenario.unlisted_events, unlisted_events=()
        )
    if scenario.loaded or scenario.imagined:  # No log or study is to repeat an imagined one.
        return scenario
    if scenario.fleet_size != (placed := len(scenario.start.vertiport)):
        raise InputError(
            f"{scenario.name}: fleet_size is {scenario.fleet_size}, but its start places {placed} "
            f"vehicles. Use twin.load(scenario, {{'fleet.size': {scenario.fleet_size}}})."
        )
    original = _original(scenario.resolved)
    if set(differences(scenario, original)) <= {"seed"}:  # Each run records its own.
        return scenario
    return brought_up_to_date(scenario, original)


def _change(scenario: Scenario, overrides: Mapping[str, Any]) -> Scenario:
    if scenario.imagined:
        return _change_imagined(scenario, overrides)
    if any(starmap(bears_on_files, overrides.items())) and (same := _as_written(scenario)):
        seed = {} if scenario.seed == same.seed else {"run.seed": scenario.seed}
        return _load_written(*scenario.written, {**seed, **overrides})
    document = open_resolved(scenario.resolved, scenario.name, scenario.folder)
    gone = tuple(f"{key}." for key in overrides)
    document.tables.extend(each for each in scenario.tables if not f"{each.key}.".startswith(gone))
    document.content["run"]["seed"] = scenario.seed
    marked = document.content.pop(MARK, None)
    changed = _resolve(document, overrides)
    kept: dict[str, Any] = {"overridden": (*scenario.overridden, *changed.overridden)}
    kept["written"] = scenario.written and (*scenario.written, _copy(overrides))
    if scenario.warnings:  # What was said of its files would not be said again.
        again = {Caution.of(each).text for each in _original(scenario.resolved).warnings}
        once = [each for each in scenario.warnings if Caution.of(each).text not in again]
        kept["warnings"] = tuple(dict.fromkeys([*once, *changed.warnings]))
    return _with_replaced_parts(replace(changed, **kept), scenario, marked, listing(overrides))


def _change_imagined(scenario: Scenario, overrides: Mapping[str, Any]) -> Scenario:
    """The scenario that a controller was shown, with what `dataclasses.replace` did to it kept."""
    original, changed = _imagined_anew(scenario, {}), _imagined_anew(scenario, overrides)
    touched = differences(changed, original)
    if both := {name: None for name in parts_replaced(scenario, original) if name in touched}:
        raise _would_undo(scenario, both, listing(overrides))
    kept = set(differences(scenario, original)) - {"warmup", *touched}
    return replace(changed, **{name: getattr(scenario, name) for name in kept})


def _imagined_anew(scenario: Scenario, overrides: Mapping[str, Any]) -> Scenario:
    """Build the scenario that a controller was shown once more, with these overrides.

    Of a log of requests, a controller is shown only hourly counts, which no key can hold. So a
    made-up demand stands in while the keys are checked, and the counts are then put back.
    """
    document = open_resolved(scenario.resolved, scenario.name, scenario.folder)
    document.content["run"]["seed"], passengers = scenario.seed, scenario.passengers
    document.content.pop(MARK, None)
    document.content["run"]["warmup"] = 0  # A run from a state has none, and may be short.
    stands_in = passengers is not None and not passengers.demand.daily
    if passengers and stands_in:
        names, demand = scenario.network.names, passengers.demand
        pairs = sorted({*zip(demand.origin.tolist(), demand.destination.tolist())})
        rows = [{"from": names[origin], "to": names[destination]} for origin, destination in pairs]
        document.content["passengers"] |= {"demand": rows, "uncertainty": 0}
    with warnings_to(lambda _: None):  # They would come again at every decision.
        changed = _resolve(document, overrides)
    if passengers and changed.passengers and stands_in and "passengers.demand" not in overrides:
        passengers = replace(changed.passengers, demand=passengers.demand)
        network = replace(changed.network, demand=per_day(passengers, len(changed.network.names)))
        changed = replace(changed, passengers=passengers, network=network)
    return replace(changed, imagined=True, warnings=())


def _with_replaced_parts(changed: Scenario, base: Scenario, marked: Any, cause: str) -> Scenario:
    """`changed` was built from the base's `resolved`, which lacks the parts that are `marked`."""
    if not marked:
        return as_loaded(changed)
    original = _original(base.resolved)
    if parts_replaced(changed, original):
        raise _would_undo(base, marked, cause)
    return _current(replace(changed, **parts_replaced(base, original)))


def _would_undo(scenario: Scenario, parts: Any, cause: str) -> InputError:
    return InputError(
        f"{scenario.name}: {_changed_in_python(parts)}, which setting "
        f"{cause} would undo. Make both changes with twin.load's overrides."
    )


def _as_written(scenario: Scenario) -> Scenario | None:
    """The scenario loaded anew from its files, or None if they no longer give the same one."""
    with suppress(InputError), warnings_to(lambda _: None):
        again = scenario.written and _load_written(*scenario.written)
        if again and again.resolved == scenario.resolved:
            return again
    return None


@lru_cache(maxsize=2)
def _original(resolved: str) -> Scenario:
    with warnings_to(lambda _: None):
        return from_resolved(resolved)


def _changed_in_python(parts: Any) -> str:
    names = listing(parts) if isinstance(parts, dict) else "content"
    return f"its {names} was changed with dataclasses.replace"
