"""What `fleet.start` says beyond places: who is aboard, each vehicle's stage, and when it ends."""

from dataclasses import replace

import numpy as np

from ...model.network import Network
from ...model.scenario import ANY_DESTINATION, UNSTATED, Start
from ...model.stages import IN_AIR, NOWHERE, ON_PAD, WITHOUT_TRIP, Stage
from ..document import START, Document, Key
from ..keys import value_of
from ..row_schema import StartRow
from ..schema import ScenarioFile
from .start import vehicles_in

_END_BY_THEMSELVES = Stage.TAKING_OFF, Stage.IN_FLIGHT, Stage.LANDING, Stage.IN_SERVICE
_LONG_IN_THE_AIR, _LONG_ON_A_PAD = 10, 120  # Minutes beyond three times the mean: likely a slip.


def with_live_state(
    document: Document,
    file: ScenarioFile,
    rows: list[StartRow],
    start: Start,
    base: Network,
    network: Network,
) -> Start:
    """`start` is what the rows give without these fields, on the `network` of minute 0."""
    row_of = np.repeat(np.arange(len(rows)), list(map(vehicles_in, rows)))
    numbers, firsts, row_of_vehicle = np.unique(row_of, return_index=True, return_inverse=True)
    values = [
        _live_row(document, file, rows[number], (*START, number), start, first, network)
        for number, first in zip(numbers.tolist(), firsts.tolist())
    ]
    stage, aboard, parked, remaining, elapsed = np.array(values)[row_of_vehicle].T.copy()
    if (stage == UNSTATED).all():
        return start
    start = replace(
        start,
        stage=stage.astype(np.int64),
        passengers=aboard.astype(np.int64),
        parked=parked.astype(np.int64),
        remaining=remaining,
        elapsed=np.where(stage == UNSTATED, start.elapsed, elapsed),
    )
    _check_room(document, start, row_of.tolist(), base, network)
    return start


def _live_row(
    document: Document,
    file: ScenarioFile,
    row: StartRow,
    key: Key,
    start: Start,
    vehicle: int,
    network: Network,
) -> tuple[float, ...]:
    """Its stage, those aboard, whether it is parked, and the minutes remaining and elapsed."""
    here, link = start.vertiport[vehicle], start.link[vehicle]
    aboard = (row.passengers or 0) if file.passengers else 0
    has_trip = start.destination[vehicle] not in (ANY_DESTINATION, here)
    if aboard > (seats := value_of(file.fleet, "seats")):
        problem = f"{aboard} are aboard, but fleet.seats is {seats}. Correct one of them."
        raise document.error((*key, "passengers"), problem)
    if aboard and row.destination is None:
        problem = (
            f"{aboard} are aboard, but the row has no `destination`. Say where they are going, "
            "even if that is where its link ends."
        )
        raise document.error((*key, "passengers"), problem)
    stage = _stage(row, link != NOWHERE, aboard > 0 and has_trip, file.passengers is not None)
    if stage is None:
        return UNSTATED, 0, UNSTATED, np.nan, 0.0
    if problem := _misfit(stage, row, link != NOWHERE, aboard, has_trip, file):
        name = stage.name.lower()
        raise document.error((*key, "stage"), f"a vehicle in the stage {name} {problem}")
    remaining, elapsed = row.remaining, row.elapsed
    if stage not in _END_BY_THEMSELVES:
        if remaining:
            text = f"it is not used: only a flight or a service has a known end, not {row.stage}."
            document.warn((*key, "remaining"), text)
        remaining = None
    if remaining is not None:
        mean = network.service_time[here] if link == NOWHERE else network.flight_time[link]
        if remaining > 3 * mean + (_LONG_ON_A_PAD if link == NOWHERE else _LONG_IN_THE_AIR):
            what = "service there" if link == NOWHERE else "flight on this link"
            text = f"{remaining:g} min remain, but a {what} takes {mean:.3g}. Check the time."
            document.warn((*key, "remaining"), text)
        if elapsed is None and stage in (Stage.IN_FLIGHT, Stage.IN_SERVICE):
            elapsed = max(mean - remaining, 0.0)  # Controllers work out the end from this.
    parked = UNSTATED if row.parked is None else row.parked
    return stage, aboard, parked, np.nan if remaining is None else remaining, elapsed or 0.0


def _stage(row: StartRow, on_link: bool, is_loaded: bool, has_passengers: bool) -> Stage | None:
    """As it is stated, or as it follows from the other live fields. None if there are none."""
    if row.stage is not None:
        return Stage[row.stage.upper()]
    if row.remaining is None and not row.parked and not (row.passengers and has_passengers):
        return None
    if on_link:
        return Stage.IN_FLIGHT
    if row.remaining is not None and not row.parked:
        return Stage.IN_SERVICE
    if row.passengers and has_passengers and not is_loaded:  # They have just arrived.
        return Stage.IN_SERVICE
    return Stage.IDLE if has_passengers and not is_loaded else Stage.GROUNDED


def _misfit(
    stage: Stage, row: StartRow, on_link: bool, aboard: int, has_trip: bool, file: ScenarioFile
) -> str:
    """Why a vehicle cannot be in that stage, if it cannot."""
    if stage.on_link and not on_link:
        return "is on a link. Give that as `from` and `to`, or correct the stage."
    if on_link and not stage.on_link:
        return "is at a vertiport, not on a link. Give that as `place`, or correct the stage."
    if row.parked and not stage.may_park:
        return "cannot be parked. Correct `parked` or the stage."
    if stage in WITHOUT_TRIP and file.passengers is None:
        return "waits for passengers, and the scenario has no [passengers]. Use in_service."
    if stage in WITHOUT_TRIP and aboard:
        return f"has nobody aboard, but `passengers` is {aboard}. Correct one of them."
    if file.passengers and stage.ready and stage not in WITHOUT_TRIP and not has_trip:
        return (
            "is about to leave, and needs a `destination` other than its place. Give one, or use "
            "idle. Leave out a vehicle that cannot fly."
        )
    return ""


def _check_room(
    document: Document, start: Start, row_of: list[int], base: Network, network: Network
) -> None:
    """Refuse a start with more vehicles on a vertiport's pads or parking than it has places.

    Places that an event has taken away by minute 0 still count: a vehicle may not have left yet.
    """
    assert start.stage is not None and start.parked is not None
    pads, parking = np.maximum(base.pads, network.pads), np.maximum(base.parking, network.parking)
    standing = (start.stage != UNSTATED) & ~IN_AIR[start.stage]
    for chosen, room, places in (
        (ON_PAD[start.stage] | (start.parked == 0), pads, "pads"),
        (start.parked == 1, parking, "parking"),
        (True, pads + parking, "pads and parking"),
    ):
        vehicles = np.flatnonzero(standing & chosen)
        counts = np.bincount(start.vertiport[vehicles], minlength=len(room))
        for port in np.flatnonzero(counts > room)[:1].tolist():
            first_too_many = vehicles[start.vertiport[vehicles] == port][int(room[port])]
            raise document.error(
                (*START, row_of[first_too_many]),
                f"{counts[port]} vehicles need the {places} of {base.names[port]!r}, which has "
                f"room for {room[port]:g}. Correct their stages or places, or give it more.",
            )
