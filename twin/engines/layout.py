"""The compiled engine's state, as flat records that Numba reads in place."""

from typing import Any, NamedTuple

import numpy as np

NOBODY = -1


def _record(floats: str, integers: str, *others: tuple[str, Any]) -> np.dtype[Any]:
    fields = [(name, np.float64) for name in floats.split()]
    return np.dtype(
        [*fields, *((name, np.int64) for name in integers.split()), *others], align=True
    )


VEHICLE = _record(
    "first_time arrived served departed trip_began",
    "leg trip destination place behind held",
    ("key", np.uint64),
)
# A queue is a list linked through `behind`. `unflagged` is its first wait not yet a violation.
VERTIPORT = _record(
    "service_time minutes_queued minutes_on_pads",
    "pads has_exit diverting first_link end_link front back unflagged landings waits violations",
)
LINK = _record("flight_time", "target")
RUN = _record(
    "now max_wait service_sigma flight_sigma trip_minutes backlog_since",
    "trips service_kind flight_kind placed unsettled pending scheduled "
    "backlog backlog_peak diversions cancelled_trips legs_kept",
)


class World(NamedTuple):
    run: Any  # One RUN.
    vehicles: Any
    vertiports: Any
    links: Any
    occupancy: Any  # Vehicles by place.
    tallies: Any
    link_table: Any
    destination_table: Any
    # A binary heap of the vehicles' next moves. A ticket is a serial number above a vehicle number.
    due: Any
    tickets: Any
    legs: Any  # Empty unless legs are kept.
