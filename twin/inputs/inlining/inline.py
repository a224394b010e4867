"""Brings every table into one form: a list of rows, for the chosen sites only."""

import gc
import re
from typing import Any

from ...errors import Caution, warn
from ...model.table_record import SEE_INSPECT
from ..document import (
    BOOKINGS,
    DEMAND,
    EVENTS,
    FARE,
    LINKS,
    PROFILE,
    REQUESTS,
    START,
    VERTIPORTS,
    WAITING,
    Document,
    Key,
)
from .sites import (
    chosen_sites,
    drop_outsiders,
    has_choice,
    listed_names,
    move_coordinates,
    pick,
    vertiports_of,
)


def table_keys(document: Document) -> list[Key]:
    """Where a scenario may name a file, in the order in which the files are read."""
    events = document.get(*EVENTS)
    rows = [(*EVENTS, number) for number in range(len(events) if type(events) is list else 0)]
    demands = [("fleet", "demand"), DEMAND, REQUESTS, *((*row, "demand") for row in rows)]
    # A file among the events gives way to its rows, which renumbers those after it.
    others = BOOKINGS, WAITING, PROFILE, FARE, START
    return [VERTIPORTS, LINKS, *demands, *others, EVENTS, *rows[::-1]]


def file_keys(document: Document) -> list[Key]:
    return [key for key in table_keys(document) if _names_a_file(document.get(*key), key)]


def inline_tables(document: Document) -> None:
    if not isinstance(document.get("network"), dict):
        return
    known, files, collects = len(document.tables), file_keys(document), gc.isenabled()
    if files:  # Searching a million rows for garbage, again and again, takes a quarter of the time.
        gc.disable()
    try:
        _inline(document, files)
    finally:
        if collects:
            gc.enable()
        # A doubt may well explain the error that follows it.
        for caution in (each for record in document.tables[known:] for each in record.cautions()):
            warn(Caution(f"{caution.text} {SEE_INSPECT}", caution.kind, caution.subject))


def _inline(document: Document, files: list[Key]) -> None:
    chooses = has_choice(document)
    if files:  # Most scenarios never pay for the table reader.
        from .sources import open_file, read_file
    # All are opened first: the other tables show which column holds the vertiports' names.
    tables = {key: open_file(document, key) for key in files}

    def read(keys: list[Key]) -> None:
        for *section, name in keys:
            place = slice(name, name + 1) if isinstance(name, int) else name
            document.get(*section)[place] = read_file(document, (*section, name), tables)

    of_network = [key for key in files if key[0] == "network"]
    read(of_network)
    _complete_network(document)
    read(files[len(of_network) :])
    for key in table_keys(document) if chooses and listed_names(document) else ():
        if key[-1] in ("links", "demand", "requests", "bookings", "waiting", "fare"):
            drop_outsiders(document, key, set(listed_names(document)))


def _complete_network(document: Document) -> None:
    network, sites = document.get("network"), chosen_sites(document)
    links = network["links"] if isinstance(network.get("links"), list) else []
    if links and "vertiports" not in network:
        network["vertiports"] = vertiports_of(links)
    if isinstance(rows := network.get("vertiports"), list):
        rows[:] = [row if isinstance(row, dict) else {"name": row} for row in rows]
        if sites is not None:
            names = [row.get("name") for row in rows]
            rows[:] = [rows[i] for i in pick(document, sites, names, "the vertiports")]
        move_coordinates(document, links, rows)


def _names_a_file(value: Any, key: Key) -> bool:
    is_event = key[0] == "events" and key[-1] != "demand"
    if (key == START or is_event) and isinstance(value, dict):  # Counts and events are dicts too.
        return isinstance(value.get("file"), str)
    if key in (REQUESTS, BOOKINGS) and isinstance(value, dict):
        return "places" not in value
    if key == FARE and isinstance(
        value, str
    ):  # "95" and "$95" are amounts, for the schema to judge.
        return bool(re.search(r"\.[^\W\d]", value))
    return isinstance(value, str | dict)
