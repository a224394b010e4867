"""Brings every table into one form: a list of rows, for the chosen sites only."""

from typing import Any

from ..document import DEMAND, LINKS, REQUESTS, START, VERTIPORTS, Document, FileColumns, Key
from ..fields import clean_name
from .sites import chosen_sites, drop_outsiders, has_choice, move_coordinates, pick, vertiports_of


def table_keys(document: Document) -> list[Key]:
    """Where a scenario may name a file, in the order in which the files are read."""
    events = document.get("events")
    changes = [("events", n, "demand") for n in range(len(events) if type(events) is list else 0)]
    # The vertiports come last, because the other tables show which column holds their names.
    return [LINKS, ("fleet", "demand"), DEMAND, REQUESTS, *changes, START, VERTIPORTS]


def inline_tables(document: Document) -> None:
    network = document.get("network")
    if not isinstance(network, dict):
        return
    sites, chooses = chosen_sites(document), has_choice(document)
    for key in table_keys(document):
        if _names_a_file(document.get(*key), key):
            from .sources import read_rows  # Most scenarios never pay for the table reader.

            document.get(*key[:-1])[key[-1]] = read_rows(document, key)
    if isinstance(requests := document.get(*REQUESTS), FileColumns) and "places" not in requests:
        _number_places(requests)

    links = network["links"] if isinstance(network.get("links"), list) else []
    if links and "vertiports" not in network:
        network["vertiports"] = vertiports_of(links)
    if not isinstance(rows := network.get("vertiports"), list):
        return
    rows[:] = [row if isinstance(row, dict) else {"name": row} for row in rows]
    if sites is not None:
        names = [row.get("name") for row in rows]
        rows[:] = [rows[i] for i in pick(document, sites, names, "the vertiports")]
    move_coordinates(document, links, rows)
    if chooses:
        for key in table_keys(document)[:-2]:
            drop_outsiders(document, key, {str(clean_name(row.get("name"))) for row in rows})


def _names_a_file(value: Any, key: Key) -> bool:
    if key == START and isinstance(value, dict):  # Counts by vertiport are a dict too.
        return isinstance(value.get("file"), str)
    if key == REQUESTS and isinstance(value, dict):
        return "places" not in value
    return isinstance(value, str | dict)


def _number_places(requests: FileColumns) -> None:
    """Every log carries its scenario, so a million requests must not spell out their ends."""
    numbers = {name: n for n, name in enumerate(dict.fromkeys(requests["from"] + requests["to"]))}
    for end in ("from", "to"):
        requests[end] = [numbers[name] for name in requests[end]]
    requests["places"] = list(numbers)
