"""A scenario's events, checked against its network."""

import math
from collections.abc import Iterator

from .. import limits
from ..errors import InputError
from ..model.events import Event
from ..model.network import Network
from .demand import build_demand
from .document import Document, Key
from .names import Names
from .schema import EventRow, ScenarioFile

_CHANGES = {
    "vertiport": ("pads", "service_time", "closed"),
    "link": ("closed", "flight_time"),
    None: ("flight_time_factor", "demand"),
}
_FORMS = (
    "An event has a vertiport with pads, service_time or closed; a link with closed or "
    "flight_time; or, for the whole network, flight_time_factor or demand."
)


def build_events(document: Document, file: ScenarioFile, network: Network) -> tuple[Event, ...]:
    limits.enforce(
        document.where(("events",)),
        sum(row.demand is not None for row in file.events) * len(network.names) ** 2,
        "changes of demand × vertiports²",
        limits.POLICY_ENTRIES,
        "Use fewer changes of demand.",
    )
    names = Names(document, network.names)
    events = []
    for number, row in enumerate(file.events):
        key = ("events", number)
        _check_form(document, row, key)
        if row.at >= file.run.duration:
            document.warn(
                key, f"it begins at {row.at:g} min, and the run ends at {file.run.duration:g}."
            )
        events.append(_event(document, row, key, network, names))
    return tuple(events)


def _check_form(document: Document, row: EventRow, key: Key) -> None:
    if row.until is not None and row.until <= row.at:
        raise document.error(
            (*key, "until"), f"{row.until:g} min must be later than `at`, {row.at:g} min."
        )
    subject = "vertiport" if row.vertiport else None if row.link is None else "link"
    given = {field for field, value in row if value is not None} - {"name", "at", "until", subject}
    if subject == "link":
        given.discard("two_way")
    if stray := sorted(given - set(_CHANGES[subject])):
        company = f"with a {subject}" if subject else "without a vertiport or a link"
        raise document.error((*key, stray[0]), f"{stray[0]} cannot stand {company}. {_FORMS}")
    if not given:
        raise document.error(key, f"this event changes nothing. {_FORMS}")
    if row.closed is not None and row.pads is not None and row.closed != (row.pads == 0):
        raise document.error(key, f"closed contradicts pads = {row.pads}. Keep one of them.")


def _event(document: Document, row: EventRow, key: Key, network: Network, names: Names) -> Event:
    vertiport, pads, demand = None, row.pads, None
    if row.vertiport is not None:
        vertiport = names.number(row.vertiport, (*key, "vertiport"))
        if pads is None and row.closed is not None:
            pads = 0 if row.closed else int(network.pads[vertiport])
    if row.demand is not None:
        if network.demand is None:
            raise document.error(
                (*key, "demand"), "destinations are fixed here. Give fleet.demand to fly trips."
            )
        demand = build_demand(document, row.demand, network, (*key, "demand"))
    return Event(
        at=row.at,
        until=math.inf if row.until is None else row.until,
        label=row.name or _label(row, pads),
        vertiport=vertiport,
        pads=pads,
        service_time=row.service_time,
        links=_links(document, row, (*key, "link"), network),
        closed=row.closed if row.link else None,
        flight_time=row.flight_time,
        flight_time_factor=row.flight_time_factor or 1.0,
        demand=demand,
    )


def _links(document: Document, row: EventRow, key: Key, network: Network) -> tuple[int, ...]:
    if row.link is None:
        return ()
    if len(row.link) != 2:
        raise document.error(key, f'{row.link} is not a link. Give its two ends, as ["A", "B"].')
    directions = [row.link, row.link[::-1]] if row.two_way else [row.link]
    try:
        return tuple(network.link(*ends) for ends in directions)
    except InputError as error:
        raise document.error(key, str(error)) from None


def _label(row: EventRow, pads: int | None) -> str:
    subject = row.vertiport or (" ↔ " if row.two_way else " → ").join(row.link or ())
    return f"{subject} {', '.join(_effects(row, pads))}".strip()


def _effects(row: EventRow, pads: int | None) -> Iterator[str]:
    if row.closed or pads == 0:
        yield "closed"
    elif row.closed is not None:
        yield "open"
    elif pads is not None:
        yield f"has {pads} pad{'s' * (pads != 1)}"
    if row.service_time is not None:
        yield f"service takes {row.service_time:g} min"
    if row.flight_time is not None:
        yield f"takes {row.flight_time:g} min"
    if row.flight_time_factor is not None:
        yield f"flight times × {row.flight_time_factor:g}"
    if row.demand is not None:
        yield "demand changes"
