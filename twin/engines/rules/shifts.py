"""Who goes off duty, and who returns, as a shift begins or ends. This works on all rows at once.

Between those moments a vehicle goes off duty as it becomes idle, while too many are on.
"""

from typing import Any

import numpy as np

from ...model.arrays import Ints
from ...model.stages import Stage


def changing_duty(rows: Any, most_on_duty: float) -> Ints:
    """The numbers of the vehicles that go off duty if too many are on, or return if too few are."""
    off_duty, is_idle = rows["off_duty"], rows["stage"] == Stage.IDLE.value
    too_many = int(len(rows) - off_duty.sum() - min(most_on_duty, len(rows)))
    if not too_many:
        return np.zeros(0, np.int64)
    # Charges that differ only by rounding are equal. Without batteries all are.
    charge, place = np.nan_to_num(rows["charge"]).round(9), rows["destination"]
    idle_there = np.bincount(place[is_idle], minlength=place.max() + 1)[place]
    if too_many > 0:  # The emptiest where most are idle.
        chosen = np.flatnonzero(is_idle)
        chosen = chosen[charge[chosen].argsort(kind="stable")]
        still_idle = idle_there[chosen] - _ahead_at_its_place(place[chosen])
        return chosen[np.argsort(-still_idle, kind="stable")][:too_many]
    # The fullest. Of equals, one that can fly at once, and then one where fewest are idle.
    chosen, is_moving = np.flatnonzero(off_duty), rows["stage"] != Stage.OFF_DUTY.value
    chosen = chosen[np.lexsort((is_moving[chosen], -charge[chosen]))]
    idle_by_then = idle_there[chosen] + _ahead_at_its_place(place[chosen])
    return chosen[np.lexsort((idle_by_then, is_moving[chosen], -charge[chosen]))][:-too_many]


def _ahead_at_its_place(places: Ints) -> Ints:
    """How many earlier entries have the same place: [4, 7, 4, 4] gives [0, 0, 1, 2]."""
    order, ahead = places.argsort(kind="stable"), np.zeros(len(places), np.int64)
    ahead[order] = np.arange(len(places)) - places[order].searchsorted(places[order])
    return ahead
