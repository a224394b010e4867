"""Passengers who come at known times: a log of requests, bookings, and those in line already."""

import numpy as np

from ... import limits
from ...model.arrays import Ints
from ...model.clock import DAY, time_of_day
from ...model.network import Network
from ...model.passengers import Requests
from ..document import BOOKINGS, WAITING, Document, Key
from ..row_schema import RequestColumns, RequestRow, WaitingRow
from ..schema import ScenarioFile
from .demand import travelling
from .names import VertiportIndex


def build_parties(
    document: Document,
    file: ScenarioFile,
    table: list[RequestRow] | RequestColumns | None,
    key: Key,
    network: Network,
) -> Requests | None:
    """The requests or the bookings at that key. There may well be no bookings just now."""
    if table is None:
        return None
    names = VertiportIndex(document, network.names)
    if isinstance(table, list):
        origin, destination = names.ends(table, key)
        at, count = np.array([row.at for row in table]), np.array([row.count for row in table])
    else:
        origin, destination = _ends(document, table, key, names)
        at = np.array(table.at)
        count = np.ones(len(at), np.int64) if table.count is None else np.array(table.count)
    if key == BOOKINGS:
        if not count.any():
            return None
        at = at + DAY * (at < (file.run.start or 0.0) - DAY / 2)  # At 23:50, 0:20 is still to come.
    usable = np.flatnonzero(travelling(document, key, network, origin, destination, count))
    order = usable[np.argsort(at[usable], kind="stable")]
    parties = Requests(origin[order], destination[order], at[order], count[order])
    _check_within_the_run(document, file, parties, key)
    return parties


def _ends(
    document: Document, table: RequestColumns, key: Key, names: VertiportIndex
) -> tuple[Ints, Ints]:
    columns = table.source, table.target, table.at, table.count or table.at
    last = max(table.source + table.target, default=-1)
    if len(set(map(len, columns))) > 1 or last >= len(table.places):
        raise document.error(key, "these columns do not fit together. Give rows, or a file.")
    numbers = np.array([names.number(p, ()) if p in names else -1 for p in table.places], np.int64)
    origin, destination = numbers[table.source], numbers[table.target]
    for row in np.flatnonzero((origin < 0) | (destination < 0))[:1].tolist():
        names.number(table.places[table.source[row]], (*key, "from", row))
        names.number(table.places[table.target[row]], (*key, "to", row))
    return origin, destination


def _check_within_the_run(
    document: Document, file: ScenarioFile, parties: Requests, key: Key
) -> None:
    begin = file.run.start or 0.0
    early, late = parties.at < begin, parties.at >= begin + file.run.duration
    fate, earlier = "replayed", "Start the run earlier"
    if key == BOOKINGS:
        fate, earlier = "flown", "List them in passengers.waiting, or start the run earlier,"
    for missed, when, fix in (
        (early, "before run.start", earlier),
        (late, "after the run ends", f"Set run.duration above {parties.at[-1] - begin:,.0f}"),
    ):
        if missed.any():
            document.warn(
                key,
                f"{parties.count[missed].sum():,} of {parties.count.sum():,} passengers come "
                f"{when}, and are not {fate}. {fix} to have them all.",
                kind="after_the_run" if missed is late else "key",
            )


def build_waiting(
    document: Document, file: ScenarioFile, rows: list[WaitingRow], network: Network
) -> Requests | None:
    origin, destination = VertiportIndex(document, network.names).ends(rows, WAITING)
    for number in np.flatnonzero(origin == destination)[:1].tolist():
        problem = f"they wait at {rows[number].source!r} to fly there. Correct `from` or `to`."
        raise document.error((*WAITING, number), problem)
    clock, count = file.run.start or 0.0, np.array([row.count for row in rows], np.int64)
    waited = np.array([_waited(document, row, (*WAITING, n), clock) for n, row in enumerate(rows)])
    limits.enforce(document.where(WAITING), count.sum(), "requests", limits.REQUESTS, "List fewer.")
    patience = file.passengers.patience if file.passengers else None
    if patience is not None and (overdue := (waited > patience) & (count > 0)).any():
        document.warn(
            (*WAITING, int(overdue.argmax())),
            f"{count[overdue].sum():,} of those in line have waited longer than the patience of "
            f"{patience:g} min. Unless a vehicle is idle there, they give up as the run begins.",
        )
    order = np.argsort(-waited, kind="stable")
    waiting = Requests(origin[order], destination[order], -waited[order], count[order])
    return waiting if count.any() else None


def _waited(document: Document, row: WaitingRow, key: Key, clock: float) -> float:
    if row.at is None:
        return row.waited or 0.0
    waited = (clock - row.at) % DAY  # It may have begun before midnight.
    if waited > DAY / 2:
        raise document.error(
            (*key, "at"),
            f"{time_of_day(row.at)} is after run.start, {time_of_day(clock)}, so they cannot be in "
            "line yet. Set run.start to the present, or list them in passengers.bookings.",
        )
    if row.waited is not None and abs(row.waited - waited) > 1:
        raise document.error(
            (*key, "waited"),
            f"they have waited {row.waited:g} min, but {time_of_day(row.at)} is {waited:g} min "
            "before run.start. Keep one of `waited` and `at`.",
        )
    return waited
