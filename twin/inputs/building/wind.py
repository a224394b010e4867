"""A network in its wind, and ready for the winds of its events."""

from dataclasses import replace

import numpy as np

from ...errors import listing
from ...model.arrays import read_only
from ...model.battery import Battery
from ...model.network import Network, link_name
from ...model.wind import Airways, Wind
from ..document import EVENTS, Document, Key
from ..row_schema import WindRow
from ..schema import ScenarioFile
from .geography import Geography
from .names import quoted

_WIND: Key = ("network", "wind")


def with_wind(
    document: Document,
    file: ScenarioFile,
    network: Network,
    geography: Geography,
    battery: Battery | None,
) -> Network:
    """The still-air `network` in the scenario's wind, with what it takes to time any other wind."""
    section = file.network
    keys = [_WIND] if section.wind else []
    keys += [(*EVENTS, number, "wind") for number, row in enumerate(file.events) if row.wind]
    if not keys:
        return network
    if section.cruise_speed is None:
        problem = "what a wind does depends on the vehicles' own speed. Set network.cruise_speed."
        raise document.error(keys[0], problem)
    if not geography.located.all():
        raise document.error(
            keys[0],
            f"a wind needs the direction of each link, but {quoted(network, ~geography.located)} "
            "cannot be placed. Give every vertiport lat and lon, or x and y.",
        )
    bearing = read_only(geography.bearings()[network.source, network.target])
    airways = Airways(network.flight_time, bearing, section.cruise_speed, section.leg_overhead)
    wind = wind_of(section.wind) or Wind()
    minutes, can_fly = airways.flown_in(wind, airways.still_air)
    network = replace(network, wind=wind, airways=airways, flight_time=minutes, open=can_fly)
    network = battery.within_range(network) if battery else network
    if closed := closed_by_wind(network):
        document.warn(_WIND, closed)
    return network


def wind_of(row: WindRow | None) -> Wind | None:
    return None if row is None else Wind(row.direction, row.speed)


def closed_by_wind(network: Network) -> str:
    """A warning of the links that cannot be flown in that network's wind, if there are any."""
    closed = np.flatnonzero(~network.open).tolist()
    if not closed:
        return ""
    cut = " Some trips then have no way at all." * bool(np.isinf(network.minutes).any())
    return (
        f"in a wind of {network.wind.speed:.0f} km/h, {len(closed):,} of {len(network.open):,} "
        "links cannot be flown, for want of speed or of battery, and are closed: "
        f"{listing((link_name(network, link) for link in closed), 4)}.{cut}"
    )
