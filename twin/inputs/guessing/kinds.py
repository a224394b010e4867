"""The kinds of table that a scenario may have in a file."""

from collections.abc import Mapping
from typing import NamedTuple

from ... import limits
from ..tables.headings import Heading
from . import synonyms


class RowLimit(NamedTuple):
    most: int
    what: str
    fix: str


class TableKind(NamedTuple):
    headings: Mapping[str, Heading]
    """Its fields, in the order in which they choose their columns."""
    sheets: Heading | None = None
    """What its sheet in a workbook, or its file in an archive, may be called."""
    may_be_matrix: bool = False
    limit: RowLimit | None = None
    may_be_empty: bool = False


TOO_MANY_LINKS = "List fewer, or pick the vertiports to use with network.sites."
_OF_DEMAND = Heading("demand, trips, passengers, od", "matrix")
MOST_SITES = RowLimit(limits.VERTIPORTS, "vertiports", "Pick the ones to use with network.sites.")
KINDS = {
    "vertiports": TableKind(
        synonyms.VERTIPORT_HEADINGS,
        Heading("vertiports, sites, airports, heliports, stations, stops, nodes"),
        limit=MOST_SITES,
    ),
    "links": TableKind(
        synonyms.LINK_HEADINGS,
        Heading("links, routes, edges, legs, distances, flight times, adjacency", "matrix"),
        may_be_matrix=True,
        limit=RowLimit(limits.LINKS, "links", TOO_MANY_LINKS),
    ),
    "demand": TableKind(synonyms.DEMAND_HEADINGS, _OF_DEMAND, may_be_matrix=True),
    "passengers": TableKind(synonyms.PASSENGER_HEADINGS, _OF_DEMAND, may_be_matrix=True),
    "requests": TableKind(
        synonyms.REQUEST_HEADINGS, Heading("requests, bookings, passengers, log")
    ),
    "bookings": TableKind(
        synonyms.REQUEST_HEADINGS, Heading("bookings, booked, timetable"), may_be_empty=True
    ),
    "waiting": TableKind(
        synonyms.WAITING_HEADINGS, Heading("waiting, lines, queues"), may_be_empty=True
    ),
    "fare": TableKind(
        synonyms.FARE_HEADINGS, Heading("fares, fare, prices, tariff", "matrix"), may_be_matrix=True
    ),
    "profile": TableKind(synonyms.PROFILE_HEADINGS, Heading("profile, hours")),
    "start": TableKind(
        synonyms.START_HEADINGS,
        Heading("start, vehicles, fleet, aircraft, state"),
        limit=RowLimit(limits.VEHICLES, "vehicles", "Use a smaller fleet."),
    ),
    "events": TableKind(
        synonyms.EVENT_HEADINGS,
        Heading("events, closures, weather"),
        limit=RowLimit(limits.EVENT_ROWS, "events", "Pick some with `days` or `where`."),
    ),
}
