"""What a vertiport has to offer. Unlike `simpy.Resource`, these can change their capacity."""

from bisect import bisect_left
from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..rules import counting, slots

if TYPE_CHECKING:
    from .engine import SimpyEngine
    from .vehicle import Vehicle


class Counters:
    """An attribute for each of the counters that `model/counters.py` names."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...


@dataclass(slots=True)
class Peak:
    level: float = 0.0
    since: float = 0.0
    highest: float = 0.0


@dataclass(slots=True)
class Places:
    """Pads, parking or FATOs: so many places, and the minutes for which they have been in use."""

    capacity: float = 0
    used: int = 0
    ends_less_starts: float = 0.0

    def has_room(self) -> bool:
        return self.used < self.capacity

    def take(self, now: float) -> None:
        self.used += 1
        self.ends_less_starts -= now

    def release(self, now: float) -> None:
        self.used -= 1
        self.ends_less_starts += now

    def minutes(self, now: float) -> float:
        return self.ends_less_starts + self.used * now


class AirQueue:
    """Those who wait in the air, first come first served."""

    def __init__(
        self, engine: "SimpyEngine", counters: Counters, places: Places, peak: Peak
    ) -> None:
        self.engine, self.counters, self.places, self.peak = engine, counters, places, peak
        self.vehicles: deque[Vehicle] = deque()

    def join(self, vehicle: "Vehicle", now: float) -> None:
        self.vehicles.append(vehicle)
        self.places.take(now)
        self.counters.waits += 1
        counting.observe(self.peak, now, self.places.used)
        counting.observe(self.engine.backlog, now, self.engine.backlog.level + 1)

    def pop(self, now: float) -> "Vehicle":
        vehicle = self.vehicles.popleft()
        self.places.release(now)
        if counting.overdue(vehicle.arrived, now, 0.0):
            self.counters.violations += self._is_violation(vehicle, now)
            self.engine.waits.append((vehicle.arrived, now - vehicle.arrived))
        else:
            self.counters.waits -= 1
        counting.observe(self.peak, now, self.places.used)
        counting.observe(self.engine.backlog, now, self.engine.backlog.level - 1)
        return vehicle

    def violations(self, now: float) -> int:
        """Waits past the limit, whether they have ended or not."""
        going_on = len(self.vehicles)
        if not self._is_violation(self.vehicles[-1], now):
            going_on = bisect_left(
                self.vehicles, True, key=lambda v: not self._is_violation(v, now)
            )
        return self.counters.violations + going_on

    def _is_violation(self, vehicle: "Vehicle", now: float) -> bool:
        return counting.overdue(vehicle.arrived, now, self.engine.scenario.max_wait)


class LandingSlots:
    """At most `places` bookings in any stretch of `window` minutes."""

    def __init__(self, pads: Places) -> None:
        self.pads, self.places, self.window = pads, 0, 0.0
        self.bookings: list[float] = []

    def book(self, wanted: float, now: float) -> float:
        pads, count = int(self.pads.capacity), len(self.bookings)
        landing = slots.earliest_slot(self.bookings, count, wanted, self.places, self.window)
        self.bookings.append(landing)
        del self.bookings[slots.book(self.bookings, count, landing, pads, now) :]
        return landing

    def cancel(self, landing: float) -> None:
        del self.bookings[slots.cancel(self.bookings, len(self.bookings), landing) :]
