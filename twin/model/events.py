"""Timed changes to the network and its demand."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, make_dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .arrays import Floats, Frozen
from .network import BY_VERTIPORT, OF_THE_NETWORK, Network
from .wind import Wind

if TYPE_CHECKING:

    class _Values(Frozen):
        def __getattr__(self, name: str) -> Any: ...

else:  # A field for each of the values by vertiport.
    _FIELDS = [(name, float | None, None) for name in BY_VERTIPORT]
    _Values = make_dataclass(
        "_Values", _FIELDS, bases=(Frozen,), frozen=True, eq=False, kw_only=True
    )


class Send(NamedTuple):
    """An order for so many idle vehicles to fly empty."""

    origin: int
    destination: int
    vehicles: int


@dataclass(frozen=True, eq=False)
class Event(_Values):
    """A change in force from `at` up to, but not at, `until`. None leaves a value alone."""

    at: float
    """Negative if a daily event is in force at minute 0."""
    until: float
    label: str
    vertiport: int | None = None
    """Whom the values `BY_VERTIPORT` and `demand_factor` concern; None is every vertiport."""
    links: tuple[int, ...] = ()
    closed: bool | None = None
    """Of `links`."""
    flight_time: float | None = None
    flight_time_factor: float = 1.0
    demand: Floats | None = None
    curfew: bool | None = None
    demand_factor: float = 1.0
    every: float | None = None
    """The minutes after which it repeats."""
    send: Send | None = None
    """An event with an order does nothing else: it is no change to the network."""
    max_on_duty: int | None = None
    wind: Wind | None = None
    effect: str = ""
    """What it does and where, in words. That is also the label of an event without a name."""

    @property
    def in_full(self) -> str:
        """Its label, with its effect if the label does not tell that: "Repairs (A has 1 pad)"."""
        is_told = self.effect.lower() in self.label.lower()
        return self.label if is_told else f"{self.label} ({self.effect})"

    def began(self, time: float) -> float | None:
        """When the occurrence began that is in force at `time`, if one is."""
        if self.every is None:
            return self.at if self.at <= time < self.until else None
        latest = math.floor((time - self.at) / self.every)
        for number in range(latest + 1, max(latest - 2, -1), -1):  # Rounding may put it off by one.
            if self.at + number * self.every <= time < self.until + number * self.every:
                return self.at + number * self.every
        return None

    def occurrences(self, end: float) -> Iterator[tuple[float, float]]:
        """`at` and `until` of each occurrence that begins before `end`."""
        step = self.every or 0.0
        for number in range(math.ceil((end - self.at) / step) if step else int(self.at < end)):
            yield self.at + number * step, self.until + number * step


def in_force(events: Iterable[Event], time: float) -> list[Event]:
    """The changes that hold at that time, in the order in which they began."""
    changes = (event for event in events if not event.send)
    begun = [(at, event) for event in changes if (at := event.began(time)) is not None]
    return [event for _, event in sorted(begun, key=lambda pair: pair[0])]


def apply_events(base: Network, events: Iterable[Event], time: float) -> Network:
    """The network at `time`. Factors multiply; otherwise the event that began last wins.

    Always starting again from `base` is what lets overlapping events each end cleanly.
    """
    active = in_force(events, time)
    if not active:
        return base
    values = {name: getattr(base, name).copy() for name in BY_VERTIPORT}
    flight_time, is_open = base.flight_time.copy(), base.open.copy()
    if base.airways:  # Its own wind may give way to another.
        flight_time, is_open = base.airways.still_air.copy(), np.ones_like(is_open)
    factor, overall = 1.0, {name: getattr(base, name) for name in OF_THE_NETWORK}
    for event in active:
        for name, array in values.items():
            if (value := getattr(event, name)) is not None:
                array[slice(None) if event.vertiport is None else event.vertiport] = value
        if event.closed is not None:
            is_open[list(event.links)] = not event.closed
        if event.flight_time is not None:
            flight_time[list(event.links)] = event.flight_time
        for name in overall:
            if (value := getattr(event, name)) is not None:
                overall[name] = value
        factor *= event.flight_time_factor
    if base.airways:
        flight_time, can_fly = base.airways.flown_in(overall["wind"], flight_time)
        is_open &= can_fly
    values["pads"][values["fatos"] == 0] = 0  # With nowhere to land it is closed.
    if overall["demand"] is not None:
        overall["demand"] = overall["demand"] * demand_factors(active, len(base.names))
    return replace(
        base,
        flight_time=flight_time * factor,
        open=is_open & (values["pads"][base.target] > 0),
        **values | overall,
    )


def demand_factors(active: Iterable[Event], size: int) -> Floats:
    """What those events multiply the demand `[origin, destination]` by."""
    factors = np.ones((size, size))
    for event in active:
        if event.demand_factor != 1:
            hit = (np.arange(size) == event.vertiport) | (event.vertiport is None)
            factors[np.logical_or.outer(hit, hit)] *= event.demand_factor
    return factors


def change_times(events: Iterable[Event], duration: float) -> list[float]:
    """The moments inside a run at which a change begins or ends."""
    return event_times((event for event in events if not event.send), duration)


def event_times(events: Iterable[Event], duration: float) -> list[float]:
    """The moments inside a run at which any of those events begins or ends."""
    moments = {
        moment for event in events for span in event.occurrences(duration) for moment in span
    }
    return sorted(moment for moment in moments if 0 < moment < duration)
