"""The network that a scenario's vertiports and links describe."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import limits
from ...errors import listing
from ...model.arrays import Floats, Ints
from ...model.battery import Battery
from ...model.network import BY_VERTIPORT, Network
from ..document import EVENTS, LINKS, VERTIPORTS, Document, FileRow, Key
from ..fields import LONGEST_TIME, SHORTEST_TIME, amount
from ..keys import value_of
from ..row_schema import LinkRow
from ..schema import Facilities, NetworkSection, ScenarioFile
from .geography import Geography
from .names import VertiportIndex, lookalikes
from .reach import check_connected, within_range
from .wind import with_wind

_LONG_FLIGHT = 360  # Minutes. More is likely seconds, a lost sign, or 9999 for no link.


@dataclass(frozen=True)
class _Links:
    """Links in the order given. NaN marks a time or a distance that is not known."""

    source: Ints
    target: Ints
    minutes: Floats
    km: Floats


def build_network(
    document: Document, file: ScenarioFile, battery: Battery | None
) -> tuple[Network, Floats | None]:
    """The network without its demand, and the vertiports' positions."""
    section = file.network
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
    _check_chargers(document, file)
    defaults = {name: value_of(section, name) for name in BY_VERTIPORT}
    if file.passengers and section.parking is None:
        defaults["parking"] = np.inf
    values = {name: _per_vertiport(document, section, name, defaults[name]) for name in defaults}
    network = Network(
        names=names,
        pads=values.pop("pads").astype(np.int64),
        source=source[kept],
        target=target[kept],
        flight_time=minutes[kept],
        open=np.ones(len(kept), dtype=bool),
        **values,
    )
    check_connected(document, section, network)
    if battery is not None:
        network = within_range(document, section, network, battery)
    return with_wind(document, file, network, geography, battery), geography.positions()


def _names(document: Document, section: NetworkSection) -> tuple[str, ...]:
    names = tuple(row.name for row in section.vertiports)
    if len(names) < 2:
        raise document.error(VERTIPORTS, f"a network needs 2 vertiports or more, not {len(names)}.")
    for row, name in enumerate(names):
        if names.index(name) < row:
            raise document.error(
                (*VERTIPORTS, row, "name"), f"duplicate name {name!r}. List each vertiport once."
            )
    if doubt := lookalikes(names):
        document.warn(VERTIPORTS, doubt)
    return names


def _per_vertiport(document: Document, section: NetworkSection, field: str, usual: Any) -> Any:
    own = [getattr(row, field) for row in section.vertiports]
    values = [amount(usual if value is None else value) for value in own]
    if None in values:
        row = values.index(None)
        raise document.error(
            (*VERTIPORTS, row, field),
            f"{section.vertiports[row].name!r} has no {field}. "
            f"Give it one, or set network.{field} for all that have none.",
        )
    if field == "fatos" and 0 in values:
        raise document.error(
            (*VERTIPORTS, own.index(0), field) if 0 in own else ("network", field),
            "0 leaves nowhere to land. Give 1 or more; to close a vertiport, use an event.",
        )
    return np.array(values, dtype=float)


def _check_chargers(document: Document, file: ScenarioFile) -> None:
    """Refuse `chargers`, a count, without a `charger`, a power: one is easily typed for the other.

    Single vertiports and events are checked only with batteries, since a list of sites may well
    have such a column in a scenario that does not use it.
    """
    section, rows = file.network, file.network.vertiports
    everywhere = section.charger is not None or any(row.charger for row in file.events)
    anywhere = everywhere or any(row.charger is not None for row in rows)
    given: list[tuple[Key, Facilities, bool]] = [(("network",), section, anywhere)]
    if file.battery:
        given += [((*VERTIPORTS, n), row, everywhere) for n, row in enumerate(rows)]
        given += [((*EVENTS, n), row, anywhere) for n, row in enumerate(file.events)]
    for key, part, has_power in given:
        if part.chargers and part.charger is None and not has_power:
            raise document.error(
                (*key, "chargers"),
                f"{part.chargers} is how many vehicles can charge at once, but no `charger` gives "
                "their power. Add that in kW, as in network.charger = 250; or if this is the "
                "power, call it `charger`.",
            )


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
    source, target = VertiportIndex(document, [row.name for row in section.vertiports]).ends(
        rows, LINKS
    )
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
    if not minutes.size:
        return minutes
    if section.cruise_speed is not None:
        with np.errstate(over="ignore"):
            flown = section.leg_overhead + 60 * links.km / section.cruise_speed
        minutes = np.where(np.isnan(minutes), flown, minutes)
    if section.flight_time is not None:
        minutes = np.where(np.isnan(minutes), section.flight_time, minutes)
    usable = (minutes >= SHORTEST_TIME) & (minutes <= LONGEST_TIME)
    row = int(minutes.argmax() if usable.all() else usable.argmin())
    source, target = (section.vertiports[end[row]].name for end in (links.source, links.target))
    key = LINKS if section.links is None else (*LINKS, row)
    if usable.all():
        is_typed = np.isnan(links.km[row]) and not isinstance(document.get(*key), FileRow)
        if minutes[row] > _LONG_FLIGHT and not is_typed:
            document.warn(
                key,
                f"the link from {source!r} to {target!r} takes {minutes[row] / 60:,.1f} hours. "
                "Check the units and any coordinates. If there is no such link, leave it out.",
            )
        return minutes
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
    raise document.error(key, f"the link from {source!r} to {target!r} {problem}")


def _check_size(document: Document, vertiports: int, links: int) -> None:
    where, fix = document.where(LINKS), "List fewer links, or set a shorter network.range."
    limits.enforce(where, links, "links", limits.LINKS, fix)
    limits.enforce(where, vertiports * links, "vertiports × links", limits.POLICY_ENTRIES, fix)
