"""A vehicle's battery, and the charge that each link takes."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Floats
from .graphs import least_costs_to
from .network import Network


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

    def within_range(self, network: Network) -> Network:
        """With the links closed that a storm, a wind or a power cut puts beyond a full battery."""
        in_range = self.charge_needed(network) <= self.capacity * (1 + 1e-12)
        return network if in_range.all() else replace(network, open=network.open & in_range)
