"""Timed changes to the network."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from .arrays import Floats, Frozen
from .network import Network


@dataclass(frozen=True, eq=False)
class Event(Frozen):
    """A change in force from `at` up to, but not at, `until`. None leaves a value alone."""

    at: float
    until: float
    label: str
    vertiport: int | None = None
    pads: int | None = None
    service_time: float | None = None
    links: tuple[int, ...] = ()
    closed: bool | None = None
    flight_time: float | None = None
    flight_time_factor: float = 1.0
    demand: Floats | None = None


def apply_events(base: Network, events: Iterable[Event], time: float) -> Network:
    """The network at `time`. Factors multiply; otherwise the event that began last wins.

    Always starting again from `base` is what lets overlapping events each end cleanly.
    """
    active = sorted((e for e in events if e.at <= time < e.until), key=lambda event: event.at)
    if not active:
        return base
    pads, service_time = base.pads.copy(), base.service_time.copy()
    flight_time, is_open = base.flight_time.copy(), base.open.copy()
    factor, demand = 1.0, base.demand
    for event in active:
        if event.pads is not None:
            pads[event.vertiport] = event.pads
        if event.service_time is not None:
            service_time[event.vertiport] = event.service_time
        if event.closed is not None:
            is_open[list(event.links)] = not event.closed
        if event.flight_time is not None:
            flight_time[list(event.links)] = event.flight_time
        if event.demand is not None:
            demand = event.demand
        factor *= event.flight_time_factor
    return replace(
        base,
        pads=pads,
        service_time=service_time,
        flight_time=flight_time * factor,
        open=is_open & (pads[base.target] > 0),
        demand=demand,
    )


def change_times(events: Iterable[Event], duration: float) -> list[float]:
    """The moments inside a run at which an event begins or ends."""
    moments = {moment for event in events for moment in (event.at, event.until)}
    return sorted(moment for moment in moments if 0 < moment < duration)
