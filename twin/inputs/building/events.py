"""A scenario's events, checked against its network."""

from collections.abc import Iterator

from ... import limits
from ...errors import InputError
from ...model.clock import DAY
from ...model.events import Event, Send
from ...model.network import BY_VERTIPORT, Network
from ..document import Document, Key
from ..fields import UNLIMITED, amount
from ..keys import EVERYWHERE, LINK, VERTIPORT, keys_of
from ..schema import EventRow, Facilities, ScenarioFile
from .demand import build_demand
from .names import VertiportIndex
from .timetable import span
from .wind import wind_of

_KEYS = keys_of(EventRow)
_CHANGES = {
    subject: [name for name, about in _KEYS.items() if subject in about.events]
    for subject in (VERTIPORT, LINK, EVERYWHERE)
}
_FORMS = "An event may set {} with a vertiport; {} with a link; and {} with neither.".format(
    *map(", ".join, _CHANGES.values())
)


def build_events(document: Document, file: ScenarioFile, network: Network) -> tuple[Event, ...]:
    limits.enforce(
        document.where(("events",)),
        sum(row.demand is not None for row in file.events) * len(network.names) ** 2,
        "changes of demand × vertiports²",
        limits.POLICY_ENTRIES,
        "Use fewer changes of demand.",
    )
    limits.enforce(
        document.where(("events",)),
        sum(file.run.duration / DAY for row in file.events if row.every),
        "occurrences of daily events",
        limits.EVENT_OCCURRENCES,
        "Lower run.duration.",
    )
    names = VertiportIndex(document, network.names)
    events = []
    for number, row in enumerate(file.events):
        key = ("events", number)
        _check_form(document, row, key)
        events.append(_event(document, file, row, key, network, names))
    if late := [number for number, event in enumerate(events) if event.at >= file.run.duration]:
        text = (
            f"it begins at {events[late[0]].at:g} min, and the run ends at {file.run.duration:g}."
        )
        more = f" {len(late) - 1:,} more events begin too late." if late[1:] else ""
        document.warn(("events", late[0]), text + more, kind="after_the_run")
    return tuple(events)


def _check_form(document: Document, row: EventRow, key: Key) -> None:
    subject = VERTIPORT if row.vertiport else EVERYWHERE if row.link is None else LINK
    given = {field for field, value in row if value is not None}
    given -= {"name", "at", "until", "every", subject}
    if subject == LINK:
        given.discard("two_way")
    if row.send:
        for other in sorted({*given, subject or "send"} - {"send"}):
            problem = f"{other} cannot stand beside send. Give it an event of its own."
            raise document.error((*key, other), problem)
        return
    if stray := sorted(given - set(_CHANGES[subject])):
        company = f"with a {subject}" if subject else "without a vertiport or a link"
        raise document.error((*key, stray[0]), f"{stray[0]} cannot stand {company}. {_FORMS}")
    if not given:
        raise document.error(key, f"this event changes nothing. {_FORMS}")
    if row.closed is not None and row.pads is not None and row.closed != (row.pads == 0):
        raise document.error(key, f"closed contradicts pads = {row.pads}. Keep one of them.")


def _event(
    document: Document,
    file: ScenarioFile,
    row: EventRow,
    key: Key,
    network: Network,
    names: VertiportIndex,
) -> Event:
    vertiport, pads, demand = None, row.pads, None
    if row.vertiport is not None:
        vertiport = names.number(row.vertiport, (*key, "vertiport"))
        if pads is None and row.closed is not None:
            pads = 0 if row.closed else int(network.pads[vertiport])
    if row.demand is not None:
        if file.passengers:
            raise document.error(
                (*key, "demand"),
                "this replaces fleet.demand, and the scenario has [passengers]. Use "
                "demand_factor, or give rows of passengers.demand their own `at` and `until`.",
            )
        if network.demand is None:
            raise document.error(
                (*key, "demand"), "destinations are fixed here. Give fleet.demand to fly trips."
            )
        demand = build_demand(document, row.demand, network, (*key, "demand"))
    at, until = span(document, row, key, file)
    scales_demand = file.passengers is not None and row.demand_factor is not None
    effect = _label(row, pads)
    if row.vertiport and row.vertiport in (row.name or ""):
        effect = effect.removeprefix(row.vertiport).strip()
    return Event(
        at=at,
        until=until,
        every=DAY if row.every else None,
        label=row.name or effect,
        effect=effect,
        vertiport=vertiport,
        links=_links(document, row, (*key, "link"), network),
        closed=row.closed if row.link else None,
        flight_time=row.flight_time,
        flight_time_factor=row.flight_time_factor or 1.0,
        demand=demand,
        demand_factor=(row.demand_factor or 0.0) if scales_demand else 1.0,
        send=_send(document, row, (*key, "send"), names),
        max_on_duty=row.vehicles if file.passengers else None,
        wind=wind_of(row.wind),
        curfew=None if row.vertiport or row.link else row.closed,
        **{name: amount(getattr(row, name)) for name in BY_VERTIPORT} | {"pads": pads},
    )


def _send(document: Document, row: EventRow, key: Key, names: VertiportIndex) -> Send | None:
    if (order := row.send) is None:
        return None
    if order.source == order.target:
        raise document.error(key, f"it sends from {order.source!r} to itself. Name another `to`.")
    ends = names.number(order.source, (*key, "from")), names.number(order.target, (*key, "to"))
    return Send(*ends, order.vehicles)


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
    if order := row.send:
        return f"send {order.vehicles} from {order.source} to {order.target}"
    subject = row.vertiport or (" ↔ " if row.two_way else " → ").join(row.link or ())
    return f"{subject} {', '.join(_effects(row, pads))}".strip()


def _effects(row: EventRow, pads: int | None) -> Iterator[str]:
    if row.closed is not None and not (row.vertiport or row.link):
        yield "curfew" if row.closed else "no curfew"
    elif row.closed or pads == 0:
        yield "closed"
    elif row.closed is not None:
        yield "open"
    elif pads is not None:
        yield f"has {pads} pad{'s' * (pads != 1)}"
    for field in sorted(_KEYS, key=Facilities.model_fields.__contains__):  # Those come last.
        if (words := _KEYS[field].in_event) and (value := getattr(row, field)) is not None:
            if field in ("charger", "grid") and value in (0, UNLIMITED):
                words = "no limit on the grid" if value else "no power"
            yield words.format(value)
