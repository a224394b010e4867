"""What chargers and the grid allow, for the bound on service. Energy is in kWh."""

import numpy as np

from ...model.arrays import Floats
from ...model.network import Network
from ...model.scenario import Scenario


def supply(network: Network, vehicles: Floats) -> Floats:
    """The energy a minute `[vertiport]` that so many vehicles on the ground can take."""
    return network.charging_power * np.minimum(vehicles, network.usable_chargers) / 60


def least_recharge(scenario: Scenario, networks: list[Network]) -> Floats:
    """What a vehicle must take after each `[link]` to be ready again, even if it set out full.

    So a weak site limits its own landings, however much power the others have.
    """
    battery = scenario.battery
    assert battery is not None
    needs = []
    for network in networks:
        longest = -network.min_out(-battery.charge_needed(network) * network.open)
        ready = np.minimum(longest, battery.capacity) * (network.charging_power > 0)
        needs.append(ready[network.target] - battery.capacity + battery.leg_energy(network))
    return np.min(needs, axis=0).clip(0)


def stored_at_start(scenario: Scenario) -> float:
    """The energy above the reserve with which the fleet begins."""
    battery, given = scenario.battery, scenario.start.charge
    assert battery is not None
    shares = np.nan_to_num(np.nan if given is None else given, nan=battery.start)
    above_reserve = np.maximum(shares - battery.reserve, 0).mean()
    return float(scenario.fleet_size * battery.capacity * above_reserve)
