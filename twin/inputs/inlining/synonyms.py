"""The headers that people give to the columns of a scenario's tables."""

from itertools import product

from ...model.network import BY_VERTIPORT
from ..fields import KW, MINUTES
from ..keys import About, Unit
from ..schema import KEYS
from ..tables import Heading
from ..units import KM_PER, KW_PER, KWH_PER, MINUTES_PER

_PLACE = "vertiport vert port airport heliport site station node location id code name iata icao"
_AVERAGE = ["mean", "avg", "average", "est", "estimated", "in"]
_TIME = [*MINUTES_PER, *_AVERAGE, "time", "duration", "per", "vehicle", "mm", "ss", "hh"]
_NUMBER = "number num no n nr of count total max available"
_BESIDE: dict[Unit | None, list[str]] = {
    MINUTES: _TIME,
    KW: [*KW_PER, "power", "max", "in", "per", "vehicle"],
}
_DEGREES = "deg degrees decimal dd wgs 84 in"
ORIGINS = "from, origin, src, orig, origem, origen, origine, von, pickup, pick up"
_MAYBE_ORIGINS = "source, o, start, departure, dep"
_NEXT, _MAYBE_NEXT = "to, next, nach", "target, end, arrival, arr"
DESTINATIONS = "destination, dest, dst, destino, ziel, dropoff, drop off"
_ANY_ORIGIN = f"{ORIGINS}, {_MAYBE_ORIGINS}"
_ANY_DESTINATION = f"{_NEXT}, {_MAYBE_NEXT}, {DESTINATIONS}, d"
_LATITUDES, _LONGITUDES = "lat, latitude, latitud", "lon, longitude, lng, long, longitud"


def _coordinate(ends: str, axes: str) -> Heading:
    pairs = product(ends.split(","), axes.split(","))
    return Heading(",".join(map(" ".join, pairs)), f"{_PLACE} {_DEGREES}")


def _heading(key: About) -> Heading:
    usual = _BESIDE.get(key.unit, _NUMBER.split())
    return Heading(key.headers, [*usual, *key.beside_headers.split()], key.doubtful_headers)


ORIGIN = Heading(ORIGINS, _PLACE, doubtful=_MAYBE_ORIGINS)
DESTINATION = Heading(f"{_NEXT}, {DESTINATIONS}", _PLACE, doubtful=f"{_MAYBE_NEXT}, d")

VERTIPORT_HEADINGS = {
    "name": Heading(
        "name, vertiport, site, facility, airport, heliport, station, node, port, nome, nombre, "
        "nom, label, iata, icao, ident, code, id, location, place, title",
        f"{_PLACE} facility",
    ),
    **{name: _heading(KEYS[f"network.{name}"]) for name in BY_VERTIPORT},
    "lat": Heading(f"{_LATITUDES}, y deg, y degrees", f"{_PLACE} {_DEGREES} n"),
    "lon": Heading(f"{_LONGITUDES}, x deg, x degrees", f"{_PLACE} {_DEGREES} e"),
    "x": Heading("x, easting", [*KM_PER, "coord", "coordinate", "pos", "position"]),
    "y": Heading("y, northing", [*KM_PER, "coord", "coordinate", "pos", "position"]),
}

LINK_HEADINGS = {
    "from": Heading(ORIGINS, _PLACE, doubtful=f"{_MAYBE_ORIGINS}, init, tail node"),
    "to": Heading(f"{_NEXT}, {DESTINATIONS}", _PLACE, f"{_MAYBE_NEXT}, d, term, head node"),
    "flight_time": Heading(
        "flight time, travel time, flying time, air time, block time, trip time, leg time, "
        "flight duration, flight minutes, flight min, travel minutes, duration, "
        "minutes, mins, min, seconds, tempo, tiempo",
        _TIME,
        doubtful="time, free flow time, fftt, ftime",
    ),
    "distance": Heading(
        "distance, dist, length, distancia, km, kilometers, kilometres, miles, mi, nmi, nm",
        [*KM_PER, *_AVERAGE, "flight", "route", "leg", "link", "statute", "great", "circle"],
    ),
    "from_lat": _coordinate(_ANY_ORIGIN, _LATITUDES),
    "from_lon": _coordinate(_ANY_ORIGIN, _LONGITUDES),
    "to_lat": _coordinate(_ANY_DESTINATION, _LATITUDES),
    "to_lon": _coordinate(_ANY_DESTINATION, _LONGITUDES),
}

