"""The fields of each kind of table: the headers that people give them, and their cells."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any

from ...model.network import BY_VERTIPORT
from ..fields import DEGREES, KM, KMH, KW, KW_LIMIT, MINUTES, PLACES, WHOLE
from ..keys import Unit
from ..schema import KEYS
from ..tables import numbers
from ..tables.headings import Heading
from ..tables.table import Column
from ..units import KM_PER, KMH_PER, KW_PER, KWH_PER, MINUTES_PER, SHARE_PER
from . import evidence

TIMES = Unit("", {*MINUTES_PER, "hhmm", "ms"})
UNITS = {*MINUTES_PER, *KM_PER, *KMH_PER, *KW_PER, *KWH_PER, *SHARE_PER, "hhmm", "ms"}

_PLACE = "vertiport vert port airport heliport site station stop zone node location id code name "
_PLACE += "iata icao"
_AVERAGE = ["mean", "avg", "average", "est", "estimated", "in"]
_TIME = [*MINUTES_PER, *_AVERAGE, "time", "duration", "per", "vehicle", "mm", "ss", "hh"]
_NUMBER = "number num no n nr of count total max available"
_BESIDE: dict[Unit | None, list[str]] = {
    MINUTES: _TIME,
    KW: [*KW_PER, "power", "max", "in", "per", "vehicle"],
    KW_LIMIT: [*KW_PER, "power", "max", "in"],
}
_READERS: dict[Unit | None, Callable[[Column], Sequence[Any]]] = {
    WHOLE: numbers.read_whole,
    PLACES: numbers.read_places,
    MINUTES: numbers.read_minutes,
    KW: numbers.read_power,
    KW_LIMIT: numbers.read_power_limits,
}
_CELLS: dict[str, dict[str, Any]] = {
    "charger": {"cells": evidence.are_no_charger_counts},
    "grid": {"cells": evidence.are_no_labels},
}
_DEGREES = "deg degrees decimal dd wgs 84 in"
ORIGINS = "from, origin, src, orig, origem, origen, origine, von, pickup, pick up"
_MAYBE_ORIGINS = "source, o, start, departure, dep, pu, entry, boarding"
_NEXT, _MAYBE_NEXT = "to, next, nach", "target, end, arrival, arr, do, exit, alighting"
DESTINATIONS = "destination, dest, dst, destino, ziel, dropoff, drop off"
_ANY_ORIGIN = f"{ORIGINS}, {_MAYBE_ORIGINS}"
_ANY_DESTINATION = f"{_NEXT}, {_MAYBE_NEXT}, {DESTINATIONS}, d"
_LATITUDES, _LONGITUDES = "lat, latitude, latitud", "lon, longitude, lng, long, longitud"


def _degrees(headers: str, beside: str = "") -> Heading:
    return Heading(
        headers,
        f"{_PLACE} {_DEGREES} {beside}",
        loosely=headers,
        cells=evidence.are_degrees,
        unit=Unit("degrees"),
        read=numbers.read_degrees,
    )


def _coordinate(ends: str, axes: str) -> Heading:
    return _degrees(",".join(map(" ".join, product(ends.split(","), axes.split(",")))))


def _facility(name: str) -> Heading:
    key, cells = KEYS[f"network.{name}"], _CELLS.get(name, {})
    beside = [*_BESIDE.get(key.unit, _NUMBER.split()), *key.beside_headers.split()]
    read = _READERS.get(key.unit, numbers.read_numbers)
    return Heading(key.headers, beside, key.doubtful_headers, unit=key.unit, read=read, **cells)


def _texts(column: Column) -> list[str | None]:
    return [cell if cell.strip("-–—") else None for cell in column.cells]


def end_named(label: str) -> str:
    """The end of a trip, "from" or "to", that a label on a matrix speaks of, if any."""
    return next((end for end, heading in _LABELS.items() if heading.rank(label)), "")


_text = partial(Heading, read=_texts)
_axis = partial(
    Heading,
    ignoring=[*KM_PER, "coord", "coordinate", "pos", "position"],
    unit=Unit("", KM_PER),
    read=numbers.read_numbers,
)
_link_end = partial(Heading, ignoring=_PLACE, cells=evidence.name_places, read=Column.names)
_trip_end = partial(Heading, ignoring=_PLACE, cells=evidence.name_ends_of_trips)
_BESIDE_A_LABEL = f"{_PLACE} stations stops zones sites place of"
_LABELS = {
    "from": Heading(f"{_ANY_ORIGIN}, origins, entries, quelle, home, residence", _BESIDE_A_LABEL),
    "to": Heading(f"{_ANY_DESTINATION}, destinations, exits, work, workplace", _BESIDE_A_LABEL),
}
COORDINATES = {
    "from_lat": _coordinate(_ANY_ORIGIN, _LATITUDES),
    "from_lon": _coordinate(_ANY_ORIGIN, _LONGITUDES),
    "to_lat": _coordinate(_ANY_DESTINATION, _LATITUDES),
    "to_lon": _coordinate(_ANY_DESTINATION, _LONGITUDES),
}
_FACILITIES = {name: _facility(name) for name in BY_VERTIPORT}

VERTIPORT_HEADINGS = {
    "name": Heading(
        "name, vertiport, site, facility, airport, heliport, station, node, port, nome, nombre, "
        "nom, label, iata, icao, ident, code, id, location, place, title, stop, zone",
        f"{_PLACE} facility",
        read=Column.names,
    ),
    **_FACILITIES,
    "x": _axis("x, easting"),
    "y": _axis("y, northing"),
    "lat": _degrees(f"{_LATITUDES}, y deg, y degrees", "n"),
    "lon": _degrees(f"{_LONGITUDES}, x deg, x degrees", "e"),
}

LINK_HEADINGS = {
    "from": _link_end(ORIGINS, doubtful=f"{_MAYBE_ORIGINS}, init, tail node"),
    "to": _link_end(f"{_NEXT}, {DESTINATIONS}", doubtful=f"{_MAYBE_NEXT}, d, term, head node"),
    "flight_time": Heading(
        "flight time, travel time, flying time, air time, block time, trip time, leg time, "
        "flight duration, flight minutes, flight min, travel minutes, duration, "
        "minutes, mins, min, seconds, tempo, tiempo",
        _TIME,
        doubtful="time, free flow time, fftt, ftime",
        unit=MINUTES,
        read=numbers.read_minutes,
    ),
    "distance": Heading(
        "distance, dist, length, distancia, km, kilometers, kilometres, miles, mi, nmi, nm",
        [*KM_PER, *_AVERAGE, "flight", "route", "leg", "link", "statute", "great", "circle"],
        unit=KM,
        read=numbers.read_km,
    ),
    **COORDINATES,
}

_TRIPS = "trips, demand, count, passengers, pax, riders, volume, flow, requests, trip count, "
_TRIPS += "passenger count, demanda, viagens, viajes"
_FLIGHTS = "flights, flight count"
_PEOPLE = "people, persons, travellers, travelers"
_MAYBE_TRIPS = "weight, rate, arrival rate, value, share, frequency, party size, n"
_PER = "number num of total per a an day daily hour hourly h hr minute min week weekly year "
_PER += "yearly annual month monthly mean avg average rate"

CANCELLED = Heading(
    "cancelled, canceled, status",
    "is flight trip ride booking request at",
    cells=evidence.are_no_counts,
    decisive=False,
)
DATE_HEADINGS = {
    "year": Heading("year"),
    "month": Heading("month"),
    "day": Heading("day of month, day"),
}
_CLOCK = "time hour hours h hr hora of the day min minute minutes s sec seconds ms hhmm hh mm ss"
_CLOCK += " date datetime timestamp local utc in since after midnight passenger trip"
_REQUESTS = "request, requested, requested at, passenger arrival"
_BOOKINGS = "booking, booked, booked at, created at"
_TIMES = "time, timestamp, datetime, hour, hr, minute, hora, horario, heure, uhrzeit, zeit, stunde"
_STARTS = "start, started at, begin, inicio, debut, beginn"
_DATES = "date, request date, start date, pickup date, travel date, trip date, service date, "
_DATES += "flight date, fl date, departure date, datum, data, fecha"
_DEPARTURES = "departure, depart, dep, pickup, pick up"
_PERIODS = "period interval window slot"

_time = partial(Heading, ignoring=f"{_CLOCK} {_PERIODS} t", cells=evidence.are_times, unit=TIMES)
_DAYS = {
    "date": Heading(_DATES, cells=evidence.are_no_times),
    **DATE_HEADINGS,
    "weekday": Heading(
        "weekday, day of week, day type", loosely="", cells=evidence.are_weekdays, decisive=False
    ),
}
_BEGINNINGS = f"{_STARTS}, {_REQUESTS}, {_DEPARTURES}"
_CLOCK_PARTS = {
    "minute": Heading("minute", cells=evidence.follow_hours),
    "am_pm": Heading("am pm", loosely="", cells=evidence.are_halves_of_the_day),
}
WHEN = {
    **_DAYS,
    **_CLOCK_PARTS,
    "at": _time(
        f"at, {_STARTS}, from, {_REQUESTS}",
        doubtful=f"{_TIMES}, {_DEPARTURES}, {_BOOKINGS}, period, interval, window, slot, date",
        loosely=_BEGINNINGS,
    ),
    "until": _time("until, end, ended at, to, till, finish, stop time, fim, fin, ende, bis"),
}
_ENDS = {
    **COORDINATES,
    "from": _trip_end(ORIGINS, doubtful=_MAYBE_ORIGINS, loosely=_ANY_ORIGIN),
    "to": _trip_end(
        f"{_NEXT}, {DESTINATIONS}", doubtful=f"{_MAYBE_NEXT}, d", loosely=_ANY_DESTINATION
    ),
    "cancelled": CANCELLED,
}

DEMAND_HEADINGS = {
    **_ENDS,
    "trips": Heading(f"{_TRIPS}, {_FLIGHTS}", _PER, doubtful=_MAYBE_TRIPS),
    "weight": Heading(
        "expansion factor, expansion, survey weight, sample weight, sampling weight, "
        "trip weight, person weight, final weight, wttrdfin",
        "factor weight",
    ),
}

PASSENGER_HEADINGS = {
    **DEMAND_HEADINGS,
    "trips": Heading(
        f"{_TRIPS}, {_PEOPLE}, bookings",
        f"{_PER} in thousands",
        doubtful=f"{_FLIGHTS}, {_MAYBE_TRIPS}",
    ),
    **WHEN,
}

REQUEST_HEADINGS = {
    **_ENDS,
    **_DAYS,
    **_CLOCK_PARTS,
    "at": _time(
        f"at, {_REQUESTS}",
        ignoring=_CLOCK,
        doubtful=f"{_TIMES}, t, seconds, minutes, {_STARTS}, {_DEPARTURES}, {_BOOKINGS}, "
        "arrival, date",
        loosely=_BEGINNINGS,
    ),
    "count": Heading(
        f"count, passengers, pax, riders, {_PEOPLE}, party, party size, group size, "
        "passenger count",
        "number num no n of",
        doubtful="seats, size, trips, demand, demanda, requests",
    ),
}

WAITING_HEADINGS = {
    "from": _link_end(f"{ORIGINS}, vertiport, place, site, location", doubtful=_MAYBE_ORIGINS),
    "to": _link_end(f"{_NEXT}, {DESTINATIONS}, going to, bound for", doubtful=f"{_MAYBE_NEXT}, d"),
    "cancelled": CANCELLED,
    "waited": Heading(
        "waited, wait, waiting time, waiting for, minutes waiting, elapsed",
        [*_TIME, "so", "far"],
        unit=MINUTES,
        read=numbers.read_minutes,
    ),
    "at": _time(
        f"at, since, waiting since, in line since, {_REQUESTS}, arrived, arrived at, checked in",
        ignoring=_CLOCK,
        doubtful=f"{_TIMES}, arrival, check in",
    ),
    "count": Heading(
        f"count, passengers, pax, riders, {_PEOPLE}, party, party size, group size",
        "number num no n of waiting",
        doubtful="waiting, in line, queue, size",
        read=numbers.read_whole,
    ),
}

FARE_HEADINGS = {
    **{end: LINK_HEADINGS[end] for end in ("from", "to")},
    "fare": Heading(
        "fare, price, ticket, tariff",
        "per passenger seat trip one way ticket in usd eur gbp chf jpy brl aud cad",
        loosely="fare, price",
        cells=evidence.are_prices,
        read=numbers.read_prices,
    ),
}

PROFILE_HEADINGS = {
    **{field: WHEN[field] for field in ("date", "minute", "am_pm", "at", "until")},
    "weekday": Heading("day type", loosely="", cells=evidence.are_weekdays),
    "weight": Heading(
        f"weight, share, factor, profile, percent, fraction, value, {_TRIPS}",
        f"{_PER} daily demand",
        loosely="",
        cells=evidence.are_weights,
        unit=Unit("", SHARE_PER),
    ),
}

EVENT_CHANGES = {
    "closed": Heading("closed, closure", "is", "status", read=numbers.read_flags),
    "flight_time_factor": Heading("flight time factor, time factor", read=numbers.read_shares),
    "demand_factor": Heading("demand factor", read=numbers.read_shares),
    "send": Heading("send", "vehicles aircraft", read=numbers.read_whole),
    "vehicles": Heading(
        "vehicles, on duty, crews, crewed",
        f"{_NUMBER} vehicles aircraft crewed on duty",
        cells=evidence.are_on_duty,
        read=numbers.read_whole,
    ),
    "wind_from": Heading(
        "wind from, wind direction, wind dir",
        f"{_DEGREES} true from",
        cells=evidence.are_of_a_wind,
        unit=DEGREES,
        read=numbers.read_directions,
    ),
    "wind_speed": Heading(
        "wind speed, wind",
        [*KMH_PER, *_AVERAGE, "km", "h", "m", "s", "ms"],
        cells=evidence.are_of_a_wind,
        unit=KMH,
        read=numbers.read_wind_speeds,
    ),
    "flight_time": Heading("flight time", _TIME, unit=MINUTES, read=numbers.read_minutes),
    **_FACILITIES,
}
EVENT_HEADINGS = {
    **EVENT_CHANGES,
    "from": _text(ORIGINS, _PLACE, cells=evidence.name_vertiports),
    "to": _text(f"{_NEXT}, {DESTINATIONS}", _PLACE, cells=evidence.name_vertiports),
    **WHEN,
    "link": _text("link, leg, route"),
    "two_way": Heading("two way, both ways", read=numbers.read_flags),
    "every": Heading("every", read=lambda column: [c.lower() or None for c in column.cells]),
    "vertiport": _text(
        "vertiport, site, place, airport, location", _PLACE, loosely="", cells=evidence.name_places
    ),
    "name": _text("name, label", "event", "event, reason"),
}

START_HEADINGS = {
    "vehicle": _text(
        "vehicle, aircraft, tail, registration, callsign, call sign, evtol, id, name",
        "id name number num no",
    ),
    "place": _text("place, vertiport, location, at, position, site, airport", f"{_PLACE} current"),
    "link": _text("link, leg", "current"),
    "from": _text(ORIGINS, f"{_PLACE} link leg", doubtful=_MAYBE_ORIGINS),
    "to": _text(_NEXT, f"{_PLACE} link leg stop", doubtful=_MAYBE_NEXT),
    "destination": _text(f"{DESTINATIONS}, heading to, going to, bound for", f"{_PLACE} final"),
    "elapsed": Heading("elapsed, spent", _TIME, unit=MINUTES, read=numbers.read_minutes),
    "count": Heading("count, vehicles", "vehicle number num of", read=numbers.read_whole),
    "passengers": Heading(
        f"passengers, pax, pob, aboard, on board, {_PEOPLE}",
        "number num no n of count aboard on board",
        read=numbers.read_whole,
    ),
    "remaining": Heading(
        "remaining, time left, minutes left, min left, time to go",
        _TIME,
        unit=MINUTES,
        read=numbers.read_minutes,
    ),
    "stage": _text("stage", "current", "status, phase, state, activity", cells=evidence.are_stages),
    "eta": _time("eta, estimated arrival", ignoring=_CLOCK, cells=evidence.in_a_live_state),
    "parked": Heading("parked", "is", cells=evidence.in_a_live_state, read=numbers.read_flags),
    "charge": Heading(
        "charge, soc, state of charge, battery, energy",
        [*KWH_PER, "percent", "pct", "battery", "level", "initial", "start", "remaining", "in"],
        unit=Unit("share", KWH_PER | SHARE_PER),
        read=numbers.read_charge,
    ),
}
