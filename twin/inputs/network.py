"""The network that a scenario's vertiports and links describe."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..errors import listing
from ..model.arrays import Floats, Ints
from ..model.graphs import reachable
from ..model.network import Network
from .document import Document, Key
from .fields import LONGEST_TIME, SHORTEST_TIME
from .geography import Geography
from .names import Names
from .schema import LinkRow, NetworkSection

VERTIPORTS: Key = ("network", "vertiports")
LINKS: Key = ("network", "links")


@dataclass(frozen=True)
class _Links:
    """Links in the order given. NaN marks a time or a distance that is not known."""

    source: Ints
    target: Ints
    minutes: Floats
    km: Floats


def build_network(document: Document, section: NetworkSection) -> tuple[Network, Floats | None]:
    """The network without its demand, and the vertiports' positions."""
    names = _names(document, section)
    geography = Geography(document, section)
    if section.links is None:
        links = _links_in_range(document, section, geography)
    else:
        links = _listed_links(document, section, section.links, geography)
    source, target = links.source, links.target
    minutes = _flight_times(document, section, links)
    if section.two_way:
        source, target, minutes = np.r_[source, target], np.r_[target, source], np.tile(minutes, 2)
    # The first of equals is kept, so a listed link outranks one that two_way adds.
    _, kept = np.unique(source * len(names) + target, return_index=True)
    _check_size(document, len(names), len(kept))
    network = Network(
        names=names,
        pads=np.array(_per_vertiport(document, section, "pads"), dtype=np.int64),
        service_time=np.array(_per_vertiport(document, section, "service_time"), dtype=float),
        source=source[kept],
        target=target[kept],
        flight_time=minutes[kept],
        open=np.ones(len(kept), dtype=bool),
    )
    _check_connected(document, section, network)
    return network, geography.positions()


def _names(document: Document, section: NetworkSection) -> tuple[str, ...]:
    names = tuple(row.name for row in section.vertiports)
    if len(names) < 2:
        raise document.error(VERTIPORTS, f"a network needs 2 vertiports or more, not {len(names)}.")
    seen = set()
    for row, name in enumerate(names):
        if name in seen:
            raise document.error(
                (*VERTIPORTS, row, "name"), f"duplicate name {name!r}. List each vertiport once."
            )
        seen.add(name)
    return names


def _per_vertiport(document: Document, section: NetworkSection, field: str) -> list[Any]:
    values = [getattr(row, field) or getattr(section, field) for row in section.vertiports]
    if None in values:
        row = values.index(None)
        raise document.error(
            (*VERTIPORTS, row, field),
            f"{section.vertiports[row].name!r} has no {field}. "
            f"Give it one, or set network.{field} for all that have none.",
        )
    return values


def _links_in_range(document: Document, section: NetworkSection, geography: Geography) -> _Links:
    size = len(section.vertiports)
    wanted = section.range or section.cruise_speed
    km = geography.distances() if wanted else np.full((size, size), np.nan)
    linked = ~np.eye(size, dtype=bool)
    if section.range is not None:
        if not geography.located.all():
            raise document.error(
                (*VERTIPORTS, int(geography.located.argmin())),
                "network.range needs coordinates. Give lat and lon, or list network.links.",
            )
        linked &= km <= section.range
    _check_size(document, size, int(linked.sum()))
    source, target = np.nonzero(linked)
    return _Links(source, target, np.full(len(source), np.nan), km[linked])


def _listed_links(
    document: Document, section: NetworkSection, rows: list[LinkRow], geography: Geography
) -> _Links:
    source, target = Names(document, [row.name for row in section.vertiports]).ends(rows, LINKS)
    seen = set()
    for row, link in enumerate(rows):
        if link.source == link.target:
            raise document.error(
                (*LINKS, row), f"a self-link from {link.source!r} to itself. Remove it."
            )
        if (link.source, link.target) in seen:
            raise document.error(
                (*LINKS, row),
                f"duplicate link from {link.source!r} to {link.target!r}. List it once.",
            )
        seen.add((link.source, link.target))
    minutes = np.array([row.flight_time for row in rows], dtype=float)
    km = np.array([row.distance for row in rows], dtype=float)
    if section.range or (section.cruise_speed and (np.isnan(minutes) & np.isnan(km)).any()):
        km = np.where(np.isnan(km), geography.distances()[source, target], km)
    if section.range and (far := np.flatnonzero(km > section.range).tolist()):
        document.warn(
            ("network", "range"),
            f"listed links are kept even beyond {section.range:g} km: "
            f"{listing(f'{rows[row].source} → {rows[row].target}' for row in far)}.",
        )
    return _Links(source, target, minutes, km)


def _flight_times(document: Document, section: NetworkSection, links: _Links) -> Floats:
    minutes = links.minutes
    if section.cruise_speed is not None:
        with np.errstate(over="ignore"):
            flown = section.leg_overhead + 60 * links.km / section.cruise_speed
        minutes = np.where(np.isnan(minutes), flown, minutes)
    if section.flight_time is not None:
        minutes = np.where(np.isnan(minutes), section.flight_time, minutes)
    usable = (minutes >= SHORTEST_TIME) & (minutes <= LONGEST_TIME)
    if usable.all():
        return minutes
    row = int(usable.argmin())
    source, target = (section.vertiports[end[row]].name for end in (links.source, links.target))
    if not np.isnan(minutes[row]):
        problem = (
            f"is {links.km[row]:g} km long and would take {minutes[row]:g} min. "
            "Check the coordinates, network.cruise_speed and network.leg_overhead."
        )
    elif section.cruise_speed is None:
        problem = (
            "has no flight_time. Give it one, set network.cruise_speed (km/h) to use distances "
            "or coordinates, or set network.flight_time for all that have none."
        )
    else:
        problem = "has no flight_time. Give it one, or a distance, or both ends lat and lon."
    key = LINKS if section.links is None else (*LINKS, row)
    raise document.error(key, f"the link from {source!r} to {target!r} {problem}")


def _check_size(document: Document, vertiports: int, links: int) -> None:
    where, fix = document.where(LINKS), "List fewer links, or set a shorter network.range."
    limits.enforce(where, links, "links", limits.LINKS, fix)
    limits.enforce(where, vertiports * links, "vertiports × links", limits.POLICY_ENTRIES, fix)


def _check_connected(document: Document, section: NetworkSection, network: Network) -> None:
    names, source, target = network.names, network.source, network.target
    # Seen from the busiest vertiport, the ones that are cut off are the few and not the many.
    hub = int(np.bincount(np.r_[source, target], minlength=len(names)).argmax())
    start = np.arange(len(names)) == hub
    if section.links is None:
        fix = "Raise network.range, or list network.links (two_way = true runs each both ways)."
    elif section.two_way:
        fix = "Add a link that joins them: two_way is already true."
    else:
        fix = "Add links, or set network.two_way = true if each also runs back."
    for reached, problem in (
        (reachable(start, source, target), "cannot be reached from"),
        (reachable(start, target, source), "cannot reach"),
    ):
        if not reached.all():
            cut_off = listing(repr(names[i]) for i in np.flatnonzero(~reached))
            raise document.error(
                LINKS, f"the network is not connected: {cut_off} {problem} {names[hub]!r}. {fix}"
            )