_TRIPS = "trips, demand, count, passengers, pax, riders, volume, flow, requests, trip count, "
_TRIPS += "passenger count, demanda, viagens, viajes"
_FLIGHTS = "flights, flight count"
_PEOPLE = "people, persons, travellers, travelers"
_MAYBE_TRIPS = "weight, rate, arrival rate, value, share, frequency, party size, n"
_PER = "number num of total per a an day daily hour hourly h hr minute min week weekly year "
_PER += "yearly annual month monthly mean avg average rate"

DEMAND_HEADINGS = {
    "from": ORIGIN,
    "to": DESTINATION,
    "trips": Heading(f"{_TRIPS}, {_FLIGHTS}", _PER, doubtful=_MAYBE_TRIPS),
}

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
_DATES += "flight date, datum, data, fecha, weekday, day of week"
_DEPARTURES = "departure, depart, dep, pickup, pick up"
_PERIODS = "period interval window slot"

PASSENGER_HEADINGS = {
    **DEMAND_HEADINGS,
    **DATE_HEADINGS,
    "trips": Heading(
        f"{_TRIPS}, {_PEOPLE}, bookings",
        f"{_PER} in thousands",
        doubtful=f"{_FLIGHTS}, {_MAYBE_TRIPS}",
    ),
    "at": Heading(
        f"at, {_STARTS}, from, {_REQUESTS}",
        f"{_CLOCK} {_PERIODS} t",
        doubtful=f"{_TIMES}, {_DEPARTURES}, {_BOOKINGS}, period, interval, window, slot",
    ),
    "until": Heading(
        "until, end, ended at, to, till, finish, stop time, fim, fin, ende, bis",
        f"{_CLOCK} {_PERIODS} t",
    ),
    "date": Heading(f"{_DATES}, day type"),
}

REQUEST_HEADINGS = {
    **DATE_HEADINGS,
    "from": ORIGIN,
    "to": DESTINATION,
    "at": Heading(
        f"at, {_REQUESTS}",
        _CLOCK,
        doubtful=f"{_TIMES}, t, seconds, minutes, {_STARTS}, {_DEPARTURES}, {_BOOKINGS}, arrival",
    ),
    "date": Heading(_DATES),
    "count": Heading(
        f"count, passengers, pax, riders, {_PEOPLE}, party, party size, group size, "
        "passenger count",
        "number num no n of",
        doubtful="seats, size, trips, demand, demanda, requests",
    ),
}

START_HEADINGS = {
    "vehicle": Heading(
        "vehicle, aircraft, tail, registration, callsign, call sign, evtol, id, name",
        "id name number num no",
    ),
    "place": Heading(
        "place, vertiport, location, at, position, site, airport", f"{_PLACE} current"
    ),
    "link": Heading("link, leg", "current"),
    "from": Heading(ORIGINS, f"{_PLACE} link leg", doubtful=_MAYBE_ORIGINS),
    "to": Heading(_NEXT, f"{_PLACE} link leg stop", doubtful=_MAYBE_NEXT),
    "destination": Heading(f"{DESTINATIONS}, heading to, going to, bound for", f"{_PLACE} final"),
    "elapsed": Heading("elapsed, spent", _TIME),
    "count": Heading("count, vehicles", "vehicle number num of"),
    "charge": Heading(
        "charge, soc, state of charge, battery, energy",
        [*KWH_PER, "percent", "pct", "battery", "level", "initial", "start", "remaining", "in"],
    ),
}

SHEET_NAMES = {
    "vertiports": Heading("vertiports, sites, airports, heliports, stations, stops, nodes"),
    "links": Heading("links, routes, edges, legs, distances, flight times, adjacency", "matrix"),
    "demand": Heading("demand, trips, passengers, od", "matrix"),
    "requests": Heading("requests, bookings, passengers, log"),
    "start": Heading("start, vehicles, fleet, aircraft, state"),
}
