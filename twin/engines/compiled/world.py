"""The compiled engine's state: flat records, which the kernel reads and writes in place."""

from typing import Any

import numpy as np

from ...model.counters import NETWORK_COUNTERS, VERTIPORT_COUNTERS
from ...model.measurements import PASSENGER
from ...model.series import SERIES
from ..base import FULL_LEG, ROW, WAIT

FIXED_MODE, TRIPS_MODE, PASSENGERS_MODE = range(3)
# A vehicle can be in one vertiport's list of each kind.
QUEUE, IDLE, AWAITING_FATO, KEEPING_PADS, PLUGGED_IN = LISTS = range(5)
BUFFERED = 16_384
"""The legs or waits after which the kernel returns to have them taken."""


def _record(floats: str, integers: str = "", *others: tuple[str, Any]) -> np.dtype[Any]:
    fields = [(name, np.float64) for name in floats.split()]
    return np.dtype([*fields, *((n, np.int64) for n in integers.split()), *others], align=True)


RUN = _record(
    "now max_wait service_sigma flight_sigma pooling patience lowest_charge",
    "mode seats service_kind flight_kind layered uses_slots has_battery keep_legs "
    "reactive short_of_room new_orders network_changed pending scheduled must_return "
    "legs_kept waits_kept next_request request_scheduled",
)
VEHICLE = np.dtype(
    [
        # What every leg touches comes first, to share the processor's cache lines.
        *_record("since arrived served departed trip_began", "timer leg trip stage link").descr,
        ("key", np.uint64),
        ("here", np.uint32),  # Unsigned, which spares Numba's check for a negative index.
        ("destination", np.uint32),
        *_record("", "refuge aboard parked arrived_at_closure bound_for first_aboard").descr,
        *_record("booking first_time charge charge_since power").descr,
    ],
    align=True,
)
VERTIPORT = _record(
    "service_time landing_time take_off_time charger slot_window",
    "has_exit curfew diverting alerted first_link end_link "
    "inbound idle plugged_in waiting bookings",
)
PLACES = _record("capacity ends_less_starts", "used")
PEAK = _record("level since highest")
# A line or a cabin is a list linked through `behind`. A record is reused once it has been taken,
# and no timer names it.
TRAVELLER = np.dtype(
    [*PASSENGER.descr, ("behind", np.int64), ("has_timer", np.bool_), ("in_use", np.bool_)],
    align=True,
)

FIELDS: dict[str, tuple[Any, int]] = {
    "run": (RUN, 1),
    "battery": (_record("capacity reserve taper per_leg flight_power holding_power"), 1),
    "vehicles": (VEHICLE, 1),
    "vertiports": (VERTIPORT, 1),
    "links": (_record("flight_time", "target"), 1),
    **dict.fromkeys(("pads", "parking", "fatos", "queues", "held"), (PLACES, 1)),
    **dict.fromkeys(("backlog", "peak_parked", "peak_power"), (PEAK, 1)),
    "in_flight": (np.int32, 1),
    "counters": (_record(" ".join(VERTIPORT_COUNTERS)), 1),
    "network_counters": (_record(" ".join(NETWORK_COUNTERS)), 1),
    "tallies": (np.float64, 2),
    **dict.fromkeys(("after", "before"), (np.int64, 2)),  # [list, vehicle or vertiport]
    "bookings": (np.float64, 2),
    # The heap.
    "due": (np.float64, 1),
    "tickets": (np.int64, 1),
    # Tables.
    **dict.fromkeys(("link_table", "destination_table", "minutes"), (np.float64, 2)),
    **dict.fromkeys(("way_to", "pairs", "orders", "nearest"), (np.int64, 2)),
    **dict.fromkeys(("charge_for_link", "charge_to_pass", "charge_to_be_ready"), (np.float64, 1)),
    "rooms": (np.float64, 1),
    "reopens": (np.bool_, 2),
    **dict.fromkeys(("to_charger", "affected", "surpluses"), (np.int64, 1)),
    # Passengers.
    "passengers": (TRAVELLER, 1),
    "requests": (np.int64, 1),  # Those to come, as places in `passengers`.
    **dict.fromkeys(("line_lengths", "line_first", "line_last"), (np.int64, 2)),
    "line_since": (np.float64, 2),
    # What is handed out.
    "rows": (ROW, 1),
    "legs": (FULL_LEG, 1),
    "waits": (WAIT, 1),
    "sample_times": (np.float64, 1),
    "sampled_tallies": (np.float64, 3),
    **{f"sampled_{name}": (one.dtype, 2 if one.axis else 1) for name, one in SERIES.items()},
}
"""The type and the number of axes of each of a world's arrays."""
_NUMBERS = {name: number for number, name in enumerate(FIELDS)}


class World:
    """An array for each of `FIELDS`, empty until it is set.

    The kernel gets only `address`, that of a table of the arrays' addresses and shapes. Passing
    the arrays themselves would cost more than the moves of a whole control period.
    """

    def __init__(self) -> None:
        table = np.zeros((len(FIELDS), 4), np.int64)
        vars(self).update(table=table, address=table.ctypes.data)

    def __setattr__(self, name: str, value: Any) -> None:
        dtype, axes = FIELDS[name]
        array = vars(self)[name] = np.ascontiguousarray(value, dtype)
        self.table[_NUMBERS[name], : 1 + axes] = array.ctypes.data, *array.shape

    def __getattr__(self, name: str) -> Any:
        if name not in FIELDS:
            raise AttributeError(name)
        return np.zeros((0,) * FIELDS[name][1], FIELDS[name][0])

    def allocate(self, shape: int | tuple[int, ...], *names: str) -> None:
        for name in names:
            setattr(self, name, np.zeros(shape, FIELDS[name][0]))
