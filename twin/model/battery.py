"""A vehicle's battery, and the charge that each link takes."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .arrays import Floats, ratio, read_only
from .graphs import least_costs_to
from .network import Network

_SLOWING = 0.8  # The share of the power that the taper has taken away at a full battery.


@dataclass(frozen=True)
class Battery:
    """Energy is in kWh and power in kW. `reserve`, `start` and `taper` are shares of `capacity`."""

    capacity: float
    per_leg: float
    flight_power: float
    holding_power: float
    reserve: float
    start: float
    taper: float
    margin: float

    def leg_energy(self, network: Network) -> Floats:
        """The mean kWh `[link]` that a leg uses."""
        return self.per_leg + self.flight_power * network.flight_time / 60

    def way_to_charger(self, network: Network) -> Floats:
        """The mean kWh `[vertiport]` to the nearest open charger; infinite if there is no way."""
        if network.charging_power.all():
            return np.zeros(len(network.names))
        energy = np.where(network.open, self.leg_energy(network), np.inf)
        return least_costs_to(network.charging_power > 0, network.source, network.target, energy)

    def charge_needed(self, network: Network) -> Floats:
        """The kWh `[link]` to take off with: the leg and the way on to a charger, with the margin,
        and then the reserve."""
        way_on = self.way_to_charger(network)
        flown = self.leg_energy(network) + np.where(way_on < np.inf, way_on, 0)[network.target]
        return (1 + self.margin) * flown + self.reserve * self.capacity

    def charge_to_be_ready(self, network: Network) -> Floats:
        """The kWh `[vertiport]` that the longest open link out needs, or a full battery."""
        return _charge_to_be_ready(self, network)

    def minutes_to_charge(self, charge: Floats, target: Floats, power: Floats) -> Floats:
        """The minutes from `charge` to `target` kWh at `power` kW.

        They are negative if the charge is above the target, and 0 without power.
        """
        return ratio(60 * (self.effort(target) - self.effort(charge)), power)

    def effort(self, charge: Floats) -> Floats:
        """The kWh that a charger would give at full power in the time it takes to get there."""
        knee, span = self._taper()
        tapered = np.maximum(charge - knee, 0)
        return charge - tapered - span * np.log1p(-tapered / (span or np.inf))

    def charge_after(self, effort: Floats) -> Floats:
        """The inverse of `effort`."""
        knee, span = self._taper()
        tapered = np.maximum(effort - knee, 0)
        return effort - tapered - span * np.expm1(-tapered / (span or np.inf))

    def _taper(self) -> tuple[float, float]:
        """The charge at which the power begins to fall, and how much more would bring it to 0."""
        return self.taper * self.capacity, (1 - self.taper) * self.capacity / _SLOWING

    def within_range(self, network: Network) -> Network:
        """With the links closed that a storm, a wind or a power cut puts beyond a full battery."""
        in_range = self.charge_needed(network) <= self.capacity * (1 + 1e-12)
        return network if in_range.all() else replace(network, open=network.open & in_range)


@lru_cache(maxsize=4)  # It is asked for every period, and a network never changes.
def _charge_to_be_ready(battery: Battery, network: Network) -> Floats:
    longest = -network.min_out(-battery.charge_needed(network) * network.open)
    return read_only(np.minimum(longest, battery.capacity))
