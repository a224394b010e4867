"""`twin.size` by calculation: pads for this fleet, and fleet for these pads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs import ScenarioLike, load
from ..model.arrays import Floats
from ..model.network import Network
from ..model.plain import plain
from ..model.scenario import Scenario
from ..optimizer import least_raised_limits, least_worst_load, optimize
from ..optimizer.options import EPSILON
from ..optimizer.passengers import flow_for_all, typical_periods
from ..theory import Turnaround, erlang_c, load_limits, time_on_chargers, turnaround
from .omissions import BY_PERIOD, not_modelled

_ROOM = 1e-4  # Above a threshold, for the flights that the floor ε adds.
_ROUNDING = 1e-9
_STEADY_PERIODS = "each period is steady, with no chance and no line left over; so runs need more"


@dataclass(frozen=True)
class Sizing:
    """The pads that a fleet needs, and the fleet that the pads can hold. Dicts are by vertiport.

    With passengers a vehicle may be idle, so no fleet is too large: the kappas and the largest
    fleets are then None.

    Attributes:
        pads: The pads with which the best routes fit, at that `risk` of waiting.
        fatos, chargers: Likewise, wherever they are limited. The grid must feed those chargers.
        load: The mean busy pads on those routes.
        binds: The limit that each vertiport, as it is built, reaches first.
        not_modelled: The parts of the scenario that are left out, and what is assumed instead.
        kappa_min, kappa_star: Limits on busy pads, per vehicle of the fleet and the same at every
            vertiport. Below the first no policy fits, and above the second they cost nothing.
        max_fleet: The most vehicles that some policy fits on the present vertiports, at that risk.
        max_fleet_on_best_routes: The same without detours.
        busy_fleet: With passengers, the vehicles that carrying them all keeps busy at the peak.
    """

    scenario: Scenario
    risk: float | None
    pads: dict[str, int]
    fatos: dict[str, int]
    load: dict[str, float]
    binds: dict[str, str | None]
    not_modelled: dict[str, str]
    kappa_min: float | None = None
    kappa_star: float | None = None
    max_fleet: int | None = None
    max_fleet_on_best_routes: int | None = None
    busy_fleet: float | None = None
    chargers: dict[str, int] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """What `twin size --json` prints."""
        return plain(vars(self) | {"scenario": self.scenario.name})


def size(
    scenario: ScenarioLike, *, overrides: Mapping[str, Any] | None = None, risk: float | None = None
) -> Sizing:
    """Size the network for a chance `risk` of waiting; by default, for load = pads.

    That is the network at time 0, or with passengers the busiest period of each vertiport.
    `epsilon` and `max_detour` are those that the scenario gives `mean-field`.
    """
    loaded = load(scenario, overrides)
    return _for_passengers(loaded, risk) if loaded.passengers else _for_fleet(loaded, risk)


def _for_fleet(scenario: Scenario, risk: float | None) -> Sizing:
    network, fleet = scenario.network_at(0), scenario.fleet_size
    given = scenario.controller_options.get("mean-field", {})
    options = {key: given[key] for key in ("epsilon", "max_detour") if key in given}
    present, any_fatos = load_limits(network, risk), np.full(len(network.names), np.inf)

    def best_flow(limits: Floats | float) -> Floats:
        plan = optimize(scenario, replace(network, fatos=any_fatos), limits=limits, **options)
        return plan.steady.flow.sum(axis=0)

    flow = best_flow(fleet) if scenario.battery else None  # For the time that charging takes.

    def worst(limits: Floats | float, optimal: bool) -> float:
        return least_worst_load(scenario, network, limits, optimal=optimal, flow=flow, **options)

    if math.isnan(kappa_min := worst(fleet, False)):
        raise InputError(
            f"{scenario.name}: the closures at minute 0 leave no vehicle a way to keep flying, so "
            "there is nothing to size. Let those events begin later."
        )
    kappa_star = max(worst(fleet, True), kappa_min)
    limits = turnaround(scenario, network, flow).limits(risk, present)
    # Loads grow as the fleet does.
    most, direct = (math.floor(fleet / worst(limits, b) * (1 + _ROUNDING)) for b in (False, True))

    # Of equally good routes, take those that spread the load, unless others need less building.
    sizing = _needs(scenario, risk, [(network, best_flow(kappa_star * fleet * (1 + _ROOM)))])
    if _to_build(sizing, network):
        epsilon = options.get("epsilon", EPSILON)
        raised = least_raised_limits(scenario, network, limits / (1 + _ROOM), epsilon, flow)
        other = _needs(scenario, risk, [(network, best_flow(raised * (1 + _ROOM)))])
        sizing = min(sizing, other, key=lambda each: _to_build(each, network))
    return replace(
        sizing,
        not_modelled=not_modelled(scenario),
        kappa_min=kappa_min,
        kappa_star=kappa_star,
        max_fleet=max(most, direct),
        max_fleet_on_best_routes=direct,
    )


def _for_passengers(scenario: Scenario, risk: float | None) -> Sizing:
    networks = [period.network for period in typical_periods(scenario)]
    flows = [(network, flow_for_all(scenario, network, risk)) for network in networks]
    return replace(
        _needs(scenario, risk, flows),
        not_modelled=not_modelled(scenario, own=BY_PERIOD | {"passengers": _STEADY_PERIODS}),
        busy_fleet=max(turnaround(scenario, n, flow).vehicles(flow) for n, flow in flows),
    )


def _needs(scenario: Scenario, risk: float | None, flows: list[tuple[Network, Floats]]) -> Sizing:
    """What each vertiport needs for the most that any of these flows `[link]` asks of it."""
    times: list[Turnaround] = [turnaround(scenario, network, flow) for network, flow in flows]
    landings = np.array([network.sum_in(flow) for network, flow in flows])
    on_pads, on_fatos = landings * [t.on_pad for t in times], landings * [t.on_fato for t in times]
    is_open = np.any([network.pads > 0 for network, _ in flows], axis=0)
    limited = np.any([np.isfinite(network.fatos) for network, _ in flows], axis=0)
    few_chargers = np.any([np.isfinite(network.usable_chargers) for network, _ in flows], axis=0)
    on_chargers = np.zeros(landings.shape)
    if "chargers" in scenario.layers:  # At their full power, which a weak grid would lower.
        fed = [(replace(n, grid=np.full(len(n.grid), np.inf)), flow) for n, flow in flows]
        on_chargers = landings * [time_on_chargers(scenario, *each, few_chargers) for each in fed]
    binds, names = [t.binds(t.limits(risk), risk) for t in times], scenario.network.names

    def fewest(loads: Floats, wanted: Any) -> dict[str, int]:
        peaks = loads.max(axis=0)
        places = np.flatnonzero(np.broadcast_to(wanted, len(names)))
        return {names[i]: pads_for(peaks[i], risk) if is_open[i] else 0 for i in places}

    return Sizing(
        scenario=scenario,
        risk=risk,
        pads=fewest(on_pads, True),
        fatos=fewest(on_fatos, limited),
        chargers=fewest(on_chargers, on_chargers.any(axis=0)),
        load=dict(zip(names, on_pads.max(axis=0).tolist())),
        binds={name: binds[peak][name] for name, peak in zip(names, on_pads.argmax(axis=0))},
        not_modelled={},
    )


def _to_build(sizing: Sizing, network: Network) -> float:
    rows = zip(network.names, network.pads.tolist(), network.fatos.tolist())
    return sum(
        max(sizing.pads[name] - pads, 0) + max(sizing.fatos.get(name, 0) - fatos, 0)
        for name, pads, fatos in rows
    )


def pads_for(busy: float, risk: float | None) -> int:
    """The fewest pads, or FATOs, whose limit holds this load."""
    pads = max(1, math.ceil(busy * (1 - _ROUNDING)))
    while risk is not None and erlang_c(pads, busy) > risk:
        pads += 1
    return pads
