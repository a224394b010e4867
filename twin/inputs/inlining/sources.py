"""Opens the files that a scenario names, and takes each through guessing and reading."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ... import limits
from ...errors import InputError, suggest
from ...model.table_record import TableRecord
from ..document import (
    BOOKINGS,
    DEMAND,
    LINKS,
    PROFILE,
    REQUESTS,
    START,
    VERTIPORTS,
    WAITING,
    Document,
    Key,
)
from ..fields import clean_name
from ..guessing import synonyms
from ..guessing.boundaries import first_cell
from ..guessing.columns import ENDS, candidates, guess_columns
from ..guessing.demand import guess_mix, guess_passengers, guess_profile
from ..guessing.events import guess_events
from ..guessing.kinds import KINDS, MOST_SITES
from ..guessing.links import guess_links
from ..guessing.matrices import give_names, guess_matrix
from ..guessing.opening import close_table, open_table
from ..guessing.rates import guess_rate
from ..guessing.requests import guess_requests
from ..guessing.trips import leave_out_cancelled, read_trips
from ..guessing.vehicles import guess_vehicles
from ..guessing.vertiports import guess_names, guess_vertiports, km_per_unit
from ..table_options import TableFile
from ..tables.table import Table
from ..units import parse_minutes
from ..validation import validate
from .demand import demand_rows, profile_weights, request_columns
from .matrices import matrix_rows
from .rows import event_rows, link_rows, rows_of, start_rows, waiting_rows
from .sites import chosen_sites, ends_of, has_choice, listed_names, pick, positions


def open_file(document: Document, key: Key) -> Table:
    """Open the file at a key. Its record joins the document's at once, to outlast an error."""
    given = document.get(*key)
    if isinstance(given, dict) and "file" not in given:
        raise document.error(
            key,
            'give a list of rows in [ ], a file name, or { file = "…" } with its options. '
            "To change one row of a scenario that this one extends, use [set].",
        )
    source = validate(document, TableFile, {"file": given} if type(given) is str else given, key)
    if source.unit is not None and source.unit.lower() not in synonyms.UNITS:
        fix = suggest(source.unit, ["s", "min", "h", "hhmm", "m", "km", "mi", "nmi", "kW", "%"])
        raise document.error((*key, "unit"), f"there is no unit {source.unit!r}. {fix}")
    if document.folder is None:
        raise document.error(
            key, f"a scenario from a log reads no files, not even {source.file!r}. Give rows."
        )
    kind = KINDS[_kind_of(key)]
    if (key == LINKS and has_choice(document)) or (key == VERTIPORTS and chosen_sites(document)):
        kind = kind._replace(limit=None)
    elif source.days and _kind_of(key) == "demand":
        kind = kind._replace(headings={**kind.headings, **synonyms.WHEN})
    name = "events" if _kind_of(key) == "events" else ".".join(map(str, key))
    document.tables.append(record := TableRecord(name, source.file, source.file))
    return open_table(_locate(document.folder, source.file), kind, source, record)


def read_file(document: Document, key: Key, tables: Mapping[Key, Table]) -> Any:
    """What would stand inline in the file's place."""
    table, kind, names = tables[key], _kind_of(key), listed_names(document)
    table.places = set(names)
    if table.may_be_matrix:
        give_names(table, names)
    if table.is_matrix:
        content: Any = _matrix(document, table, kind)
    else:
        content = _list(document, table, kind, tables)
    if has_choice(document) and kind not in ("start", "events"):  # `drop_outsiders` drops them.
        chosen = {*(chosen_sites(document) or names)}
        ends = zip(*(column.cells for end in ENDS for column in table.columns(end)))
        outside = [row for row, pair in enumerate(ends) if not chosen.issuperset(pair)]
        table.count_out(outside, "for places that were not chosen", expected=True)
    close_table(table)
    return content


def _kind_of(key: Key) -> str:
    if key[0] == "events" and key[-1] != "demand":
        return "events"
    return "passengers" if key == DEMAND else str(key[-1])


