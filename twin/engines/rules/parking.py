"""Who is pushed off a pad, and where to."""

import math
from typing import Any

from ...model.stages import NOWHERE, Stage


def pad_wanted(queued: int, on_pads: int, leaving: int, pads: int) -> bool:
    """Whether someone waits in the air for a pad that nobody is about to free."""
    return queued > 0 and pads > 0 and queued + on_pads - leaving > pads


def can_be_pushed(stage: int, curfew: bool, aboard: int, refuge: int) -> bool:
    """Whether a vehicle may be pushed off its pad: it is idle, off duty, or empty in a curfew."""
    if stage == Stage.GROUNDED:
        return curfew and aboard == 0 and refuge == NOWHERE
    return stage in (Stage.IDLE.value, Stage.OFF_DUTY.value)


def room(pads: int, parking: float, on_ground: int, inbound: int) -> float:
    return pads + parking - on_ground - inbound if pads else 0.0


def nearest_room(here: int, rooms: Any, minutes: Any) -> int:
    chosen, least = NOWHERE, math.inf
    for there in range(len(rooms)):
        if there != here and rooms[there] > 0 and minutes[there] < least:
            chosen, least = there, minutes[there]
    return chosen
