"""How far charge in hand lets vertiports take more landings than their chargers could for long."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import twin

from ..arrays import Floats


def capacities(scenario: twin.Scenario, network: twin.Network) -> tuple[Floats, Floats]:
    """Landings an hour `[vertiport]`: with a charger for all, and by the chargers, if fewer."""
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
    """Of the energy for so many more legs, the share that the batteries do not hold to spare."""
    battery, vehicles = scenario.battery, state.vehicles
    if battery is None:
        return 1.0
    ready = -network.min_out(-battery.charge_needed(network) * network.open)
    spare = vehicles["charge"] * battery.capacity - ready[vehicles["vertiport"]]
    needed = legs * battery.leg_energy(network).mean()
    return float(np.nan_to_num(1 - spare / (needed + 1e-9), nan=1).clip(0, 1).mean())
