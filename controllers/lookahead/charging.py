"""The landings that scarce chargers allow.

In the long run chargers must put back all the energy that is flown. Full batteries lift that limit
for a while, because their vehicles can land and leave without charging.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import twin

from ..arrays import Floats


def capacities(scenario: twin.Scenario, network: twin.Network) -> tuple[Floats, Floats]:
    """Two limits on the landings an hour `[vertiport]`.

    The first holds if every vehicle finds a charger. The second is the long run's with the chargers
    that there are, and is infinite where they are enough.
    """
    lasting = twin.landing_capacity(scenario, network)
    unlimited = np.full(len(network.pads), np.inf)
    if np.isinf(network.usable_chargers).all():
        return lasting, unlimited
    ample = replace(network, charger=network.charging_power, chargers=unlimited, grid=unlimited)
    at_most = twin.landing_capacity(scenario, ample)
    return at_most, np.where(lasting < at_most, lasting, np.inf)


def share_to_recharge(
    scenario: twin.Scenario, network: twin.Network, state: twin.State, legs: float
) -> float:
    """The share of the energy for the next `legs` that must come from chargers, over the fleet.

    If those legs take 60 kWh, and a battery has 45 more than it needs to leave, its share is 0.25.
    """
    battery, vehicles = scenario.battery, state.vehicles
    if battery is None:
        return 1.0
    ready = -network.min_out(-battery.charge_needed(network) * network.open)
    spare = vehicles["charge"] * battery.capacity - ready[vehicles["vertiport"]]
    needed = legs * battery.leg_energy(network).mean()
    return float(np.nan_to_num(1 - spare / (needed + 1e-9), nan=1).clip(0, 1).mean())