def _matrix(document: Document, table: Table, kind: str) -> Any:
    guess_matrix(table, kind if kind in ("links", "fare") else "trips")
    rows = matrix_rows(table, limits.TABLE_ROWS if has_choice(document) else limits.LINKS)
    if kind == "passengers":
        factor = float(guess_rate(table, table.header[0], is_timed=False).factor(0.0))
        for row in rows:
            row["trips"] *= factor
    return rows


def _list(document: Document, table: Table, kind: str, tables: Mapping[Key, Table]) -> Any:
    first_day = tables[REQUESTS].record.first_day if REQUESTS in tables else None
    if kind == "waiting" or not len(table):  # There may be no bookings just now.
        guess_columns(table)
        for end in ENDS:
            table.require(end)
        if not len(table):
            return []
        leave_out_cancelled(table)
        return waiting_rows(table)
    match kind:
        case "vertiports":
            return _vertiports(document, table, tables)
        case "links":
            guess_links(table)
            return link_rows(table)
        case "start":
            guess_vehicles(table)
            return start_rows(table, _run_start(document))
        case "fare":
            guess_columns(table)
            for field in table.headings:
                table.require(field)
            return rows_of(table)
        case "profile":
            return profile_weights(guess_profile(table))
        case "events":
            begins, chooses = _run_start(document), has_choice(document)
            return event_rows(*guess_events(table, begins, first_day, of_chosen_sites=chooses))
    trips = read_trips(table, positions(document))
    if kind in ("requests", "bookings"):
        guess_requests(trips, first_day)
        if kind == "bookings" and table.record.days[1:] and not (first_day or table.options.days):
            table.record.assume(
                f"the run is taken to start on {table.record.days[0]}, the first of its days. "
                "To say which are meant, give `days`."
            )
        return request_columns(trips)
    return demand_rows(trips, guess_mix(trips) if kind == "demand" else guess_passengers(trips))


def _vertiports(document: Document, table: Table, tables: Mapping[Key, Table]) -> Any:
    sites = chosen_sites(document)
    names = guess_names(table, Counter(sites or _mentioned(document, tables)))
    if sites is not None:
        chosen = pick(document, sites, names.cells, f"{table.label}, {names.name}")
        table.keep(chosen, "not in network.sites", expected=True)
        limits.enforce(table.label, len(table), "vertiports", MOST_SITES.most, MOST_SITES.fix)
    guess_vertiports(table)
    if km := km_per_unit(table):
        document.get("network").setdefault("km_per_unit", km)
    return rows_of(table)


def _locate(folder: Path, name: str) -> Path:
    """Scenarios travel between systems, so a backslash separates folders everywhere."""
    path = Path(name.replace("\\", "/"))
    return folder / (path.expanduser() if path.parts[:1] == ("~",) else path)


def _run_start(document: Document) -> float:
    with suppress(InputError):  # The run's own check names what is wrong with it.
        return parse_minutes(document.get("run", "start") or 0)
    return 0


def _mentioned(document: Document, tables: Mapping[Key, Table]) -> Iterator[str]:
    """The names of vertiports in the scenario's other parts, once for each use that they have."""
    for table in (table for key, table in tables.items() if key not in (VERTIPORTS, PROFILE)):
        if table.is_matrix:
            yield from {*table.header}.intersection(map(first_cell, table.grid.rows))
            continue
        for field in {*ENDS, "place", "vertiport"} & table.headings.keys():
            columns = (column for column in candidates(table, field) if not column.has_times)
            yield from {cell for column in columns for cell in column.cells} - {""}
    fleet = ("fleet", "demand"), ("fleet", "destinations"), START
    keys = LINKS, *fleet, DEMAND, REQUESTS, BOOKINGS, WAITING, ("events",)
    for key in (key for key in keys if key not in tables):
        part = document.get(*key)
        if isinstance(part, dict):
            yield from map(clean_name, part.get("places", ()) if key[0] == "passengers" else part)
        for row in part if isinstance(part, list) else ():
            yield from ends_of(row)
            if isinstance(row, dict) and (place := row.get("place") or row.get("vertiport")):
                yield str(clean_name(place))
