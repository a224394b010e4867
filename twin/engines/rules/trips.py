"""When a trip ends, and when a vehicle must stay where it is."""

import math

from ...model.stages import NOWHERE


def diverts(pads: int, has_exit: bool) -> bool:
    """Whether vehicles must leave a vertiport unserviced."""
    return pads == 0 and has_exit


def needs_new_trip(here: int, destination: int, pads_there: int) -> bool:
    """With trips: whether the destination is drawn again at take-off."""
    return pads_there == 0 or destination == here


def gives_up_trip(aboard: int, pads_there: int, minutes_there: float, reopens: bool) -> bool:
    """With passengers or after a push-off: whether a trip under way is cancelled.

    While only the way is closed, and it `reopens`, passengers wait aboard.
    """
    return pads_there == 0 or (minutes_there == math.inf and (aboard == 0 or not reopens))


def is_grounded(has_exit: bool, curfew: bool, refuge: int, minutes_to_go: float) -> bool:
    """Whether a ready vehicle cannot leave. One that was pushed off ignores a curfew."""
    return not has_exit or (curfew and refuge == NOWHERE) or minutes_to_go == math.inf
