"""`twin.size`: pads for this fleet, and fleet for these pads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs import ScenarioLike, load
from ..model.plain import plain
from ..model.scenario import Scenario
from ..optimizer import least_worst_load, optimize
from ..theory import erlang_c, load_limits

_ROOM = 1e-4  # Above kappa_star, for the flights that the floor ε adds.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Sizing:
    """Kappas are busy pads per vehicle of the fleet, the same at every vertiport."""

    scenario: Scenario
    risk: float | None
    kappa_min: float
    """Below it no policy fits."""
    kappa_star: float
    """Above it the limits cost nothing."""
    pads: dict[str, int]
    """The pads with which the best routes fit, at that risk."""
    load: dict[str, float]
    """Busy pads on those routes."""
    max_fleet: int
    """The most vehicles that some policy fits on the present pads, at that risk."""

    def to_dict(self) -> dict[str, Any]:
        """What `twin size --json` prints."""
        return plain(vars(self) | {"scenario": self.scenario.name})


def size(
    scenario: ScenarioLike, *, overrides: Mapping[str, Any] | None = None, risk: float | None = None
) -> Sizing:
    """Size the network at time 0 for a chance `risk` of waiting; by default, for load = pads.

    `epsilon` and `max_detour` are those that the scenario gives `mean-field`.
    """
    loaded = load(scenario, overrides)
    network, fleet = loaded.network_at(0), loaded.fleet_size
    given = loaded.controller_options.get("mean-field", {})
    options = {key: given[key] for key in ("epsilon", "max_detour") if key in given}

    strain = least_worst_load(loaded, network, load_limits(network, risk), **options)
    if math.isnan(strain):
        raise InputError(
            f"{loaded.name}: the closures at minute 0 leave no vehicle a way to keep flying, so "
            "there is nothing to size. Let those events begin later."
        )
    kappa_min = least_worst_load(loaded, network, fleet, **options)
    kappa_star = max(least_worst_load(loaded, network, fleet, optimal=True, **options), kappa_min)
    best = optimize(loaded, network, limits=kappa_star * fleet * (1 + _ROOM), **options)
    loads = dict(zip(network.names, best.steady.load.tolist()))
    is_open = dict(zip(network.names, np.greater(network.pads, 0).tolist()))
    return Sizing(
        scenario=loaded,
        risk=risk,
        kappa_min=kappa_min,
        kappa_star=kappa_star,
        pads={name: pads_for(busy, risk) if is_open[name] else 0 for name, busy in loads.items()},
        load=loads,
        max_fleet=math.floor(fleet / strain * (1 + _ROUNDING)),  # Loads grow as the fleet does.
    )


def pads_for(busy: float, risk: float | None) -> int:
    """The fewest pads whose limit holds this load."""
    pads = max(1, math.ceil(busy * (1 - _ROUNDING)))
    while risk is not None and erlang_c(pads, busy) > risk:
        pads += 1
    return pads
