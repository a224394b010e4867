"""What a landing takes of a vertiport, and so how many it can take.

A landing keeps a pad for `landing_time`, and then for its service or its charging, whichever ends
later. It keeps a FATO for `landing_time`, and again for `take_off_time`.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..model.arrays import Bools, Floats, ratio
from ..model.network import Network
from ..model.scenario import Scenario
from .charging import charging_stays
from .erlang import load_limits, loads_at_risk
from .paths import shortest_path_flow

_UNUSED = 1e-9  # The share of the flow on a link that has none, so that every stay is defined.
_NOTICEABLE = 1e-4


@dataclass(frozen=True, eq=False)
class Turnaround:
    """Mean minutes for each landing, if nobody waits."""

    network: Network
    after_link: Floats
    """On a pad, by the `[link]` that led there."""
    on_pad: Floats
    """By `[vertiport]`, as are the rest."""
    set_by_charging: Bools
    """Whether most of that time is in stays that end when the charging does."""

    @property
    def on_fato(self) -> Floats:
        return self.network.landing_time + self.network.take_off_time

    @property
    def charging_matters(self) -> bool:
        """Whether it lengthens any stay noticeably."""
        without = self.network.landing_time + self.network.service_time
        return bool((self.on_pad > without * (1 + _NOTICEABLE)).any())

    def vehicles(self, flow: Floats) -> float:
        """How many a circulation `[link]` keeps busy."""
        network = self.network
        return float(
            flow @ (network.flight_time + (self.on_pad + network.take_off_time)[network.target])
        )

    def as_service(self) -> Network:
        """The network with all time on a pad as service, and each take-off as part of a flight."""
        network = self.network
        flight_time = network.flight_time + network.take_off_time[network.source]
        return replace(network, service_time=self.on_pad, flight_time=flight_time)

    def fato_limits(self, risk: float | None = None) -> Floats:
        """The busy pads at which the FATOs are at their limit."""
        fatos = loads_at_risk(self.network.fatos, risk)
        return ratio(fatos * self.on_pad, self.on_fato, np.inf)

    def limits(self, risk: float | None = None, pads: Floats | None = None) -> Floats:
        """The busy pads that FATOs and pads allow; `pads` replaces the pads' own limits."""
        pads = load_limits(self.network, risk) if pads is None else pads
        return np.minimum(pads, self.fato_limits(risk))

    def binds(self, limits: Floats, risk: float | None = None) -> dict[str, str | None]:
        """What sets each of these `limits`: "pads", "power" or "fatos"; None if it is closed."""
        by_fatos = self.fato_limits(risk) <= limits * (1 + 1e-9)
        kinds = np.select([by_fatos, self.set_by_charging], ["fatos", "power"], "pads").tolist()
        rows = zip(self.network.names, kinds, self.network.pads)
        return {name: kind if pads else None for name, kind, pads in rows}


def turnaround(
    scenario: Scenario,
    network: Network,
    flow: Floats | None = None,
    idle: tuple[Floats, float] | None = None,
) -> Turnaround:
    """With batteries it depends on the `flow[link]`, by default that of shortest paths.

    `idle` is the chance `[vertiport]` that a vehicle goes on charging while idle, and how long.
    """
    plain = network.landing_time + network.service_time
    if scenario.battery is None:
        return Turnaround(network, plain[network.target], plain, np.zeros(len(plain), dtype=bool))
    flow = shortest_path_flow(network, scenario.hop_penalty) if flow is None else flow
    flow = flow + _UNUSED * (flow.sum() or 1) * (network.open + _UNUSED)
    stay, prolonged = charging_stays(scenario, network, flow, idle)
    after_link = network.landing_time[network.target] + stay
    on_pad = network.sum_in(flow * after_link) / network.sum_in(flow)
    return Turnaround(
        network, after_link, on_pad, network.sum_in(flow * (2 * prolonged - stay)) > 0
    )


def landing_capacity(scenario: Scenario, network: Network | None = None) -> Floats:
    """The landings an hour `[vertiport]` that pads, charging and FATOs allow in the long run.

    Charging is that of a fleet that flies shortest paths and is never idle. The network is by
    default the scenario's at time 0.
    """
    times = turnaround(scenario, scenario.network_at(0) if network is None else network)
    by_fatos = ratio(60 * times.network.fatos, times.on_fato, np.inf)
    return np.minimum(60 * times.network.pads / times.on_pad, by_fatos)


def binding_limits(scenario: Scenario, network: Network | None = None) -> dict[str, str | None]:
    """What sets each vertiport's `landing_capacity`, as `Turnaround.binds` names it."""
    times = turnaround(scenario, scenario.network_at(0) if network is None else network)
    return times.binds(times.limits())
