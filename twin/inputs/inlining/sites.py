"""Which vertiports a scenario uses, when its tables hold more, or do not list them."""

import math
from collections.abc import Iterator
from itertools import chain, compress
from typing import Any

from ...errors import listing, suggest
from ..document import BOOKINGS, FARE, LINKS, VERTIPORTS, WAITING, Document, FileRow, Key
from ..fields import clean_name

SITES: Key = ("network", "sites")
_FILTER: Key = (*VERTIPORTS, "where")
_LEFT_OUT: Key = ("network", "left_out_demand")
_SAME_PLACE = 1e-3  # Degrees: about 100 m.


def chosen_sites(document: Document) -> list[str] | None:
    sites = document.get(*SITES)
    if sites is None:
        return None
    if not isinstance(sites, list) or not all(isinstance(clean_name(s), str) for s in sites):
        raise document.error(SITES, f'{sites!r} is not a list of names, such as ["A", "B"].')
    return list(dict.fromkeys(map(clean_name, sites)))


def has_choice(document: Document) -> bool:
    """Whether the scenario uses only some of the places in its tables."""
    return any(document.get(*key) is not None for key in (SITES, _FILTER))


def listed_names(document: Document) -> list[str]:
    """The vertiports in the order given, if they stand inline by now."""
    rows = document.get(*VERTIPORTS)
    rows = rows if isinstance(rows, list) else []
    return [str(clean_name(row.get("name") if isinstance(row, dict) else row)) for row in rows]


def positions(document: Document) -> dict[str, tuple[float, float]]:
    """The vertiports' latitudes and longitudes. Empty unless all have them."""
    try:
        rows = zip(listed_names(document), document.get(*VERTIPORTS))
        found = {name: (float(row["lat"]), float(row["lon"])) for name, row in rows}
    except (KeyError, TypeError, ValueError):
        return {}
    return found if all(map(math.isfinite, chain(*found.values()))) else {}


def pick(document: Document, sites: list[str], names: list[Any], source: str) -> list[int]:
    """The positions of the sites among `names`, in the order of `sites`."""
    found: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        found.setdefault(str(clean_name(name)), []).append(position)
    for site in sites:
        if site not in found:
            raise document.error(SITES, f"there is no {site!r} in {source}. {suggest(site, found)}")
    return [position for site in sites for position in found[site]]


def drop_outsiders(document: Document, key: Key, names: set[str]) -> None:
    """Leave out the links or the demand of places that were not chosen."""
    table = document.get(*key)
    if isinstance(table, list):
        ends = [ends_of(row) for row in table]
        kept = [names.issuperset(pair) for pair in ends]
        places, amounts = [end for pair in ends for end in pair], list(map(trips_in, table))
        table[:] = compress(table, kept)
    elif isinstance(table, dict) and _are_columns(table):
        places = list(map(str, table["places"]))
        chosen = {number for number, name in enumerate(places) if name in names}
        kept = [a in chosen and b in chosen for a, b in zip(table["from"], table["to"])]
        amounts = table.get("count") or [1] * len(kept)
        table |= {name: list(compress(table[name], kept)) for name in table.keys() - {"places"}}
    else:
        return
    if all(kept) or key == FARE:
        return
    others = listing(map(repr, dict.fromkeys(name for name in places if name not in names)), 5)
    message = (
        f"left out {kept.count(False):,} of {len(kept):,} "
        f"{'pairs' if key[-1] in ('links', 'demand') else 'requests'}, "
        f"for places that were not chosen: {others}."
    )
    if key[-1] != "links" and (total := sum(amounts)):
        left = sum(compress(amounts, kept)) / total
        message += f" That is {1 - left:.0%} of the demand, and it does not count as lost."
        if key[0] != "passengers":
            message += " The fleet flies the other trips in its place, so results may look better."
            message += " To count who is not served, use [passengers] and close the site."
        is_whole = key[0] != "events" and key not in (BOOKINGS, WAITING)
        if is_whole and isinstance(earlier := document.get(*_LEFT_OUT) or 0.0, float):
            document.get("network")[_LEFT_OUT[-1]] = 1 - left * (1 - earlier)
    document.warn(key, message)


def trips_in(row: Any) -> float:
    """A row's passengers. It has not been checked yet, and a bad one is refused later."""
    value = row.get("trips", row.get("count", 1)) if isinstance(row, dict) else 0
    return value if isinstance(value, int | float) and 0 <= value <= 1e15 else 0


def _are_columns(table: dict[str, Any]) -> bool:
    lists = all(isinstance(column, list) for column in table.values())
    return lists and table.keys() >= {"places", "from", "to"}


def ends_of(row: Any) -> list[str]:
    keys = ("from", "to") if isinstance(row, dict) else ()
    return [str(clean_name(row[key])) for key in keys if key in row]


def vertiports_of(links: list[Any]) -> list[dict[str, Any]]:
    """The places that links name, in the order of their origins, as down a matrix's side."""
    ends = [ends_of(row) for row in links]
    names = [pair[0] for pair in ends if pair] + [pair[-1] for pair in ends if pair]
    return [{"name": name} for name in dict.fromkeys(names)]


def move_coordinates(document: Document, links: list[Any], vertiports: list[Any]) -> None:
    """Take their ends' coordinates off the links, and give them to vertiports that have none."""
    found: dict[tuple[str, str], float] = {}
    for row, end, axis, value in _carried(links):
        first = found.setdefault((row[end], axis), value)
        if abs(value - first) > _SAME_PLACE:
            raise document.error(
                (*LINKS, links.index(row), f"{end}_{axis}"),
                f"{row[end]!r} has {axis} {value:g} here and {first:g} above. Make them agree.",
            )
    for row in vertiports if found else ():
        if isinstance(row, dict) and not row.keys() & {"lat", "lon", "x", "y"}:
            name = str(clean_name(row.get("name")))
            row.update(
                {axis: found[name, axis] for axis in ("lat", "lon") if (name, axis) in found}
            )


def _carried(links: list[Any]) -> Iterator[tuple[FileRow, str, str, float]]:
    for row in links:
        for field in ("from_lat", "from_lon", "to_lat", "to_lon"):
            if isinstance(row, FileRow) and field in row:
                end, _, axis = field.partition("_")
                yield row, end, axis, row.pop(field)
