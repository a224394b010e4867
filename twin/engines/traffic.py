"""The vehicles, vertiports and passengers at one moment, as plain data.

An engine is built from a `Traffic` and from nothing else, at minute 0 as in a fork. Both engines
load and save it by the names in the types below, so a field that is added here is carried over.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Frozen, Ints
from ..model.counters import NETWORK_COUNTERS, VERTIPORT_COUNTERS
from .requests import Batch
from .tables import Conditions


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# A vehicle has three parts. Unsigned numbers spare Numba's check for a negative index.
ROUND = record(
    stage=np.int64,
    since=float,  # When the stage began.
    arrived=float,  # This and the next two are the times of its leg so far, as in `LEG`.
    served=float,
    departed=float,
    link=np.int64,  # That it is on, or has drawn.
    key=np.uint64,  # Of its random numbers, which it draws by the number of the leg or the trip.
    leg=np.int64,
    here=np.uint32,  # On a link, the vertiport that it left.
    parked=bool,
    off_duty=bool,
    booking=float,  # Its landing slot, until it is over that vertiport.
    first_time=float,  # The service of leg 0, as a multiple of the mean: part of it may be over.
    mean_time=float,  # Of the flight or the service under way. NaN if its end is known.
    known_end=float,  # That end, which the start of a run may state.
)
TRIP = record(
    trip=np.int64,  # Its number.
    trip_began=float,  # NaN for one that was under way at minute 0, and cannot be timed.
    destination=np.uint32,
    arrived_at_closure=bool,
    refuge=np.int64,  # Where it has been pushed off to.
    bound_for=np.int64,  # Where it is counted as inbound.
)
CELL = record(
    charge=float,
    charge_since=float,
    power=float,
    wanted=float,  # The charge at which it is ready.
    awaits_charger=bool,  # It has been serviced, and is to be woken when it gets one.
)
VEHICLE = record(**{n: part[n] for part in (ROUND, TRIP, CELL) for n in part.names or ()})

PLACES = record(used=np.int64, ends_less_starts=float)
PEAK = record(level=float, since=float, highest=float)
PEAKS = ("peak_queued", "peak_parked", "peak_power")
VERTIPORT_PARTS = {
    **dict.fromkeys(("pads", "parking", "fatos", "queued", "held", "awaiting_charger"), PLACES),
    "chargers": record(used=np.int64, next_handover=float),
    **dict.fromkeys(PEAKS, PEAK),
    "counters": record(**dict.fromkeys(VERTIPORT_COUNTERS, float)),
    "vertiports": record(inbound=np.int64, diverting=bool),
}
"""These have a row for each vertiport, and the next have one in all."""
NETWORK_PARTS = {
    "backlog": PEAK,
    "off_duty": PLACES,
    "network_counters": record(**dict.fromkeys(NETWORK_COUNTERS, float)),
    "run": record(lowest_charge=float, short_of_room=bool),
}
PARTS = {"vehicles": VEHICLE, **VERTIPORT_PARTS, **NETWORK_PARTS}

# A vehicle can be in one list of each kind, at the vertiport where it is.
QUEUE, IDLE, AWAITING_FATO, KEEPING_PADS, ON_GROUND = LISTS = range(5)
LISTED = record(kind=np.int64, vehicle=np.int64)
TIMER = record(vehicle=np.int64, due=float)


@dataclass(frozen=True, eq=False)
class Traffic(Frozen):
    """An engine copies whatever it will change, so one of these can start any number of runs."""

    time: float
    conditions: Conditions
    unsettled: bool
    """Whether the vehicles have yet to react to those conditions."""
    policy: Floats | None
    landing_rates: Floats
    slots_by_fatos: bool
    """As `Engine.book_by_fatos` has set it."""
    party_sizes: Ints
    """`[origin, destination]`; empty without passengers."""
    orders: Ints
    """`[from, to]`, of those not yet flown; empty without passengers."""
    sends: Ints
    """The same for the orders of events, which go first."""
    new_sends: bool
    """Whether idle vehicles have yet to be offered those."""
    parts: dict[str, NDArray[Any]]
    """An array for each of `PARTS`."""
    tallies: Floats
    in_flight: Ints
    listed: NDArray[Any]
    """A `LISTED` for each place in a list, the first places first."""
    timers: NDArray[Any]
    """A `TIMER` for each stage that ends by itself. Of those due at once, the first ends first."""
    bookings: list[list[float]]
    """The landing slots of each vertiport."""
    passengers: NDArray[Any]
    """A `PASSENGER` for each who is waiting or aboard, in the order in which they asked.

    Those who were aboard from the start have NaN for `requested`. They only fill seats.
    """
    requests: Batch
    """Those that have been drawn, and are still to come."""
