"""The stages of a vehicle's round."""

from enum import IntEnum

import numpy as np

NOWHERE = -1


class Stage(IntEnum):
    """In the order of the round: on a link up to `IN_FLIGHT`, and on the ground after `QUEUED`."""

    TAKING_OFF = 0
    IN_FLIGHT = 1
    QUEUED = 2
    """Waits in the air for a pad or a FATO."""
    LANDING = 3
    IN_SERVICE = 4
    CHARGING = 5
    """Serviced, but short of the charge that it needs to leave."""
    IDLE = 6
    GROUNDED = 7
    """Has a trip, but there is a curfew or no open way."""
    HELD = 8
    """Waits on the ground for its landing slot."""
    AWAITING_FATO = 9


VEHICLE_ROW = np.dtype(
    [
        ("stage", np.int64),
        ("place", np.int64),  # A link while taking off or in flight, and else a vertiport.
        ("parked", np.bool_),  # Rather than on a pad.
        ("destination", np.int64),  # Where it is, if it is idle.
        ("passengers", np.int64),
        ("since", np.float64),  # When the stage began.
        ("charge", np.float64),  # As a share of the capacity; NaN without batteries.
    ]
)
"""What an engine tells of each vehicle."""

ACTIVITIES = ("carrying", "empty", "queued", "on pads", "held", "idle")
"""What the fleet is doing, in fewer words than the stages. Without passengers none is empty."""
