"""`[passengers]`: rates by time of day or a log to replay, and those who are known to come."""

import numpy as np

from ... import limits
from ...model.arrays import Floats
from ...model.clock import DAY, time_of_day
from ...model.network import Network
from ...model.passengers import Demand, Passengers
from ..document import BOOKINGS, DEMAND, PROFILE, REQUESTS, Document, Key
from ..keys import value_of
from ..row_schema import RateRow
from ..schema import PassengersSection, ScenarioFile
from .demand import travelling
from .names import VertiportIndex
from .parties import build_parties, build_waiting

_ONE_PM = 13 * 60
_SHORTEST_WINDOW = 1 - 1e-9  # Minutes.
_NEXT_TO_NONE = 1e-9  # Where nobody is to come, the controllers still need a mix to plan for.
_NO_DEMAND = Demand(*np.zeros((2, 0), np.int64), *np.zeros((3, 0)))


def build_passengers(document: Document, file: ScenarioFile, network: Network) -> Passengers | None:
    if (section := file.passengers) is None:
        return None
    streams = (section.demand is not None) + (section.requests is not None)
    if streams > 1 or not (streams or section.bookings or section.waiting):
        raise document.error(
            ("passengers",),
            "give either `demand` (from, to, trips) to draw passengers at those rates, or "
            "`requests` (from, to, at) to replay them"
            + (", but not both." if streams else ". A table of `bookings` alone will do too."),
        )
    for rival in ("demand", "destinations"):
        if getattr(file.fleet, rival) is not None:
            raise document.error(
                ("fleet", rival),
                f"[passengers] is given too, and takes its place. Remove fleet.{rival}, or "
                "[passengers] (--set passengers=null).",
            )
    patience = value_of(section, "patience")
    if section.pooling > patience:
        raise document.error(
            ("passengers", "pooling"),
            f"{section.pooling:g} min is more than the patience of {patience:g} min, so "
            "passengers would give up beside an idle vehicle. Lower it, or raise the patience.",
        )
    requests = build_parties(document, file, section.requests, REQUESTS, network)
    if section.demand is not None:
        demand = _demand(document, section, network)
    else:
        demand = requests.hourly() if requests else _NO_DEMAND
    return Passengers(
        demand,
        requests,
        section.scale,
        patience,
        section.pooling,
        bookings=build_parties(document, file, section.bookings, BOOKINGS, network),
        waiting=build_waiting(document, file, section.waiting or [], network),
        uncertainty=value_of(section, "uncertainty") if section.demand is not None else 0.0,
    )


def per_day(passengers: Passengers, size: int) -> Floats:
    """Passengers `[origin, destination]` on the mean day."""
    total = np.zeros((size, size))
    for demand, scale in passengers.streams:
        days = 1 if demand.daily else np.ptp(demand.at // DAY) + 1
        trips = np.bincount(demand.origin * size + demand.destination, demand.trips, size * size)
        total += trips.reshape(size, size) * (scale or _NEXT_TO_NONE) / days
    return total if passengers.streams else _NEXT_TO_NONE * (1 - np.eye(size))


def _demand(document: Document, section: PassengersSection, network: Network) -> Demand:
    rows = section.demand or []
    origin, destination = VertiportIndex(document, network.names).ends(rows, DEMAND)
    trips = np.array([row.trips for row in rows])
    usable = travelling(document, DEMAND, network, origin, destination, trips)
    profile = _profile(document, section)
    untimed = sum(row.at is None for row in rows)
    where, fix = document.where(PROFILE), "Use fewer parts."
    limits.enforce(where, untimed * len(profile), "pairs × parts", limits.TABLE_ROWS, fix)
    parts = [_windows(document, row, (*DEMAND, n)) or profile for n, row in enumerate(rows)]
    if max(row.until or DAY for row in rows) <= 24:
        document.warn(
            DEMAND,
            'its times are minutes, and all lie before 0:24. If they are hours, write "7:00".',
        )
    row = np.repeat(np.arange(len(rows)), list(map(len, parts)))
    windows = np.array([window for part in parts for window in part])
    row, (at, until, share) = row[usable[row]], windows[usable[row]].T.copy()
    return Demand(origin[row], destination[row], at, until, trips[row] * share)


def _profile(document: Document, section: PassengersSection) -> list[tuple[float, float, float]]:
    """The parts of the day that have passengers: when each begins and ends, and its share."""
    weights = [1.0] if section.profile is None else section.profile
    if not (total := sum(weights)):
        raise document.error(PROFILE, "no weight is above 0. Give some part of the day more.")
    if len(weights) > DAY:
        raise document.error(
            PROFILE, f"{len(weights):,} parts are each shorter than a minute. Use 1,440 or fewer."
        )
    edges = np.linspace(0, DAY, len(weights) + 1).tolist()
    return [(edges[n], edges[n + 1], w / total) for n, w in enumerate(weights) if w]


def _windows(document: Document, row: RateRow, key: Key) -> list[tuple[float, float, float]]:
    """A row's own times, as parts of one day. It has none if it follows the profile."""
    if row.at is None and row.until is None:
        return []
    if row.at is None or row.until is None:
        raise document.error(
            key,
            "give both `at` and `until`, or neither. "
            "For passengers who come at one moment, use passengers.requests.",
        )
    until = row.until + DAY * (row.until < row.at)
    length = until - row.at
    if row.at >= DAY or length > DAY:
        raise document.error(
            (*key, "at" if row.at >= DAY else "until"),
            f"{row.at:g} to {row.until:g} min does not fit in a day, and these rows repeat daily. "
            f'Give times of day such as "7:00", or seconds as "{row.until:g} s".',
        )
    if length < _SHORTEST_WINDOW:
        raise document.error(
            (*key, "until"),
            f"{row.at:g} to {row.until:g} min is shorter than a minute. "
            "For passengers who come at one moment, use passengers.requests.",
        )
    if until > DAY and row.at < _ONE_PM and length < DAY:
        document.warn(
            key,
            f"from {time_of_day(row.at)} until {time_of_day(row.until)} was read as passing "
            "midnight. Times count up to 24:00.",
        )
    if until <= DAY:
        return [(row.at, until, 1.0)]
    return [(row.at, DAY, (DAY - row.at) / length), (0.0, until - DAY, (until - DAY) / length)]
