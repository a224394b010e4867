"""A scenario after it has been read and checked."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, Frozen, Ints
from .battery import Battery
from .clock import moment
from .events import Event, apply_events, change_times, demand_factors, in_force
from .modes import FIXED, PASSENGERS, TRIPS, Mode
from .money import Money
from .network import OPTIONAL, Network
from .passengers import Passengers
from .table_record import TableRecord

ANY_DESTINATION = UNSTATED = -1


@dataclass(frozen=True)
class Distribution:
    """The shape of a random time. Its mean comes from the network."""

    kind: Literal["exponential", "fixed", "lognormal"]
    cv: float

    def mean_left(self, mean: float, elapsed: float) -> float:
        """The mean of what remains of a time with that mean, once it has lasted so long."""
        if self.kind == "exponential":
            return mean
        if self.kind == "fixed" or min(self.cv, mean, elapsed) <= 0:
            return max(mean - elapsed, 0.0)
        width = math.sqrt(2 * math.log1p(self.cv**2))
        score = math.log(elapsed / mean) / width
        if not (longer := math.erfc(score + width / 4)):  # Too far overdue for a float.
            return 0.0
        return max(mean * math.erfc(score - width / 4) / longer - elapsed, 0.0)


@dataclass(frozen=True, eq=False)
class Start(Frozen):
    """Where each vehicle is at time 0."""

    vertiport: Ints
    """Where it stands, or where it took off from."""
    link: Ints
    """The link that it is flying, or -1 on the ground."""
    destination: Ints
    """`ANY_DESTINATION` where the first trip is drawn from the demand."""
    elapsed: Floats
    """Minutes already spent on that pad or link."""
    labels: tuple[str, ...] | None = None
    """None if the vehicles go by their numbers."""
    charge: Floats | None = None
    """As a share of the capacity; None if all have the battery's `start`."""
    stage: Ints | None = None
    """`UNSTATED` where it follows from the place. None, like the next three, if all are so."""
    passengers: Ints | None = None
    remaining: Floats | None = None
    """The known minutes to the end of its stage; NaN where they are drawn."""
    parked: Ints | None = None
    """1 in parking and 0 on a pad; `UNSTATED` where that follows from the room."""
    off_duty: Bools | None = None
    """None if that follows from the stage."""


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(Frozen):
    """Everything that defines a run but its controller's code. `twin.load` makes one.

    It cannot be changed: give `overrides` instead. The one that a deciding hook gets has a seed of
    its own, and hides the coming requests and any coming event that does not repeat.

    Attributes:
        name: What results call it.
        network: The `Network` before any event.
        fleet_size, seats: The number of vehicles, and the seats in each.
        class_sizes: Vehicles `[destination]` with fixed destinations; None in the other modes.
        start: Where each vehicle is at minute 0.
        flight, service: How those times vary about their means: each has a `kind` and a `cv`.
        events: The timed changes to the network and the demand.
        passengers, battery, money: Those optional parts, or None. Money is costs and fares.
        controller, controller_options: The default controller, and options by controller's name.
        period: The minutes between two decisions of the controller.
        hop_penalty, lost_penalty: The minutes that the objective counts for a stop on the way, and
            for a passenger who is not served.
        rebalancing: The rule that sends idle vehicles, for a controller that does not.
        slots: Likewise for holding vehicles: "auto", a share of the landing capacity, or None.
        slots_unstated: Whether `control.slots` was left out, so the controller's default holds.
        delay: The minutes until a controller's answer takes effect.
        timeout: The seconds that a call to the controller may take; None for any.
        on_error: Whether a controller's failure is to "stop" the run, or "keep" its last answer.
        believed: What the controller is shown in place of this scenario, if anything.
        max_wait: The minutes of waiting in the air beyond which it is a safety violation.
        duration, warmup: The minutes of the whole run, and of its start that metrics leave out.
        sample_every: The minutes between two samples.
        seed: What the run's random numbers follow from.
        clock: The minutes after midnight at minute 0; None if it has no times of day.
        positions: East and north `[vertiport, 2]`, on one scale, for maps; None if unknown.
        left_out_demand: The share of the demand that was dropped with the sites not chosen.
        warnings: What was said while it was read.
        overridden: The keys that were set from outside the file, as by --set.
        tables: How each of its files was read. `twin.inspect` shows them.
        resolved: The scenario as JSON with every table inline, as logs keep it.
        folder: Where a controller file that it names is looked for. None if it came from a log.
        written: What it was loaded from, if it names files, so an override can read them again.
        imagined: Whether it was shown to a controller. Its runs then have luck of their own.
        unlisted_events: The events in force as it was shown, if `events` leaves them out. They
            hold in its runs.

    Example:
        >>> day = twin.load("hub-closed")
        >>> day.fleet_size, day.seats, day.moment(660)
        (64, 4, '17:00')
        >>> hub = day.network.names.index("Palo Alto")
        >>> print(day.network.pads[hub], day.network_at(660).pads[hub])
        6 0
        >>> day.forecast([0, 60, 120]).sum(axis=(1, 2)).round()  # From 6:00, and from 7:00.
        array([200., 338.])
    """

    name: str
    network: Network
    fleet_size: int
    class_sizes: Ints | None
    start: Start
    flight: Distribution
    service: Distribution
    controller: str
    period: float
    hop_penalty: float
    on_error: Literal["stop", "keep"]
    max_wait: float
    duration: float
    warmup: float
    sample_every: float
    seed: int
    events: tuple[Event, ...]
    positions: Floats | None
    controller_options: dict[str, dict[str, Any]]
    resolved: str
    folder: Path | None
    passengers: Passengers | None = None
    seats: int = 1
    battery: Battery | None = None
    rebalancing: Literal["nearest", "none"] = "nearest"
    slots: float | Literal["auto"] | None = None
    lost_penalty: float = 60.0
    delay: float = 0.0
    timeout: float | None = None
    believed: "Scenario | None" = None
    clock: float | None = None
    left_out_demand: float = 0.0
    warnings: tuple[str, ...] = ()
    overridden: tuple[str, ...] = ()
    tables: tuple[TableRecord, ...] = ()
    written: Any = None
    imagined: bool = False
    unlisted_events: tuple[Event, ...] = ()
    money: Money | None = None
    slots_unstated: bool = False
    loaded: bool = field(default=False, init=False)
    """Whether `resolved` is known to match the rest. `dataclasses.replace` resets it."""

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {self.fleet_size} vehicles on {self.network!r}>"

    @property
    def mode(self) -> Mode:
        return PASSENGERS if self.passengers else TRIPS if self.class_sizes is None else FIXED

    @property
    def trips(self) -> bool:
        """True with trips and with passengers, False with fixed destinations."""
        return self.class_sizes is None

    @property
    def parties_gather(self) -> bool:
        """Whether a passenger ever waits for others to fill a vehicle."""
        return bool(self.passengers and self.passengers.pooling and self.seats > 1)

    @property
    def currency(self) -> str:
        return self.money.currency if self.money else ""

    @cached_property
    def layers(self) -> frozenset[str]:
        """The optional layers in use, at any time of the run."""

        def ever(name: str, usual: float) -> bool:
            values = {getattr(event, name) for event in self.events} - {None}
            return bool(values - {usual} or (getattr(self.network, name) != usual).any())

        used = {
            "passengers": self.passengers,
            "parking": self.passengers,
            "slots": self.slots is not None,
            "battery": self.battery,
            "curfew": any(event.curfew for event in self.events),
            "shifts": any(event.max_on_duty is not None for event in self.events),
        }
        unusual = {about["layer"] for name, about in OPTIONAL.items() if ever(name, about["usual"])}
        unusual -= set() if self.battery else {"chargers"}
        return frozenset(filter(None, [*unusual, *(name for name in used if used[name])]))

    def network_at(self, time: float) -> Network:
        """Apply the events that are in force at some moment.

        Args:
            time: The minute of the run.

        Returns:
            The `Network` as it is then.
        """
        network = apply_events(self.network, self.events, time)
        if self.battery is None or network is self.network:
            return network
        return self.battery.within_range(network)

    def forecast(self, times: ArrayLike) -> Floats:
        """Give the number of passengers expected to ask for each trip, bookings included.

        Args:
            times: Rising minutes of the run. Each two neighbours bound one step.

        Returns:
            Mean passengers `[step, origin, destination]`; all 0 in a scenario without passengers.
        """
        edges, size = np.asarray(times, dtype=float), len(self.network.names)
        expected = np.zeros((len(edges) - 1, size, size))
        if self.passengers is None:
            return expected
        surges = [event for event in self.events if event.demand_factor != 1]
        cuts = np.union1d(edges, [t for t in change_times(surges, edges[-1]) if t > edges[0]])
        demand = self.passengers.demand
        pair = demand.origin * size + demand.destination
        by_row = np.diff(demand.so_far(cuts + (self.clock or 0.0)), axis=0)
        for cut, step, trips in zip(cuts, edges.searchsorted(cuts, "right") - 1, by_row):
            part = np.bincount(pair, trips, size * size).reshape(size, size)
            expected[step] += part * demand_factors(in_force(surges, cut), size) if surges else part
        expected *= self.passengers.scale
        if bookings := self.passengers.bookings:
            at = bookings.at - (self.clock or 0.0)
            rows = slice(*at.searchsorted(edges[[0, -1]]))
            step = edges.searchsorted(at[rows], "right") - 1
            cells = step, bookings.origin[rows], bookings.destination[rows]
            np.add.at(expected, cells, bookings.count[rows])
        return expected

    def moment(self, time: float) -> str:
        """A minute of the run in words: as a time of day if the scenario has a clock."""
        return moment(time, self.clock, self.duration)
