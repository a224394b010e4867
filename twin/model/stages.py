"""The stages of a vehicle's round."""

from collections.abc import Collection
from enum import IntEnum
from typing import Self

import numpy as np

NOWHERE = -1


class Stage(IntEnum):
    """What a vehicle is doing, as in `state.vehicles["stage"]`. The numbers' order means nothing.

    A vehicle is `TAKING_OFF` or `IN_FLIGHT` on a link. At a vertiport it is one of these:

        QUEUED: Waits in the air for a pad or a FATO.
        LANDING, IN_SERVICE: Lands on its pad, and is then serviced there.
        CHARGING: Is serviced, but lacks the charge to leave. It parks only without a charger.
        IDLE: Is ready, and has no trip.
        GROUNDED: Has a trip, but there is a curfew or no open way.
        HELD: Waits on the ground for its landing slot.
        AWAITING_FATO: Stays where it is, on a pad or parked, until it can take off.
        OFF_DUTY: Would be idle, but a shift leaves it without a crew.

    Attributes:
        on_link: Whether the vehicle's `place` is a link, and not a vertiport.
        in_air: Whether it has left the ground, and has no pad yet where it is going.
        on_pad: Whether it needs a pad, and cannot be parked.
        may_park: Whether it leaves its pad for a parking place if there is one.
        ready: Whether it has been serviced and charged, and has yet to leave.

    Example:
        >>> [stage.name for stage in twin.Stage if stage.in_air]
        ['TAKING_OFF', 'IN_FLIGHT', 'QUEUED']
    """

    TAKING_OFF = 0, "on_link in_air"
    IN_FLIGHT = 1, "on_link in_air"
    QUEUED = 2, "in_air"
    LANDING = 3, "on_pad"
    IN_SERVICE = 4, "on_pad"
    CHARGING = 5, "may_park"
    IDLE = 6, "may_park ready"
    GROUNDED = 7, "may_park ready"
    HELD = 8, "may_park ready"
    AWAITING_FATO = 9, "may_park ready"
    OFF_DUTY = 10, "may_park ready"

    _value_: int
    on_link: bool
    in_air: bool
    on_pad: bool
    may_park: bool
    ready: bool

    def __new__(cls, number: int, traits: str = "") -> Self:
        stage = int.__new__(cls, number)
        stage._value_ = number
        for trait in ("on_link", "in_air", "on_pad", "may_park", "ready"):
            setattr(stage, trait, trait in traits.split())
        return stage


# The same by a stage's number, for whole arrays and for compiled code.
ON_LINK = np.array([stage.on_link for stage in Stage])
IN_AIR = np.array([stage.in_air for stage in Stage])
ON_PAD = np.array([stage.on_pad for stage in Stage])
MAY_PARK = np.array([stage.may_park for stage in Stage])
READY = np.array([stage.ready for stage in Stage])
LEAVING = np.array([stage in (Stage.HELD, Stage.AWAITING_FATO) for stage in Stage])
"""These have drawn their link."""
WITHOUT_TRIP = Stage.IDLE, Stage.OFF_DUTY
"""These occur only with passengers."""

VEHICLE_ROW = np.dtype(
    [
        ("stage", np.int64),
        ("place", np.int64),  # A link while taking off or in flight, and else a vertiport.
        ("parked", np.bool_),  # Rather than on a pad.
        ("destination", np.int64),  # Where it is, if it is idle.
        ("passengers", np.int64),
        ("since", np.float64),  # When the stage began.
        ("charge", np.float64),  # As a share of the capacity; NaN without batteries.
        ("off_duty", np.bool_),  # It stays so while it is pushed off a pad, in other stages.
        ("link", np.int64),  # That it is on, or has drawn last.
        ("booking", np.float64),  # Its landing slot, or NaN.
        ("mean_time", np.float64),  # Of the flight or the service under way,
        ("known_end", np.float64),  # or if that is NaN the time at which it will end.
        ("wanted", np.float64),  # The kWh that it is charging to.
        ("power", np.float64),  # The kW of its charger, if it has one.
    ]
)
"""What an engine tells of each vehicle."""

ACTIVITIES = ("carrying", "empty", "queued", "on pads", "held", "idle", "off duty")
"""What the fleet is doing, in fewer words than the stages. Without passengers none is empty."""


def activities(layers: Collection[str]) -> tuple[str, ...]:
    """Those that a run with these layers counts."""
    return ACTIVITIES if "shifts" in layers else ACTIVITIES[:-1]
