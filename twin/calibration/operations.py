"""What the vehicles did between their legs, and when the network was at work.

A stay on the ground is a *turnaround* if the vehicle soon leaves from where it landed. A longer
one is *parking*. A vehicle is *in service* while it flies or turns around. The fitted scenario
holds only those: it has trips and no passengers, so none of its vehicles is ever idle.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Bools, Floats, Ints, ratio
from ..model.clock import DAY
from .legs import Legs


class Spans(NamedTuple):
    """Stretches of time, each from its start up to but not at its end."""

    start: Floats
    end: Floats

    def only(self, chosen: Bools) -> "Spans":
        return Spans(self.start[chosen], self.end[chosen])

    def plus(self, others: "Spans") -> "Spans":
        return Spans(np.r_[self.start, others.start], np.r_[self.end, others.end])

    def count_at(self, moments: Floats) -> Ints:
        begun, ended = (np.searchsorted(np.sort(edge), moments, side="right") for edge in self)
        return begun - ended

    def peak(self) -> int:
        return int(self.count_at(self.start).max(initial=0))

    def union(self) -> "Spans":
        edges = np.unique(np.r_[self.start, self.end])
        return Spans(edges[:-1], edges[1:]).only(self.count_at(edges[:-1]) > 0)

    def minutes_within(self, hours: Bools) -> float:
        """Their total length inside the chosen hours of the day."""
        by_hour = np.r_[0, np.cumsum(60 * hours)]
        start, end = (
            edge // DAY * by_hour[-1] + np.interp(edge % DAY / 60, range(25), by_hour)
            for edge in self
        )
        return float((end - start).sum())


@dataclass(frozen=True, eq=False)
class Operations:
    legs: Legs
    turnarounds: Spans
    turned_at: NDArray[np.str_]
    parkings: Spans
    parked_at: NDArray[np.str_]
    jumps: int
    """How often a vehicle left from another place than where it had landed."""

    @property
    def in_service(self) -> Spans:
        return self.turnarounds.plus(Spans(self.legs.departure, self.legs.arrival))

    def fleet_in_use(self) -> int:
        """The vehicles in service at the median departure."""
        return int(np.quantile(self.in_service.count_at(self.legs.departure), 0.5, method="higher"))

    def operating_hours(self) -> Bools:
        """The hours of the day in which, on average, at least half of that fleet is in service."""
        service, each_hour = self.in_service, np.eye(24, dtype=bool)
        at_work = service.union()
        vehicle_minutes = np.array([service.minutes_within(hour) for hour in each_hour])
        vehicles = ratio(vehicle_minutes, [at_work.minutes_within(hour) for hour in each_hour])
        # An hour that saw work on one late evening is not an operating hour.
        usual = vehicle_minutes >= vehicle_minutes.max() / 4
        return usual & (vehicles >= min(self.fleet_in_use(), vehicles[usual].max()) / 2)


def trace(legs: Legs, parked_after: float, among: Legs | None = None) -> Operations:
    """The stays after `legs`. Each ends with the vehicle's next leg `among` all that it flew."""
    every = legs if among is None else among
    same_vehicle = (every.vehicle[1:] == every.vehicle[:-1]) & np.isin(every.row[:-1], legs.row)
    stayed = same_vehicle & (every.source[1:] == every.target[:-1])
    stays, place = Spans(every.arrival[:-1], every.departure[1:]), every.target[:-1]
    brief = stays.end - stays.start <= parked_after
    turned, parked = stayed & brief, stayed & ~brief
    return Operations(
        legs=legs,
        turnarounds=stays.only(turned),
        turned_at=place[turned],
        parkings=stays.only(parked),
        parked_at=place[parked],
        jumps=int((same_vehicle & ~stayed).sum()),
    )


def describe_hours(hours: Bools) -> str:
    if hours.all():
        return "all day"
    opens = np.flatnonzero(hours & ~np.roll(hours, 1))
    closes = [hour + int(np.roll(hours, -hour).argmin()) for hour in opens]
    return ", ".join(f"{a:02}:00–{(b - 1) % 24 + 1:02}:00" for a, b in zip(opens, closes))
