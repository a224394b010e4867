"""What shifts do to the fleet over the coming steps."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats


def duty_changes(state: twin.State, max_on_duty: Floats) -> tuple[Floats, Floats]:
    """The share `[step]` of those on duty that stays so, and who returns `[step, vertiport]`.

    Who goes off duty depends on who is idle just then, so each is taken to be as likely to.
    """
    fleet, off_duty = len(state.vehicles), state.off_duty.sum()
    allowed = np.minimum(max_on_duty, fleet)
    back = np.maximum.accumulate(allowed - (fleet - off_duty)).clip(0)
    staying = np.minimum(allowed.clip(1) / (fleet - off_duty + back).clip(1), 1)
    return staying, np.outer(np.diff(back, prepend=0), state.off_duty / max(off_duty, 1))
