"""The compiled engine's state: flat records, which the kernel reads and writes in place."""

from typing import Any

import numpy as np

from ...model.measurements import PASSENGER
from ...model.series import SERIES
from ..base import FULL_LEG, ROW, WAIT
from ..traffic import LISTED, PARTS, TIMER, record

FIXED_MODE, TRIPS_MODE, PASSENGERS_MODE = range(3)
BUFFERED = 16_384
"""The legs or waits after which the kernel returns to have them taken."""


def _record(floats: str, integers: str = "", part: str = "") -> np.dtype[Any]:
    """The fields of that part of a `Traffic`, and more that are given or can be worked out."""
    saved = {name: PARTS[part][name] for name in PARTS[part].names or ()} if part else {}
    return record(
        **saved, **dict.fromkeys(floats.split(), float), **dict.fromkeys(integers.split(), np.int64)
    )


RUN = _record(
    "now max_wait service_sigma flight_sigma pooling patience",
    "mode seats service_kind flight_kind layered uses_slots has_battery shares_chargers keep_legs "
    "reactive new_orders network_changed pending scheduled must_return "
    "legs_kept waits_kept journeys_kept next_request request_scheduled",
    part="run",
)
VERTIPORT = _record(
    "service_time landing_time take_off_time slot_window",
    "has_exit curfew alerted first_link end_link idle on_ground waiting bookings slot_places",
    part="vertiports",
)
# A line or a cabin is a list linked through `behind`. A record is reused once it has been taken,
# and no timer names it.
TRAVELLER = np.dtype(
    [*PASSENGER.descr, ("serial", int), ("behind", int), ("has_timer", bool), ("in_use", bool)],
    align=True,
)

FIELDS: dict[str, tuple[Any, int]] = {
    **{name: (kind, 1) for name, kind in PARTS.items()},
    "run": (RUN, 1),
    "battery": (_record("capacity reserve taper per_leg flight_power holding_power"), 1),
    "vehicles": (_record("", "timer aboard first_aboard", part="vehicles"), 1),
    "vertiports": (VERTIPORT, 1),
    "links": (_record("flight_time", "target"), 1),
    **{n: (_record("capacity", part=n), 1) for n in ("pads", "parking", "fatos", "off_duty")},
    "chargers": (_record("limit power", part="chargers"), 1),
    "in_flight": (np.int32, 1),
    "tallies": (np.float64, 2),
    **dict.fromkeys(("after", "before"), (np.int64, 2)),  # [list, vehicle or vertiport]
    "bookings": (np.float64, 2),
    "listed": (LISTED, 1),  # This and the next are read only as a `Traffic` is loaded.
    "timers": (TIMER, 1),
    # The heap.
    "due": (np.float64, 1),
    "tickets": (np.int64, 1),
    # Tables.
    **dict.fromkeys(("link_table", "destination_table", "minutes"), (np.float64, 2)),
    **dict.fromkeys(("way_to", "pairs", "orders", "sends", "nearest"), (np.int64, 2)),
    **dict.fromkeys(("charge_for_link", "charge_to_pass", "charge_to_be_ready"), (np.float64, 1)),
    "rooms": (np.float64, 1),
    "reopens": (np.bool_, 2),
    **dict.fromkeys(("to_charger", "affected", "surpluses", "numbers"), (np.int64, 1)),
    # Passengers.
    "passengers": (TRAVELLER, 1),
    "requests": (np.int64, 1),  # Those to come, as places in `passengers`.
    **dict.fromkeys(("line_lengths", "line_first", "line_last", "parties"), (np.int64, 2)),
    "line_since": (np.float64, 2),
    # What is handed out.
    "journeys": (np.int64, 1),  # Those that have ended, as places in `passengers`.
    "rows": (ROW, 1),
    "meters": (np.float64, 1),  # The kWh charged at each vertiport.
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
