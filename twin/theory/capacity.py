"""What a landing takes of a vertiport, and so how many it can take.

A landing keeps a pad for `landing_time`, and then for its service or its charging, whichever ends
later. It keeps a FATO for `landing_time`, and again for `take_off_time`. It keeps a charger until
the vehicle is ready, which is a limit of its own only where there are fewer chargers than pads.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..model.arrays import Bools, Floats, ratio
from ..model.network import Network
from ..model.scenario import Scenario
from .charging import charger_minutes, charging_stays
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
    on_charger: Floats
    """0 where chargers are not scarce."""

    @property
    def on_fato(self) -> Floats:
        return self.network.landing_time + self.network.take_off_time

    @property
    def charging_matters(self) -> bool:
        """Whether it lengthens any stay noticeably, or sets a limit of its own."""
        without = self.network.landing_time + self.network.service_time
        return bool((self.on_pad > without * (1 + _NOTICEABLE)).any() or self.on_charger.any())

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

    def charger_limits(self, risk: float | None = None) -> Floats:
        """The same for chargers. A wait for one is a risk only where it must be on a pad."""
        chargers = self.network.usable_chargers
        if self.on_charger.any():
            chargers = np.where(self.network.parking > 0, chargers, loads_at_risk(chargers, risk))
        return ratio(chargers * self.on_pad, self.on_charger, np.inf)

    def limits(self, risk: float | None = None, pads: Floats | None = None) -> Floats:
        """The busy pads that pads, FATOs and chargers allow; `pads` replaces the pads' limits."""
        pads = load_limits(self.network, risk) if pads is None else pads
        return np.minimum(pads, np.minimum(self.fato_limits(risk), self.charger_limits(risk)))

    def binds(self, limits: Floats, risk: float | None = None) -> dict[str, str | None]:
        """What sets each of these `limits`: "pads", "power", "fatos", "chargers" or "grid".

        It is None where the vertiport is closed.
        """
        network, reached = self.network, limits * (1 + 1e-9)
        by_chargers = self.charger_limits(risk) <= reached
        is_weakened = network.charging_power < network.charger
        causes = {
            "fatos": self.fato_limits(risk) <= reached,
            "grid": by_chargers & (network.usable_chargers < network.chargers)
            | (by_chargers | self.set_by_charging) & is_weakened,
            "chargers": by_chargers,
            "power": self.set_by_charging,
        }
        kinds = np.select(list(causes.values()), list(causes), "pads").tolist()
        rows = zip(self.network.names, kinds, self.network.pads)
        return {name: kind if pads else None for name, kind, pads in rows}


def turnaround(
    scenario: Scenario,
    network: Network,
    flow: Floats | None = None,
    idle: tuple[Floats, float] | None = None,
) -> Turnaround:
    """The mean minutes for which a landing keeps a pad and a charger, if nobody waits.

    With batteries they depend on the `flow[link]`, by default that of shortest paths. `idle` is the
    chance `[vertiport]` that a vehicle goes on charging while idle, and for how many minutes.
    """
    plain = network.landing_time + network.service_time
    if scenario.battery is None:
        none = np.zeros(len(plain))
        return Turnaround(network, plain[network.target], plain, none > 0, none)
    flow = _everywhere(scenario, network, flow)
    stay, prolonged = charging_stays(scenario, network, flow, idle)
    after_link = network.landing_time[network.target] + stay
    on_pad = network.sum_in(flow * after_link) / network.sum_in(flow)
    set_by_charging = network.sum_in(flow * (2 * prolonged - stay)) > 0
    scarce = network.usable_chargers < np.minimum(network.pads, scenario.fleet_size)
    on_charger = time_on_chargers(scenario, network, flow, scarce)
    return Turnaround(network, after_link, on_pad, set_by_charging, on_charger)


def time_on_chargers(scenario: Scenario, network: Network, flow: Floats, where: Bools) -> Floats:
    """The minutes of charging that a landing needs at those vertiports, and 0 at the others."""
    if not (where := where & (network.charging_power > 0)).any():
        return np.zeros(len(where))
    return where * charger_minutes(scenario, network, _everywhere(scenario, network, flow), where)


def _everywhere(scenario: Scenario, network: Network, flow: Floats | None) -> Floats:
    """The flow, or else that of shortest paths, with a trace of it on every link."""
    flow = shortest_path_flow(network, scenario.hop_penalty) if flow is None else flow
    return flow + _UNUSED * (flow.sum() or 1) * (network.open + _UNUSED)


def landing_capacity(scenario: Scenario, network: Network | None = None) -> Floats:
    """Give the most landings that each vertiport's pads, FATOs, chargers and grid can keep up.

    Args:
        scenario: A `Scenario` from `twin.load`, or a hook's. With batteries, each landing needs the
            charging of a fleet that flies shortest paths and is never idle.
        network: The `Network`; by default the scenario's at minute 0.

    Returns:
        Landings an hour `[vertiport]`, in the form that `twin_landing_rates` returns.

    Example:
        >>> twin.landing_capacity(twin.load("symmetric"))  # 40 pads, each kept for half a minute.
        array([4800., 4800., 4800.])
    """
    times = turnaround(scenario, scenario.network_at(0) if network is None else network)
    by_fatos = ratio(60 * times.network.fatos, times.on_fato, np.inf)
    by_chargers = ratio(60 * times.network.usable_chargers, times.on_charger, np.inf)
    return np.minimum(60 * times.network.pads / times.on_pad, np.minimum(by_fatos, by_chargers))


def binding_limits(scenario: Scenario, network: Network | None = None) -> dict[str, str | None]:
    """What sets each vertiport's `landing_capacity`, as `Turnaround.binds` names it."""
    times = turnaround(scenario, scenario.network_at(0) if network is None else network)
    return times.binds(times.limits())
