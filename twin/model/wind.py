"""What a wind does to flight times."""

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats


class Wind(NamedTuple):
    """The same everywhere."""

    direction: float = 0.0
    """Where it comes from, in degrees from north: 270 is a westerly."""
    speed: float = 0.0
    """In km/h."""


class Airways(NamedTuple):
    """All that is needed to time the links in any wind."""

    still_air: Floats
    """The minutes `[link]` without wind."""
    bearing: Floats
    """The direction `[link]` of the flight, in degrees from north."""
    cruise_speed: float
    leg_overhead: float

    def flown_in(self, wind: Wind, still_air: Floats) -> tuple[Floats, Bools]:
        """The minutes `[link]` of flights that take so long in still air, and which can be flown.

        A link that cannot keeps its time in still air.
        """
        off_course, share = (
            np.radians(wind.direction - self.bearing),
            wind.speed / self.cruise_speed,
        )
        across, against = share * np.sin(off_course), share * np.cos(off_course)
        ground_speed = np.sqrt((1 - across**2).clip(0)) - against  # In cruise speeds.
        can_fly = (np.abs(across) <= 1) & (ground_speed > 1e-6)
        cruise = (still_air - self.leg_overhead).clip(0)
        return still_air + cruise * (1 / np.where(can_fly, ground_speed, 1) - 1), can_fly
