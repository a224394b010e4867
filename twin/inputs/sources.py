"""Reads the file that a scenario names for one of its tables."""

from collections.abc import Iterator
from pathlib import Path

from .. import limits
from ..errors import InputError, suggest, warn
from . import synonyms
from .document import Document, FileRow, Key
from .fields import clean_name
from .rows import demand_rows, link_rows, start_rows, vertiport_rows
from .sites import chosen_sites, ends_of, has_choice, pick
from .tables import Column, Table, read_table
from .tables.numbers import unit_of
from .tables.options import TableFile
from .units import KM_PER, MINUTES_PER
from .validation import validate

_HEADINGS = {
    "vertiports": synonyms.VERTIPORT_HEADINGS,
    "links": synonyms.LINK_HEADINGS,
    "demand": synonyms.DEMAND_HEADINGS,
    "start": synonyms.START_HEADINGS,
}


def read_rows(document: Document, key: Key) -> list[FileRow]:
    kind, table = key[-1], _open(document, key)
    if kind == "demand":
        return demand_rows(table)
    if kind == "links":
        return link_rows(table, limits.TABLE_ROWS if has_choice(document) else limits.LINKS)
    if kind == "start":
        limits.enforce(table.label, len(table), "vehicles", limits.VEHICLES, "Use a smaller fleet.")
        return start_rows(table)
    sites = chosen_sites(document)
    names = _name_column(table, set(sites or _mentioned(document)))
    if sites is not None:
        table = table.select(pick(document, sites, names.cells, f"{table.label}, {names.name}"))
    fix = "Pick the ones to use with network.sites."
    limits.enforce(table.label, len(table), "vertiports", limits.VERTIPORTS, fix)
    if units := _map_units(table):
        document.get("network").setdefault("km_per_unit", KM_PER[units.pop()])
    return vertiport_rows(table, table.column_at(names.index))


def _map_units(table: Table) -> set[str]:
    """The unit of x and y, where headers such as `x (m)` name one."""
    indices = (
        [] if table.candidates("lat") else table.candidates("x")[:1] + table.candidates("y")[:1]
    )
    units = {unit for i in indices if (unit := unit_of(table.column_at(i, "x"), KM_PER))}
    if len({KM_PER[unit] for unit in units}) > 1:
        raise InputError(f"{table.label}: x and y are in different units. Give both in one.")
    return units


def _open(document: Document, key: Key) -> Table:
    given, kind = document.get(*key), str(key[-1])
    if isinstance(given, dict) and "file" not in given:
        raise document.error(
            key, 'give a list of rows in [ ], a file name, or { file = "…" } with its options.'
        )
    source = validate(document, TableFile, {"file": given} if type(given) is str else given, key)
    if source.unit is not None and source.unit.lower() not in {**KM_PER, **MINUTES_PER}:
        fix = suggest(source.unit, ["s", "min", "h", "m", "km", "mi", "nmi"])
        raise document.error((*key, "unit"), f"there is no unit {source.unit!r}. {fix}")
    if document.folder is None:
        raise document.error(
            key, f"a scenario from a log reads no files, not even {source.file!r}. Give rows."
        )
    return read_table(
        _locate(document.folder, source.file),
        _HEADINGS[kind],
        source,
        label=source.file,
        sheet_names=synonyms.SHEET_NAMES[kind],
        matrix=kind in ("links", "demand"),
    )


def _locate(folder: Path, name: str) -> Path:
    """Scenarios travel between systems, so a backslash separates folders everywhere."""
    path = Path(name.replace("\\", "/"))
    return folder / (path.expanduser() if path.parts[:1] == ("~",) else path)


def _name_column(table: Table, mentioned: set[str]) -> Column:
    """Of columns such as `iata` and `name`, the one that the rest of the scenario speaks of."""
    fitting = [table.column_at(index) for index in table.candidates("name")]
    best = max(fitting, key=lambda c: len(mentioned.intersection(c.cells)), default=None)
    if best and ("name" in table.options.columns or mentioned.intersection(best.cells)):
        return best
    for column in map(table.column_at, range(len(table.header)) if len(mentioned) > 1 else ()):
        if mentioned.issubset(column.cells):
            warn(f"{table.label}: the names were taken from {column.name}, where they all occur.")
            return column
    return best or table.require("name")


def _mentioned(document: Document) -> Iterator[str]:
    """The names of vertiports in the scenario's other parts."""
    fleet = (("fleet", "demand"), ("fleet", "start"), ("fleet", "destinations"))
    for key in (("network", "links"), *fleet, ("events",)):
        part = document.get(*key)
        if isinstance(part, dict):
            yield from map(clean_name, part)
        for row in part if isinstance(part, list) else ():
            yield from ends_of(row)
            if isinstance(row, dict) and (place := row.get("place") or row.get("vertiport")):
                yield str(clean_name(place))
