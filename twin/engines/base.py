"""What the control loop asks of an engine, and what the two engines do alike."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Bools, Floats, Ints, ratio
from ..model.counters import MINUTES_FLOWN, Totals
from ..model.measurements import LEG, LEG_LAYERS, Extremes
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.stages import IN_AIR, VEHICLE_ROW, Stage
from . import tables
from .requests import Batch
from .rules.charging import falls_short, minutes_to_charge
from .rules.counting import overdue
from .rules.replanning import affected_by_network, affected_by_rates, in_order_of_replanning
from .rules.shifts import changing_duty
from .traffic import Traffic

FULL_LEG = np.dtype(LEG.descr + list(LEG_LAYERS.values()))
WAIT = np.dtype([("arrived", np.float64), ("minutes", np.float64)])
ROW = np.dtype(
    [
        *VEHICLE_ROW.descr,
        ("arrived", np.float64),
        ("served", np.float64),
        ("departed", np.float64),
        ("uncounted_energy", np.float64),  # Charged, or below 0 used, and in no counter yet.
    ],
    align=True,
)


class SampleBuffer(NamedTuple):
    """Rows of samples. The control loop writes `time`, and the engine the rest."""

    time: Floats
    tallies: Floats  # [row, tally, column]
    series: dict[str, NDArray[Any]]
    only: Collection[str] | None = None
    """The series that anyone will read, if not all. An engine may then skip the rest."""


class Engine(ABC):
    """Moves vehicles and passengers, and knows nothing of controllers, events or the warm-up.

    At one moment passengers arrive, new orders are given, vehicles move in the order scheduled,
    lines fall due, and last passengers give up. A vertiport reacts to each at once.
    """

    def __init__(
        self,
        scenario: Scenario,
        layers: frozenset[str],
        traffic: Traffic,
        buffer: SampleBuffer,
        keep_legs: bool,
    ) -> None:
        self.scenario, self.layers = scenario, layers
        self.buffer, self.keep_legs = buffer, keep_legs
        self.now, self._network_changed = traffic.time, traffic.unsettled
        self.network, self.ways, self.charges = traffic.conditions
        self._rates, self._requests = traffic.landing_rates, traffic.requests
        self._by_fatos = traffic.slots_by_fatos
        self._rates_toggled: Bools | None = None
        self._new_sends = traffic.new_sends
        self.policy: Floats | None = None
        self._build(self.network)
        self._apply_network()
        self.set_landing_rates(self._rates)
        self._party_sizes = np.minimum(traffic.party_sizes, scenario.seats)
        self._set_party_sizes(self._party_sizes)
        if traffic.policy is not None:
            self.set_policy(traffic.policy)
        self._load(traffic)
        self._add_requests(traffic.requests)
        if traffic.unsettled:
            self._change_shift()

    def traffic(self) -> Traffic:
        """The present state. Call it after `advance`, once legs, waits and passengers are taken."""
        return Traffic(
            time=self.now,
            conditions=tables.Conditions(self.network, self.ways, self.charges),
            unsettled=self._network_changed,
            policy=self.policy,
            landing_rates=self._rates,
            slots_by_fatos=self._by_fatos,
            party_sizes=self._party_sizes,
            sends=self.sends(),
            new_sends=self._new_sends,
            passengers=self._passengers_under_way(),
            requests=self._requests.since(self.now),
            **self._save(),
        )

    def advance(self, until: float, first_row: int, end_row: int) -> None:
        """Make every move before `until`, and fill those rows of the buffer on the way.

        A policy must have been set.
        """
        if self._network_changed or self._rates_toggled is not None:
            rows, changed = self.vehicles(), self._network_changed
            affected = np.zeros(len(rows), bool)
            if changed:
                affected |= affected_by_network(rows, self.scenario, self.network, self.charges)
            if self._rates_toggled is not None:
                affected |= affected_by_rates(rows, self.network, self._rates_toggled)
            self._settle(in_order_of_replanning(rows, affected), changed)
            self._network_changed, self._rates_toggled = False, None
        if self._new_sends:
            self._new_sends = False
            self._offer_orders()
        self._move(until, first_row, end_row)
        self.now = until

    def set_policy(self, policy: Floats) -> None:
        """Route by this policy, which has no weight on a closed link that could be avoided."""
        self.policy = policy
        self._set_link_table(tables.link_table(policy, self.network))

    def set_network(self, network: Network) -> None:
        """Change the network. Vehicles react at the next `advance`, under the policy by then.

        Only a shift changes at once, so that the controller sees who is left.
        """
        conditions = tables.conditions(self.scenario, network, self.now, bool(self.layers))
        self.network, self.ways, self.charges = conditions
        self._network_changed = True
        self._apply_network()
        self.set_landing_rates(self._rates)
        self._change_shift()

    def _change_shift(self) -> None:
        if self.scenario.passengers:
            self._switch_duty(changing_duty(self.vehicles(), self.network.max_on_duty))

    def set_landing_rates(self, rates: Floats) -> None:
        if (toggled := (rates == 0) != (self._rates == 0)).any():
            earlier = self._rates_toggled
            self._rates_toggled = toggled if earlier is None else toggled | earlier
        self._rates = rates
        places = tables.slot_places(self.network) if self._by_fatos else self.network.pads
        self._set_slot_windows(places, ratio(60 * places, rates, np.inf))

    def book_by_fatos(self, wanted: bool) -> None:
        """Whether slots count a vertiport's FATOs in place of its pads, where those are scarcer."""
        if wanted != self._by_fatos:
            self._by_fatos = wanted
            self.set_landing_rates(self._rates)

    def set_party_sizes(self, sizes: Ints) -> None:
        """Make each line due once it holds so many `[origin, destination]`, or fills the seats."""
        self._party_sizes = np.minimum(sizes, self.scenario.seats)
        self._set_party_sizes(self._party_sizes)
        if sizes.min() < self.scenario.seats:
            self._offer_orders()

    def set_orders(self, orders: Ints | None) -> None:
        """Replace the orders `[from, to]` for idle vehicles. None sends nobody."""
        if orders is not None and np.count_nonzero(orders.diagonal()):  # To stay is no order.
            orders = orders - np.diag(orders.diagonal())
        self._set_orders(orders)
        if orders is not None:
            self._offer_orders()

    def set_sends(self, sends: Ints) -> None:
        """Replace the orders `[from, to]` that idle vehicles take ahead of the others."""
        self._set_sends(sends)
        self._new_sends = True

    def add_requests(self, batch: Batch) -> None:
        """Passengers to come, once all earlier ones have."""
        self._requests = batch
        self._add_requests(batch)

    def lines(self) -> tuple[Ints, Floats]:
        """New arrays `[origin, destination]` of each line's length and its first request.

        Those who ask at this very moment are in them, although they join at the next `advance`.
        """
        (lengths, since), batch = self._lines(), self._requests
        if (rows := batch.at(self.now)).start < rows.stop:
            pairs = batch.origin[rows], batch.destination[rows]
            since[pairs] = np.where(lengths[pairs], since[pairs], self.now)
            np.add.at(lengths, pairs, 1)
        return lengths, since

    def is_request_due(self) -> bool:
        """Whether anyone asks at this very moment."""
        rows = self._requests.at(self.now)
        return bool(rows.start < rows.stop)

    def totals(self, closing: bool = False) -> Totals:
        """The sums so far, with the waits, flights and charges that are still going on.

        `closing` also counts the vehicles in the air that will land with too little charge.
        """
        counters, tallies = self._counters()
        rows, size = self.vehicles(), len(self.network.names)
        queued, flying = rows["stage"] == Stage.QUEUED, rows["stage"] == Stage.IN_FLIGHT
        late = queued & overdue(rows["arrived"], self.now, self.scenario.max_wait)
        counters["violations"] += np.bincount(rows["place"][late], minlength=size)
        so_far = self.now - rows["departed"][flying]
        if self.scenario.passengers:
            np.add.at(tallies[:, MINUTES_FLOWN], rows["passengers"][flying], so_far)
        else:
            counters["minutes_flown_untallied"] += so_far.sum()
        if battery := self.scenario.battery:
            airborne, energy = IN_AIR[rows["stage"]], rows["uncounted_energy"]
            there = np.where(airborne & ~queued, self.network.target[rows["link"]], rows["place"])
            counters["energy_used"] -= energy[airborne].sum()
            counters["energy_charged"] += np.bincount(there, energy * ~airborne, size)
            for name, limit in (("reserve_violations", battery.reserve), ("depletions", 0)):
                below = falls_short(rows["charge"] * battery.capacity, limit * battery.capacity)
                counters[name] += np.bincount(there, airborne & below & closing, size)
            for row in rows[energy > 0] if "chargers" in self.layers else ():
                charge = row["charge"] * battery.capacity
                counters["minutes_charging"][row["place"]] += minutes_to_charge(
                    charge - row["uncounted_energy"], charge, row["power"], battery
                )
        return Totals(counters, tallies)

    def take_passengers(self) -> NDArray[Any]:
        """The `PASSENGER`s whose journeys have ended since the last call, in that order."""
        return _who_asked(self._take_passengers())

    def passengers_under_way(self) -> NDArray[Any]:
        """The `PASSENGER`s who are waiting or aboard, in the order in which they asked."""
        return _who_asked(self._passengers_under_way())

    @abstractmethod
    def sends(self) -> Ints:
        """The orders `[from, to]` from `set_sends` that are still unfilled, as a new array."""

    @abstractmethod
    def nearest_orders(self) -> Ints | None:
        """The orders that the rule `nearest` gives, if any, for those who have joined a line."""

    @abstractmethod
    def vehicles(self) -> NDArray[Any]:
        """A new `ROW` for each vehicle."""

    @abstractmethod
    def energy_charged(self) -> Floats:
        """The kWh `[vertiport]` that chargers have given so far. It is quicker than `totals`."""

    @abstractmethod
    def extremes(self, restart: bool = False) -> Extremes:
        """The peaks since the last `restart`, and the lowest charge that a vehicle landed with."""

    @abstractmethod
    def take_legs(self) -> NDArray[Any]:
        """The `FULL_LEG`s that have ended since the last call, if they are kept."""

    @abstractmethod
    def take_waits(self) -> NDArray[Any]:
        """The `WAIT`s in the air that have ended since the last call."""

    @abstractmethod
    def _take_passengers(self) -> NDArray[Any]: ...

    @abstractmethod
    def _passengers_under_way(self) -> NDArray[Any]: ...

    @abstractmethod
    def _build(self, network: Network) -> None: ...

    @abstractmethod
    def _load(self, traffic: Traffic) -> None: ...

    @abstractmethod
    def _save(self) -> dict[str, Any]:
        """The fields of `Traffic` that each engine holds in its own way."""

    @abstractmethod
    def _lines(self) -> tuple[Ints, Floats]: ...

    @abstractmethod
    def _add_requests(self, batch: Batch) -> None: ...

    @abstractmethod
    def _apply_network(self) -> None:
        """Take over the values of `network`, `ways` and `charges`."""

    @abstractmethod
    def _set_link_table(self, table: Floats) -> None: ...

    @abstractmethod
    def _set_orders(self, orders: Ints | None) -> None: ...

    @abstractmethod
    def _set_sends(self, sends: Ints) -> None: ...

    @abstractmethod
    def _set_party_sizes(self, sizes: Ints) -> None: ...

    @abstractmethod
    def _offer_orders(self) -> None:
        """Have idle vehicles look at their orders and lines, in their turn at this moment."""

    @abstractmethod
    def _set_slot_windows(self, places: Ints, minutes: Floats) -> None:
        """Allow so many bookings in any stretch of so many minutes, both `[vertiport]`."""

    @abstractmethod
    def _switch_duty(self, vehicles: Ints) -> None:
        """Take those that are on duty off it, and have the others return."""

    @abstractmethod
    def _settle(self, affected: Ints, network_changed: bool) -> None:
        """Have those vehicles plan again, and then every vertiport take in its new network."""

    @abstractmethod
    def _move(self, until: float, first_row: int, end_row: int) -> None: ...

    @abstractmethod
    def _counters(self) -> tuple[dict[str, Any], Floats]:
        """Copies of the counters, with their minutes up to now, and of the tallies."""


def _who_asked(passengers: NDArray[Any]) -> NDArray[Any]:
    """Those passengers who made a request, which leaves out any aboard from the start."""
    from_the_start = np.isnan(passengers["requested"])
    return passengers[~from_the_start] if from_the_start.any() else passengers
