"""The share of the passengers that no controller beats in the long run.

Whatever a controller does, its flows averaged over time obey the program, so everything here errs
on its side: each link is as it is at its best, a vehicle may be kept until its line is full, and
charging takes no pad where there is parking. A battery may carry energy from any site to another.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, ratio
from ...model.network import Network
from ...model.scenario import Scenario
from ...theory import shortest_path_costs
from .energy import least_recharge, stored_at_start, supply
from .flows import FlightFlows
from .parties import chances_of_at_least
from .periods import DemandPeriod

_TIE_BREAK = 1e-9  # Passengers per minute flown: too few to matter, but paths must have a cost.


@dataclass(frozen=True, eq=False)
class ServiceBound:
    share: float
    """NaN if nobody wants to fly."""
    vehicle_worth: float
    """The passengers an hour that one more vehicle adds to the bound."""
    pad_worth: Floats
    """The same for one more pad at each `[vertiport]`."""
    fato_worth: Floats


def most_served(
    scenario: Scenario, periods: list[DemandPeriod], pads: Floats | None = None
) -> ServiceBound:
    """If these periods were repeated without end. `pads` replaces those of open vertiports."""
    network, wanted = _at_its_best(periods), sum(p.rates.sum() * p.minutes for p in periods)
    minutes = sum(period.minutes for period in periods)
    rates = _reachable_passengers(scenario, periods) * np.isfinite(network.minutes) / minutes
    pairs = np.array(np.nonzero(rates))
    peak = np.max([period.rates[*pairs] for period in periods], axis=0)
    parties, most = _tiers(scenario, rates[*pairs], peak)
    cost = _TIE_BREAK * network.flight_time
    recharge = None
    if "chargers" in scenario.layers:
        recharge = least_recharge(scenario, [period.network for period in periods])
    flows = FlightFlows(network, pairs, parties, most, cost, cost, recharge=recharge)
    limits = _BoundLimits(scenario, periods, network, flows, pads)

    def served(added: Floats) -> float:
        limits.set(added)
        flows.solve()
        return float((flows.flights * parties).sum())

    # A price at the margin overstates a whole vehicle or pad, so each is really added in turn.
    size = len(network.names)
    units, worth = np.eye(2 * size + 1), np.zeros(2 * size + 1)
    now = served(worth)
    if "chargers" in scenario.layers:
        limits.count_on_chargers()
        now = served(worth)
    for resource in np.flatnonzero(limits.scarce()):
        worth[resource] = round(60 * max(served(units[resource]) - now, 0), 6)
    share = round(float(ratio(now * minutes, wanted, np.nan)), 9)
    return ServiceBound(share, float(worth[-1]), worth[:size], worth[size:-1])


class _BoundLimits:
    """The limits on the flows, with resources added: `[pads..., FATOs..., vehicles]`."""

    def __init__(
        self,
        scenario: Scenario,
        periods: list[DemandPeriod],
        best: Network,
        flows: FlightFlows,
        pads: Floats | None,
    ) -> None:
        self._scenario, self._flows, self._best = scenario, flows, best
        self._minutes = np.array([period.minutes for period in periods])
        self._networks = [period.network for period in periods]
        self._pads = [n.pads if pads is None else pads * (n.pads > 0) for n in self._networks]

        # When a curfew begins, each vehicle may still finish a leg and its service.
        on_fato = best.landing_time + best.take_off_time
        last_leg = best.flight_time.max() + (on_fato + best.service_time).max()
        curfew = np.array([network.curfew for network in self._networks])
        self._working = np.where(curfew, np.minimum(last_leg / self._minutes, 1), 1)
        # When a shift begins, each vehicle that is to go off duty may still finish its trip.
        self._last_trip = 0.0
        if "shifts" in scenario.layers:
            leg = best.flight_time + (on_fato + best.service_time)[best.target]
            trips = best.min_out(shortest_path_costs(best, link_cost=leg))
            self._last_trip = trips.max(initial=0, where=np.isfinite(trips))

        self._stored = np.inf
        """Under limited chargers, the energy a minute that batteries add to theirs."""
        self._owed = scenario.fleet_size * flows.recharge.max() / self._minutes.sum()
        """The same for what vehicles have yet to take after their last landings."""
        columns, program = np.r_[flows.landings, flows.flying], flows.program
        self._rows = [program.add_row(columns, np.r_[on_fato + best.service_time, 1])]
        if (battery := scenario.battery) is not None:
            energy = np.r_[np.full(len(on_fato), battery.per_leg), battery.flight_power / 60]
            self._energy, strongest = energy, best.charger.max() / 60
            self._rows.append(program.add_row(columns, energy + strongest * np.r_[on_fato, 1]))
            self._rows.append(program.add_row(columns, energy))

    def count_on_chargers(self) -> None:
        """Work out the energy a minute that the fleet can take from its batteries, beyond charging.

        Over a whole run, that is what the warm-up leaves in them; for a period that is to last, 0.
        Call it at a solution without limits on chargers, which gives the warm-up's use of energy.
        """
        scenario, flows, minutes = self._scenario, self._flows, self._minutes.sum()
        used = flows.program.values[np.r_[flows.landings, flows.flying]] @ self._energy
        drained = scenario.warmup * max(used - self._supply.sum(), 0)
        is_whole_run = np.isclose(minutes, scenario.duration - scenario.warmup)
        self._stored = is_whole_run * max(stored_at_start(scenario) - drained, 0) / minutes

    def set(self, added: Floats) -> None:
        more_pads, more_fatos = np.split(added[:-1], 2)
        fleet, battery = self._scenario.fleet_size + added[-1], self._scenario.battery
        landings, power = [], []
        for network, pads in zip(self._networks, self._pads):
            pads = pads + more_pads * (pads > 0)
            on_fato = network.landing_time + network.take_off_time
            by_fatos = ratio(network.fatos + more_fatos, on_fato, np.inf)
            landings.append(
                np.minimum(pads / (network.landing_time + network.service_time), by_fatos)
            )
            power.append(supply(network, np.minimum(pads + network.parking, fleet)))
        self._supply = self._mean(power)
        on_duty = np.minimum([network.max_on_duty for network in self._networks], fleet)
        finishing = (np.roll(on_duty, 1) - on_duty).clip(0).sum() * self._last_trip
        working = self._mean(on_duty * self._working) + finishing / self._minutes.sum()
        most = [min(working, fleet * self._mean(self._working))]
        if battery is not None:
            stored = fleet * battery.capacity / self._minutes.sum()  # A run may begin full.
            most.append(stored + fleet * self._best.charger.max() / 60)
            stored = self._stored if "chargers" in self._scenario.layers else stored
            most.append(stored + self._supply.sum())
        if len(self._flows.recharged):
            owed = min(self._stored, self._owed)
            self._flows.program.set_bounds(self._flows.recharged, 0, self._supply + owed)
        self._flows.program.set_bounds(self._flows.landings, 0, self._mean(landings))
        self._flows.program.set_row_limits(self._rows, most)

    def scarce(self) -> Floats:
        """Flags `[pads..., FATOs..., vehicles]` for what the last solution could use more of."""
        program = self._flows.program
        priced = program.duals[self._rows] < -1e-6
        full = program.losses()[self._flows.landings] < -1e-6
        short = priced[2:].any() or (program.losses()[self._flows.recharged] < -1e-6).any()
        return np.r_[full | short, full & np.isfinite(self._best.fatos), priced.any()]

    def _mean(self, by_period: list[Floats] | Floats) -> Floats:
        return np.average(by_period, axis=0, weights=self._minutes)


def _at_its_best(periods: list[DemandPeriod]) -> Network:
    def each(name: str) -> Floats:
        return np.array([getattr(period.network, name) for period in periods])

    return replace(
        periods[0].network,
        open=each("open").max(axis=0) > 0,
        charger=each("charging_power").max(axis=0),
        fatos=each("fatos").min(axis=0),  # Only to tell where they are ever limited.
        flight_time=each("flight_time").min(axis=0),
        service_time=each("service_time").min(axis=0),
        landing_time=each("landing_time").min(axis=0),
        take_off_time=each("take_off_time").min(axis=0),
    )


def _reachable_passengers(scenario: Scenario, periods: list[DemandPeriod]) -> Floats:
    """`[origin, destination]`, less those whose patience ends while nobody can board."""
    assert scenario.passengers is not None
    boarding = [(period.network.pads > 0) & period.network.is_operating for period in periods]
    reopens = np.where(np.any(boarding, axis=0), periods[-1].until, np.inf)  # By destination.
    passengers = np.zeros(periods[0].rates.shape)
    for period, boards in zip(periods[::-1], boarding[::-1]):
        reopens = np.where(boards, period.at, reopens)
        in_time = period.until - reopens + min(scenario.passengers.patience, 1e12)
        passengers += period.rates * in_time.clip(0, period.minutes)
    return passengers


def _tiers(scenario: Scenario, rates: Floats, peak: Floats) -> tuple[Floats, Floats]:
    """The passengers on each flight `[tier, pair]`, fullest first, and the most such flights.

    A flight with k aboard needs a first passenger whom k − 1 more follow before patience ends.
    """
    assert scenario.passengers is not None
    at_once = scenario.passengers.requests or scenario.passengers.bookings  # They come as parties.
    wait = np.inf if at_once else scenario.passengers.patience
    at_least = rates * chances_of_at_least(peak, wait, scenario.seats)[::-1]
    parties = np.arange(scenario.seats, 0.0, -1)[:, None]
    carried = np.minimum((np.diff(at_least, axis=0, prepend=0) * parties).cumsum(axis=0), rates)
    return np.broadcast_to(parties, carried.shape), np.diff(carried, axis=0, prepend=0) / parties
