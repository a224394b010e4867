"""Charging and FATOs, in terms of pads and service alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import twin

from .arrays import Floats


def pad_minutes(scenario: twin.Scenario, network: twin.Network) -> Floats:
    """How long a landing keeps a pad `[vertiport]`: to land, and to be serviced and charged."""
    # With one pad, a single charger is no limit.
    lone = replace(
        network, pads=np.ones_like(network.pads), fatos=np.full(len(network.pads), np.inf)
    )
    return 60 / twin.landing_capacity(scenario, lone)


def pads_only(scenario: twin.Scenario, network: twin.Network) -> twin.Network:
    """A network without charging or FATOs that has the same times and capacities.

    Where FATOs or chargers bind, it has just the pads that they keep busy, which may be a fraction.
    """
    minutes = pad_minutes(scenario, network)
    return replace(
        network,
        pads=(twin.landing_capacity(scenario, network) * minutes / 60).round(9),  # type: ignore[arg-type]
        service_time=minutes,
        flight_time=network.flight_time + network.take_off_time[network.source],
    )
