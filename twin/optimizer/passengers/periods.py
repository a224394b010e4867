"""A run's measured time, cut into stretches in which the demand and the network hold steady."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...model.arrays import Floats
from ...model.clock import DAY
from ...model.events import change_times
from ...model.network import Network, fingerprint
from ...model.scenario import Scenario
from ..problem import rounded

_MOST_A_DAY = 24


@dataclass(frozen=True, eq=False)
class DemandPeriod:
    at: float
    until: float
    network: Network
    """Its `demand` is this period's, as passengers a day."""

    @property
    def minutes(self) -> float:
        return self.until - self.at

    @property
    def rates(self) -> Floats:
        """Passengers a minute `[origin, destination]`."""
        assert self.network.demand is not None
        return self.network.demand / DAY


def demand_periods(scenario: Scenario, hourly: bool = False) -> list[DemandPeriod]:
    """From the warm-up's end to the run's. With `hourly`, demand is averaged over clock hours."""
    assert scenario.passengers is not None
    demand, clock, end = scenario.passengers.demand, scenario.clock or 0.0, scenario.duration
    edges = np.arange(0, DAY, 60) if hourly else np.union1d(demand.at, demand.until)
    days = np.arange(0, end + clock, DAY) if hourly or demand.daily else np.zeros(1)
    changes = [*np.add.outer(days, edges - clock).ravel(), *change_times(scenario.events, end)]
    if bookings := scenario.passengers.bookings:  # They count as spread over their hours.
        booked = bookings.hourly()
        changes += [*(np.union1d(booked.at, booked.until) - clock)]
    cuts = np.unique(np.clip([0, end, *changes], scenario.warmup, end))

    periods: list[DemandPeriod] = []
    for at, until in pairwise(cuts.tolist()):
        if until - at < 1e-6:  # One moment, rounded in two ways.
            continue
        daily = rounded(scenario.forecast([at, until])[0] * DAY / (until - at))
        network = replace(scenario.network_at((at + until) / 2), demand=daily)
        if periods and _likeness(periods[-1].network) == _likeness(network):
            at = periods.pop().at
        periods.append(DemandPeriod(at, until, network))
    return periods


def typical_periods(scenario: Scenario) -> list[DemandPeriod]:
    """Few enough to show: at most hourly, and without those that repeat an earlier day's."""
    periods = demand_periods(scenario)
    if len(periods) > _MOST_A_DAY * np.ceil(scenario.duration / DAY):
        periods = demand_periods(scenario, hourly=True)
    first: dict[object, DemandPeriod] = {}
    for period in periods:
        first.setdefault((round(period.at % DAY, 6), _likeness(period.network)), period)
    return list(first.values())


def _likeness(network: Network) -> tuple[bytes, ...]:
    assert network.demand is not None
    return fingerprint(replace(network, demand=network.demand.astype(np.float32)))
