"""Reads the file that a scenario names for one of its tables."""

from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path

from ... import limits
from ...errors import InputError, suggest, warn, warnings_to
from ...model.clock import DAY
from ...model.network import BY_VERTIPORT, OPTIONAL
from ..document import (
    DEMAND,
    LINKS,
    REQUESTS,
    START,
    VERTIPORTS,
    Document,
    FileColumns,
    FileRow,
    Key,
)
from ..fields import clean_name
from ..keys import keys_of
from ..schema import KEYS, LinkRow, StartRow, VertiportRow
from ..table_options import TableFile
from ..tables import Column, RowLimit, Table, read_table
from ..tables.headings import squeezed
from ..tables.numbers import unit_named, unit_of
from ..tables.times import TIME_UNITS
from ..units import KM_PER, parse_minutes
from ..validation import validate
from . import synonyms
from .demand import passenger_rows, trip_rows
from .links import link_rows
from .matrices import TOO_MANY_LINKS, with_names
from .requests import request_columns
from .sites import chosen_sites, ends_of, has_choice, pick
from .vehicles import start_rows
from .vertiports import vertiport_rows

_HEADINGS = {
    "vertiports": synonyms.VERTIPORT_HEADINGS,
    "links": synonyms.LINK_HEADINGS,
    "demand": synonyms.DEMAND_HEADINGS,
    "passengers": synonyms.PASSENGER_HEADINGS,
    "requests": synonyms.REQUEST_HEADINGS,
    "start": synonyms.START_HEADINGS,
}
_LIMITS = {
    "vertiports": RowLimit(
        limits.VERTIPORTS, "vertiports", "Pick the ones to use with network.sites."
    ),
    "links": RowLimit(limits.LINKS, "links", TOO_MANY_LINKS),
    "start": RowLimit(limits.VEHICLES, "vehicles", "Use a smaller fleet."),
}
_UNITS: dict[str, Container[str]] = {
    field: about.unit.spellings
    for row in (VertiportRow, LinkRow, StartRow)
    for field, about in keys_of(row).items()
    if about.unit
} | dict.fromkeys(["at", "until"], TIME_UNITS)
_LAYERS = [("passengers",), ("battery",), ("control", "slots"), *(("network", k) for k in OPTIONAL)]
# Columns that people expect to count, and the key that they must use instead.
_NOT_BY_ROW = dict.fromkeys(["closed", "open", "active", "enabled"], "`where`, or an event") | {
    squeezed(header): key
    for key, about in KEYS.items()
    for header in about.headers.split(",")
    if header and key.partition(".")[2] not in BY_VERTIPORT
}


def read_rows(document: Document, key: Key) -> list[FileRow] | FileColumns:
    """The table as it would stand inline. Requests come by column, since they may be millions."""
    kind = "passengers" if key == DEMAND else str(key[-1])
    table = _open(document, key, kind)
    _mention_unused_options(document, key, table, kind)
    for column in table.unread() if not table.is_matrix else ():
        if instead := _NOT_BY_ROW.get(squeezed(column.header)):
            column.warn(f"not read, since a row cannot set this. Use {instead}.")
    match kind:
        case "demand":
            return trip_rows(table)
        case "passengers":
            return passenger_rows(table)
        case "requests":
            return request_columns(table, _last_minute(document))
        case "links":
            return link_rows(table, limits.TABLE_ROWS if has_choice(document) else limits.LINKS)
        case "start":
            return start_rows(table, battery=document.get("battery") is not None)
    return _vertiports(document, table)


def _vertiports(document: Document, table: Table) -> list[FileRow]:
    sites = chosen_sites(document)
    names = _name_column(table, set(sites or _mentioned(document)))
    if sites is not None:
        table = table.select(pick(document, sites, names.cells, f"{table.label}, {names.name}"))
        most, what, fix = _LIMITS["vertiports"]
        limits.enforce(table.label, len(table), what, most, fix)
    if km := _km_per_unit(table):
        document.get("network").setdefault("km_per_unit", km)
    has_layers = any(document.get(*key) is not None for key in _LAYERS)
    needs = {field: KEYS[f"network.{field}"].needs for field in OPTIONAL if has_layers}
    wanted = {field for field, key in needs.items() if not key or document.get(key) is not None}
    return vertiport_rows(table, table.column_at(names.index), wanted)


def _km_per_unit(table: Table) -> float | None:
    """The scale of x and y, where headers such as `x (m)` name a unit."""
    axes = [] if table.candidates("lat") else table.columns("x")[:1] + table.columns("y")[:1]
    scales = {KM_PER[unit] for column in axes if (unit := unit_of(column, KM_PER))}
    if len(scales) > 1:
        raise InputError(f"{table.label}: x and y are in different units. Give both in one.")
    return max(scales, default=None)


