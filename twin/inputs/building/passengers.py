"""`[passengers]`: rates by time of day, or a log of requests to replay."""

import numpy as np

from ... import limits
from ...model.arrays import Floats, Ints
from ...model.clock import DAY, time_of_day
from ...model.network import Network
from ...model.passengers import Demand, Passengers, Requests
from ..document import DEMAND, PROFILE, REQUESTS, Document, Key
from ..keys import value_of
from ..schema import PassengersSection, RateRow, RequestColumns, RequestRow, ScenarioFile
from .demand import travelling
from .names import VertiportIndex

_ONE_PM = 13 * 60
_SHORTEST_WINDOW = 1 - 1e-9  # Minutes.


def build_passengers(document: Document, file: ScenarioFile, network: Network) -> Passengers | None:
    if (section := file.passengers) is None:
        return None
    if (section.demand is None) == (section.requests is None):
        raise document.error(
            ("passengers",),
            "give either `demand` (from, to, trips) to draw passengers at those rates, or "
            "`requests` (from, to, at) to replay them"
            + (", but not both." if section.demand is not None else "."),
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
    if section.requests is None:
        requests, demand = None, _demand(document, section, network)
    else:
        requests = _requests(document, section.requests, network)
        _check_replayed(document, file, requests)
        demand = requests.hourly()
    return Passengers(demand, requests, section.scale, patience, section.pooling)


def per_day(passengers: Passengers, size: int) -> Floats:
    """Passengers `[origin, destination]` on the mean day."""
    demand = passengers.demand
    days = 1 if demand.daily else np.ptp(demand.at // DAY) + 1
    total = np.bincount(demand.origin * size + demand.destination, demand.trips, size * size)
    # With a scale of 0 nobody comes, but the controllers still need a mix to plan for.
    return total.reshape(size, size) * (passengers.scale or 1e-9) / days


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


def _requests(
    document: Document, table: list[RequestRow] | RequestColumns, network: Network
) -> Requests:
    names = VertiportIndex(document, network.names)
    if isinstance(table, list):
        origin, destination = names.ends(table, REQUESTS)
        at, count = np.array([row.at for row in table]), np.array([row.count for row in table])
    else:
        origin, destination = _ends(document, table, names)
        at = np.array(table.at)
        count = np.ones(len(at), np.int64) if table.count is None else np.array(table.count)
    usable = np.flatnonzero(travelling(document, REQUESTS, network, origin, destination, count))
    order = usable[np.argsort(at[usable], kind="stable")]
    return Requests(origin[order], destination[order], at[order], count[order])


def _ends(document: Document, table: RequestColumns, names: VertiportIndex) -> tuple[Ints, Ints]:
    columns = table.source, table.target, table.at, table.count or table.at
    last = max(table.source + table.target, default=-1)
    if len(set(map(len, columns))) > 1 or last >= len(table.places):
        raise document.error(REQUESTS, "these columns do not fit together. Give rows, or a file.")
    numbers = np.array([names.number(p, ()) if p in names else -1 for p in table.places], np.int64)
    origin, destination = numbers[table.source], numbers[table.target]
    for row in np.flatnonzero((origin < 0) | (destination < 0))[:1].tolist():
        names.number(table.places[table.source[row]], (*REQUESTS, "from", row))
        names.number(table.places[table.target[row]], (*REQUESTS, "to", row))
    return origin, destination


def _check_replayed(document: Document, file: ScenarioFile, requests: Requests) -> None:
    begin = file.run.start or 0.0
    early, late = requests.at < begin, requests.at >= begin + file.run.duration
    for missed, when, fix in (
        (early, "before run.start", "Start the run earlier"),
        (late, "after the run ends", f"Set run.duration above {requests.at[-1] - begin:,.0f}"),
    ):
        if missed.any():
            document.warn(
                REQUESTS,
                f"{requests.count[missed].sum():,} of {requests.count.sum():,} passengers come "
                f"{when}, and are not replayed. {fix} to have them all.",
            )