def _open(document: Document, key: Key, kind: str) -> Table:
    given = document.get(*key)
    if isinstance(given, dict) and "file" not in given:
        raise document.error(
            key,
            'give a list of rows in [ ], a file name, or { file = "…" } with its options. '
            "To change one row of a scenario that this one extends, use [set].",
        )
    source = validate(document, TableFile, {"file": given} if type(given) is str else given, key)
    if source.unit is not None and not any(source.unit.lower() in each for each in _UNITS.values()):
        fix = suggest(source.unit, ["s", "min", "h", "hhmm", "m", "km", "mi", "nmi", "kW", "%"])
        raise document.error((*key, "unit"), f"there is no unit {source.unit!r}. {fix}")
    if document.folder is None:
        raise document.error(
            key, f"a scenario from a log reads no files, not even {source.file!r}. Give rows."
        )
    is_picked_from = {"links": has_choice(document), "vertiports": chosen_sites(document)}
    may_be_matrix = kind in ("links", "demand", "passengers")
    table = read_table(
        _locate(document.folder, source.file),
        _HEADINGS[kind],
        source,
        label=source.file,
        sheet_names=synonyms.SHEET_NAMES[str(key[-1])],
        matrix=may_be_matrix,
        limit=None if is_picked_from.get(kind) else _LIMITS.get(kind),
    )
    if may_be_matrix and table.options.header is False and not source.columns:
        return with_names(table, _listed_names(document))
    return table


def _locate(folder: Path, name: str) -> Path:
    """Scenarios travel between systems, so a backslash separates folders everywhere."""
    path = Path(name.replace("\\", "/"))
    return folder / (path.expanduser() if path.parts[:1] == ("~",) else path)


def _mention_unused_options(document: Document, key: Key, table: Table, kind: str) -> None:
    options = table.options
    unit = (options.unit or "").lower()
    fields = [field for field in table.headings if unit in _UNITS.get(field, ())]
    bare = (not unit_named(c, _UNITS[field]) for field in fields for c in table.columns(field))
    for option, is_used, reason in (
        ("unit", any(bare) or (table.is_matrix and kind == "links"), "no column lacks such a unit"),
        ("per", kind == "passengers", "only passengers.demand has rates"),
        ("date_order", "at" in table.headings, "no dates are read from this table"),
    ):
        if getattr(options, option) is not None and not is_used:
            document.warn((*key, option), f"it changes nothing, since {reason}.")


def _last_minute(document: Document) -> float:
    with suppress(InputError):  # The run's own check names what is wrong with these.
        start, duration = document.get("run", "start"), document.get("run", "duration")
        return parse_minutes(start or 0) + parse_minutes(duration or DAY)
    return DAY


def _listed_names(document: Document) -> list[str] | None:
    """The vertiports in the order given, for a matrix that has no names of its own."""
    rows = document.get(*VERTIPORTS)
    if isinstance(rows, str | dict):
        with warnings_to(lambda _: None):  # They are given when the vertiports' turn comes.
            table = _open(document, VERTIPORTS, "vertiports")
            return _name_column(table, set(chosen_sites(document) or _mentioned(document))).names()
    if isinstance(rows, list):
        return [str(clean_name(row.get("name") if isinstance(row, dict) else row)) for row in rows]
    return None


def _name_column(table: Table, mentioned: set[str]) -> Column:
    """Of columns such as `iata` and `name`, the one that the rest of the scenario speaks of."""
    best = max(table.columns("name"), key=lambda c: len(mentioned & {*c.cells}), default=None)
    if best and ("name" in table.options.columns or mentioned.intersection(best.cells)):
        return best
    for column in map(table.column_at, range(len(table.header)) if len(mentioned) > 1 else ()):
        if mentioned.issubset(column.cells):
            warn(f"{table.label}: the names were taken from {column.name}, where they all occur.")
            return column
    return best or table.require("name")


def _mentioned(document: Document) -> Iterator[str]:
    """The names of vertiports in the scenario's other parts."""
    fleet = ("fleet", "demand"), ("fleet", "destinations"), START
    for key in (LINKS, *fleet, DEMAND, REQUESTS, ("events",)):
        part = document.get(*key)
        if isinstance(part, dict) and key in (DEMAND, REQUESTS):
            ends = (part[end] for end in ("from", "to") if isinstance(part.get(end), list))
            yield from (name for names in ends for name in names if isinstance(name, str))
        elif isinstance(part, dict) and not isinstance(part.get("file"), str):
            yield from map(clean_name, part)
        for row in part if isinstance(part, list) else ():
            yield from ends_of(row)
            if isinstance(row, dict) and (place := row.get("place") or row.get("vertiport")):
                yield str(clean_name(place))
